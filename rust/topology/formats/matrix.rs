//! Square matrices with a row for each sender, and perhaps the nodes' names along their edges.

use super::common::HIGHEST_RATIO;
use super::measure::Measure;
use crate::base::{BadInput, Name, bad_input};
use crate::input::{Row, Table, at_line, is_number};
use crate::topology::TopologyParams;
use crate::topology::scene::Scene;
use std::collections::BTreeSet;

/// A full matrix of this size is at the limit of links.
const MOST_NODES: usize = 2236;
/// The most rows of headings above a matrix.
const HEADINGS: usize = 20;
const NO_LINK: [&str; 10] = ["", "-", "x", "na", "n/a", "nan", "inf", "-inf", "none", "null"];

struct Matrix {
    /// The rows of numbers, each of which begins with its sender's name if `offset` is 1.
    rows: Vec<Row>,
    offset: usize,
    senders: Vec<Name>,
    receivers: Vec<Name>,
    has_header: bool,
}

/// `None` unless they are all names, and differ.
fn names<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Vec<Name>> {
    let is_id = |name: &Name| matches!(name, Name::Number(_)) || !is_number(&name.raw());
    let names: Vec<_> =
        cells.map(|cell| super::common::name(cell).ok().filter(is_id)).collect::<Option<_>>()?;
    (names.iter().collect::<BTreeSet<_>>().len() == names.len()).then_some(names)
}

