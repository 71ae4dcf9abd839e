//! Tables of any separator, among titles, comments and blank rows.

use super::number::{Marks, is_number};
use super::split::{Splitter, comment, records};
use super::{at_line, excerpt};
use crate::base::{BadInput, Name, bad_input};
use std::collections::BTreeMap;

/// A space stands for any run of white space. Of two that fit alike, the earlier is taken.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];
/// What spreadsheets call a last row that is no node.
const TOTALS: [&str; 5] = ["total", "totals", "grand total", "sum", "average"];
/// The lines from which the separator and the header are told.
const SAMPLE: usize = 200;
/// The cells from which the decimal mark is told.
const MARK_SAMPLE: usize = 50_000;
const LONGEST_NAME: usize = 200;

#[derive(Clone, Debug)]
pub struct Row {
    /// Counted from 1.
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    /// Empty if the row is too short.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn name(&self, what: &str, column: usize) -> Result<Name, BadInput> {
        match self.cell(column) {
            "" => Err(bad_input!("{what} is missing; fill it in, or remove the line")),
            text if text.len() > LONGEST_NAME => {
                Err(bad_input!("{what} is over {LONGEST_NAME} bytes long; shorten it"))
            }
            text if TOTALS.iter().any(|word| text.eq_ignore_ascii_case(word)) => Err(bad_input!(
                "'{text}' looks like a row of totals; remove it, or rename the node"
            )),
            text => Ok(whole_number(text).map_or_else(|| Name::new(text), Name::Number)),
        }
    }

    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }
}

/// As MATLAB and NumPy write an id: 7.0000000e+00, or 7.000000.
fn whole_number(text: &str) -> Option<u64> {
    let is_float = text.rfind('+').is_some_and(|at| at > 0)
        || (text.contains(['.', ',']) && text.ends_with("0000"));
    let value: f64 = is_float.then(|| text.replace(',', ".").parse().ok())??;
    (value.fract() == 0.0 && (0.0..1e15).contains(&value)).then_some(value as u64)
}

