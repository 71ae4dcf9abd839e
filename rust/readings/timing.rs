//! The columns that say when a row's readings were taken.

use super::sheet::Sheet;
use super::titles::{COUNTER, TIME, is_gap};
use crate::base::{BadInput, Name, bare};
use crate::input::{DateOrder, Row, Written, column, is_number};

const PARTS: [[&str; 2]; 6] = [
    ["year", "yr"],
    ["month", "mo"],
    ["day", "dy"],
    ["hour", "hr"],
    ["minute", "min"],
    ["second", "sec"],
];

/// A row's time in seconds and its number, such as an epoch. What the file lacks is NaN.
#[derive(Clone, Copy)]
pub struct Moment {
    pub clock: f64,
    pub count: f64,
}

impl Moment {
    pub fn counted(count: f64) -> Moment {
        Moment { clock: f64::NAN, count }
    }
}

#[derive(Clone)]
enum Clock {
    /// A date, a time of day, or one beside the other.
    Cells(Vec<usize>),
    /// Year, month, day and as many of hour, minute and second as there are.
    Parts(Vec<usize>),
    /// A date, and a time of day as in 16.32.22.
    Dotted([usize; 2]),
    /// As in 202403141000.
    Digits(usize),
    /// A day as a number, a spreadsheet's or as in 20240314, and the time of day.
    NumberedDay([usize; 2]),
}

fn of_parts<'a>(mut parts: impl Iterator<Item = &'a str>) -> String {
    let [year, month, day, hour, minute, second] =
        std::array::from_fn(|_| parts.next().unwrap_or("0"));
    format!("{year}-{month}-{day} {hour}:{minute}:{second}")
}

fn of_digits(cell: &str) -> Option<String> {
    let fits = matches!(cell.len(), 8 | 10 | 12 | 14) && matches!(cell.get(..2), Some("19" | "20"));
    let parts =
        [0..4, 4..6, 6..8, 8..10, 10..12, 12..14].into_iter().filter_map(|part| cell.get(part));
    (fits && cell.bytes().all(|byte| byte.is_ascii_digit())).then(|| of_parts(parts))
}

impl Clock {
    fn columns(&self) -> &[usize] {
        match self {
            Clock::Cells(columns) | Clock::Parts(columns) => columns,
            Clock::NumberedDay(columns) | Clock::Dotted(columns) => columns,
            Clock::Digits(column) => std::slice::from_ref(column),
        }
    }

    /// `None` if a cell is empty.
    fn text(&self, row: &Row) -> Option<String> {
        let cells = || self.columns().iter().map(|&at| row.cell(at));
        (!cells().any(is_gap)).then(|| match self {
            Clock::Cells(_) => cells().collect::<Vec<_>>().join(" "),
            Clock::NumberedDay([_, clock]) => row.cell(*clock).into(),
            Clock::Dotted([day, clock]) => {
                format!("{} {}", row.cell(*day), row.cell(*clock).replacen('.', ":", 2))
            }
            Clock::Parts(_) => of_parts(cells()),
            Clock::Digits(at) => of_digits(row.cell(*at)).unwrap_or(row.cell(*at).into()),
        })
    }

    /// 08.10.12 could be a date, so it is a time of day only if it is titled so beside the date.
    fn dotted(sheet: &Sheet, free: &[usize]) -> Option<Clock> {
        let is_clock = |cell: &str| {
            let time = Written::parse(&cell.replacen('.', ":", 2));
            cell.matches('.').count() > 1 && time.is_some_and(|time| !time.has_day())
        };
        let is_day = |cell: &str| Written::parse(cell).is_some_and(|time| !time.has_clock());
        let clock = titled(sheet, free, &["time"]).filter(|&at| sheet.mostly(at, is_clock))?;
        let days = free.iter().copied().filter(|&at| at != clock && sheet.mostly(at, is_day));
        let days: Vec<_> = days.collect();
        Some(Clock::Dotted([titled(sheet, &days, &TIME).or(days.first().copied())?, clock]))
    }

    fn find(sheet: &Sheet, free: &[usize]) -> Option<Clock> {
        let best = |test: &dyn Fn(&str) -> bool| {
            let passing: Vec<_> =
                free.iter().copied().filter(|&at| sheet.mostly(at, test)).collect();
            titled(sheet, &passing, &TIME).or(passing.first().copied())
        };
        let having = |day, clock| {
            best(&|cell| {
                Written::parse(cell)
                    .is_some_and(|time| (time.has_day(), time.has_clock()) == (day, clock))
            })
        };
        let parts = PARTS.iter().map_while(|names| {
            free.iter().copied().find(|&at| names.contains(&bare(sheet.title(at)).as_str()))
        });
        let parts = Some(parts.collect::<Vec<_>>()).filter(|parts| parts.len() >= 3);
        let is_digits = |&at: &usize| {
            let is_date =
                |cell| of_digits(cell).is_some_and(|text| Written::parse(&text).is_some());
            sheet.cells(at).next().is_some() && sheet.cells(at).all(is_date)
        };
        let digits = titled(sheet, free, &TIME[1..5]).filter(is_digits);
        let numbered =
            titled(sheet, free, &["date", "day"]).filter(|&at| sheet.mostly(at, is_number));
        let (both, day, clock) = (having(true, true), having(true, false), having(false, true));
        match (both, day, clock) {
            (Some(both), ..) => Some(Clock::Cells(vec![both])),
            (None, Some(day), Some(clock)) => Some(Clock::Cells(vec![day, clock])),
            (None, Some(day), None) => Clock::dotted(sheet, free).or(Some(Clock::Cells(vec![day]))),
            _ => parts
                .map(Clock::Parts)
                .or(numbered.zip(clock).map(|both| Clock::NumberedDay(both.into())))
                .or(digits.map(Clock::Digits))
                .or(clock.map(|at| Clock::Cells(vec![at]))),
        }
    }
}

