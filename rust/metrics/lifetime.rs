//! When batteries ran out, and when that first cut a living source off from its sink.

use super::routes::Routes;
use crate::base::{Duration, NodeId};
use std::collections::BTreeMap;

/// A source whose route led through a node that ran out, and that has had no whole route since.
#[derive(Clone, Copy)]
struct Break {
    since: Duration,
    relay: NodeId,
}

/// Times count from the moment that sources started.
#[derive(Default)]
pub struct Lifetime {
    /// By node, each time that it ran out, and when it came back.
    outages: BTreeMap<NodeId, Vec<(Duration, Option<Duration>)>>,
    /// By source and sink.
    breaks: BTreeMap<(NodeId, NodeId), Break>,
    /// The start of the first break that ended otherwise than by a new route.
    unmended: Option<Duration>,
}

impl Lifetime {
    /// Comes while the node still has its routes. `sending` are the flows' sources and sinks.
    pub fn run_out(
        &mut self,
        time: Duration,
        node: NodeId,
        sending: impl Iterator<Item = (NodeId, NodeId)>,
        routes: &Routes,
    ) {
        self.outages.entry(node).or_default().push((time, None));
        // A source that runs out in the same instant as its relay was never cut off.
        self.breaks.retain(|&(source, _), known| source != node || known.since < time);
        self.give_up(|source, _| source == node);
        if self.unmended.is_some() {
            return;
        }
        for (source, sink) in sending.filter(|&(source, _)| source != node) {
            if routes.path(source, sink).is_some_and(|path| sink == node || path.contains(&node)) {
                self.breaks.entry((source, sink)).or_insert(Break { since: time, relay: node });
            }
        }
    }

    pub fn recharge(&mut self, time: Duration, node: NodeId) {
        if let Some(outage) = self.outages.get_mut(&node).and_then(|all| all.last_mut()) {
            outage.1 = Some(time);
        }
        self.give_up(|_, known| known.relay == node);
    }

    /// Some node has another parent.
    pub fn reroute(&mut self, routes: &Routes) {
        self.breaks.retain(|&(source, sink), _| routes.obstacle(source, Some(sink)).is_some());
    }

    fn give_up(&mut self, is_over: impl Fn(NodeId, &Break) -> bool) {
        let over = self.breaks.iter().filter(|&(&(source, _), known)| is_over(source, known));
        self.unmended = over.map(|(_, known)| known.since).chain(self.unmended).min();
        self.breaks.retain(|&(source, _), known| !is_over(source, known));
    }

    pub fn outages(&self, node: NodeId) -> &[(Duration, Option<Duration>)] {
        self.outages.get(&node).map_or(&[], Vec::as_slice)
    }

    pub fn first_death(&self) -> Option<Duration> {
        self.outages.values().filter_map(|all| Some(all.first()?.0)).min()
    }

    pub fn first_cut_off(&self) -> Option<Duration> {
        self.breaks.values().map(|known| known.since).chain(self.unmended).min()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Event;

    const SINK: NodeId = NodeId(0);
    const SOURCE: NodeId = NodeId(3);

    /// Node 3 sends through node 1, and could through node 2.
    struct Diamond(Lifetime, Routes);

    impl Diamond {
        fn new() -> Diamond {
            let mut diamond = Diamond(Lifetime::default(), Routes::default());
            [(1, 0), (2, 0), (3, 1)].into_iter().for_each(|(node, to)| diamond.route(node, to));
            diamond
        }

        fn route(&mut self, node: u16, parent: u16) {
            self.1.record(NodeId(node), Event::Parent { sink: SINK, parent: Some(NodeId(parent)) });
            self.0.reroute(&self.1);
        }

        fn run_out(&mut self, node: u16, second: u64) {
            let (time, node) = (Duration::from_secs(second), NodeId(node));
            self.0.run_out(time, node, [(SOURCE, SINK)].into_iter(), &self.1);
            self.1.record(node, Event::Power { up: false });
            self.1.record(node, Event::Parent { sink: SINK, parent: None });
            self.0.reroute(&self.1);
        }

        fn seconds(&self) -> [Option<u64>; 2] {
            [self.0.first_death(), self.0.first_cut_off()].map(|time| Some(time?.as_secs()))
        }
    }

    #[test]
    fn a_source_is_cut_off_only_by_a_death_that_routing_does_not_mend() {
        let mut diamond = Diamond::new();
        diamond.run_out(1, 10);
        diamond.route(3, 2);
        assert_eq!(diamond.seconds(), [Some(10), None]);
        diamond.run_out(2, 20);
        diamond.run_out(3, 30);
        assert_eq!(diamond.seconds(), [Some(10), Some(20)]);
    }

    #[test]
    fn a_source_that_waited_for_its_relay_to_recharge_was_cut_off() {
        let mut diamond = Diamond::new();
        diamond.run_out(1, 10);
        diamond.0.recharge(Duration::from_secs(40), NodeId(1));
        diamond.1.record(NodeId(1), Event::Power { up: true });
        diamond.route(1, 0);
        assert_eq!(diamond.seconds(), [Some(10), Some(10)]);
    }

    #[test]
    fn a_dead_source_is_not_cut_off() {
        for order in [[3, 1], [1, 3]] {
            let mut diamond = Diamond::new();
            order.into_iter().for_each(|node| diamond.run_out(node, 10));
            assert_eq!(diamond.seconds(), [Some(10), None]);
        }
    }
}
