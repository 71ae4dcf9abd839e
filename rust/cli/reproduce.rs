//! `wsn reproduce`.

use super::batch::{Batch, Tables, forewarn, open_store, publish};
use super::{Error, print};
use crate::report::claims;
use crate::study::folder::{EXPERIMENTS, check_for_study};
use crate::study::papers;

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
    check_for_study(&folder, None)?;
    let mut designs = papers::unpack(arguments.paper.as_deref(), &folder.join(EXPERIMENTS))?;
    designs.retain_mut(|design| !arguments.quick || design.shorten());
    let mut store = open_store(&folder)?;
    let planned = arguments.batch.plan(&designs, &mut store)?;
    planned.0.iter().for_each(forewarn);
    let studies = arguments.batch.run(&designs, &mut store, planned)?;

    let outcomes: Vec<_> = studies.iter().map(|study| study.outcomes(&folder)).collect();
    let judged: Vec<_> =
        studies.iter().zip(&outcomes).map(|(study, own)| (study, study.verdicts(own))).collect();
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
    publish(&folder, studies, outcomes, Tables::OfPapers { claims: &text })
}
