//! A second column of values, for the way from a link's receiver back to its sender.

use super::titles::{Titles, has};
use crate::input::words;

const FORWARD: [&str; 3] = ["forward", "fwd", "ab"];
const REVERSE: [&str; 6] = ["reverse", "rev", "backward", "bwd", "back", "ba"];
/// The transmit quality from each end, as Meshviewer has it.
const QUALITIES: [&str; 2] = ["sourcetq", "targettq"];

pub fn is_title(title: &[String]) -> bool {
    has(title, &REVERSE) || title.concat() == QUALITIES[1]
}

/// The column whose title differs from `forward` only in naming the other direction.
pub fn column(forward: &str, rest: &Titles) -> Option<usize> {
    let forward = Some(words(forward)).filter(|forward| !is_title(forward))?;
    let without = |title: &[String], marks: &[&str]| {
        title.iter().filter(|word| !marks.contains(&word.as_str())).cloned().collect::<Vec<_>>()
    };
    rest.clone().take_if(|title| {
        [forward.concat(), title.concat()] == QUALITIES
            || (is_title(title) && without(title, &REVERSE) == without(&forward, &FORWARD))
    })
}