/// Whatever may be a date that times a reading: the titles, and each row's own.
pub fn dates(sheet: &Sheet) -> impl Iterator<Item = String> {
    let clock = Clock::find(sheet, &(0..sheet.width()).collect::<Vec<_>>());
    let titles = sheet.titles.iter().flat_map(|titles| titles.cells.clone());
    titles.chain(sheet.rows().map_while(move |row| Some(clock.as_ref()?.text(&row))).flatten())
}

/// Of some columns, the one that has one of these titles.
pub fn titled(sheet: &Sheet, columns: &[usize], titles: &[&str]) -> Option<usize> {
    let own: Vec<_> = columns.iter().map(|&at| sheet.title(at).to_owned()).collect();
    column(&own, titles).map(|found| columns[found])
}

pub struct Timing {
    clock: Option<Clock>,
    /// A column of numbers. Beside a clock, it is used if it agrees with that.
    counter: Option<usize>,
    order: DateOrder,
    /// Whether the clock's text has a date.
    has_date: bool,
    pub has_year_last: bool,
}

impl Timing {
    /// Looks among the `free` columns. `otherwise` is the time if no title or content says so.
    pub fn find(
        sheet: &Sheet,
        free: &[usize],
        otherwise: Option<usize>,
        order: DateOrder,
    ) -> Result<Timing, BadInput> {
        let clock = Clock::find(sheet, free);
        let is_own = |at: &usize| clock.as_ref().is_some_and(|clock| clock.columns().contains(at));
        let by_title = titled(sheet, free, &TIME);
        let counter = match &clock {
            Some(_) => by_title.filter(|at| !is_own(at) && sheet.mostly(*at, is_number)),
            None => {
                let is_whole = |&at: &usize| {
                    free.len() > 1
                        && sheet.cells(at).all(|cell| matches!(Name::new(cell), Name::Number(_)))
                };
                by_title.or(titled(sheet, free, &COUNTER).filter(is_whole)).or(otherwise)
            }
        };
        let texts = |row: &Row| clock.as_ref()?.text(row);
        let sample: Vec<_> =
            sheet.sample.iter().filter_map(|row| Written::parse(&texts(row)?)).collect();
        let has_year_last = sample.iter().any(|time| time.has_year_last());
        let order = if has_year_last {
            order.told_by(sheet.rows().filter_map(|row| texts(&row)))?
        } else {
            order
        };
        Ok(Timing {
            has_date: sample.iter().any(|time| time.has_day()),
            clock,
            counter,
            order,
            has_year_last,
        })
    }

    /// Whether the clock has more than the time of day.
    pub fn is_dated(&self) -> bool {
        self.has_date || matches!(self.clock, Some(Clock::NumberedDay(_)))
    }

    pub fn clock_columns(&self) -> &[usize] {
        self.clock.as_ref().map_or(&[], Clock::columns)
    }

    pub fn counter_column(&self) -> Option<usize> {
        self.counter
    }

    /// Empty if the rows have only their order.
    pub fn columns(&self) -> Vec<usize> {
        self.clock_columns().iter().copied().chain(self.counter).collect()
    }

    /// `None` if the row's time is missing. `number` serves in a file without any.
    pub fn moment(
        &self,
        sheet: &Sheet,
        row: &Row,
        number: usize,
    ) -> Result<Option<Moment>, BadInput> {
        let count = |at| sheet.table.number("the time", row, at);
        match (&self.clock, self.counter) {
            (None, None) => Ok(Some(Moment::counted(number as f64))),
            (None, Some(at)) if is_gap(row.cell(at)) => Ok(None),
            (None, Some(at)) => sheet.table.time(row, at).map(|count| Some(Moment::counted(count))),
            (Some(clock), counter) => {
                let count = counter.and_then(|at| count(at).ok()).unwrap_or(f64::NAN);
                let seconds = clock.text(row).map(|text| self.order.seconds(&text, self.has_date));
                let Some(seconds) = seconds.transpose()? else { return Ok(None) };
                let midnight = match clock {
                    Clock::NumberedDay([at, _]) => match of_digits(row.cell(*at)) {
                        Some(date) => self.order.seconds(&date, true)?,
                        None => 86_400.0 * sheet.table.number("the day", row, *at)?.floor(),
                    },
                    _ => 0.0,
                };
                Ok(Some(Moment { clock: midnight + seconds, count }))
            }
        }
    }
}
