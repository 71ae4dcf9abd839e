//! The `wsn` command. Results go to standard output, and all else to standard error.

mod arguments;
mod batch;
mod capacity;
mod compare;
mod progress;
mod reproduce;
mod run;
mod staging;
mod sweep;
mod task;
mod topology;
mod transports;

use crate::base::BadInput;
use crate::study::Record;
use crate::study::capacity::Failure;
use clap::{Parser, Subcommand};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Congestion control for wireless sensor networks, simulated in ns-3
#[derive(Parser)]
#[command(name = "wsn", bin_name = "wsn", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run one simulation
    #[command(allow_negative_numbers = true, args_override_self = true)]
    Run(Box<run::Arguments>),
    /// Run transports side by side, on the same networks and run numbers
    #[command(allow_negative_numbers = true, args_override_self = true)]
    Compare(Box<compare::Arguments>),
    /// Find the highest fixed rate that a network sustains
    #[command(allow_negative_numbers = true, args_override_self = true)]
    Capacity(Box<capacity::Arguments>),
    /// Run a grid of scenarios, and print one CSV
    Sweep(sweep::Arguments),
    /// Run the papers' experiments, and judge their claims
    Reproduce(reproduce::Arguments),
    /// Draw a folder of results as one HTML page
    Report {
        /// A folder that --out filled
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Make one run of a study
    #[command(hide = true)]
    Task(task::Arguments),
    /// Describe a network, and draw it
    Topology(topology::Arguments),
    /// List the transports and all parameters
    Transports(transports::Arguments),
}

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    BadInput(#[from] BadInput),
    #[error("{0}")]
    Failed(String),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        Error::Failed(format!("{error}; free some space, or choose another folder"))
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        match failure {
            Failure::BadInput(error) => Error::BadInput(error),
            Failure::Search(reason) => Error::Failed(reason),
        }
    }
}

fn note(text: std::fmt::Arguments) {
    // With standard error gone there is nowhere left to complain.
    _ = writeln!(io::stderr(), "{text}");
}

fn warn(warnings: impl IntoIterator<Item = impl std::fmt::Display>) {
    warnings.into_iter().for_each(|warning| note(format_args!("warning: {warning}")));
}

/// A reader that has seen enough, such as `head`, is no failure.
fn print(text: &str) -> Result<(), Error> {
    let mut stdout = io::stdout();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Failed(format!("cannot print the result: {error}")))
        }
        _ => Ok(()),
    }
}

fn report(folder: &Path) -> Result<(), Error> {
    let page = crate::report::write(&Record::read(folder)?, folder)?;
    print(&format!("{}\n", page.display()))
}

fn dispatch() -> Result<(), Error> {
    match arguments::command()? {
        Command::Run(arguments) => run::run(*arguments),
        Command::Compare(arguments) => compare::run(*arguments),
        Command::Capacity(arguments) => capacity::run(*arguments),
        Command::Sweep(arguments) => sweep::run(&arguments),
        Command::Reproduce(arguments) => reproduce::run(&arguments),
        Command::Report { folder } => report(&folder),
        Command::Task(arguments) => task::run(&arguments),
        Command::Topology(arguments) => topology::run(&arguments),
        Command::Transports(arguments) => transports::run(&arguments),
    }
}

pub fn main() -> ExitCode {
    // Without RUST_LOG, the log is left to NS_LOG.
    if std::env::var_os("RUST_LOG").is_some() {
        env_logger::init();
    }
    let Err(error) = dispatch() else {
        return ExitCode::SUCCESS;
    };
    note(format_args!("error: {error}"));
    ExitCode::from(if matches!(error, Error::BadInput(_)) { 2 } else { 1 })
}
