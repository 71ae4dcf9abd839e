//! Times in a table: a number, a date, a time of day, or a date with one.

use super::{Row, Table, excerpt, is_number};
use crate::base::{BadInput, bad_input, choices};
use jiff::civil::{Date, DateTime};
use jiff::{Timestamp, tz::Offset};
use std::collections::BTreeMap;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
/// In microseconds, as all times here are.
const SECOND: i64 = 1_000_000;
const DAY: i64 = 86_400 * SECOND;

choices! {
    /// How to read 01/02/2024.
    pub enum DateOrder {
        Auto = "auto",
        DayFirst = "day-first",
        MonthFirst = "month-first",
    }
}

#[derive(Clone, Copy)]
enum Day {
    Known(i64),
    /// The three numbers as they stand, of which either of the first two could be the month.
    YearLast([i16; 3]),
}

/// The start of a day, since 1970. A year of two digits is one from 1970 to 2069.
fn midnight(year: i16, month: i16, day: i16) -> Option<i64> {
    let year = if year < 100 { 1970 + (year + 30) % 100 } else { year };
    let date = Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(Offset::UTC.to_timestamp(date.into()).ok()?.as_microsecond())
}

fn digits(text: &str) -> Option<i16> {
    (text.len() <= 4 && text.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| text.parse().ok())?
}

fn day(text: &str) -> Option<Day> {
    let is_weekday = |part: &str| {
        part.get(..3)
            .is_some_and(|start| WEEKDAYS.iter().any(|day| day.eq_ignore_ascii_case(start)))
    };
    let mut parts =
        text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty() && !is_weekday(part));
    let ([a, b, c], None) = ([parts.next()?, parts.next()?, parts.next()?], parts.next()) else {
        return None;
    };
    let month = |name: &str| {
        let name = Some(name.to_lowercase()).filter(|name| name.len() >= 3)?;
        Some(MONTHS.iter().position(|month| month.starts_with(&name))? as i16 + 1)
    };
    let known = match (digits(a), digits(b), digits(c)?) {
        (Some(year), number, day) if a.len() == 4 => {
            midnight(year, number.or_else(|| month(b))?, day)
        }
        _ if c.len() != 2 && c.len() != 4 => None,
        (Some(day), None, year) => midnight(year, month(b)?, day),
        (None, day, year) => midnight(year, month(a)?, day?),
        (Some(day), Some(month), year) if text.contains('.') && c.len() == 4 => {
            midnight(year, month, day)
        }
        (Some(first), Some(second), year) => {
            let is_date = midnight(year, first, second).or(midnight(year, second, first)).is_some();
            return (is_date && text.contains(['-', '/', '.']))
                .then_some(Day::YearLast([first, second, year]));
        }
    };
    known.map(Day::Known)
}

/// How far a zone such as Z, UTC or +01:00 is ahead.
fn zone(text: &str) -> Option<i64> {
    let offset =
        ["z", "utc", "gmt"].iter().find_map(|name| text.strip_prefix(name)).unwrap_or(text);
    let Some(size) = offset.strip_prefix(['+', '-']) else {
        return offset.is_empty().then_some(0);
    };
    let size = size.replace(':', "");
    let number = i64::from(digits(&size)?);
    let minutes = if size.len() <= 2 { number * 60 } else { number / 100 * 60 + number % 100 };
    Some(if offset.starts_with('-') { -60 } else { 60 } * minutes * SECOND)
}

fn time_of_day(text: &str) -> Option<i64> {
    let end = text.find(|letter: char| !letter.is_ascii_digit() && !":.,".contains(letter));
    let (clock, rest) = text.split_at(end.unwrap_or(text.len()));
    let (clock, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, ""));
    let mut parts = clock.split(':').map(|part| digits(part).map(i64::from));
    let (hour, minute, second) = (parts.next()??, parts.next()??, parts.next());
    // 10:30.5 is minutes and seconds, as a spreadsheet shows a time that it has cut short.
    let second = second.unwrap_or(fraction.is_empty().then_some(0))?;
    let rest = rest.trim().to_lowercase().replace('.', "");
    let (hour, rest) = match rest.split_at_checked(2) {
        Some((half @ ("am" | "pm"), rest)) if hour <= 12 => {
            (hour % 12 + 12 * i64::from(half == "pm"), rest)
        }
        _ => (hour, rest.as_str()),
    };
    let mut decimals = fraction.chars().chain(std::iter::repeat('0')).take(6);
    let micros =
        decimals.try_fold(0, |sum, digit| Some(10 * sum + i64::from(digit.to_digit(10)?)))?;
    let time = ((hour * 60 + minute) * 60 + second) * SECOND + micros;
    (parts.next().is_none() && minute < 60 && second <= 60 && time <= DAY)
        .then_some(time - zone(rest.trim())?)
}

/// A date, a time of day or both, as one cell has them.
#[derive(Clone, Copy)]
pub struct Written {
    day: Option<Day>,
    clock: Option<i64>,
}

impl Written {
    pub fn parse(text: &str) -> Option<Written> {
        let usual = || {
            let Some(colon) = text.find(':') else {
                return Some(Written { day: Some(day(text)?), clock: None });
            };
            let (date, clock) = text.split_at(
                text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit()).len(),
            );
            let date = date.trim_end_matches([' ', 'T', 't', '_', ',']);
            let day = if date.is_empty() { None } else { Some(day(date)?) };
            Some(Written { day, clock: Some(time_of_day(clock)?) })
        };
        // ISO 8601 has rarer forms, such as 20240314T1000.
        let iso = || {
            let local = || Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok();
            let time = text.parse::<Timestamp>().ok().or_else(local)?;
            Some(Written { day: Some(Day::Known(time.as_microsecond())), clock: Some(0) })
        };
        usual().or_else(|| (!is_number(text)).then(iso)?)
    }

    pub fn has_day(self) -> bool {
        self.day.is_some()
    }

    pub fn has_clock(self) -> bool {
        self.clock.is_some()
    }

    pub fn has_year_last(self) -> bool {
        matches!(self.day, Some(Day::YearLast(_)))
    }
}

