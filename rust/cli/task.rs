//! `wsn task`: one run of a study, on this machine or on a cluster's.

use super::Error;
use super::progress::Progress;
use super::run::{Destination, simulate};
use crate::metrics::write_whole;
use crate::study::{Task, check_task, pending};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The run's folder
    folder: PathBuf,
    /// Keep its traces too
    #[arg(long)]
    traces: bool,
}

fn attempt(Arguments { folder, traces }: &Arguments) -> Result<(), Error> {
    let (task, scenario) = check_task(folder, *traces)?;
    let (left, _) = pending(&[task], &Progress::new());
    let Some(Task { key, .. }) = left.first() else { return Ok(()) };
    simulate(&scenario, Some(Destination { folder, key: Some(key), traces: *traces, pcap: false }))?
        .1
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let outcome = attempt(arguments);
    // The reason is printed as well, so nothing is lost if it cannot be kept.
    _ = match &outcome {
        Err(error) if arguments.folder.is_dir() => {
            write_whole(&arguments.folder, Task::ERROR_FILE, &error.to_string())
        }
        _ => std::fs::remove_file(arguments.folder.join(Task::ERROR_FILE)),
    };
    outcome
}
