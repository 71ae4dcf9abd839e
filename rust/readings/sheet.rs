//! A table of readings with every cell under its title, which a log with spaces leaves in doubt.

use crate::base::{BadInput, bad_input};
use crate::input::{Row, Table, Written, at_line, is_number};
use std::ops::Range;

/// The rows from which the kind of each column is told.
const SAMPLE: usize = 2000;

#[derive(Clone, Copy, PartialEq)]
enum Spacing {
    /// A separator keeps the place of an empty cell.
    Separated,
    /// So does a space, where there is just one between cells.
    Single,
    Aligned,
}

pub struct Sheet<'a> {
    pub table: Table<'a>,
    text: &'a str,
    pub titles: Option<Row>,
    pub sample: Vec<Row>,
    /// The cells of a full row, before any are joined.
    cells: usize,
    spacing: Spacing,
    /// A date and its time of day, which are one column.
    joined: Option<Range<usize>>,
}

/// Each row with its line as it was written.
fn with_lines<'a>(table: &'a Table, text: &'a str) -> impl Iterator<Item = (Row, &'a str)> {
    let mut lines = (1..).zip(text.lines());
    table.rows().map(move |row| {
        let line = lines.find(|(number, _)| *number == row.line).map_or("", |found| found.1);
        (row, line)
    })
}

/// Titles that were not recognised, or that have another separator than the rows.
fn titles_above(table: &Table, text: &str) -> Option<Row> {
    let is_titles =
        |row: &Row| !row.cells.iter().any(|cell| is_number(cell) || Written::parse(cell).is_some());
    let loose = || {
        let above = (1..table.rows().next()?.line).zip(text.lines());
        let (line, text) = above.filter(|(_, text)| !text.trim().is_empty()).last()?;
        let cells = text
            .trim_start_matches(['#', '%'])
            .split([' ', '\t', ',', ';'])
            .filter(|cell| !cell.is_empty());
        Some(Row { line, cells: cells.map(String::from).collect() })
            .filter(|row| row.cells.len() == table.width)
    };
    table.strange_header.clone().or_else(loose).filter(is_titles)
}

fn date_and_clock(row: &Row) -> Option<Range<usize>> {
    let has =
        |at: usize| Written::parse(row.cell(at)).map(|time| (time.has_day(), time.has_clock()));
    let start = (0..row.cells.len())
        .find(|&at| has(at) == Some((true, false)) && has(at + 1) == Some((false, true)))?;
    let is_suffix =
        |at: &usize| ["am", "pm", "utc", "gmt"].contains(&row.cell(*at).to_lowercase().as_str());
    Some(start..start + 2 + (start + 2..).take_while(is_suffix).count())
}

