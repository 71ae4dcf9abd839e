//! `wsn compare`.

use super::batch::{Batch, Tables, forewarn, publish, review};
use super::progress::Progress;
use super::run::Given;
use super::{Error, capacity, print};
use crate::base::{BadInput, bad_input};
use crate::scenario::Input;
use crate::study::capacity::{Runner, TRANSPORTS, check_transport};
use crate::study::compare::Comparison;
use crate::study::folder::check_for_study;
use crate::study::{Design, run_all};

const USUAL_RUNS: u64 = 5;

#[derive(clap::Args)]
#[command(mut_arg("transport", |flag| flag.value_name("NAMES").help("The transports, such as rcrt,ifrc,tcp; differences are from the first")))]
#[command(mut_arg("variant", |flag| flag.value_name("NAMES").help("paper, authors, tuned, or a list such as paper,tuned to set them side by side [default: tuned]")))]
#[command(mut_arg("runs", |flag| flag.help("Runs of each transport [default: 5]")))]
pub struct Arguments {
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    batch: Batch,
    /// Also show goodput as a share of the capacity for reliable, or with =best-effort for that
    #[arg(long, value_name = "TRANSPORT", num_args = 0..=1, require_equals = true, default_missing_value = TRANSPORTS[0])]
    capacity: Option<String>,
    /// Print the comparison as JSON
    #[arg(long)]
    json: bool,
    /// Print the means as a Markdown table, with a row for each transport
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let Arguments { given, batch, capacity, json, markdown } = arguments;
    let mut input = given.input()?;
    let names = input.transport.take().ok_or_else(|| {
        bad_input!("nothing to compare; give --transport rcrt,ifrc,tcp or the like")
    })?;
    let transports: Vec<_> = names.split(',').map(str::trim).collect();
    let several = input.variant.take_if(|names| names.contains(','));
    let variants: Vec<_> =
        several.iter().flat_map(|names| names.split(',').map(str::trim)).collect();
    capacity.as_deref().map_or(Ok(()), check_transport)?;
    let runs = batch.runs.unwrap_or(USUAL_RUNS);
    let mut design = Design::of_transports(input.clone(), &transports, &variants)?;
    batch.out.as_deref().map_or(Ok(()), |folder| check_for_study(folder, Some(&design.name)))?;
    let (mut store, passing) = batch.passing_store()?;
    design.draws = passing.is_none();
    let (study, tasks) = design.plan(Some(runs), &mut store)?;
    if let Some(refusal) = study.entries.iter().find_map(|entry| entry.refusal.clone()) {
        return Err(BadInput(refusal).into());
    }
    forewarn(&study);

    let progress = Progress::new();
    run_all(&tasks, batch.jobs(), &progress);
    let mut runner = Runner { store: &mut store, jobs: batch.jobs(), watcher: &progress };
    let search = capacity.map(|transport| {
        runner.capacity(
            Input { transport: Some(transport), variant: None, rate: None, ..input },
            runs,
        )
    });
    drop(progress);
    let (capacity, search_error) =
        search.transpose().map_or_else(|error| (None, Some(error)), |capacity| (capacity, None));

    let outcomes = study.outcomes(&store.folder);
    let comparison = Comparison::new(&outcomes, capacity);
    let beneath = comparison
        .capacity
        .as_ref()
        .map(|found| format!("\n{}", capacity::table(found)))
        .unwrap_or_default();
    print(&if json {
        format!("{:#}\n", comparison.json())
    } else if markdown {
        comparison.markdown() + &beneath
    } else {
        comparison.table() + &beneath
    })?;
    let reviewed = match &batch.out {
        Some(folder) => publish(folder, vec![study], vec![outcomes], Tables::OfOneStudy),
        None => review(&outcomes),
    };
    reviewed.and(search_error.map_or(Ok(()), |error| Err(error.into())))
}
