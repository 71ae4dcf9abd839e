//! `wsn run`.

use super::{Error, note, print, warn};
use crate::metrics::{Document, write_whole};
use crate::scenario::{Input, Scenario, read_file};
use crate::sim::{self, Outputs, Progress};
use indicatif::{ProgressBar, ProgressStyle};
use std::path::PathBuf;
use std::time::Instant;

const BAR_STEPS: u64 = 1000;

#[derive(clap::Args)]
pub struct Arguments {
    /// A scenario file; flags override it
    #[arg(value_name = "SCENARIO.toml")]
    scenario: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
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

pub fn run(arguments: Arguments) -> Result<(), Error> {
    let started = Instant::now();
    let file = arguments.scenario.as_deref().map(read_file).transpose()?;
    let scenario = Scenario::resolve(&arguments.input.over(file.unwrap_or_default()))?;
    warn(&scenario.warnings);

    let bar = progress_bar();
    let show = |share: f64, seconds: f64| {
        bar.set_position((share * BAR_STEPS as f64) as u64);
        bar.set_message(format!("{seconds:.0} s simulated"));
    };
    let outputs = Outputs { folder: arguments.out.as_deref(), pcap: arguments.pcap };
    let outcome = sim::run(&scenario, outputs, &Progress(&show));
    bar.finish_and_clear();
    let (document, trace_error) = outcome
        .map_err(|error| Error::Failed(format!("cannot read the simulator's result: {error}")))?;

    // A failure of one output must not cost the other.
    let store = |folder| {
        write_whole(folder, Document::FILE, &document.json()).err().map(|error| error.to_string())
    };
    let write_error = trace_error.or_else(|| outputs.folder.and_then(store));
    print(&if arguments.json { document.json() } else { document.table() })?;
    warn(document.warnings());
    note(format_args!("Finished in {:.1} s of wall time.", started.elapsed().as_secs_f64()));
    write_error.map_or(Ok(()), |error| Err(Error::Failed(error)))
}