pub fn is_blank(cell: &str) -> bool {
    NO_LINK.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

impl Matrix {
    /// The matrix that ends the table, if one does.
    fn find(table: &Table) -> Option<Matrix> {
        let widest = table.all_rows().take(HEADINGS).map(|row| row.cells.len()).max()?;
        let is_narrow = |row: &Row| row.cells.len() <= MOST_NODES + 1;
        let rows =
            table.all_rows().take(widest + HEADINGS + 1).map(|row| Some(row).filter(is_narrow));
        let mut rows: Vec<_> = rows.collect::<Option<_>>()?;
        let width = rows.iter().map(|row| row.cells.len()).max()?;
        let is_heading = |row: &&Row| {
            row.cells.len() + 1 < width || (row.cells.len() == 1 && !is_number(row.cell(0)))
        };
        let is_announced = rows[0].cells == [width.to_string()];
        rows.drain(..rows.iter().take(HEADINGS).take_while(is_heading).count());

        let first_column = |rows: &[Row]| names(rows.iter().map(|row| row.cell(0)));
        let (top, below) = rows.split_first()?;
        let top_names = |corner: usize| names(top.cells.iter().skip(corner).map(String::as_str));
        let (count, is_set) = (rows.len(), |a: &Vec<Name>, b: &Vec<Name>| {
            a.iter().collect::<BTreeSet<_>>() == b.iter().collect()
        });
        let corner = usize::from(top.cells.len() == count);
        let both = first_column(below).zip(top_names(corner)).filter(|(a, b)| is_set(a, b));
        let is_counting = |names: &Vec<Name>| {
            names.iter().all(|name| matches!(name, Name::Text(_)))
                || (0..2).any(|first| {
                    names.iter().cloned().eq((first..).map(Name::Number).take(names.len()))
                })
        };
        // Under a number in the corner, a small or ragged table fits by chance.
        let is_full = count > 3 && rows.iter().all(|row| row.cells.len() == width);
        let twice = |names: Vec<Name>| (names.clone(), names);
        let ((senders, receivers), offset, has_header) = match both {
            Some(both) if width == count && (corner == 0 || is_full || !is_number(top.cell(0))) => {
                (both, 1, true)
            }
            _ if width == count => (twice((0..count as u64).map(Name::Number).collect()), 0, false),
            _ if width + 1 == count => {
                (twice(top_names(0).filter(|names| is_announced || is_counting(names))?), 0, true)
            }
            _ if width == count + 1 => (twice(first_column(&rows).filter(is_counting)?), 1, false),
            _ => return None,
        };
        rows.drain(..usize::from(has_header));
        let is_square = senders.len() == rows.len() && rows.len() >= 2;
        is_square.then_some(Matrix { rows, offset, senders, receivers, has_header })
    }

    /// Each entry's row, and the indices of its sender and its receiver.
    fn entries(&self) -> impl Iterator<Item = (&Row, usize, usize)> {
        let rows = self.rows.iter().enumerate();
        rows.flat_map(|(from, row)| (0..self.receivers.len()).map(move |to| (row, from, to)))
    }

    fn is_labelled(&self) -> bool {
        self.has_header && self.offset == 1
    }
}

/// Whether the same names stand over the columns and before the rows.
pub fn is_labelled(table: &Table) -> bool {
    Matrix::find(table).is_some_and(|matrix| matrix.is_labelled())
}

/// Whether a table without known titles is a matrix. A narrow one may be square by chance.
pub fn fits(table: &Table) -> Result<bool, BadInput> {
    let Some(matrix) = Matrix::find(table) else {
        return Ok(false);
    };
    let (mut diagonal, mut others) = (BTreeSet::new(), Vec::new());
    for (row, from, to) in matrix.entries() {
        let at = to + matrix.offset;
        match (table.number("", row, at).ok(), is_blank(row.cell(at))) {
            (None, false) => return Ok(false),
            (value, _) if from == to => _ = diagonal.insert(value.map(f64::to_bits)),
            (value, _) => others.extend(value),
        }
    }
    let nodes = matrix.rows.len();
    let is_full = matrix.rows.iter().all(|row| row.cells.len() + 1 >= nodes + matrix.offset);
    let are_ratios = others.iter().all(|value| (0.0..=HIGHEST_RATIO).contains(value));
    let are_signals = others.iter().all(|&value| value == 0.0 || value < -10.0);
    let are_links =
        (are_ratios || are_signals) && others.iter().filter(|&&value| value != 0.0).count() >= 2;
    let is_numbered = (0..2).any(|first| {
        matrix.rows.iter().zip(first..).all(|(row, id)| Name::new(row.cell(0)) == Name::Number(id))
    });
    let is_plain = !matrix.has_header && matrix.offset == 0;
    match diagonal.len() == 1 && is_full {
        true if nodes > 4 => Ok(true),
        true if are_links
            && (is_plain || nodes > 2 + matrix.offset || table.strange_header.is_some()) =>
        {
            Ok(true)
        }
        true if matrix.offset == 0 && nodes > 2 && !is_numbered => Err(bad_input!(
            "the rows could be a matrix of links, or positions; add a header such as id,x,y or x,y,z, or give --topology-format matrix"
        )),
        _ => Ok(is_plain && is_full && nodes > 4 && are_links),
    }
}

pub fn read(table: &Table, params: &TopologyParams) -> Result<Scene, BadInput> {
    let matrix = Matrix::find(table).ok_or_else(|| {
        bad_input!("it is no square matrix of 2 to {MOST_NODES} nodes; give a row and a column for each, or a table of src,dst,pdr")
    })?;
    let mut scene = Scene::default();
    let mut number = |names: &[Name]| {
        names.iter().map(|name| scene.node(name.clone())).collect::<Result<Vec<_>, _>>()
    };
    let (senders, receivers) = (number(&matrix.senders)?, number(&matrix.receivers)?);
    let mut weights = Vec::new();
    for (row, from, to) in matrix.entries() {
        let at = to + matrix.offset;
        if senders[from] != receivers[to] && !is_blank(row.cell(at)) {
            let weight = table.marked("an entry", row, at).map_err(at_line(row.line))?;
            weights.push((senders[from], receivers[to], row.line, weight));
        }
    }
    // A loss of 0 is a link, and the best.
    let is_loss = params.weights == crate::topology::request::Weights::Loss;
    weights.retain(|&(.., (weight, _))| weight != -1.0 && (weight != 0.0 || is_loss));
    let measure =
        Measure::of_weights(weights.iter().map(|entry| (entry.2, entry.3)), params, &mut scene)?;
    scene.links = Some(Default::default());
    for (from, to, line, weight) in weights {
        scene.link(from, to, measure.strength(weight, params).map_err(at_line(line))?, line)?;
    }
    let numbered = if matrix.has_header || matrix.offset == 1 { "" } else { ", numbered from 0" };
    scene.notes.push(format!("rows are senders and columns receivers{numbered}"));
    scene.notes.extend(measure.note(false, params));
    scene.mirror(false);
    Ok(scene)
}
