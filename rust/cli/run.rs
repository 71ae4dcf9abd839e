//! `wsn run`.

use super::staging::Staging;
use super::{Error, note, print, warn};
use crate::base::BadInput;
use crate::metrics::Document;
use crate::scenario::{Input, Scenario, read_file};
use crate::sim::{self, Digests, Environment, Outputs, Progress};
use crate::study::folder::check_for_run;
use indicatif::{ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Instant;

const BAR_STEPS: u64 = 1000;

/// A scenario, from a file and the flags.
#[derive(clap::Args)]
pub struct Given {
    /// A scenario file; flags override it
    #[arg(value_name = "SCENARIO.toml")]
    scenario: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

impl Given {
    pub fn input(self) -> Result<Input, Error> {
        let file = self.scenario.as_deref().map(read_file).transpose()?;
        Ok(self.input.over(file.unwrap_or_default()))
    }
}

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    given: Given,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Write result.json and the traces, as CSV, to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write each node's capture there
    #[arg(long, requires = "out")]
    pcap: bool,
}

pub fn inform(notes: impl IntoIterator<Item = impl Display>) {
    notes.into_iter().for_each(|text| note(format_args!("note: {text}")));
}

/// It draws itself only on a terminal.
fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {percent:>3} % sent, {msg}, {elapsed} here");
    ProgressBar::new(BAR_STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

fn unwritable(error: impl Display) -> String {
    format!("{error}; free some space, or choose another folder")
}

/// Where a run is stored, and with what besides its result.
#[derive(Clone, Copy)]
pub struct Destination<'a> {
    pub folder: &'a Path,
    /// Of a study's run.
    pub key: Option<&'a str>,
    pub traces: bool,
    pub pcap: bool,
}

/// With the result comes the reason why it could not be stored, if there is one.
pub fn simulate(
    scenario: &Scenario,
    destination: Option<Destination>,
) -> Result<(Document, Result<(), Error>), Error> {
    let description = Digests::default().describe(scenario)?;
    let staging = destination.map(|own| Staging::create(own.folder)).transpose();
    let staging = staging.map_err(|error| BadInput(unwritable(error)))?;
    let bar = progress_bar();
    let show = |share: f64, seconds: f64| {
        bar.set_position((share * BAR_STEPS as f64) as u64);
        bar.set_message(format!("{seconds:.0} s simulated"));
    };
    let traces = destination.is_some_and(|own| own.traces);
    let outputs = Outputs {
        folder: staging.as_ref().filter(|_| traces).map(Staging::path),
        pcap: destination.is_some_and(|own| own.pcap),
    };
    let outcome = sim::run(scenario, description, outputs, &Progress(&show));
    bar.finish_and_clear();
    let (document, trace_error) = outcome
        .map_err(|error| Error::Failed(format!("cannot read the simulator's result: {error}")))?;

    let store = |(staging, Destination { folder, key, .. })| match trace_error {
        Some(error) => Err(format!("nothing was stored in {}: {error}", Path::display(folder))),
        None => Staging::publish(staging, &document, key).map_err(|error| error.to_string()),
    };
    let stored = staging.zip(destination).map_or(Ok(()), store);
    Ok((document, stored.map_err(|error| Error::Failed(unwritable(error)))))
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let started = Instant::now();
    let environment = Environment::read()?;
    let mut scenario = Scenario::resolve(&arguments.given.input()?)?;
    scenario.warnings.extend(environment.warnings(&scenario));
    let out = arguments.out.as_deref();
    out.map_or(Ok(()), check_for_run)?;
    inform(scenario.notes.iter().chain(&environment.notes()));
    warn(&scenario.warnings);
    // A failure of one output must not cost the other.
    let destination =
        out.map(|folder| Destination { folder, key: None, traces: true, pcap: arguments.pcap });
    let (document, stored) = simulate(&scenario, destination)?;
    print(&if arguments.json { document.json() } else { document.table() })?;
    warn(document.final_warnings());
    note(format_args!("Finished in {:.1} s of wall time.", started.elapsed().as_secs_f64()));
    stored
}
