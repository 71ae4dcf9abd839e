//! A network as the rest of the program sees it.

use crate::base::Name;
use std::collections::BTreeMap;

/// 802.15.4's short addresses end a little above this.
pub const MAX_NODES: usize = 32000;
/// The most links, and the most moves or changes of links.
pub const MOST_LINKS: usize = 5_000_000;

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
    /// Frames that overlap at a node are both lost if each sender has a link to it, however weak.
    pub has_fatal_overlaps: bool,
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

    pub(super) fn placed(positions: Vec<Position>) -> Topology {
        let names = (0..positions.len() as u64).map(Name::Number).collect();
        Topology { names, positions, kind: "generated", ..Topology::default() }
    }
}
