//! Paths from a sink back to the sources, learnt from the packets that they send up.

use crate::base::{Duration, NodeId, Time};
use std::collections::BTreeMap;

/// As in the RCRT authors' routing layer.
const LIFETIME: Duration = Duration::from_secs(600);

#[derive(Clone, Debug, Default)]
pub struct ReversePaths {
    /// By origin and sink, since each sink has its own tree.
    paths: BTreeMap<(NodeId, NodeId), (NodeId, Time)>,
    swept: Time,
}

impl ReversePaths {
    pub fn learn(&mut self, now: Time, origin: NodeId, sink: NodeId, neighbour: NodeId) {
        self.paths.insert((origin, sink), (neighbour, now));
        if now - self.swept > LIFETIME {
            self.swept = now;
            self.paths.retain(|_, &mut (_, learnt)| now - learnt < LIFETIME);
        }
    }

    /// The next hop towards `source` for a packet from `sender`: back along the path to `sender`
    /// if that is a sink, and else along whichever was used last.
    pub fn next_hop(&self, source: NodeId, sender: NodeId) -> Option<NodeId> {
        let path = self.paths.get(&(source, sender)).or_else(|| {
            let any_sink = self.paths.range((source, NodeId(0))..=(source, NodeId::BROADCAST));
            any_sink.map(|(_, path)| path).max_by_key(|&&(_, learnt)| learnt)
        });
        path.map(|&(neighbour, _)| neighbour)
    }
}
