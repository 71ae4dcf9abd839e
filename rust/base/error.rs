//! Errors in what a user gave us. Each names the cause and the mend.

use super::absent::absent_choice;
use super::meaning::other_name;
use super::spelling::{short_for, slip_for};
use std::fmt::Display;
use std::ops::RangeInclusive;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(pub String);

impl BadInput {
    /// Says where the mistake is.
    pub fn at(self, place: impl Display) -> BadInput {
        BadInput(format!("{place}: {}", self.0))
    }
}

macro_rules! bad_input {
    ($($message:tt)*) => { $crate::base::BadInput(format!($($message)*)) };
}
pub(crate) use bad_input;

pub fn check_range(
    name: &str,
    value: f64,
    range: RangeInclusive<f64>,
    unit: &str,
) -> Result<(), BadInput> {
    if range.contains(&value) {
        return Ok(());
    }
    let bounds = format!("{} to {} {unit}", range.start(), range.end());
    Err(bad_input!("{name} cannot be {value}; give a value from {}", bounds.trim_end()))
}

/// The kinds of name that are ours to offer, as are a parameter's values. Others are a user's own.
const OFFERED: [&str; 8] =
    ["transport", "variant", "radio", "routing", "topology", "medium", "command", "key"];
/// The most names that are listed beside a suggestion, and without one.
const MOST_LISTED: [usize; 2] = [20, 60];

/// The error for something that we do not have.
pub fn unsupported(what: &str, name: &str, advice: &str) -> BadInput {
    bad_input!("{what} '{}' is not supported; {advice}", name.escape_debug())
}

/// The error for a name that is not among `valid`. It offers one only if that is likely to be meant.
pub fn unknown<S: AsRef<str>>(what: &str, name: &str, valid: &[S]) -> BadInput {
    let valid: Vec<&str> = valid.iter().map(AsRef::as_ref).collect();
    let all = match valid.split_at_checked(MOST_LISTED[1]) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => valid.join(", "),
    };
    if let Some(advice) = absent_choice(what, name) {
        return unsupported(what, name, &format!("{advice}. Choose from: {all}"));
    }
    // The right name under the wrong prefix is nearer than any slip of the fingers.
    let last_part = |key: &str| key.replace("::", ".").rsplit('.').next().map(str::to_lowercase);
    let misplaced = valid.iter().copied().find(|own| last_part(own) == last_part(name));
    let meant = other_name(what, name)
        .or(misplaced.filter(|_| name.parse::<f64>().is_err()))
        .or_else(|| slip_for(name, &valid))
        .or_else(|| short_for(name, &valid));
    let unknown = format!("unknown {what} '{}'", name.escape_debug());
    match meant {
        Some(meant) if (2..=MOST_LISTED[0]).contains(&valid.len()) => {
            bad_input!("{unknown}; did you mean '{meant}'? Choose from: {all}")
        }
        Some(meant) => bad_input!("{unknown}; did you mean '{meant}'?"),
        None if valid.is_empty() => BadInput(unknown),
        None if OFFERED.contains(&what) || what.contains('.') => {
            unsupported(what, name, &format!("choose from: {all}"))
        }
        None => bad_input!("{unknown}; choose from: {all}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_name_is_offered() {
        let keys = ["rcrt.policy", "rcrt.increase", "recovery.buffer", "link.queue"];
        for (typed, meant) in [
            ("rcrt.polcy", "rcrt.policy"),
            ("RCRT.Increase", "rcrt.increase"),
            ("rcrt.buffer", "recovery.buffer"),
            ("queue", "link.queue"),
        ] {
            let message = unknown("key", typed, &keys).0;
            assert!(message.contains(&format!("did you mean '{meant}'")), "{message}");
        }
    }
}
