//! `wsn run`.

use super::staging::Staging;
use super::{Error, note, print, warn};
use crate::base::{BadInput, printable};
use crate::metrics::{Document, write_whole};
use crate::scenario::{Input, Scenario, read_file};
use crate::sim::{self, Outputs, Progress};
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

/// It draws itself only on a terminal.
fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {percent:>3} % sent, {msg}, {elapsed} here");
    ProgressBar::new(BAR_STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

fn unwritable(folder: &Path, error: impl Display) -> String {
    format!(
        "cannot write to {}: {error}; free some space, or choose another folder",
        printable(&folder.to_string_lossy())
    )
}

/// Simulates, and leaves the result in the folder, with the traces if they are asked for. With the
/// result comes the reason why it could not be stored, if there is one.
pub fn simulate(
    scenario: &Scenario,
    folder: Option<&Path>,
    traces: bool,
    pcap: bool,
) -> Result<(Document, Result<(), Error>), Error> {
    let stage =
        |folder| Staging::create(folder).map_err(|error| BadInput(unwritable(folder, error)));
    let staging = folder.map(stage).transpose()?;
    let bar = progress_bar();
    let show = |share: f64, seconds: f64| {
        bar.set_position((share * BAR_STEPS as f64) as u64);
        bar.set_message(format!("{seconds:.0} s simulated"));
    };
    let outputs = Outputs { folder: staging.as_ref().filter(|_| traces).map(Staging::path), pcap };
    let outcome = sim::run(scenario, outputs, &Progress(&show));
    bar.finish_and_clear();
    let (document, trace_error) = outcome
        .map_err(|error| Error::Failed(format!("cannot read the simulator's result: {error}")))?;

    let store = |staging: Staging| {
        let stored = write_whole(staging.path(), Document::FILE, &document.json());
        stored.and_then(|()| staging.publish()).err().map(|error| error.to_string())
    };
    let failure = trace_error.or_else(|| staging.and_then(store)).zip(folder);
    Ok((
        document,
        failure.map_or(Ok(()), |(error, folder)| Err(Error::Failed(unwritable(folder, error)))),
    ))
}

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let started = Instant::now();
    let scenario = Scenario::resolve(&arguments.given.input()?)?;
    scenario.notes.iter().for_each(|text| note(format_args!("note: {text}")));
    warn(&scenario.warnings);
    // A failure of one output must not cost the other.
    let (document, stored) = simulate(&scenario, arguments.out.as_deref(), true, arguments.pcap)?;
    print(&if arguments.json { document.json() } else { document.table() })?;
    warn(document.final_warnings());
    note(format_args!("Finished in {:.1} s of wall time.", started.elapsed().as_secs_f64()));
    stored
}
