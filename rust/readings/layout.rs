//! Tells which shape a file of readings has, before any reading is taken from it.

use super::sheet::Sheet;
use super::titles::{
    COUNTER, NODE, SURE_NODE, TIME, USUAL, VALUE, is_among, node_in, quoted, titled,
};
use crate::base::{BadInput, Name, Names, bad_input, bare};
use crate::input::{Row, Table, Written, at_line, column, excerpt, is_number};
use std::collections::BTreeSet;

/// The columns of the Intel Berkeley lab's data.txt, which has no header. Its date and time are one.
const INTEL_LAB: [&str; 7] =
    ["date and time", "epoch", "moteid", "temperature", "humidity", "light", "voltage"];
const INTEL_LAB_MONTHS: [&str; 3] = ["2004-02-", "2004-03-", "2004-04-"];
/// How other kinds of file begin, and what they are.
const FOREIGN: [(&str, &str); 6] = [
    ("{", "JSON"),
    ("[{", "JSON"),
    ("[[", "JSON"),
    ("<", "XML or HTML"),
    ("@relation", "ARFF"),
    ("versionhttps://git-lfs", "a Git LFS pointer in place of the data"),
];
const SHAPES: &str = "give a header of time,node,value, or of time and the nodes' names";

pub enum Shape {
    /// A row for each reading, with its node in this column.
    Long(usize),
    /// A column for each node.
    Wide,
    /// A row for each node, which the first column names, and a column for each time.
    Transposed,
}

pub struct Layout<'a> {
    pub sheet: Sheet<'a>,
    pub shape: Shape,
    /// What was assumed of a file without titles.
    pub assumed: Option<String>,
}

pub fn is_time(cell: &str) -> bool {
    is_number(cell) || Written::parse(cell).is_some()
}

fn is_node(names: &Names, title: &str) -> bool {
    titled(names, title).is_some_and(|(node, _)| names.get(&node).is_some())
}

fn names_nodes(names: &Names, title: &str) -> bool {
    is_among(title, &NODE) && titled(names, title).is_none()
}

fn is_long_header(names: &Names, cells: &[String]) -> bool {
    cells.len() > 1
        && !cells.iter().any(|cell| is_time(cell))
        && cells.iter().any(|title| names_nodes(names, title))
        && column(cells, &[&TIME[..], &VALUE, &USUAL].concat()).is_some()
}

fn is_transposed_header(cells: &[String]) -> bool {
    let [first, others @ ..] = cells else { return false };
    let times = others.iter().filter(|cell| is_time(cell)).count();
    let are_dates = others.len() > 2 && others.iter().all(|cell| Written::parse(cell).is_some());
    let is_named =
        is_among(first, &NODE) && !first.contains(|letter: char| letter.is_ascii_digit());
    (is_named && 2 * times > others.len() && column(cells, &TIME).is_none())
        || (are_dates && !is_time(first))
}

fn is_wide_header(names: &Names, cells: &[String]) -> bool {
    let nodes = cells.iter().filter(|title| is_node(names, title)).count();
    let is_title = |cell: &String| !is_time(cell) || matches!(Name::new(cell), Name::Number(_));
    cells.len() > 1
        && (column(cells, &[&TIME[..], &COUNTER].concat()).is_some() || 2 * nodes >= cells.len())
        && cells.iter().all(is_title)
}

/// The share of a column's cells that name nodes of the network.
fn share_of_nodes(sheet: &Sheet, names: &Names, at: usize) -> f64 {
    let known =
        sheet.cells(at).filter(|cell| names.get(&node_in(names, Name::new(cell))).is_some());
    known.count() as f64 / sheet.cells(at).count().max(1) as f64
}

