//! The probes with which a sentinel discovers its path to each sink (Karenos et al. 2005, 3.1).

use super::CobraParams;
use super::wire::FlowSpec;
use crate::base::{Duration, FlowKey, NodeId, Port, Time};
use std::collections::BTreeMap;

/// Such a probe belongs to no flow, and so has no rate.
pub const NO_FLOW: FlowSpec = FlowSpec { demand: None, weight: 1.0, rate: None };

pub struct Discovery {
    probes: u32,
    /// The rounds that take P to 1, after which every node on a path has a cluster to name.
    election: Duration,
    start: Option<Time>,
    /// By sink.
    sent: BTreeMap<NodeId, u32>,
}

impl Discovery {
    pub fn new(params: &CobraParams) -> Discovery {
        let rounds = (1.0 / params.election_probability).log2().ceil() + 1.0;
        Discovery {
            probes: params.sentinel_probes,
            election: params.election_round.mul_f64(rounds),
            start: None,
            sent: BTreeMap::new(),
        }
    }

    /// Whether the election that began at the first call is over, and there are probes to send.
    pub fn is_due(&mut self, now: Time) -> bool {
        self.probes > 0 && now >= *self.start.get_or_insert(now + self.election)
    }

    /// The name of the next probe to a sink, unless that has had them all.
    pub fn next_probe(&mut self, sink: NodeId) -> Option<FlowKey> {
        let sent = self.sent.entry(sink).or_default();
        (*sent < self.probes).then(|| {
            *sent += 1;
            FlowKey { sink, port: Port::MAX }
        })
    }
}
