//! What a battery that runs out means for the flows, and for the window.

use super::Recorder;
use crate::base::{NodeId, Time};
use crate::metrics::flow::FlowRecord;

impl Recorder {
    /// The source of each flow that still needs a route, with the sinks that would do for it.
    pub(super) fn sending(&self) -> Vec<(NodeId, Vec<NodeId>)> {
        let sinks = |flow: &FlowRecord| {
            flow.sink.map_or_else(|| self.roots.iter().copied().collect(), |sink| vec![sink])
        };
        let needs_route = |flow: &&FlowRecord| flow.exhausted.is_none() || flow.is_under_way();
        self.flows.iter().filter(needs_route).map(|flow| (flow.plan.source, sinks(flow))).collect()
    }

    /// Whether the sources are done, so that what happens now belongs to the drain.
    pub(super) fn is_draining(&self) -> bool {
        self.exhausted == self.flows.len()
    }

    pub(super) fn record_battery(&mut self, now: Time, node: NodeId, empty: bool) {
        let time = now - self.epoch.unwrap_or(now);
        if !empty {
            return self.lifetime.recharge(time, node, self.is_draining());
        }
        // A death may be what ends a transfer, and then comes after its last packet. It does not
        // end one that has no path and none to wait for.
        let could_go_on = |flow: &FlowRecord| {
            flow.is_under_way()
                && (flow.delivered > 0 || flow.plan.source == node)
                && (self.obstacle(flow).is_none() || time < self.last_recovery)
        };
        if self.flows.iter().any(could_go_on) {
            self.window.extend(now);
        }
        self.lifetime.run_out(time, node, &self.sending(), &self.routes);
    }
}
