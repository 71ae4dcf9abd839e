//! Tables without a header, whose columns have to be told from their values.

use super::common::HIGHEST_RATIO;
use super::{adjacency, bonnmotion, links, matrix};
use crate::base::{BadInput, Name, bad_input};
use crate::input::{Row, Table, Written, at_line, excerpt, is_number};
use crate::topology::TopologyParams;
use crate::topology::request::{Format, Weights};
use crate::topology::scene::Scene;
use std::collections::{BTreeMap, BTreeSet};

/// The rows, and the first columns of each, from which a table is told.
const SAMPLE: (usize, usize) = (200_000, 4);
/// What Cooja imports as a directed graph: src, dst, pdr, and six more.
const COOJA_WIDTH: usize = 9;

/// How much two columns of whole numbers or names look like the edges of a network.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Edges {
    /// They fall to pieces, or are coordinates on a grid.
    Unlikely,
    Possible,
    /// They join all of 0 or 1 to N, and no node to itself.
    Likely,
}

/// The nodes in the largest connected part.
fn largest_part(pairs: &[(&Name, &Name)]) -> usize {
    let mut neighbours = BTreeMap::<&Name, Vec<&Name>>::new();
    for &(a, b) in pairs {
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let mut largest = 0;
    while let Some((_, mut frontier)) = neighbours.pop_first() {
        let mut size = 1;
        while let Some(node) = frontier.pop() {
            if let Some(next) = neighbours.remove(node) {
                size += 1;
                frontier.extend(next);
            }
        }
        largest = largest.max(size);
    }
    largest
}

fn span(values: &[f64]) -> f64 {
    let [least, most] =
        [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap_or(0.0));
    most - least
}

struct Sample {
    width: usize,
    /// Whether the second column starts with a number that has a point, as a time has and no id.
    has_point: bool,
    /// For each column, unless it has a number that is no id.
    ids: [Option<Vec<Name>>; SAMPLE.1],
    /// For each column, unless it has a cell that is no number.
    numbers: [Option<Vec<f64>>; SAMPLE.1],
}

impl Sample {
    fn new(table: &Table) -> Sample {
        let shortened =
            |Row { line, cells }| Row { line, cells: cells.into_iter().take(SAMPLE.1).collect() };
        let rows: Vec<_> = table.rows().take(SAMPLE.0).map(shortened).collect();
        let is_id = |name: &Name| matches!(name, Name::Number(_)) || !is_number(&name.raw());
        let ids = |at| rows.iter().map(|row| row.name("", at).ok().filter(is_id)).collect();
        let number = |row, at| {
            table
                .marked("", row, at)
                .ok()
                .map(|(value, signed)| if signed { value / 100.0 } else { value })
        };
        let numbers = |at| rows.iter().map(|row| number(row, at)).collect();
        let (ids, numbers) = (std::array::from_fn(ids), std::array::from_fn(numbers));
        let has_point = rows.first().is_some_and(|row| row.cell(1).contains('.'));
        Sample { width: table.width, has_point, ids, numbers }
    }

    /// Empty unless this column and the next are ids.
    fn pairs(&self, at: usize) -> Vec<(&Name, &Name)> {
        self.ids[at].iter().flatten().zip(self.ids[at + 1].iter().flatten()).collect()
    }

    fn edges(&self, at: usize) -> Edges {
        let pairs = self.pairs(at);
        let nodes: BTreeSet<_> = pairs.iter().flat_map(|pair| [pair.0, pair.1]).collect();
        let (count, joined) = (nodes.len() as u64, largest_part(&pairs) as u64);
        let has_loop = pairs.iter().any(|(from, to)| from == to);
        let (is_sparse, is_whole) = match (nodes.first(), nodes.last()) {
            (Some(Name::Number(first)), Some(Name::Number(last))) => {
                (last - first >= 4 * count, *first <= 1 && last - first + 1 == count)
            }
            _ => (false, true),
        };
        match () {
            _ if 2 * joined <= count || (has_loop && is_sparse) => Edges::Unlikely,
            _ if joined == count && is_whole && !has_loop => Edges::Likely,
            _ => Edges::Possible,
        }
    }

    /// Whether two columns that join up as edges do so by chance, as whole coordinates will.
    fn is_layout(&self) -> bool {
        let (Some(xs), Some(ys)) = (&self.numbers[0], &self.numbers[1]) else { return false };
        let pairs = self.pairs(0);
        let (firsts, seconds): (BTreeSet<_>, BTreeSet<_>) = pairs.iter().copied().unzip();
        let (rows, nodes) = (pairs.len(), firsts.union(&seconds).count());
        let has_loop = pairs.iter().any(|(from, to)| from == to);
        let is_round = xs.iter().chain(ys).all(|value| value % 5.0 == 0.0);
        let is_grid =
            has_loop && firsts.len().min(seconds.len()) > 1 && rows == firsts.len() * seconds.len();
        // Edges come node by node, lower end first, or in both directions. Scattered points do not.
        let runs = |values: &[f64]| values.chunk_by(|a, b| a == b).count();
        let unordered: BTreeSet<_> = pairs.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
        let has_order = runs(xs) == firsts.len()
            || runs(ys) == seconds.len()
            || pairs.iter().all(|(from, to)| from <= to)
            || pairs.iter().all(|(from, to)| from >= to)
            || 4 * unordered.len() < 3 * rows;
        let is_flawed = has_loop || largest_part(&pairs) < nodes;
        let has_gaps = span(xs).max(span(ys)) >= nodes as f64;
        is_round || is_grid || (!has_order && is_flawed && has_gaps && rows <= 3 * nodes)
    }

    /// Whether what would be id, x and y may be whole x and y, and a height that hardly varies.
    fn may_be_xyz(&self) -> bool {
        let [Some(xs), Some(ys), Some(zs), None] = &self.numbers else { return false };
        let is_flat = span(zs) <= 5.0 && span(xs) >= 4.0 * xs.len() as f64;
        self.ids[0].is_some() && is_flat && (!xs.is_sorted() || span(ys) == 0.0)
    }

    fn all(&self, at: usize, fits: impl Fn(f64) -> bool) -> bool {
        self.numbers[at].as_ref().is_some_and(|values| values.iter().all(|&value| fits(value)))
    }

    fn is_zero(&self, at: usize) -> bool {
        self.all(at, |value| value == 0.0)
    }

    fn has_ratios(&self) -> bool {
        self.all(2, |value| (0.0..=HIGHEST_RATIO).contains(&value)) && !self.is_zero(2)
    }

    /// Distances, costs and path losses may lie under 100 too, but they do not pile up there.
    fn has_percentages(&self) -> bool {
        let values = self.numbers[2].as_deref().unwrap_or_default();
        let full = values.iter().filter(|&&value| value == 100.0).count();
        10 * full >= values.len() && self.all(2, |value| (0.0..=100.0).contains(&value))
    }

    fn has_gains(&self) -> bool {
        self.all(2, |value| value <= 0.0) && !self.all(2, |value| value >= -10.0)
    }

    /// The rows whose first cell came before.
    fn repeats(&self) -> usize {
        self.ids[0].as_ref().map_or(0, |ids| ids.len() - ids.iter().collect::<BTreeSet<_>>().len())
    }

    /// Whether the rows count up from 0 or 1, and the next two columns look like edges.
    fn is_numbered_edges(&self) -> bool {
        let counts =
            |first| self.ids[0].iter().flatten().zip(first..).all(|(id, n)| *id == Name::Number(n));
        self.pairs(0).len() > 2 && (counts(0) || counts(1)) && self.edges(1) == Edges::Likely
    }

    /// Whether the rows are id, time, x, y and perhaps z, as Cooja's Mobility plugin has them.
    fn is_trace(&self) -> bool {
        let fits = self.width == 4 || (self.width == 5 && self.has_point);
        let (Some(ids), Some(times), true) = (&self.ids[0], &self.numbers[1], fits) else {
            return false;
        };
        let (mut latest, mut starts_late) = (BTreeMap::new(), false);
        for (id, &time) in ids.iter().zip(times) {
            match latest.insert(id, time) {
                Some(before) if before > time => return false,
                Some(_) => {}
                None => starts_late |= time != times[0],
            }
        }
        let pairs = self.pairs(0);
        let could_be_links = !pairs.is_empty()
            && (self.has_ratios() || self.has_gains() || pairs.len() == latest.len().pow(2));
        let is_in_order = times.first() == Some(&0.0) && times.is_sorted() && self.repeats() > 1;
        let start_together = !starts_late && (self.is_zero(1) || self.repeats() > 0);
        self.numbers[3].is_some() && !could_be_links && (start_together || is_in_order)
    }

    /// Three or more columns: `src dst value` looks like `id x y`.
    fn links_or_positions(&self, params: &TopologyParams) -> Result<Format, BadInput> {
        let (pairs, repeats, edges) = (self.pairs(0), self.repeats(), self.edges(0));
        let senders: BTreeSet<_> = pairs.iter().map(|pair| pair.0).collect();
        let heard = pairs.iter().filter(|pair| senders.contains(pair.1)).count();
        let is_text = pairs.iter().all(|pair| matches!(pair.1, Name::Text(_)));
        // What was a matrix has one value on its diagonal, and others beside it.
        let values = || pairs.iter().zip(self.numbers[2].iter().flatten());
        let diagonal = values().find(|((from, to), _)| from == to).map(|found| *found.1);
        let has_loops = diagonal.is_some_and(|own| {
            repeats < 2
                || self.all(2, |value| value == own)
                || values().any(|((from, to), &value)| from == to && value != own)
        });
        let are_ends = !pairs.is_empty() && !has_loops;
        let are_senders = are_ends && (is_text || 2 * heard >= pairs.len());
        let may_be_links = are_senders || (are_ends && edges != Edges::Unlikely);
        let is_measured = self.has_ratios() || self.has_gains();
        let are_links = (are_senders && (is_text || repeats > 1 || self.has_gains()))
            || (may_be_links && repeats > 0 && (is_measured || edges == Edges::Likely));
        match () {
            _ if are_links
                && self.has_gains()
                && self.width == 3
                && params.weights == Weights::Auto =>
            {
                Ok(Format::Tossim)
            }
            _ if are_links => Ok(Format::Links),
            _ if self.width > 4 => Err(too_wide(self.width)),
            _ if self.is_numbered_edges() => Err(ask("n,src,dst or id,x,y", false)),
            _ if self.width == 3 && self.is_zero(0) => Ok(Format::BonnMotion),
            _ if repeats > 1 => Err(ask("src,dst,pdr or x,y,z or id,time,x,y", false)),
            _ if may_be_links && (is_measured || (edges == Edges::Likely && !self.is_zero(2))) => {
                Err(ask("src,dst,pdr or id,x,y", true))
            }
            _ if self.may_be_xyz() => Err(bad_input!(
                "the first column could be names or x; put the header id,x,y or x,y,z above this line"
            )),
            _ => Ok(Format::Positions),
        }
    }
}

/// The flag is offered only where the usual order of columns is right for either answer.
fn ask(headers: &str, has_flag: bool) -> BadInput {
    let flag = if has_flag { ", or give --topology-format links or positions" } else { "" };
    bad_input!(
        "the rows could be links or positions; put a header above this line, such as {headers}{flag}"
    )
}

fn too_wide(width: usize) -> BadInput {
    bad_input!(
        "its rows have {width} cells, and are no square matrix of up to 2236 nodes; add a header with a title for each, among them id,x,y or src,dst,pdr"
    )
}

/// Leaves out a first row that only counts the others, as in "NODES EDGES".
fn skip_count(table: &mut Table) {
    let Some(first) = table.rows().next().filter(|row| row.cells.len() == 2) else { return };
    let (mut rows, mut nodes) = (0, BTreeSet::new());
    for row in table.rows().skip(1).take(SAMPLE.0) {
        rows += 1;
        nodes.extend([0, 1].map(|at| Name::new(row.cell(at))));
    }
    let is = |at, count: usize| Name::new(first.cell(at)) == Name::Number(count as u64);
    let counts_edges = is(0, nodes.len()) && is(1, rows) && rows > 1;
    if counts_edges || (table.width > 2 && (is(0, rows) || is(1, rows))) {
        table.start_after(first.line);
    }
}

pub fn recognise(table: &mut Table, params: &TopologyParams) -> Result<Format, BadInput> {
    if bonnmotion::fits(table) {
        return Ok(Format::BonnMotion);
    }
    if matrix::fits(table)? {
        return Ok(Format::Matrix);
    }
    let has_corner = table.all_rows().next().is_some_and(|row| row.cell(0).is_empty());
    if has_corner && table.width > 2 && table.all_rows().count() == table.width {
        return Err(bad_input!(
            "it looks like a matrix, but its rows and its columns name different nodes; give them the same names"
        ));
    }
    adjacency::check(table)?;
    if let Some(row) = table.strange_header.as_ref().filter(|_| table.width > 1) {
        return Err(at_line(row.line)(bad_input!(
            "cannot tell the columns '{}'; call them id,x,y or id,lat,lon, or src,dst and one of pdr, loss, rssi or path loss",
            excerpt(&row.cells.join(","))
        )));
    }
    skip_count(table);
    let sample = Sample::new(table);
    let is_text = sample.numbers.iter().all(Option::is_none);
    let line = table.rows().next().map_or(1, |row| row.line);
    let is_dated = |row: Row| {
        Written::parse(row.cell(0)).is_some_and(|time| time.has_day() && row.cell(0).len() >= 10)
    };
    match (table.width, sample.edges(0)) {
        _ if table.rows().next().is_some_and(is_dated) => Err(bad_input!(
            "its rows begin with a date, as in a log; give readings to --readings, or add a header with a title for each column, among them time,src,dst,pdr or time,id,x,y"
        )),
        (1, _) if sample.all(0, |dbm| dbm < 0.0) => Err(bad_input!(
            "it is one column of dBm, like a noise trace of TOSSIM; give the file of gains"
        )),
        (width, edges) if width < 2 || (is_text && (width > 2 || edges == Edges::Unlikely)) => {
            Err(bad_input!(
                "it holds neither links nor positions in a known format; give a table with a header such as id,x,y or src,dst,pdr"
            ))
        }
        (2, Edges::Likely) => Ok(Format::Links),
        (2, Edges::Possible) if sample.is_layout() => Ok(Format::Positions),
        (2, Edges::Possible) => Err(at_line(line)(ask("src,dst or x,y", !is_text))),
        (2, Edges::Unlikely) => Ok(Format::Positions),
        _ if sample.is_trace() => Ok(Format::Mobility),
        _ => sample.links_or_positions(params).map_err(at_line(line)),
    }
}

/// Whether the fourth column marks, or names, a neighbour of each sender.
fn has_parents(table: &Table) -> bool {
    let rows =
        || table.rows().take(SAMPLE.0).map(|row| [0, 1, 3].map(|at| Name::new(row.cell(at))));
    let links: BTreeSet<_> =
        rows().flat_map(|[from, to, _]| [(from.clone(), to.clone()), (to, from)]).collect();
    links::is_flag(table, 0, 3)
        || rows().all(|[from, _, parent]| {
            links::names_no_parent(&parent.raw())
                || from == parent
                || links.contains(&(from, parent))
        })
}

fn link_titles(table: &Table, params: &TopologyParams) -> Result<&'static str, BadInput> {
    let sample = Sample::new(table);
    let has_loop = sample.pairs(0).iter().any(|(from, to)| from == to);
    let is_percent = params.weights == Weights::Auto && sample.has_percentages();
    let is_told = sample.has_ratios() || sample.has_gains() || params.weights != Weights::Auto;
    match table.width {
        2 => Ok("src, dst"),
        _ if table.rows().take(1).any(|row| !row.cell(1).contains(char::is_alphanumeric)) => {
            Err(bad_input!(
                "its links are written with arrows; remove those, and add the header src,dst"
            ))
        }
        3 if sample.is_numbered_edges() && has_loop => Ok("n, src, dst"),
        3 if sample.is_numbered_edges() && !sample.has_ratios() => Err(bad_input!(
            "the first column could be senders, or number the rows; add the header src,dst,weight or n,src,dst"
        )),
        3 if is_percent => Ok("src, dst, pdr (%)"),
        3 => Ok("src, dst, weight"),
        4 if is_percent && has_parents(table) => Ok("src, dst, pdr (%), parent"),
        4 if is_told && has_parents(table) => Ok("src, dst, weight, parent"),
        COOJA_WIDTH if sample.has_ratios() => Ok("src, dst, pdr"),
        width => Err(bad_input!(
            "its rows have {width} cells, and could be links or nodes; add a header with a title for each, among them src,dst,pdr or id,x,y"
        )),
    }
}

