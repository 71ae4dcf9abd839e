//! `wsn capacity`.

use super::batch::Batch;
use super::progress::Progress;
use super::run::Given;
use super::{Error, print, warn};
use crate::metrics::{Align, columns, significant};
use crate::scenario::{Input, Scenario};
use crate::study::Estimate;
use crate::study::capacity::{Capacity, Runner, TRANSPORTS};

/// Stands in for the rates of the search, in packets/s, while the input is checked for warnings.
const HIGH_RATE: f64 = 30.0;

#[derive(clap::Args)]
#[command(mut_arg("transport", |flag| flag.help("reliable or best-effort [default: reliable]")))]
#[command(mut_arg("rate", |flag| flag.help("Where the search starts [default: half of the bound]")))]
#[command(mut_arg("runs", |flag| flag.help("Searches, each with its own run number [default: 1]")))]
pub struct Arguments {
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    batch: Batch,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn table(capacity: &Capacity) -> String {
    let row = |label: &str, value: Option<f64>, unit: &str| {
        [label.into(), value.map_or("-".into(), significant), unit.into()]
    };
    let rate =
        Estimate { mean: capacity.rate, interval: capacity.interval, runs: capacity.runs.len() };
    let rows = [
        [
            "Capacity".into(),
            rate.to_string(),
            format!("packets/s, of which every source of {} gets 95 %", capacity.transport),
        ],
        row("Bound", capacity.bound, "packets/s: one link's rate over the contention factor"),
        row("One link", Some(capacity.link_rate), "packets/s"),
        row(
            "Contention factor",
            capacity.contention_factor,
            "transmissions around the busiest link, for a packet from each source",
        ),
    ];
    columns([Align::Left, Align::Right, Align::Left], &rows)
}

pub fn run(Arguments { given, batch, json }: Arguments) -> Result<(), Error> {
    let input = given.input()?;
    let transport = input.transport.clone().or(Some(TRANSPORTS[0].into()));
    let first = Scenario::resolve(&Input {
        transport,
        rate: input.rate.or(Some(HIGH_RATE)),
        ..input.clone()
    });
    let (mut store, _passing) = batch.passing_store()?;
    // An error is left for the search to report.
    if let Ok(scenario) = first {
        warn(scenario.warnings.iter().chain(&store.environment.warnings(&scenario)));
    }
    let capacity = Runner { store: &mut store, jobs: batch.jobs(), watcher: &Progress::new() }
        .capacity(input, batch.runs.unwrap_or(1))?;
    print(&if json { format!("{:#}\n", serde_json::json!(capacity)) } else { table(&capacity) })
}
