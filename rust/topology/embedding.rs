//! Positions for a network of which only the links are known, for drawing and for the readings.

use super::{Graph, Position, Topology};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The length of a flawless link, in metres. It means nothing to the radios.
const UNIT: f64 = 10.0;
/// Each node is placed by its distances to up to this many others, which keeps the work linear.
const LANDMARKS: usize = 48;
const ROUNDS: usize = 60;

/// Distances from one node. A weak link is a long one, and nodes that are cut off lie just beyond the rest.
fn distances(neighbours: &[Vec<(usize, f64)>], from: usize) -> Vec<f64> {
    let mut known = vec![f64::INFINITY; neighbours.len()];
    let mut frontier = BinaryHeap::from([Reverse((0, from))]);
    while let Some(Reverse((bits, node))) = frontier.pop() {
        if known[node].is_infinite() {
            known[node] = f64::from_bits(bits);
            let onward = neighbours[node].iter().filter(|(next, _)| known[*next].is_infinite());
            frontier.extend(
                onward.map(|&(next, length)| Reverse(((known[node] + length).to_bits(), next))),
            );
        }
    }
    let beyond =
        known.iter().copied().filter(|far| far.is_finite()).fold(0.0, f64::max) + 2.0 * UNIT;
    known.into_iter().map(|far| far.min(beyond)).collect()
}

fn embed(graph: &Graph) -> Vec<Position> {
    let nodes = graph.nodes();
    let mut neighbours = vec![Vec::new(); nodes];
    for (from, to, ratio) in graph.links() {
        let length = UNIT * (2.0 - ratio);
        neighbours[from].push((to, length));
        neighbours[to].push((from, length));
    }
    // Each landmark is the node that is furthest from those before it.
    let (mut landmarks, mut nearest) = (Vec::new(), distances(&neighbours, 0));
    for _ in 0..LANDMARKS.min(nodes) {
        let node = (0..nodes).max_by(|&a, &b| nearest[a].total_cmp(&nearest[b])).unwrap_or(0);
        let row = distances(&neighbours, node);
        for (near, &far) in nearest.iter_mut().zip(&row) {
            *near = if landmarks.is_empty() { far } else { near.min(far) };
        }
        landmarks.push((node, row));
    }
    let start = |node: usize| {
        let far = |index: usize| landmarks[index % landmarks.len()].1[node];
        let (sin, cos) = (node as f64).sin_cos();
        [(far(0) - far(1)) / 2.0 + cos, (far(2) - far(3)) / 2.0 + sin, 0.0]
    };
    let mut places: Vec<Position> = (0..nodes).map(start).collect();
    // Stress majorisation: each node moves to where the landmarks would have it, the nearest most.
    for node in (0..ROUNDS).flat_map(|_| 0..nodes) {
        let (mut sum, mut weights) = ([0.0; 2], 0.0);
        for (other, row) in landmarks.iter().filter(|landmark| landmark.0 != node) {
            let offset = [0, 1].map(|axis| places[node][axis] - places[*other][axis]);
            let (stretch, weight) =
                (row[node] / offset[0].hypot(offset[1]).max(1e-9), row[node].powi(-2));
            sum = [0, 1]
                .map(|axis| sum[axis] + weight * (places[*other][axis] + stretch * offset[axis]));
            weights += weight;
        }
        if weights > 0.0 {
            places[node] = [sum[0] / weights, sum[1] / weights, 0.0];
        }
    }
    places
}

impl Topology {
    /// The positions, or for want of them ones that put nodes with good links near each other.
    pub fn places(&self, graph: &Graph) -> Vec<Position> {
        if self.positions.is_empty() { embed(graph) } else { self.positions.clone() }
    }
}
