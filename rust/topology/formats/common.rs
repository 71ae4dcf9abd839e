//! What the readers of several formats need.

use crate::base::{BadInput, Name, bad_input};
use crate::input::Row;
use std::collections::BTreeSet;

/// A receiver that counts a frame twice reports a little over 100 %. Much more is a mistake.
pub const HIGHEST_RATIO: f64 = 1.1;

/// A file that the topology's own names.
pub struct Companion {
    pub path: String,
    pub text: String,
}

/// Gives the companion of a path, or `None` if there is none.
pub type Open<'a> = &'a dyn Fn(&str) -> Option<Result<Companion, BadInput>>;

/// Tells on which line a part of a text begins.
pub struct Lines<'a> {
    text: &'a str,
    ends: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Lines<'a> {
        Lines { text, ends: text.match_indices('\n').map(|end| end.0).collect() }
    }

    pub fn of(&self, part: &str) -> usize {
        let offset = part.as_ptr().addr() - self.text.as_ptr().addr();
        1 + self.ends.partition_point(|&end| end < offset)
    }
}

/// A name outside a table, under the same checks.
pub fn name(text: &str) -> Result<Name, BadInput> {
    Row { line: 0, cells: vec![text.trim().into()] }.name("the node's name", 0)
}

pub fn unmeasured(channel: u32, channels: &BTreeSet<u32>) -> BadInput {
    let listed: Vec<_> = channels.iter().map(u32::to_string).collect();
    bad_input!(
        "channel {channel} was not measured; give --radio-channel one of {}",
        listed.join(", ")
    )
}