fn span(days: impl Iterator<Item = Option<i64>>) -> Option<i64> {
    let days: Vec<_> = days.collect::<Option<_>>()?;
    Some(days.iter().max()? - days.iter().min()?)
}

impl DateOrder {
    /// The order that all of a file's dates show, unless this one was given.
    pub fn told_by(self, cells: impl Iterator<Item = String>) -> Result<DateOrder, BadInput> {
        let mut days = BTreeMap::new();
        for cell in cells {
            if let Some(Written { day: Some(Day::YearLast(day)), .. }) = Written::parse(&cell) {
                days.entry(day).or_insert_with(|| excerpt(&cell));
            }
        }
        let over_12 = |at: usize| days.iter().find(|(day, _)| day[at] > 12).map(|found| found.1);
        let example = days.values().next().cloned().unwrap_or_default();
        let order = match (self, over_12(0), over_12(1)) {
            (DateOrder::Auto, Some(day), Some(month)) => {
                return Err(bad_input!(
                    "'{day}' has the day first, and '{month}' the month; write all dates alike, such as 2024-03-14"
                ));
            }
            (DateOrder::Auto, None, Some(_)) => DateOrder::MonthFirst,
            // Within one day it makes no difference.
            (DateOrder::Auto, None, None) if days.len() > 1 => {
                return Err(bad_input!(
                    "dates such as '{example}' could have the day or the month first; set readings.dates to day-first or month-first"
                ));
            }
            (DateOrder::Auto, ..) => DateOrder::DayFirst,
            (given, ..) => return Ok(given),
        };
        let year_first = span(days.keys().map(|&[year, month, day]| midnight(year, month, day)));
        let year_last = span(days.keys().map(|&day| order.midnight(day)));
        if year_first.zip(year_last).is_some_and(|(first, last)| first < last) {
            return Err(bad_input!(
                "dates such as '{example}' could have the year first; write it with four digits"
            ));
        }
        Ok(order)
    }

    fn midnight(self, [first, second, year]: [i16; 3]) -> Option<i64> {
        match self {
            DateOrder::Auto => None,
            DateOrder::DayFirst => midnight(year, second, first),
            DateOrder::MonthFirst => midnight(year, first, second),
        }
    }

    fn microseconds(self, time: Written) -> Option<i64> {
        let day = match time.day {
            Some(Day::YearLast(day)) => self.midnight(day)?,
            Some(Day::Known(day)) => day,
            None => 0,
        };
        Some(day + time.clock.unwrap_or(0))
    }

    /// Seconds since 1970, or with `dated` false since midnight.
    pub fn seconds(self, text: &str, dated: bool) -> Result<f64, BadInput> {
        let time = Written::parse(text).filter(|time| time.has_day() == dated);
        time.and_then(|time| self.microseconds(time))
            .map(|time| time as f64 / SECOND as f64)
            .ok_or_else(|| {
                let example = if dated {
                    "a date such as 2018-01-31 16:32:22"
                } else {
                    "a time such as 16:32:22"
                };
                bad_input!(
                    "the time cannot be '{}'; give {example}, as in the other rows",
                    excerpt(text)
                )
            })
    }
}

impl Table<'_> {
    /// A date is given as seconds since 1970, to the millisecond.
    pub fn time(&self, row: &Row, column: usize) -> Result<f64, BadInput> {
        let cell = row.cell(column);
        if cell.is_empty() || is_number(cell) {
            return self.number("the time", row, column);
        }
        let time = Written::parse(cell).filter(|time| time.has_day());
        time.and_then(|time| DateOrder::Auto.microseconds(time))
            .map(|time| (time / 1000) as f64 / 1000.0)
            .ok_or_else(|| {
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
    fn a_date_is_read_however_it_is_written() {
        for text in [
            "1970-01-02T14:00:00+01:00",
            "1970-01-02 08:00:00 -0500",
            "1970/1/2 13:00",
            "02.01.1970 13:00:00,0",
            "2 Jan 1970 1:00 PM",
            "02-Jan-70 13:00:00 UTC",
            "Friday, January 2, 1970 1:00 p.m.",
            "19700102T1300",
        ] {
            assert_eq!(DateOrder::Auto.seconds(text, true), Ok(37.0 * 3600.0), "{text}");
        }
        assert_eq!(DateOrder::Auto.seconds("12:00:01.25 AM", false), Ok(1.25));
        for text in
            ["02/01/1970", "1970-02-30", "1970-01-02 25:00", "1970-01-02 10:00 EST", "10:00", "1.5"]
        {
            assert!(DateOrder::Auto.seconds(text, true).is_err(), "{text}");
        }
    }

    #[test]
    fn day_and_month_are_told_by_the_whole_file_or_asked_for() {
        let told = |dates: &str| DateOrder::Auto.told_by(dates.split(' ').map(String::from));
        assert_eq!(told("1/2/2024 1/13/2024"), Ok(DateOrder::MonthFirst));
        assert_eq!(told("31-12-23 01-01-24"), Ok(DateOrder::DayFirst));
        assert!(told("1/2/2024 1/2/2024").is_ok());
        for (dates, cause) in [
            ("1/2/2024 1/3/2024", "readings.dates"),
            ("13/2/2024 2/14/2024", "alike"),
            ("24/03/14 24/03/15", "year first"),
        ] {
            assert!(told(dates).is_err_and(|error| error.0.contains(cause)), "{dates}");
        }
    }
}
