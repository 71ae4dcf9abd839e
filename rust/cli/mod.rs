//! The `wsn` command. Results go to standard output, and all else to standard error.

mod run;
mod topology;
mod transports;

use crate::base::BadInput;
use clap::{Parser, Subcommand};
use std::io::{self, Write};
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
    /// Describe a network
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

pub fn main() -> ExitCode {
    // Without RUST_LOG, the log is left to NS_LOG.
    if std::env::var_os("RUST_LOG").is_some() {
        env_logger::init();
    }
    let outcome = match Cli::parse().command {
        Command::Run(arguments) => run::run(*arguments),
        Command::Topology(arguments) => topology::run(&arguments),
        Command::Transports(arguments) => transports::run(&arguments),
    };
    let Err(error) = outcome else {
        return ExitCode::SUCCESS;
    };
    note(format_args!("error: {error}"));
    ExitCode::from(if matches!(error, Error::BadInput(_)) { 2 } else { 1 })
}
