//! Untitled files of graphs that are not read, and whose rows could pass for links or positions.

use crate::base::{BadInput, bad_input};
use crate::input::{Row, Table, words};
use std::collections::{BTreeMap, BTreeSet};

/// The rows, and the cells of each, from which a list is told.
const SAMPLE: (usize, usize) = (2000, 200);

/// A node, perhaps with a colon, and then its neighbours.
fn numbers(row: Row) -> Option<Vec<u16>> {
    row.cells.iter().take(SAMPLE.1).map(|cell| cell.trim_end_matches(':').parse().ok()).collect()
}

fn is_list(table: &Table) -> bool {
    let is_titled = |row: Row| match &words(&row.cells.join(" "))[..] {
        [_, second] => ["neighbors", "neighbours"].contains(&second.as_str()),
        _ => false,
    };
    if table.rows_above().last().is_some_and(is_titled) {
        return true;
    }
    let Some(rows) = table.rows().take(SAMPLE.0).map(numbers).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let lists: BTreeMap<_, _> = rows.iter().filter_map(|row| row.split_first()).collect();
    let is_mutual = |(&node, others): (&&u16, &&[u16])| {
        let hears = |other| lists.get(other).is_some_and(|list| list.contains(node));
        !others.contains(node) && others.iter().all(hears)
    };
    let widths: BTreeSet<_> = rows.iter().map(Vec::len).collect();
    widths.len() > 2
        || (rows.len() > 2
            && lists.len() == rows.len()
            && widths.last() > Some(&2)
            && lists.iter().all(is_mutual))
}

/// The counts in a first row of "NODES LINKS", if a row follows for each of both, as Inet writes them.
fn sections(table: &Table) -> Option<[usize; 2]> {
    let first = table.all_rows().next().filter(|row| row.cells.len() == 2)?;
    let [nodes, links] =
        [0, 1].map(|at| first.cell(at).parse().ok().filter(|&count: &usize| count > 1));
    let is_sum = nodes?.checked_add(links?)? == table.all_rows().count() - 1;
    (is_sum && table.width > 2).then_some([nodes?, links?])
}

pub fn check(table: &Table) -> Result<(), BadInput> {
    match sections(table) {
        Some([nodes, links]) => Err(bad_input!(
            "it lists {nodes} nodes and then {links} links; keep the nodes under the header id,x,y, or the links under src,dst,weight"
        )),
        None if is_list(table) => Err(bad_input!(
            "it looks like an adjacency list, which is not supported; write each link on a line, under the header src,dst"
        )),
        None => Ok(()),
    }
}