/// The words of a column's title, in lower case.
pub fn words(title: &str) -> Vec<String> {
    let (mut spaced, mut previous) = (String::new(), ' ');
    for letter in title.chars() {
        spaced.extend((letter.is_uppercase() && previous.is_lowercase()).then_some(' '));
        spaced.extend(if letter.is_alphanumeric() { letter } else { ' ' }.to_lowercase());
        previous = letter;
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// The column that has one of these titles, or else one with such a word in it. Earlier titles win.
pub fn column(header: &[String], titles: &[&str]) -> Option<usize> {
    let header: Vec<_> = header.iter().map(|title| words(title)).collect();
    let find = |matches: fn(&[String], &str) -> bool| {
        titles.iter().find_map(|title| header.iter().position(|words| matches(words, title)))
    };
    find(|words, title| words.concat() == title)
        .or_else(|| find(|words, title| words.len() <= 4 && words.iter().any(|word| word == title)))
}

pub struct Table<'a> {
    text: &'a str,
    separator: char,
    marks: Marks,
    /// The lines before the first row.
    skipped: usize,
    /// The rows of a table that was never text.
    given: Vec<Row>,
    pub header: Option<Row>,
    /// A row of titles that was not recognised, just above the data.
    pub strange_header: Option<Row>,
    /// The usual number of cells in a row.
    pub width: usize,
}

impl<'a> Table<'a> {
    pub fn new(text: &'a str, is_header: impl Fn(&[String]) -> bool) -> Table<'a> {
        // The right separator is the one that sets the most numbers free.
        let sample = |separator| records(text, separator, 0).take(SAMPLE);
        let freed = |separator: &char| sample(*separator).map(|row| row.numbers()).sum::<usize>();
        let separator = SEPARATORS.into_iter().rev().max_by_key(freed).unwrap_or(',');
        Table::split_by(text, separator, &is_header)
    }

    /// The same for a table that may hold only names, in which numbers do not show the separator.
    pub fn of_names(text: &'a str, is_header: impl Fn(&[String]) -> bool) -> Table<'a> {
        let table = Table::new(text, &is_header);
        if table.header.is_some() {
            return table;
        }
        let others = || {
            let others = SEPARATORS.into_iter().filter(|&other| other != table.separator);
            others
                .map(|other| Table::split_by(text, other, &is_header))
                .filter(|other| other.width > 1)
        };
        let is_titled =
            |other: &Table| other.header.as_ref().is_some_and(|row| row.cells.len() == other.width);
        let better = others().find(is_titled).or_else(|| others().find(|_| table.width < 2));
        better.unwrap_or(table)
    }

    /// For the attributes of a format that is no table.
    pub fn of_rows(header: Row, given: Vec<Row>) -> Table<'a> {
        let (width, header) = (header.cells.len(), Some(header));
        Table { given, header, width, ..Table::split_by("", ',', &|_| false) }
    }

    fn split_by(
        text: &'a str,
        separator: char,
        is_header: &dyn Fn(&[String]) -> bool,
    ) -> Table<'a> {
        let rows: Vec<_> = records(text, separator, 0).take(SAMPLE).collect();
        let numeric = rows.iter().filter(|row| row.numbers() > 0).count();
        let mut widths = BTreeMap::<usize, usize>::new();
        rows.iter()
            .filter(|row| numeric == 0 || row.numbers() > 0)
            .for_each(|row| *widths.entry(row.cells.len()).or_default() += 1);
        let width = widths.into_iter().max_by_key(|&(_, count)| count).map_or(0, |usual| usual.0);

        let first =
            rows.iter().position(|row| row.numbers() >= 2 && 2 * row.numbers() >= row.cells.len());
        let is_data = |row: &Row| (numeric == 0 || row.numbers() > 0) && row.cells.len() == width;
        let first = first.or_else(|| rows.iter().position(is_data));
        let above = &rows[..first.map_or(rows.len(), |first| first + 1)];
        let first_line = first.map_or(usize::MAX, |first| rows[first].line);
        let fits = |row: &Row| 2 * row.cells.len() >= width && is_header(&row.cells);
        // A comment may list its titles with commas, whatever separates the rows.
        let (mut splitter, mut commas) = (Splitter::new(separator), Splitter::new(','));
        let commented =
            text.lines().take(first_line.min(SAMPLE)).enumerate().filter_map(|(index, line)| {
                let cells = [comment(line)?, line]
                    .map(|line| splitter.split(line.trim_start_matches(separator)));
                let row = |cells| Row { line: index + 1, cells };
                cells
                    .into_iter()
                    .chain([commas.split(comment(line)?)])
                    .flatten()
                    .map(row)
                    .find(|row| row.cells.len() == width && fits(row))
            });
        let exact = above.iter().rev().find(|row| row.cells.len() >= width && fits(row));
        let header = exact
            .or_else(|| above.iter().rev().find(|row| fits(row)))
            .cloned()
            .or_else(|| commented.last());
        let before = first.and_then(|first| rows.get(first.checked_sub(1)?));
        let strange_header =
            before.filter(|row| header.is_none() && row.cells.len() == width).cloned();
        let skipped = header.as_ref().map_or(first_line - 1, |header| header.line);

        let cells: Vec<_> =
            records(text, separator, skipped).flat_map(|row| row.cells).take(MARK_SAMPLE).collect();
        let marks = Marks::of(cells.iter().map(String::as_str), separator == ';');
        Table { text, separator, marks, skipped, given: Vec::new(), header, strange_header, width }
    }

    /// The titles of the columns; none without a header.
    pub fn titles(&self) -> &[String] {
        self.header.as_ref().map_or(&[], |header| &header.cells)
    }

    /// Every row of the text, with the header and what stands above it.
    pub fn all_rows(&self) -> impl Iterator<Item = Row> {
        records(self.text, self.separator, 0)
    }

    /// What stands above the first row, the header included.
    pub fn rows_above(&self) -> impl Iterator<Item = Row> {
        self.all_rows().take_while(|row| row.line <= self.skipped)
    }

    /// Makes the rows start after this line.
    pub fn start_after(&mut self, line: usize) {
        self.skipped = line;
    }

    /// The rows under the header, without repeats of it.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let is_header =
            |row: &Row| self.header.as_ref().is_some_and(|header| header.cells == row.cells);
        let written = records(self.text, self.separator, self.skipped);
        self.given.iter().cloned().chain(written.filter(move |row| !is_header(row)))
    }

    /// Reads every row, and puts its line into any error.
    pub fn each(&self, mut read: impl FnMut(&Row) -> Result<(), BadInput>) -> Result<(), BadInput> {
        let titles =
            self.header.as_ref().or(self.strange_header.as_ref()).map(|header| header.cells.len());
        self.rows().try_for_each(|row| {
            let wrong = match titles {
                Some(titles) => Some(titles).filter(|&titles| row.cells.len() > titles),
                None => Some(self.width).filter(|&width| row.cells.len() > width),
            };
            let refused = |expected| {
                bad_input!(
                    "it has {} cells where {expected} are expected, from '{}'; remove the extra ones, or put a cell that holds the separator in quotes",
                    row.cells.len(),
                    excerpt(row.cell(0))
                )
            };
            wrong.map_or_else(|| read(&row), |expected| Err(refused(expected))).map_err(at_line(row.line))
        })
    }

    /// Refuses two columns with the title of one that is used.
    pub fn check_distinct(&self, used: impl IntoIterator<Item = usize>) -> Result<(), BadInput> {
        let Some(header) = &self.header else {
            return Ok(());
        };
        let is_twice = |&at: &usize| {
            header.cells.iter().filter(|title| words(title) == words(header.cell(at))).count() > 1
        };
        used.into_iter().find(is_twice).map_or(Ok(()), |at| {
            Err(at_line(header.line)(bad_input!(
                "two columns are called '{}'; keep one",
                excerpt(header.cell(at))
            )))
        })
    }

    /// A number, and whether it has a per cent sign.
    pub fn marked(&self, what: &str, row: &Row, column: usize) -> Result<(f64, bool), BadInput> {
        self.marks.read(what, row.cell(column))
    }

    pub fn number(&self, what: &str, row: &Row, column: usize) -> Result<f64, BadInput> {
        self.marked(what, row, column).map(|(value, _)| value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_found_however_it_is_dressed() {
        for text in [
            "a 1.5 2\nb 3 4",
            "a\t1,5  2 # first\n\nb 3 4\n",
            "sep=;\nOur lab, 2024;;\n;;\nID;X (m);Y\n\"a\";1,5;2;\n;;\nb; 3 ;4\n",
            "# id, x (m), y (m)\na 1.5 2\nb 3 4",
            "% id x y\n  a 1.5 2\n// gone 0 0\nb 3 4",
            "id,x,y,note\na,\"1,5\",2,\"two\nlines, \"\"quoted\"\"\"\nid,x,y,note\nb,3,4",
        ] {
            let table = Table::new(text, |cells| column(cells, &["x"]).is_some());
            let read = |row: Row| {
                (row.cell(0).to_owned(), [1, 2].map(|at| table.number("", &row, at).unwrap()))
            };
            let rows: Vec<_> = table.rows().map(read).collect();
            assert_eq!(rows, [("a".into(), [1.5, 2.0]), ("b".into(), [3.0, 4.0])], "{text}");
        }
    }

    #[test]
    fn a_table_of_names_is_split_too() {
        for text in ["from,to\nroom 1,hall 2", "from to\n\"room 1\" \"hall 2\""] {
            let table = Table::of_names(text, |cells| cells[0] == "from");
            let cells: Vec<_> = table.rows().flat_map(|row| row.cells).collect();
            assert_eq!(cells, ["room 1", "hall 2"], "{text}");
        }
    }

    #[test]
    fn a_title_is_found_by_any_of_its_words() {
        let header = ["Tx power", "SourceNode", "mean_RSSI (dBm)"].map(String::from);
        assert_eq!(
            [&["source", "tx"][..], &["rssi"], &["x"]].map(|titles| column(&header, titles)),
            [Some(1), Some(2), None]
        );
    }
}
