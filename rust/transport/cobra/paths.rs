//! What any node knows of the clusters upstream of it (Karenos et al. 2005, 3.1).

use super::TABLE_SIZE;
use super::wire::HopHeader;
use crate::base::{NodeId, Time};
use crate::net::Header;
use crate::transport::Ageing;

pub struct Paths {
    /// The last hop header that came, by source and sink.
    hop_headers: Ageing<(NodeId, NodeId), HopHeader>,
    /// A neighbour in each cluster that sends to this node.
    previous_hops: Ageing<NodeId, NodeId>,
}

impl Paths {
    pub fn new() -> Paths {
        Paths { hop_headers: Ageing::new(TABLE_SIZE), previous_hops: Ageing::new(TABLE_SIZE) }
    }

    /// The hop header holds `until` one time, and the way back to its cluster until another.
    pub fn learn(
        &mut self,
        from: NodeId,
        header: &Header,
        hop_header: HopHeader,
        until: Time,
        path_until: Time,
    ) {
        self.hop_headers.insert((header.origin, header.destination), hop_header, until);
        if let Some(cluster) = hop_header.cluster {
            self.previous_hops.insert(cluster, from, path_until);
        }
    }

    pub fn previous_hop(&self, now: Time, cluster: NodeId) -> Option<NodeId> {
        self.previous_hops.get(now, cluster).copied()
    }

    /// The hop header with which a packet leaves this node, whose cluster has this intensity.
    pub fn extend(
        &self,
        now: Time,
        header: &Header,
        cluster: Option<NodeId>,
        intensity: f64,
    ) -> HopHeader {
        let before = self.hop_headers.get(now, (header.origin, header.destination));
        let peak = before.map_or(0.0, |hop_header| hop_header.peak).max(intensity);
        HopHeader { cluster, previous: before.and_then(|hop_header| hop_header.cluster), peak }
    }
}
