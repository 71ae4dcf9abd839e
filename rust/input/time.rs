//! Times in a table: a number, or a date with a time of day.

use super::{Row, Table, excerpt, is_number};
use crate::base::{BadInput, bad_input};
use jiff::civil::DateTime;
use jiff::{Timestamp, tz::Offset};

fn timestamp(text: &str) -> Option<Timestamp> {
    let text = text.replace('/', "-");
    text.parse().ok().or_else(|| Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok())
}

impl Table<'_> {
    /// A date is given as seconds since 1970.
    pub fn time(&self, row: &Row, column: usize) -> Result<f64, BadInput> {
        let cell = row.cell(column);
        if cell.is_empty() || is_number(cell) {
            return self.number("the time", row, column);
        }
        timestamp(cell).map(|time| time.as_millisecond() as f64 / 1000.0).ok_or_else(|| {
            bad_input!(
                "the time cannot be '{}'; give a number, or a date such as 2018-01-31 16:32:22",
                excerpt(cell)
            )
        })
    }
}
