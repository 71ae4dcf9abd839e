//! Networks: generated or read from a file, and the paths that they offer.

mod anrg;
mod generate;
mod office;
mod paths;
mod propagation;
mod spec;

pub use paths::{Graph, Paths};
pub use propagation::Propagation;
pub use spec::{Request, TopologyParams, is_built_in, load};

/// Metres.
pub type Position = [f64; 2];

/// One direction of a link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    /// The signal over the receiver's noise, for an 802.15.4 radio.
    pub snr_db: f64,
    /// The share of data frames that arrive when nothing else is on the air.
    pub ratio: f64,
}

/// Nodes are numbered from 0.
#[derive(Clone, Debug)]
pub enum Topology {
    /// The radio's own propagation model gives the links.
    Placed(Vec<Position>),
    /// Pairs that are not listed do not hear each other at all.
    Listed { nodes: usize, links: Vec<Link> },
}

impl Topology {
    pub fn nodes(&self) -> usize {
        match self {
            Topology::Placed(positions) => positions.len(),
            Topology::Listed { nodes, .. } => *nodes,
        }
    }
}
