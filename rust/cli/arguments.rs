//! From the command line to a command, where clap alone would give wrong advice.

use super::{Cli, Command};
use crate::base::{BadInput, absent_option, bad_input, short_for, slip_for, unknown, unsupported};
use crate::scenario::Meant;
use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser};
use std::ffi::OsString;

fn listed(cli: &clap::Command) -> impl Iterator<Item = &clap::Command> {
    cli.get_subcommands().filter(|command| !command.is_hide_set())
}

/// clap goes by spelling alone, and would offer --set for --seed and --budget for --burst.
fn unknown_flag(name: &str, command: &clap::Command, cli: &clap::Command) -> BadInput {
    let typed = format!("--{name}");
    let offer =
        |meant: Meant| bad_input!("unknown flag '{}'; {}", typed.escape_debug(), meant.as_flag());
    let refuse = |advice: &str| unsupported("flag", &typed, advice);
    let flags = command.get_arguments().filter_map(|argument| argument.get_long());
    let flags: Vec<_> = flags.chain(["help"]).collect();
    let own = |flag: &str| Meant::Flag(flag.into());
    let elsewhere = || {
        listed(cli).find_map(|other| match Meant::flag(name, other)? {
            Meant::Flag(flag) => Some(bad_input!(
                "flag '{}' is not supported by `wsn {}`; `wsn {}` takes --{flag}",
                typed.escape_debug(),
                command.get_name(),
                other.get_name()
            )),
            Meant::Parameter(_) => None,
        })
    };
    Meant::flag(name, command)
        .map(offer)
        .or_else(elsewhere)
        .or_else(|| absent_option(name).map(refuse))
        .or_else(|| slip_for(name, &flags).map(own).map(offer))
        .or_else(|| Meant::by(name, command).map(offer))
        .or_else(|| short_for(name, &flags).map(own).map(offer))
        .unwrap_or_else(|| refuse(&format!("`wsn {} --help` lists all", command.get_name())))
}

/// Our own error for a command or a flag that does not exist.
fn misnamed(error: &clap::Error, words: &[OsString]) -> Option<BadInput> {
    let cli = Cli::command();
    match error.kind() {
        ErrorKind::InvalidSubcommand => {
            let commands: Vec<_> = listed(&cli).map(clap::Command::get_name).collect();
            let typed = error.get(ContextKind::InvalidSubcommand)?.to_string();
            Some(unknown("command", &typed, &commands))
        }
        ErrorKind::UnknownArgument => {
            let typed = error.get(ContextKind::InvalidArg)?.to_string();
            let command = cli.find_subcommand(words.get(1)?)?;
            Some(unknown_flag(typed.strip_prefix("--")?, command, &cli))
        }
        _ => None,
    }
}

pub(super) fn command() -> Result<Command, BadInput> {
    let words: Vec<_> = std::env::args_os().collect();
    Cli::try_parse_from(&words).map(|cli| cli.command).map_err(|mut error| {
        misnamed(&error, &words).unwrap_or_else(|| {
            // Its tip would pass an unknown flag off as the name of a file.
            if error.kind() == ErrorKind::UnknownArgument {
                error.remove(ContextKind::Suggested);
            }
            error.exit()
        })
    })
}
