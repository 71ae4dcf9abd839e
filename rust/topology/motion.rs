//! From the places that a node passes through to the legs of its way.

use super::scene::{Scene, check_count};
use super::{Leg, Position, Topology};
use crate::base::BadInput;

/// Seconds, and where a node is then.
pub type Waypoint = (f64, Position);

impl Leg {
    pub fn at(&self, time: f64) -> Position {
        [0, 1, 2].map(|axis| self.from[axis] + self.velocity[axis] * (time - self.time))
    }
}

/// The node stands still, and jumps to each waypoint at its time. They are in order of time.
pub fn jumps(node: usize, start: Position, waypoints: &[Waypoint]) -> Vec<Leg> {
    let mut here = start;
    let elsewhere =
        waypoints.iter().filter(|point| std::mem::replace(&mut here, point.1) != point.1);
    elsewhere.map(|&(time, from)| Leg { time, node, from, velocity: [0.0; 3] }).collect()
}

/// The node goes straight from each waypoint to the next, and stays at the last.
pub fn glides(node: usize, waypoints: &[Waypoint]) -> Vec<Leg> {
    if waypoints.iter().all(|point| point.1 == waypoints[0].1) {
        return Vec::new();
    }
    let leg = |(index, &(time, from)): (usize, &Waypoint)| {
        let (arrival, goal) = waypoints.get(index + 1).copied().unwrap_or((f64::INFINITY, from));
        let velocity = [0, 1, 2].map(|axis| (goal[axis] - from[axis]) / (arrival - time));
        (arrival - time > 1e-9).then_some(Leg { time, node, from, velocity })
    };
    waypoints.iter().enumerate().filter_map(leg).collect()
}

impl Scene {
    pub fn add_legs(&mut self, legs: Vec<Leg>) -> Result<(), BadInput> {
        self.legs.extend(legs);
        check_count("moves", self.legs.len())
    }

    pub fn note_moves(&mut self) {
        if let Some(first) = self.legs.iter().map(|leg| leg.time).reduce(f64::min) {
            self.notes.push(format!("nodes move from {first} s on, counted from the sources' start; links are described as they are before that"));
        }
    }
}

impl Topology {
    /// How often a node sets out or jumps. An arrival is no move.
    #[cfg(feature = "cli")]
    pub fn moves(&self) -> usize {
        let mut last: Vec<Option<&Leg>> = vec![None; self.nodes()];
        let mut moves = 0;
        for leg in &self.legs {
            let before = last[leg.node].replace(leg);
            let here = before.map_or(self.positions[leg.node], |before| before.at(leg.time));
            let is_jump = super::paths::distance(here, leg.from) > 1e-3;
            moves += usize::from(is_jump || leg.velocity != [0.0; 3]);
        }
        moves
    }
}