/// x y, id x y, x y z if the first column cannot be ids, or id x y z; and then perhaps a role.
fn position_titles(table: &Table) -> Result<&'static str, BadInput> {
    let is_coordinate = |row: Row| {
        let cell = row.cell(0);
        is_number(cell)
            && cell.contains(['.', ',', '-'])
            && matches!(row.name("", 0), Ok(Name::Text(_)))
    };
    let is_unnamed = table.rows().any(is_coordinate);
    let has_roles = table
        .rows()
        .any(|row| crate::topology::Role::of(row.cell(table.width.max(1) - 1)).is_some());
    match (table.width, is_unnamed, has_roles) {
        (2, ..) => Ok("x, y"),
        (3, _, true) => Ok("x, y, role"),
        (3, true, _) => Ok("x, y, z"),
        (3, ..) => Ok("id, x, y"),
        (4, false, true) => Ok("id, x, y, role"),
        (4, false, _) => Ok("id, x, y, z"),
        (width, ..) => Err(bad_input!(
            "its rows have {width} cells; add a header that says which are id, x and y"
        )),
    }
}

/// Gives a table that has no header the titles of its format, which it returns, and names what
/// stands above the table.
pub fn entitle(
    table: &mut Table,
    format: Format,
    params: &TopologyParams,
    scene: &mut Scene,
) -> Result<Option<&'static str>, BadInput> {
    let mut given = None;
    if table.header.is_none() {
        skip_count(table);
        let titles = match format {
            Format::Links => link_titles(table, params)?,
            Format::Mobility if table.width == 5 => "id, time, x, y, z",
            Format::Mobility => "id, time, x, y",
            _ => position_titles(table)?,
        };
        match &table.strange_header {
            Some(row) => scene.warnings.push(format!(
                "the titles '{}' are not known, so the columns are taken as {titles}",
                excerpt(&row.cells.join(","))
            )),
            None => scene
                .notes
                .push(format!("there is no header, so the columns are taken as {titles}")),
        }
        let mut cells: Vec<_> = titles.split(", ").map(String::from).collect();
        cells.extend((cells.len()..table.width).map(|at| format!("column {}", at + 1)));
        (table.header, given) = (Some(Row { line: 0, cells }), Some(titles));
    }
    // Such as "range 30", or a count.
    let is_setting = |row: &Row| {
        row.cells.len() <= 2
            && !row.cell(0).contains(' ')
            && is_number(row.cell(row.cells.len() - 1))
    };
    for row in table.rows_above().filter(is_setting).take(3) {
        scene.pass_over(format_args!("line {}, '{}'", row.line, excerpt(&row.cells.join(" "))));
    }
    Ok(given)
}
