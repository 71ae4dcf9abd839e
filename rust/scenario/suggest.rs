//! The flag, key or parameter that a user meant, where they took one kind for another.

use super::{Input, all_settings};
use crate::base::{
    BadInput, absent_option, bad_input, bare, parameters_like, slip_for, synonym, unsupported,
};
use clap::{Args, Command};

pub enum Meant {
    /// Without its dashes.
    Flag(String),
    Parameter(&'static str),
}

/// Where a name is right for more than one thing.
fn aside(flag: &str) -> &'static str {
    match flag {
        "run" => " It picks the random numbers; topology.seed picks a generated layout",
        "rate" => " It is in packets a second, so one in 30 s is 1/30",
        "topology" => " It takes a shape and a size, such as grid:25, or a file",
        _ => "",
    }
}

impl Meant {
    /// Among the flags of a command, by their own names and by their synonyms.
    pub fn flag(typed: &str, command: &Command) -> Option<Meant> {
        let mut flags = command.get_arguments().filter_map(|argument| argument.get_long());
        let name = bare(typed.trim_start_matches('-').trim_start_matches("wsn-"));
        let flag = flags.find(|&flag| bare(flag) == name || synonym(&name) == Some(flag))?;
        Some(Meant::Flag(flag.into()))
    }

    /// Among the flags of a command, and the parameters if it takes them.
    pub fn by(typed: &str, command: &Command) -> Option<Meant> {
        Meant::flag(typed, command).or_else(|| {
            command.get_arguments().find(|argument| argument.get_long() == Some("set"))?;
            let settings = all_settings();
            let specs: Vec<_> = settings.groups().iter().flat_map(|group| &group.specs).collect();
            let keys = parameters_like(typed.trim_start_matches('-'), &specs);
            // Of several, one that bears on every transport is the likeliest.
            let common =
                keys.iter().find(|key| key.starts_with("topology.") || key.starts_with("link."));
            common.or(keys.first().filter(|_| keys.len() == 1)).copied().map(Meant::Parameter)
        })
    }

    pub fn as_flag(&self) -> String {
        match self {
            Meant::Flag(flag) => format!("did you mean '--{flag}'?{}", aside(flag)),
            Meant::Parameter(key) => format!("did you mean '--set {key}=VALUE'?"),
        }
    }
}

fn scenario_flags() -> Command {
    Input::augment_args(Command::new("run"))
}

/// Refuses a flag that is given as a parameter.
pub fn check_not_a_flag(key: &str) -> Result<(), BadInput> {
    match Meant::flag(key, &scenario_flags()).filter(|_| !key.contains('.')) {
        Some(flag) => {
            Err(bad_input!("unknown parameter '{}'; {}", key.escape_debug(), flag.as_flag()))
        }
        None => Ok(()),
    }
}

/// The error for a key of a file that is not among `valid`, if its meaning shows and it is no slip.
pub fn misplaced_key(typed: &str, valid: &[&str]) -> Option<BadInput> {
    let is_scenario = valid.contains(&"set");
    if is_scenario && (typed == "runs" || synonym(typed) == Some("runs")) {
        let advice = "a scenario is one run; give `wsn compare` --runs, or write runs in a study";
        return Some(unsupported("key", typed, advice));
    }
    // A scenario, a group of its flows and a study say what is run. Figures and claims do not.
    let says_what_is_run = is_scenario || valid.contains(&"demand") || valid.contains(&"cases");
    if let Some(advice) = absent_option(typed).filter(|_| says_what_is_run) {
        return Some(unsupported("key", typed, advice));
    }
    let is_slip = synonym(typed).is_none() && slip_for(typed, valid).is_some();
    let advice = match Meant::by(typed, &scenario_flags()).filter(|_| !is_slip)? {
        Meant::Flag(flag) => {
            let is_it = |key: &&&str| bare(key) == bare(&flag) || synonym(key) == Some(&flag);
            format!("'{}'?{}", valid.iter().find(is_it)?, aside(&flag))
        }
        Meant::Parameter(key) => is_scenario.then(|| format!("'{key}', under [set]?"))?,
    };
    Some(bad_input!("unknown key '{}'; did you mean {advice}", typed.escape_debug()))
}
