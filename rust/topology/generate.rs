//! Lines, stars, grids and random fields, scaled to the radio's range. Node 0 is at an end, the
//! centre, a corner and the centre.

use super::paths::check_density;
use super::{Graph, Position, Propagation, Topology};
use crate::base::{BadInput, Rng, bad_input};
use std::f64::consts::TAU;

/// As a share of the range: neighbours hear each other well, and the next but one not at all.
const LINE_SPACING: f64 = 0.7;
/// All leaves hear each other.
const STAR_RADIUS: f64 = 0.3;
/// A node reaches two steps along a row.
const GRID_SPACING: f64 = 0.45;
/// The side of the square that a node of a random field has to itself: about 12 others are in range.
const RANDOM_SPACING: f64 = 0.5;
/// How often a node of a random field may land cut off.
const MAX_THROWS: usize = 50;
/// A generated network hangs together by links of at most this ETX.
pub const GOOD_LINK: f64 = 1.5;

pub fn line(nodes: usize, range: f64) -> Vec<Position> {
    (0..nodes).map(|node| [node as f64 * LINE_SPACING * range, 0.0, 0.0]).collect()
}

pub fn star(nodes: usize, range: f64) -> Vec<Position> {
    let leaf = |leaf: usize| {
        let (sin, cos) = (TAU * leaf as f64 / (nodes - 1) as f64).sin_cos();
        [cos, sin, 0.0].map(|axis| axis * STAR_RADIUS * range)
    };
    std::iter::once([0.0; 3]).chain((0..nodes - 1).map(leaf)).collect()
}

/// Row by row, as near to a square as the number allows.
pub fn grid(nodes: usize, range: f64) -> Vec<Position> {
    let width = (nodes as f64).sqrt().ceil() as usize;
    (0..nodes)
        .map(|node| [node % width, node / width, 0].map(|step| step as f64 * GRID_SPACING * range))
        .collect()
}

/// Uniform over a square, whose `side` follows from the density if it is 0. Nodes that land cut
/// off are thrown again.
pub fn random(
    nodes: usize,
    side: f64,
    radio: &Propagation,
    rng: &mut Rng,
) -> Result<Vec<Position>, BadInput> {
    let side =
        if side > 0.0 { side } else { (nodes as f64).sqrt() * RANDOM_SPACING * radio.range() };
    let mut positions = vec![[side / 2.0, side / 2.0, 0.0]; nodes];
    let mut astray: Vec<usize> = (1..nodes).collect();
    for _ in 0..MAX_THROWS {
        astray
            .iter()
            .for_each(|&node| positions[node] = [rng.unit() * side, rng.unit() * side, 0.0]);
        let field = Topology::placed(positions.clone());
        check_density(&field, radio)?;
        let paths = Graph::new(&field, radio).paths_within(&[0], GOOD_LINK);
        astray.retain(|&node| paths[node].is_none());
        if astray.is_empty() {
            return Ok(positions);
        }
    }
    Err(bad_input!(
        "{nodes} nodes are too few to connect a square of {side} m; lower topology.side, or add nodes"
    ))
}
