//! `wsn reproduce`.

use super::batch::{Batch, forewarn, publish, review};
use super::progress::Progress;
use super::{Error, print};
use crate::metrics::write_whole;
use crate::report::claims;
use crate::study::{Store, papers, run_all, tidy_csv};

#[derive(clap::Args)]
#[command(mut_arg("out", |flag| flag.help("Keep the runs and the report in this folder, and resume from it [default: wsn-reproduce]")))]
#[command(mut_arg("runs", |flag| flag.help("Runs of each point [default: 3]")))]
pub struct Arguments {
    /// rcrt, ifrc, facc, cobra or cpcc [default: all]
    paper: Option<String>,
    /// Only the headline claims
    #[arg(long)]
    quick: bool,
    #[command(flatten)]
    batch: Batch,
    /// Print the claims as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let folder = arguments.batch.out.clone().unwrap_or("wsn-reproduce".into());
    let mut designs = papers::unpack(arguments.paper.as_deref(), &folder.join("experiments"))?;
    designs.retain_mut(|design| !arguments.quick || design.shorten());
    let mut store = Store::open(&folder)?;
    let (mut studies, mut tasks) = (Vec::new(), Vec::new());
    for design in designs {
        let (study, own) = design.plan(arguments.batch.runs, &mut store)?;
        forewarn(&study);
        studies.push(study);
        tasks.extend(own);
    }
    run_all(&tasks, arguments.batch.jobs(), &Progress::new());

    let (mut text, mut rows, mut all) = (String::new(), Vec::new(), Vec::new());
    for study in &studies {
        let outcomes = study.outcomes(&folder);
        let verdicts: Vec<_> = study.claims.iter().map(|claim| claim.judge(&outcomes)).collect();
        text += &claims::markdown(study, &verdicts);
        rows.extend(verdicts.iter().map(|verdict| claims::json(study, verdict)));
        write_whole(&folder, &format!("{}.csv", study.name), &tidy_csv(&outcomes))?;
        all.extend(outcomes);
    }
    text += &format!(
        "{} of {} claims hold.\n",
        rows.iter().filter(|row| row["holds"] == true).count(),
        rows.len()
    );
    print(&if arguments.json {
        format!("{:#}\n", serde_json::json!({"claims": rows}))
    } else {
        text.clone()
    })?;
    write_whole(&folder, "claims.md", &text)?;
    publish(studies, &folder)?;
    review(&all)
}
