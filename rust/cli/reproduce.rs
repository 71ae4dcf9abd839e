//! `wsn reproduce`.

use super::batch::{Batch, forewarn, publish, review};
use super::{Error, print};
use crate::metrics::write_whole;
use crate::report::claims;
use crate::study::{Store, papers, tidy_csv};

#[derive(clap::Args)]
#[command(mut_arg("out", |flag| flag.help("Keep the runs and the report in this folder, and resume from it [default: wsn-reproduce]")))]
#[command(mut_arg("runs", |flag| flag.help("Runs of each point [default: 5, and 10 for a claim that those leave undecided]")))]
pub struct Arguments {
    /// rcrt, ifrc, facc, cobra, cpcc or weir [default: all]
    paper: Option<String>,
    /// Only the headline claims, with no more runs for undecided ones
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
    let planned = arguments.batch.plan(&designs, &mut store)?;
    planned.0.iter().for_each(forewarn);
    let studies = arguments.batch.run(&designs, &mut store, planned)?;

    let (mut judged, mut all) = (Vec::new(), Vec::new());
    for study in &studies {
        let outcomes = study.outcomes(&folder);
        judged.push((study, study.verdicts(&outcomes)));
        write_whole(&folder, &format!("{}.csv", study.name), &tidy_csv(&outcomes))?;
        all.extend(outcomes);
    }
    let tables = judged.iter().map(|(study, verdicts)| claims::markdown(study, verdicts));
    let text = tables.collect::<String>() + "## In all\n\n" + &claims::tally_markdown(&judged);
    let rows: Vec<_> = judged
        .iter()
        .flat_map(|(study, verdicts)| verdicts.iter().map(|verdict| claims::json(study, verdict)))
        .collect();
    print(&if arguments.json {
        format!("{:#}\n", serde_json::json!({"claims": rows}))
    } else {
        text.clone()
    })?;
    write_whole(&folder, "claims.md", &text)?;
    publish(studies, &folder)?;
    review(&all)
}