/// An "id" may number the rows, and a "sensor" may be a quantity, so the cells have a say.
fn node_column(sheet: &Sheet, names: &Names, titles: &[String]) -> Option<usize> {
    const FEW: usize = 10;
    let plain: Vec<_> = titles
        .iter()
        .map(|title| if names_nodes(names, title) { title.clone() } else { String::new() })
        .collect();
    let repeats = |&at: &usize| {
        let (cells, distinct) =
            (sheet.cells(at).count(), sheet.cells(at).collect::<BTreeSet<_>>().len());
        cells < FEW
            || 10 * distinct < 9 * cells
            || (titles.len() <= 3 && NODE.contains(&bare(&titles[at]).as_str()))
    };
    let by_title = column(&plain, &NODE)
        .into_iter()
        .chain(NODE.iter().filter_map(|title| column(&plain, &[title])));
    let by_title: Vec<_> = by_title.filter(repeats).collect();
    let by_cells = (0..titles.len()).filter(|&at| !sheet.mostly(at, is_time));
    let sure = plain.iter().position(|title| NODE[..SURE_NODE].contains(&bare(title).as_str()));
    sure.or_else(|| {
        by_title.iter().copied().chain(by_cells).find(|&at| share_of_nodes(sheet, names, at) > 0.0)
    })
    .or(by_title.first().copied())
}

fn titled_shape(sheet: &Sheet, names: &Names, titles: &Row) -> Result<Shape, BadInput> {
    let (cells, refuse) = (&titles.cells, at_line(titles.line));
    if ["entry_id", "field1"].iter().all(|title| cells.iter().any(|cell| cell == title)) {
        return Err(refuse(bad_input!(
            "ThingSpeak's fields could be nodes or quantities; title each with its node, as in 'node 1', or with its quantity beside a column 'node'"
        )));
    }
    let nodes = cells.iter().filter(|title| is_node(names, title)).count();
    let has_names = sheet.mostly(0, |cell| !is_time(cell)) && share_of_nodes(sheet, names, 0) > 0.0;
    let are_times = cells.len() > 1 && cells[1..].iter().all(|cell| is_time(cell));
    let is_id = cells.first().is_some_and(|first| bare(first) == "id");
    if are_times
        && !has_names
        && (is_id || !is_transposed_header(cells))
        && !is_among(&cells[0], &[&TIME[..], &COUNTER].concat())
    {
        let (across, down) = (nodes + 1 == cells.len(), share_of_nodes(sheet, names, 0) == 1.0);
        // pandas numbers its rows from 0, under an empty title.
        let is_index = cells[0].is_empty() && sheet.cells(0).next() == Some("0");
        return match (across, down && !is_index) {
            (false, true) if is_id => Ok(Shape::Transposed),
            (_, true) => Err(refuse(bad_input!(
                "each row could be a node or a time; title the first column node or time"
            ))),
            (_, false) if nodes == 0 && is_id => Ok(Shape::Transposed),
            (_, false) => Ok(Shape::Wide),
        };
    }
    if is_transposed_header(cells) || (has_names && are_times) {
        return Ok(Shape::Transposed);
    }
    // Beside the nodes' own columns, an "id" or a "name" is no node.
    let is_sure = |&at: &usize| {
        nodes == 0
            || (nodes == 1 && share_of_nodes(sheet, names, at) > 0.0)
            || column(cells, &[&VALUE[..], &USUAL].concat())
                .is_some_and(|value| !is_node(names, &cells[value]))
            || NODE[..SURE_NODE].contains(&bare(&cells[at]).as_str())
    };
    match node_column(sheet, names, cells).filter(is_sure) {
        Some(node) => Ok(Shape::Long(node)),
        None if cells.iter().any(|title| titled(names, title).is_some()) => Ok(Shape::Wide),
        None => Err(refuse(bad_input!(
            "cannot tell the columns {}: none is a node of the network, or names one in each row; {SHAPES}",
            quoted(cells)
        ))),
    }
}

