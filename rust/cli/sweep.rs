//! `wsn sweep`.

use super::batch::{Batch, RESULTS_FILE, forewarn, publish, review};
use super::{Error, note, print};
use crate::base::printable;
use crate::metrics::write_whole;
use crate::report::claims;
use crate::study::{Design, Store, cluster, tidy_csv};
use std::path::PathBuf;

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

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let design = Design::read(&arguments.study)?;
    let folder =
        arguments.batch.out.clone().unwrap_or_else(|| format!("{}-results", design.name).into());
    let mut store = Store::open(&folder)?;
    let planned = design.plan(arguments.batch.runs, &mut store);
    let (mut study, tasks) =
        planned.map_err(|error| error.at(printable(&arguments.study.to_string_lossy())))?;
    forewarn(&study);

    if arguments.commands || arguments.slurm {
        let commands = cluster::commands(&tasks);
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
    let csv = tidy_csv(&outcomes);
    print(&csv)?;
    write_whole(&folder, RESULTS_FILE, &csv)?;
    let verdicts = study.verdicts(&outcomes);
    if !verdicts.is_empty() {
        note(format_args!("{}", claims::markdown(&study, &verdicts).trim_end()));
    }
    publish(vec![study], &folder)?;
    review(&outcomes)
}
