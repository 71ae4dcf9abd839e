//! The addresses of nodes, and the names of ports and packets.

use serde::{Deserialize, Serialize};
use std::fmt;

/// A node's address, which is its ns-3 node id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct NodeId(pub u16);

impl NodeId {
    /// Every neighbour.
    pub const BROADCAST: NodeId = NodeId(0xffff);

    pub fn index(self) -> usize {
        self.0.into()
    }

    /// Reads a field in which the broadcast address stands for no node.
    pub fn optional(field: u16) -> Option<NodeId> {
        Some(NodeId(field)).filter(|&id| id != NodeId::BROADCAST)
    }

    /// The inverse of [`NodeId::optional`].
    pub fn field(id: Option<NodeId>) -> u16 {
        id.unwrap_or(NodeId::BROADCAST).0
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Tells apart the flows between one source and one sink.
pub type Port = u16;

/// One journey through the network. An end-to-end retransmission is another journey.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PacketId {
    pub origin: NodeId,
    pub sequence: u16,
}
