//! Errors in what a user gave us. Each names the cause and the mend.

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

/// The error for a name that is not among `valid`. It offers the nearest, and a short list whole.
pub fn unknown<S: AsRef<str>>(what: &str, name: &str, valid: &[S]) -> BadInput {
    let valid: Vec<&str> = valid.iter().map(AsRef::as_ref).collect();
    let typed = name.to_lowercase();
    let last_part = |key: &str| key.rsplit('.').next().unwrap_or(key).to_owned();
    // The right name under the wrong prefix is nearer than any slip of the fingers.
    let distance = |candidate: &&&str| {
        let same_ending = last_part(candidate) == last_part(&typed);
        (!same_ending, !candidate.contains(&typed), strsim::damerau_levenshtein(&typed, candidate))
    };
    let mut message = format!("unknown {what} '{}'", name.escape_debug());
    if let Some(nearest) = valid.iter().min_by_key(distance) {
        message += &format!("; did you mean '{nearest}'?");
    }
    if (2..=20).contains(&valid.len()) {
        message += &format!(" Choose from: {}", valid.join(", "));
    }
    BadInput(message)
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
