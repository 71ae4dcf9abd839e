//! The links of a network as a graph, and its least-ETX trees.

use super::model::MOST_LINKS;
use super::{Position, Propagation, Topology};
use crate::base::{BadInput, bad_input};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::convert::Infallible;

/// A link that delivers less than this does not count as one. It is the step of measured files.
pub const WEAKEST: f64 = 0.01;

pub struct Graph {
    /// For each node, those that hear it, in order, with the delivery ratio.
    hearers: Vec<Vec<(usize, f64)>>,
}

/// A node's best way to a root.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Path {
    pub root: usize,
    /// `None` at the root.
    pub parent: Option<usize>,
    pub hops: usize,
    /// Expected transmissions, with acknowledgements, over the whole path.
    pub etx: f64,
}

/// By node; `None` for one that reaches no root.
pub type Paths = Vec<Option<Path>>;

pub fn distance(a: Position, b: Position) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1]).hypot(a[2] - b[2])
}

/// Calls `visit` for every ordered pair within `reach`, in time linear in their number.
pub fn for_near_pairs<E>(
    positions: &[Position],
    reach: f64,
    mut visit: impl FnMut(usize, usize, f64) -> Result<(), E>,
) -> Result<(), E> {
    let cell = |position: Position| position.map(|axis| (axis / reach.max(1e-6)).floor() as i64);
    let mut cells: HashMap<[i64; 3], Vec<usize>> = HashMap::new();
    positions
        .iter()
        .enumerate()
        .for_each(|(node, &position)| cells.entry(cell(position)).or_default().push(node));
    for (from, &position) in positions.iter().enumerate() {
        let [x, y, z] = cell(position);
        let around = (0..27).map(|step| [x + step / 9 - 1, y + step / 3 % 3 - 1, z + step % 3 - 1]);
        for &to in around.filter_map(|cell| cells.get(&cell)).flatten() {
            let apart = distance(position, positions[to]);
            if to != from && apart <= reach {
                visit(from, to, apart)?;
            }
        }
    }
    Ok(())
}

impl Graph {
    pub fn new(topology: &Topology, radio: &Propagation) -> Graph {
        let mut hearers = vec![Vec::new(); topology.nodes()];
        let mut add = |from: usize, to, ratio| {
            if ratio >= WEAKEST {
                hearers[from].push((to, ratio));
            }
        };
        let gain_db = topology.gain_db;
        match &topology.links {
            Some(links) => links.iter().for_each(|link| add(link.from, link.to, link.ratio)),
            None => {
                let Ok(()) =
                    for_near_pairs(&topology.positions, radio.reach(gain_db), |from, to, apart| {
                        let power_db = topology.powers_db.get(from).unwrap_or(&0.0);
                        add(from, to, radio.ratio_at(apart, gain_db + power_db));
                        Ok::<_, Infallible>(())
                    });
            }
        }
        hearers.iter_mut().for_each(|row| row.sort_by_key(|&(to, _)| to));
        Graph { hearers }
    }

    pub fn nodes(&self) -> usize {
        self.hearers.len()
    }

    /// Every directed link, as sender, receiver and delivery ratio.
    pub fn links(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let rows = self.hearers.iter().enumerate();
        rows.flat_map(|(from, row)| row.iter().map(move |&(to, ratio)| (from, to, ratio)))
    }

    pub fn ratio(&self, from: usize, to: usize) -> f64 {
        let row = &self.hearers[from];
        row.binary_search_by_key(&to, |&(to, _)| to).map_or(0.0, |index| row[index].1)
    }

    /// Each node's least-ETX path to any of `roots`, over links that work in both directions.
    pub fn paths(&self, roots: &[usize]) -> Paths {
        self.paths_within(roots, f64::INFINITY)
    }

    /// The same, over only those links whose ETX is at most `worst`.
    pub fn paths_within(&self, roots: &[usize], worst: f64) -> Paths {
        let mut paths: Paths = vec![None; self.hearers.len()];
        let mut frontier = BinaryHeap::new();
        for &root in roots {
            paths[root] = Some(Path { root, parent: None, hops: 0, etx: 0.0 });
            frontier.push(Reverse((0, root)));
        }
        // Costs are positive, so their bits sort as they do.
        while let Some(Reverse((bits, node))) = frontier.pop() {
            let Some(path) = paths[node].filter(|path| path.etx.to_bits() == bits) else {
                continue;
            };
            for &(child, down) in &self.hearers[node] {
                let link = 1.0 / (down * self.ratio(child, node));
                let etx = path.etx + link;
                if link.is_finite()
                    && link <= worst
                    && paths[child].is_none_or(|known| etx < known.etx)
                {
                    paths[child] = Some(Path {
                        root: path.root,
                        parent: Some(node),
                        hops: path.hops + 1,
                        etx,
                    });
                    frontier.push(Reverse((etx.to_bits(), child)));
                }
            }
        }
        paths
    }
}

pub(super) fn check_density(topology: &Topology, radio: &Propagation) -> Result<(), BadInput> {
    let mut links = 0;
    for_near_pairs(&topology.positions, radio.reach(topology.gain_db), |_, _, _| {
        links += 1;
        match links {
            ..=MOST_LINKS => Ok(()),
            _ => Err(bad_input!(
                "over {MOST_LINKS} links join its nodes, which is the limit; spread them out, or lower topology.range"
            )),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::topology::Link;

    #[test]
    fn two_good_hops_beat_a_poor_one_and_a_one_way_link_is_no_path() {
        let ratios = [
            (0, 1, 1.0),
            (1, 0, 0.8),
            (1, 2, 1.0),
            (2, 1, 1.0),
            (0, 2, 0.5),
            (2, 0, 0.5),
            (3, 0, 1.0),
        ];
        let links = ratios.map(|(from, to, ratio)| Link { from, to, snr_db: 0.0, ratio }).into();
        let graph = Graph::new(
            &Topology { links: Some(links), ..Topology::placed(vec![[0.0; 3]; 4]) },
            &Propagation { wifi: false, frame: 45 },
        );
        let paths = graph.paths(&[0]);
        assert_eq!(paths[2], Some(Path { root: 0, parent: Some(1), hops: 2, etx: 2.25 }));
        assert_eq!(paths[3], None);
    }
}