fn untitled<'a>(
    text: &'a str,
    mut sheet: Sheet<'a>,
    names: &Names,
) -> Result<Layout<'a>, BadInput> {
    let is_id = |cell: &str| matches!(Name::new(cell), Name::Number(_));
    let is_intel = sheet.width() == INTEL_LAB.len()
        && sheet.mostly(0, |cell| {
            INTEL_LAB_MONTHS.iter().any(|month| cell.starts_with(month)) && cell.contains(':')
        })
        && [1, 2].iter().all(|&at| sheet.cells(at).all(is_id));
    let is_long =
        sheet.width() == 3 && sheet.cells(1).take(100).all(|cell| is_id(cell) || !is_time(cell));
    let line = sheet.sample.first().map_or(1, |row| row.line);
    if is_intel || is_long {
        let [time, node] = [0, 1].map(|at| share_of_nodes(&sheet, names, at));
        if is_long && time == 1.0 && node < 1.0 {
            return Err(at_line(line)(bad_input!(
                "the first column could be the time or the node; add a header, such as time,node,value or node,time,value"
            )));
        }
        let titles: &[&str] = if is_intel { &INTEL_LAB } else { &["time", "node", "value"] };
        let source = if is_intel { "the Intel lab's log, with " } else { "" };
        let assumed = Some(format!(
            "it has no header, and is taken as {source}the columns {}",
            quoted(titles)
        ));
        sheet.titles =
            Some(Row { line, cells: titles.iter().map(|&title| title.into()).collect() });
        return Ok(Layout { sheet, shape: Shape::Long(if is_intel { 2 } else { 1 }), assumed });
    }
    // A first row of nothing but nodes is a header, unless the next could be one too.
    let wide = Sheet::new(text, Table::new(text, |cells| is_wide_header(names, cells)));
    let is_like_header =
        |row: &Row| row.cells.len() == wide.width() && is_wide_header(names, &row.cells);
    if let Some(titles) =
        wide.titles.as_ref().filter(|_| !wide.sample.first().is_some_and(is_like_header))
    {
        let assumed = Some(format!("line {} is taken as the names of the nodes", titles.line));
        return Ok(Layout { sheet: wide, shape: Shape::Wide, assumed });
    }
    Err(match sheet.sample.first().filter(|_| sheet.width() > 1) {
        Some(row) => at_line(line)(bad_input!(
            "cannot tell the columns of '{}'; add a header with a title for each of the {}, among them time and node, or time and the nodes' names",
            excerpt(&row.cells.join(" ")),
            sheet.width()
        )),
        None if sheet.mostly(0, is_number) => bad_input!(
            "it has one column, which names neither the node nor the time; put the node beside each reading, under the header node,value"
        ),
        None => bad_input!("cannot tell the columns, as it holds no table of numbers; {SHAPES}"),
    })
}

pub fn recognise<'a>(text: &'a str, names: &Names) -> Result<Layout<'a>, BadInput> {
    let start: String = text.chars().filter(|letter| !letter.is_whitespace()).take(30).collect();
    if let Some((_, kind)) = FOREIGN.iter().find(|(mark, _)| start.to_lowercase().starts_with(mark))
    {
        return Err(bad_input!(
            "it is {kind}, and readings have to be a table; make a CSV file, and {SHAPES}"
        ));
    }
    // A row of data can look like titles, but it seldom starts with a word.
    let is_sure = |cells: &[String]| {
        let is_wide =
            is_wide_header(names, cells) && column(cells, &TIME).is_some() && !is_time(&cells[0]);
        is_long_header(names, cells) || is_transposed_header(cells) || is_wide
    };
    let is_likely = |cells: &[String]| {
        let is_word = |cell: &String| {
            !cell.starts_with(|letter: char| letter.is_ascii_digit()) && !is_time(cell)
        };
        let has_word = cells.first().is_some_and(is_word) || column(cells, &TIME).is_some();
        has_word && is_wide_header(names, cells)
    };
    let sure = Some(Table::new(text, is_sure)).filter(|table| table.header.is_some());
    let sheet = Sheet::new(text, sure.unwrap_or_else(|| Table::new(text, is_likely)));
    match &sheet.titles {
        Some(titles) => {
            Ok(Layout { shape: titled_shape(&sheet, names, titles)?, sheet, assumed: None })
        }
        None => untitled(text, sheet, names),
    }
}
