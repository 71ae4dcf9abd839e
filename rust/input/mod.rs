//! Users' files as text and as tables, however they were saved. Nothing in one is run or fetched.

mod number;
mod split;
mod table;
mod text;
mod time;

pub use number::{is_number, plain_number};
pub use table::{Row, Table, column, words};
#[cfg(feature = "fuzzing")]
pub use text::decode;
pub use text::{Text, read_text};
pub use time::{DateOrder, Written};

use crate::base::BadInput;

/// Puts the line, counted from 1, before an error's message.
pub fn at_line(line: usize) -> impl Fn(BadInput) -> BadInput {
    move |error| error.at(format_args!("line {line}"))
}

/// The start of some text, fit to be quoted in a message.
pub fn excerpt(text: &str) -> String {
    crate::base::printable(&text.trim().chars().take(60).collect::<String>())
}
