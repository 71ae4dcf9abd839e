//! What any node knows of the clusters upstream of it (Karenos et al. 2005, 3.1).

use super::TABLE_SIZE;
use super::wire::Trail;
use crate::base::{NodeId, Time};
use crate::net::Header;
use crate::transport::Ageing;

pub struct Paths {
    /// The last trail that came, by source and sink.
    trails: Ageing<(NodeId, NodeId), Trail>,
    /// A neighbour in each cluster that sends to this node.
    feeders: Ageing<NodeId, NodeId>,
}

impl Paths {
    pub fn new() -> Paths {
        Paths { trails: Ageing::new(TABLE_SIZE), feeders: Ageing::new(TABLE_SIZE) }
    }

    pub fn learn(&mut self, from: NodeId, header: &Header, trail: Trail, until: Time) {
        self.trails.insert((header.origin, header.destination), trail, until);
        if let Some(cluster) = trail.cluster {
            self.feeders.insert(cluster, from, until);
        }
    }

    pub fn feeder(&self, now: Time, cluster: NodeId) -> Option<NodeId> {
        self.feeders.get(now, cluster).copied()
    }

    /// The trail with which a packet leaves this node, whose cluster has this intensity.
    pub fn extend(
        &self,
        now: Time,
        header: &Header,
        cluster: Option<NodeId>,
        intensity: f64,
    ) -> Trail {
        let before = self.trails.get(now, (header.origin, header.destination));
        let peak = before.map_or(0.0, |trail| trail.peak).max(intensity);
        Trail { cluster, previous: before.and_then(|trail| trail.cluster), peak }
    }
}
