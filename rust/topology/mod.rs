//! Networks: generated or read from a file, and the paths that they offer.

mod embedding;
mod formats;
mod generate;
mod geography;
mod motion;
mod office;
mod paths;
mod propagation;
mod radio;
mod scene;
mod spec;

#[cfg(feature = "fuzzing")]
pub use formats::{Companion, Format};
pub use paths::Graph;
#[cfg(feature = "cli")]
pub use paths::{Path, Paths};
pub use propagation::Propagation;
pub use radio::{Hardware, Radio, simulator_groups};
#[cfg(feature = "fuzzing")]
pub use spec::parse_with;
pub use spec::{Request, TopologyParams, load};
#[cfg(feature = "cli")]
pub use spec::{is_built_in, louder, parse};

use crate::base::Name;
use std::collections::BTreeMap;

/// Metres.
pub type Position = [f64; 3];

/// One direction of a link.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    /// The signal over the receiver's noise, for an 802.15.4 radio. Minus infinity for no link.
    pub snr_db: f64,
    /// The share of data frames that arrive when nothing else is on the air.
    pub ratio: f64,
}

/// From `time` on, a node moves in a straight line, in metres a second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leg {
    pub time: f64,
    pub node: usize,
    pub from: Position,
    pub velocity: Position,
}

/// What a file says that a node is for. A node without a role is a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Sink,
    Gateway,
    Relay,
}

/// Nodes are numbered from 0, in the order of their names. Times count from the sources' start.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Topology {
    pub names: Vec<Name>,
    /// Empty if only links are known.
    pub positions: Vec<Position>,
    /// Pairs that are not listed do not hear each other at all. With `None`, the radio's own
    /// propagation model gives the links.
    pub links: Option<Vec<Link>>,
    /// What is added to every signal under that model.
    pub gain_db: f64,
    /// How much weaker each node sends than the strongest, as 0 dB or less. Empty if all are alike.
    pub powers_db: Vec<f64>,
    /// In order of time.
    pub legs: Vec<Leg>,
    pub changes: Vec<(f64, Link)>,
    /// Each node's parent, if the file gives a tree.
    pub parents: Vec<(usize, usize)>,
    pub roles: BTreeMap<usize, Role>,
    /// The links follow a rule of the file's own, which also says what more power does.
    pub has_own_rule: bool,
    /// Another file that was read with it.
    pub companion: Option<String>,
    /// What was read, such as "a K7 trace".
    pub kind: &'static str,
    /// The radio channels that the file has, if it tells them apart.
    pub channels: Vec<u32>,
    /// What had to be assumed.
    pub notes: Vec<String>,
    /// What was passed over, or looks wrong.
    pub warnings: Vec<String>,
}

impl Topology {
    pub fn nodes(&self) -> usize {
        self.names.len()
    }

    #[cfg(feature = "cli")]
    pub fn nodes_with(&self, role: Role) -> impl Iterator<Item = usize> {
        self.roles.iter().filter(move |known| *known.1 == role).map(|known| *known.0)
    }

    fn placed(positions: Vec<Position>) -> Topology {
        let names = (0..positions.len() as u64).map(Name::Number).collect();
        Topology { names, positions, kind: "generated", ..Topology::default() }
    }

    /// The positions, or for want of them ones that put nodes with good links near each other.
    pub fn places(&self, graph: &Graph) -> Vec<Position> {
        if self.positions.is_empty() { embedding::embed(graph) } else { self.positions.clone() }
    }
}
