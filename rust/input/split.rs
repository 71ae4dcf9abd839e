//! From lines to cells.

use super::{Row, is_number};
use csv::{Position, Reader, ReaderBuilder, StringRecord, Terminator};
use std::io::{Cursor, SeekFrom};

const COMMENTS: [&str; 4] = ["#", "%", "//", "```"];
/// What a spreadsheet writes for a cell that went wrong, which must not hide its row.
const ERRORS: [&str; 6] = ["#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"];
/// The most lines that a quoted cell can span.
const TALLEST_CELL: usize = 20;

/// The text of a line that is a comment.
pub fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    COMMENTS
        .iter()
        .find(|&mark| line.starts_with(mark))
        .filter(|_| !ERRORS.iter().any(|error| line.starts_with(error)))
        .map(|_| line.trim_start_matches(['#', '%', '/']))
}

/// Takes a row at a time, so that comments are left out and a stray quote spoils only its own line.
pub struct Splitter {
    /// A space stands for any run of white space.
    separator: char,
    /// For lines with quotes. It is slow to make, and most tables have none.
    reader: Option<Reader<Cursor<Vec<u8>>>>,
}

impl Splitter {
    pub fn new(separator: char) -> Splitter {
        Splitter { separator, reader: None }
    }

    /// The line as plain CSV: with no space before a quote, and no comment after the last cell.
    fn tidy(&self, line: &str) -> String {
        let is_spaced = self.separator == ' ';
        let is_separator = |letter: char| {
            if is_spaced { letter.is_whitespace() } else { letter == self.separator }
        };
        let (mut tidy, mut is_quoted) = (String::with_capacity(line.len() + 1), false);
        for piece in line.split(is_separator).filter(|piece| !is_spaced || !piece.is_empty()) {
            let piece = if is_quoted { piece } else { piece.trim_start() };
            let remark = match piece.find(" #") {
                _ if is_quoted => None,
                Some(at) => Some(at).filter(|&at| is_number(&piece[..at])),
                None => (is_spaced && piece.starts_with('#')).then_some(0),
            };
            tidy += &piece[..remark.unwrap_or(piece.len())];
            if remark.is_some() {
                break;
            }
            tidy.push(self.separator);
            is_quoted ^=
                (is_quoted || piece.starts_with('"')) && piece.matches('"').count() % 2 == 1;
        }
        tidy
    }

    /// `None` if a quotation is still open.
    fn unquote(&mut self, line: &str) -> Option<Vec<String>> {
        let reader = self.reader.get_or_insert_with(|| {
            ReaderBuilder::new()
                .delimiter(self.separator as u8)
                .terminator(Terminator::Any(b'\n'))
                .has_headers(false)
                .flexible(true)
                .from_reader(Cursor::default())
        });
        // Only an open quotation reads on to the full stop.
        *reader.get_mut() = Cursor::new(format!("{line}\n.").into_bytes());
        reader.seek_raw(SeekFrom::Start(0), Position::new()).ok()?;
        let mut record = StringRecord::new();
        reader.read_record(&mut record).ok()?;
        let is_closed = reader.position().byte() == line.len() as u64 + 1;
        is_closed.then(|| record.iter().map(|cell| cell.trim().into()).collect())
    }

    /// The cells of a line, without empty ones at its end. `None` if a quotation is still open.
    pub fn split(&mut self, line: &str) -> Option<Vec<String>> {
        let line = self.tidy(line);
        let mut cells = match line.contains('"') {
            true => self.unquote(&line)?,
            false => line.split(self.separator).map(|cell| cell.trim().into()).collect(),
        };
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Some(cells)
    }
}

/// The rows that hold anything, from line `skipped` + 1 on.
pub fn records(text: &str, separator: char, skipped: usize) -> impl Iterator<Item = Row> {
    let mut splitter = Splitter::new(separator);
    let mut lines = text.lines().enumerate().skip(skipped);
    let rows = std::iter::from_fn(move || {
        let (index, line) = lines.find(|(_, line)| comment(line).is_none())?;
        let cells = splitter.split(line).unwrap_or_else(|| {
            let (mut ahead, mut joined) = (lines.clone(), line.to_owned());
            let whole = ahead.by_ref().take(TALLEST_CELL).find_map(|(_, next)| {
                joined = format!("{joined}\n{next}");
                next.contains('"').then(|| splitter.split(&joined))?
            });
            whole.inspect(|_| lines = ahead).unwrap_or_else(|| vec![line.into()])
        });
        Some(Row { line: index + 1, cells })
    });
    rows.filter(|row| !row.cells.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_hold_separators_and_a_stray_one_spoils_only_its_line() {
        let text = "a, \"b, \"\"c\"\"\",5\" pipe\n\"open,1\n2,3 # last\n";
        let rows: Vec<_> = records(text, ',', 0).map(|row| row.cells).collect();
        assert_eq!(rows, [&["a", "b, \"c\"", "5\" pipe"][..], &["\"open,1"], &["2", "3"]]);
    }
}
