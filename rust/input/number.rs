//! Numbers as people write them: with a decimal comma, in groups, or with their unit.

use super::excerpt;
use crate::base::{BadInput, bad_input};

/// Units that do not change a value. Any other is refused, and a per cent sign is kept.
const UNITS: [&str; 7] = ["dBm", "dB", "°C", "ºC", "°", "m", "s"];

/// Which decimal marks a file uses beyond doubt.
#[derive(Clone, Copy, Debug, Default)]
pub struct Marks {
    point: bool,
    comma: bool,
}

/// A cell without its unit and spaces, and whether it is a percentage.
fn bare(cell: &str) -> (String, bool) {
    let cell = cell.trim();
    let percent = cell.strip_suffix('%');
    let digits =
        percent.or_else(|| UNITS.iter().find_map(|unit| cell.strip_suffix(unit))).unwrap_or(cell);
    let digits = digits.trim().replace(['\u{2212}', '\u{2013}'], "-");
    // Only a space or an apostrophe before each three digits is one between groups.
    let mut groups = digits.split([' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}']);
    let is_group = |group: &str| group.chars().take_while(char::is_ascii_digit).count() == 3;
    let joined = groups.clone().skip(1).all(is_group).then(|| groups.by_ref().collect());
    (joined.unwrap_or(digits.clone()), percent.is_some())
}

/// Whether this mark, as in 1,234, could separate thousands.
fn may_group(digits: &str, mark: char) -> bool {
    let mut groups = digits.trim_start_matches(['-', '+']).split(mark);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3)
}

/// The value, if the last mark is the decimal one unless it comes more than once.
fn value(digits: &str) -> Option<f64> {
    let Some(last) = digits.chars().rfind(|letter| matches!(letter, '.' | ',')) else {
        return digits.parse().ok();
    };
    let other = if last == '.' { ',' } else { '.' };
    let (whole, fraction) = digits.rsplit_once(last)?;
    if whole.contains(last) {
        return may_group(digits, last).then(|| digits.replace(last, "").parse().ok())?;
    }
    let is_whole = !whole.contains(other) || may_group(whole, other);
    let is_complete = !fraction.is_empty() || last == '.';
    (is_whole && is_complete)
        .then(|| format!("{}.{fraction}", whole.replace(other, "")).parse().ok())?
}

pub fn is_number(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit()) && value(&bare(cell).0).is_some()
}

/// A number in a file that has no table, and so no other numbers to tell its marks by.
pub fn plain_number(what: &str, cell: &str) -> Result<f64, BadInput> {
    Marks::default().read(what, cell).map(|(value, _)| value)
}

impl Marks {
    /// A file that is separated by semicolons comes from where the comma is the decimal mark.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, semicolons: bool) -> Marks {
        let (mut marks, mut any_point) = (Marks::default(), false);
        for digits in cells.filter(|cell| is_number(cell)).map(|cell| bare(cell).0) {
            let last = digits.chars().rfind(|letter| matches!(letter, '.' | ','));
            let sure = last.filter(|&last| !may_group(&digits, last));
            marks = Marks {
                point: marks.point || sure == Some('.'),
                comma: marks.comma || sure == Some(','),
            };
            any_point |= last == Some('.');
        }
        Marks { comma: marks.comma || (semicolons && !any_point), ..marks }
    }

    /// A finite number, and whether it has a per cent sign.
    pub fn read(self, what: &str, cell: &str) -> Result<(f64, bool), BadInput> {
        if let Some(value) =
            cell.parse::<f64>().ok().filter(|value| value.is_finite() && !self.comma)
        {
            return Ok((value, false));
        }
        let (digits, percent) = bare(cell);
        let in_doubt = |mark| {
            digits.matches(['.', ',']).count() == 1
                && digits.contains(mark)
                && may_group(&digits, mark)
        };
        let is_comma_sure = self.comma && !self.point;
        if (in_doubt('.') && is_comma_sure) || (in_doubt(',') && !is_comma_sure) {
            return Err(bad_input!(
                "{what} '{}' could have a decimal mark or one between thousands; write numbers with a decimal point and no grouping",
                excerpt(cell)
            ));
        }
        let value = value(&digits).filter(|value| value.is_finite());
        value.map(|value| (value, percent)).ok_or_else(|| match cell.trim() {
            "" => bad_input!("{what} is missing; fill it in, or remove the line"),
            _ => bad_input!("{what} cannot be '{}'; give a number", excerpt(cell)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cell: &str, others: &[&str]) -> Option<f64> {
        Marks::of(others.iter().copied(), false).read("it", cell).ok().map(|found| found.0)
    }

    #[test]
    fn a_number_is_read_however_it_is_written() {
        for cell in [
            "-1234.5",
            "-1234,5",
            "\u{2212}1,234.5",
            "-1.234,5 dBm",
            "-1 234,5",
            "-1'234.5m",
            "-1,2345e3",
        ] {
            assert_eq!(read(cell, &[]), Some(-1234.5), "{cell}");
        }
        for cell in ["NaN", "inf", "1e999", "", "1,2,3", "12 5", "5 km", "1,", "10.0.0.1"] {
            assert_eq!(read(cell, &[]), None, "{cell}");
        }
    }

    #[test]
    fn the_rest_of_the_file_decides_what_a_doubtful_mark_is() {
        assert_eq!([read("1,234", &["0,5"]), read("1.234", &["0.5"])], [Some(1.234); 2]);
        assert_eq!([read("1,234", &["0.5"]), read("1.234", &["0,5"])], [None; 2]);
    }
}
