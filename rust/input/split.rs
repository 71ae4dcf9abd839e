//! From lines to cells.

use super::{Row, is_number};
use csv::{ByteRecord, Position, Reader, ReaderBuilder, Terminator};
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
    reader: Reader<Cursor<Vec<u8>>>,
    record: ByteRecord,
}

impl Splitter {
    pub fn new(separator: char) -> Splitter {
        let reader = ReaderBuilder::new()
            .delimiter(separator as u8)
            .terminator(Terminator::Any(b'\n'))
            .has_headers(false)
            .flexible(true)
            .from_reader(Cursor::default());
        Splitter { separator, reader, record: ByteRecord::new() }
    }

    /// The line as plain CSV: with no space before a quote, and no comment after the last cell.
    fn tidy(&self, line: &str) -> String {
        let is_spaced = self.separator == ' ';
        let is_separator = |letter: char| {
            if is_spaced { letter.is_whitespace() } else { letter == self.separator }
        };
        let (mut tidy, mut is_quoted) = (String::with_capacity(line.len() + 3), false);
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

    /// The cells of a line, without empty ones at its end. `None` if a quotation is still open.
    pub fn split(&mut self, line: &str) -> Option<Vec<String>> {
        // Only an open quotation reads on to the full stop.
        let bytes = format!("{}{}\n.", self.tidy(line), self.separator).into_bytes();
        let end = bytes.len() as u64;
        *self.reader.get_mut() = Cursor::new(bytes);
        self.reader.seek_raw(SeekFrom::Start(0), Position::new()).ok()?;
        self.reader.read_byte_record(&mut self.record).ok()?;
        (self.reader.position().byte() + 1 == end).then(|| {
            let cells = self.record.iter().map(|cell| String::from_utf8_lossy(cell).trim().into());
            let mut cells: Vec<String> = cells.collect();
            cells.truncate(
                cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1),
            );
            cells
        })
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