impl<'a> Sheet<'a> {
    pub fn new(text: &'a str, table: Table<'a>) -> Sheet<'a> {
        let titles = table.header.clone().or_else(|| titles_above(&table, text));
        let rows: Vec<_> = with_lines(&table, text).take(SAMPLE).collect();
        let widest = rows.iter().max_by_key(|(row, _)| row.cells.len());
        let is_spaced = widest.is_some_and(|(row, line)| {
            ['\t', ';', '|', ','].iter().all(|&mark| line.split(mark).count() < row.cells.len())
        });
        let lacks_title =
            titles.as_ref().is_none_or(|titles| is_spaced && titles.cells.len() < table.width);
        let joined = widest.and_then(|(row, _)| date_and_clock(row)).filter(|_| lacks_title);
        let cells = match (&titles, &joined) {
            (Some(titles), _) => {
                titles.cells.len() + joined.as_ref().map_or(0, |joined| joined.len() - 1)
            }
            (None, Some(_)) => widest.map_or(0, |(row, _)| row.cells.len()),
            (None, None) => table.width,
        };
        let mut full = rows.iter().filter(|(row, _)| row.cells.len() == cells);
        let spacing = match is_spaced {
            false => Spacing::Separated,
            true if full.all(|(_, line)| line.trim_end().split(' ').count() == cells) => {
                Spacing::Single
            }
            true => Spacing::Aligned,
        };
        drop(rows);
        let mut sheet = Sheet { table, text, titles, sample: Vec::new(), cells, spacing, joined };
        sheet.sample = sheet.rows().take(SAMPLE).collect();
        sheet
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.cells - self.joined.as_ref().map_or(0, |joined| joined.len() - 1)
    }

    pub fn title(&self, column: usize) -> &str {
        self.titles.as_ref().map_or("", |titles| titles.cell(column))
    }

    /// `None` for a short row that does not show which cells it lacks.
    fn align(&self, mut row: Row, line: &str) -> Option<Row> {
        if self.spacing != Spacing::Separated && row.cells.len() < self.cells {
            let places = || line.split(' ');
            let fits =
                places().count() >= self.cells && places().skip(self.cells).all(str::is_empty);
            (self.spacing == Spacing::Single && fits).then_some(())?;
            row.cells = places().take(self.cells).map(String::from).collect();
        }
        if let Some(joined) = self.joined.clone().filter(|joined| joined.end <= row.cells.len()) {
            let whole = row.cells[joined.clone()].join(" ").trim().to_owned();
            row.cells.splice(joined, [whole]);
        }
        Some(row)
    }

    fn aligned(&self) -> impl Iterator<Item = (usize, Option<Row>)> {
        with_lines(&self.table, self.text).map(|(row, line)| (row.line, self.align(row, line)))
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.aligned().filter_map(|(_, row)| row)
    }

    /// Reads every row, and puts its line into any error. `read` gives why it passed one over.
    pub fn each(
        &self,
        mut read: impl FnMut(&Row) -> Result<Option<&'static str>, BadInput>,
    ) -> Result<Vec<String>, BadInput> {
        let (mut rows, mut passed) = (0, Vec::<(&str, usize, usize)>::new());
        let has_digit = |row: &Row| {
            row.cells.iter().any(|cell| cell.contains(|letter: char| letter.is_ascii_digit()))
        };
        let mut has_begun = false;
        for (line, row) in self.aligned() {
            rows += 1;
            has_begun |= row.as_ref().is_some_and(has_digit);
            let why = match row {
                None => Some("too few cells to tell which is missing"),
                Some(_) if !has_begun => Some("no number"),
                Some(row) if row.cells.len() > self.width() => {
                    return Err(at_line(line)(bad_input!(
                        "it has {} cells where {} are expected; give every column a title, or put a cell that holds the separator in quotes",
                        row.cells.len(),
                        self.width()
                    )));
                }
                Some(row) => read(&row).map_err(at_line(line))?,
            };
            match why.map(|why| (why, passed.iter_mut().find(|known| known.0 == why))) {
                Some((_, Some(known))) => known.2 += 1,
                Some((why, None)) => passed.push((why, line, 1)),
                None => {}
            }
        }
        let remark = |(why, line, count): (&str, usize, usize)| match count {
            _ if 2 * count > rows => Err(at_line(line)(bad_input!(
                "it has {why}, like {count} of the {rows} rows; fill every cell in, with NA for a missing reading"
            ))),
            1 => Ok(format!("1 row is passed over, as it has {why}: line {line}")),
            _ => Ok(format!(
                "{count} rows are passed over, as they have {why}; the first is line {line}"
            )),
        };
        passed.into_iter().map(remark).collect()
    }

    /// The sample's cells of a column, without empty ones.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.sample
            .iter()
            .map(move |row| row.cell(column))
            .filter(|cell| !super::titles::is_gap(cell))
    }

    /// Whether a column has cells, of which at least half pass a test.
    pub fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        const JUDGED: usize = 20;
        let judged = || self.cells(column).take(JUDGED);
        2 * judged().filter(|cell| test(cell)).count() >= judged().count().max(1)
    }
}
