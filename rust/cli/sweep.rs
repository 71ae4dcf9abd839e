//! `wsn sweep`.

use super::batch::{Batch, Tables, forewarn, open_store, publish, would_lose_results};
use super::progress::Progress;
use super::{Error, note, print};
use crate::base::{BadInput, bad_input, printable};
use crate::metrics::write_whole;
use crate::report::claims;
use crate::study::folder::check_for_study;
use crate::study::{Design, Outcome, cluster, pending, tidy_csv};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(mut_arg("out", |flag| flag.help("Keep the runs and the report in this folder, and resume from it [default: STUDY-results]")))]
pub struct Arguments {
    #[arg(value_name = "STUDY.toml")]
    study: PathBuf,
    #[command(flatten)]
    batch: Batch,
    /// Run nothing, but print a command for each run that is left, as for GNU parallel
    #[arg(long, group = "mode")]
    commands: bool,
    /// Run nothing, but write a Slurm job array of the runs that are left, and print its path
    #[arg(long, group = "mode")]
    slurm: bool,
    /// Run nothing, but gather the results that there are
    #[arg(long, group = "mode")]
    merge: bool,
}

/// After a change to what the runs depend on, a merge finds none.
fn check_merge(outcomes: &[Outcome], folder: &Path) -> Result<(), BadInput> {
    if !would_lose_results(folder, outcomes) {
        return Ok(());
    }
    Err(bad_input!(
        "the runs in {} are of another scenario, input file, wsn, ns-3 or setting of ns-3's variables; restore that, or leave out --merge to run them again",
        printable(&folder.to_string_lossy())
    ))
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let design = Design::read(&arguments.study)?;
    let folder =
        arguments.batch.out.clone().unwrap_or_else(|| format!("{}-results", design.name).into());
    check_for_study(&folder, Some(&design.name))?;
    let mut store = open_store(&folder)?;
    let planned = design.plan(arguments.batch.runs, &mut store);
    let (mut study, tasks) =
        planned.map_err(|error| error.at(printable(&arguments.study.to_string_lossy())))?;
    forewarn(&study);

    if arguments.commands || arguments.slurm {
        let commands = cluster::commands(&pending(&tasks, &Progress::new()).0);
        write_whole(&folder, cluster::COMMANDS_FILE, &commands)?;
        note(format_args!(
            "{} runs are left. When they are done, give this command with --merge.",
            commands.lines().count()
        ));
        if arguments.commands {
            return print(&commands);
        }
        cluster::write_slurm_script(&store.folder, &commands)?;
        return print(&format!("{}\n", folder.join(cluster::SLURM_FILE).display()));
    }
    if !arguments.merge {
        study = arguments.batch.run(&[design], &mut store, (vec![study], tasks))?.remove(0);
    }
    let outcomes = study.outcomes(&folder);
    if arguments.merge {
        check_merge(&outcomes, &folder)?;
    }
    print(&tidy_csv(&outcomes))?;
    let verdicts = study.verdicts(&outcomes);
    if !verdicts.is_empty() {
        note(format_args!("{}", claims::markdown(&study, &verdicts).trim_end()));
    }
    publish(&folder, vec![study], vec![outcomes], Tables::OfOneStudy)
}
