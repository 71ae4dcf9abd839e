//! Times in a table: a number, or a date with a time of day.

use super::{Row, Table, excerpt, is_number};
use crate::base::{BadInput, bad_input};
use jiff::civil::DateTime;
use jiff::{Timestamp, tz::Offset};

/// 01/02/2024 is not among them, as it could be in January or in February.
const DAY_FIRST: [&str; 2] = ["%d.%m.%Y", "%d %b %Y"];
const CLOCKS: [&str; 3] = [" %H:%M:%S%.f", " %H:%M", ""];

fn timestamp(text: &str) -> Option<Timestamp> {
    let iso = text.replace('/', "-");
    let mut formats = DAY_FIRST.iter().flat_map(|day| CLOCKS.map(|clock| format!("{day}{clock}")));
    let mut local = || {
        iso.parse()
            .ok()
            .or_else(|| formats.find_map(|format| DateTime::strptime(format, text).ok()))
    };
    iso.parse().ok().or_else(|| Offset::UTC.to_timestamp(local()?).ok())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_read_unless_it_is_ambiguous() {
        for text in
            ["1970-01-02T01:00:00+01:00", "1970/01/02 00:00", "02.01.1970 00:00:00", "2 Jan 1970"]
        {
            assert_eq!(timestamp(text).map(Timestamp::as_second), Some(86_400), "{text}");
        }
        assert_eq!(timestamp("02/01/1970"), None);
    }
}
