//! `office`: a floor like the one that RCRT was evaluated on (Paek and Govindan 2010, 4.1), with
//! 40 nodes on 1,125 square metres and a tree 5 to 7 hops deep.

use super::generate::GOOD_LINK;
use super::paths::distance;
use super::{Graph, Link, Position, Propagation, Topology};
use crate::base::Rng;
use std::ops::RangeInclusive;

const COLUMNS: usize = 10;
const ROWS: usize = 4;
const NODES: usize = COLUMNS * ROWS;
/// Metres.
const FLOOR: [f64; 2] = [62.5, 18.0];
const DEPTH: RangeInclusive<usize> = 5..=7;
/// The distance at which the mean signal equals the noise, in metres.
const RANGE: f64 = 11.0;
/// Walls make the signal fall faster than in the open.
const PATH_LOSS_EXPONENT: f64 = 3.5;
/// Deviation of the shadowing, which is the same in both directions, in dB.
const SHADOWING: f64 = 4.0;
/// Deviation of each radio's power and of its noise, which make links asymmetric, in dB.
const HARDWARE: f64 = 1.5;

/// Draws floors until one has the right depth. Node 0 is in a corner.
pub fn office(radio: &Propagation, rng: &mut Rng) -> Topology {
    // The choice must not depend on the run's radio or payload.
    let judge = Propagation { wifi: false, frame: 45 };
    loop {
        let (positions, signals) = draw_signals(rng);
        let floor = |radio: &Propagation| {
            let link =
                |&(from, to, snr_db)| Link { from, to, snr_db, ratio: radio.ratio_for(snr_db) };
            Topology {
                links: Some(signals.iter().map(link).collect()),
                ..Topology::placed(positions.clone())
            }
        };
        let graph = Graph::new(&floor(&judge), &judge);
        let connected = graph.paths_within(&[0], GOOD_LINK).iter().all(Option::is_some);
        let depth = graph.paths(&[0]).iter().flatten().map(|path| path.hops).max();
        if connected && depth.is_some_and(|depth| DEPTH.contains(&depth)) {
            return floor(radio);
        }
    }
}

/// One node somewhere in each room, and the signal-to-noise ratio of every ordered pair.
fn draw_signals(rng: &mut Rng) -> (Vec<Position>, Vec<(usize, usize, f64)>) {
    let room = [FLOOR[0] / COLUMNS as f64, FLOOR[1] / ROWS as f64];
    let mut place = |node: usize| {
        [
            ((node / ROWS) as f64 + rng.unit()) * room[0],
            ((node % ROWS) as f64 + rng.unit()) * room[1],
            0.0,
        ]
    };
    let positions: Vec<Position> = (0..NODES).map(&mut place).collect();
    let radios: Vec<(f64, f64)> =
        (0..NODES).map(|_| (HARDWARE * rng.normal(), HARDWARE * rng.normal())).collect();
    let mut signals = Vec::new();
    for a in 0..NODES {
        for b in 0..a {
            let apart = distance(positions[a], positions[b]).max(1.0);
            let path =
                -10.0 * PATH_LOSS_EXPONENT * (apart / RANGE).log10() + SHADOWING * rng.normal();
            signals.extend(
                [(a, b), (b, a)].map(|(from, to)| (from, to, path + radios[from].0 - radios[to].1)),
            );
        }
    }
    (positions, signals)
}
