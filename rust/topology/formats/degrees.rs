//! Columns of latitude and longitude, as decimals or in degrees, minutes and seconds.

use crate::base::{BadInput, bad_input, check_range};
use crate::input::{Row, Table, excerpt, is_number};

const MARKS: [char; 10] = ['°', 'º', '\'', '′', '’', '"', '″', '”', ':', ' '];

#[derive(Clone, Copy)]
pub enum Angle {
    Longitude,
    Latitude,
}

/// Such as 52°10'30"N, S 33 51.5 or -0°06'. `sides` are the letters of the two hemispheres.
fn sexagesimal(cell: &str, sides: [char; 2]) -> Option<f64> {
    let lettered = cell.strip_suffix(sides).or(cell.strip_prefix(sides));
    let signed = cell.strip_prefix(['-', '\u{2212}']);
    let sign = if signed.is_some() || cell.contains(sides[1]) { -1.0 } else { 1.0 };
    let parts = lettered.or(signed).unwrap_or(cell).split(MARKS).filter(|part| !part.is_empty());
    let parts: Vec<_> = parts.map(|part| part.replace(',', ".")).collect();
    if !(1..=3).contains(&parts.len()) {
        return None;
    }
    let mut degrees = 0.0;
    for (at, part) in parts.iter().enumerate() {
        let is_last = at + 1 == parts.len();
        let is_plain =
            part.chars().all(|digit| digit.is_ascii_digit() || (is_last && digit == '.'));
        let value = part.parse::<f64>().ok().filter(|&value| is_plain && (at == 0 || value < 60.0));
        degrees += value? / 60f64.powi(at as i32);
    }
    Some(sign * degrees)
}

impl Angle {
    /// In degrees east or north.
    pub fn read(self, table: &Table, row: &Row, at: usize) -> Result<f64, BadInput> {
        let (what, sides, range) = match self {
            Angle::Longitude => ("the longitude", ['E', 'W'], -180.0..=360.0),
            Angle::Latitude => ("the latitude", ['N', 'S'], -90.0..=90.0),
        };
        let cell = row.cell(at);
        let degrees = match cell.is_empty() || is_number(cell) {
            true => table.number(what, row, at)?,
            false => sexagesimal(cell, sides).ok_or_else(|| {
                bad_input!(
                    "{what} cannot be '{}'; give degrees, such as 52.175 or 52°10'30{}",
                    excerpt(cell),
                    sides[0]
                )
            })?,
        };
        check_range(what, degrees, range, "degrees").map(|()| degrees)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn minutes_and_seconds_are_sixtieths_and_the_sign_is_that_of_the_whole() {
        let read = |cell| sexagesimal(cell, ['N', 'S']);
        for cell in ["0°22'30\"S", "S 0 22.5", "-0°22′30″", "0,375° S", "-0:22:30"] {
            assert_eq!(read(cell), Some(-0.375), "{cell}");
        }
        assert_eq!(read("52°30'00N"), Some(52.5));
        for cell in ["52°60'N", "52.5°10'N", "52°10'E", "-52°10'S", "N", "1 2 3 4", "NaN", "N1S"]
        {
            assert_eq!(read(cell), None, "{cell}");
        }
    }
}
