//! When batteries ran out, and when that first cut a living source off from its sink.

use super::routes::{Repair, Routes};
use crate::base::{Duration, NodeId};
use std::collections::{BTreeMap, BTreeSet};

/// How sure it is that a death has left a source with no way to its sink.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    /// Its route broke, and it has yet to search for another.
    Untried,
    /// It has searched in vain, but may still succeed.
    Searched,
    Certain,
}

#[derive(Clone, Copy)]
struct Break {
    since: Duration,
    evidence: Evidence,
}

/// Times count from the moment that sources started.
#[derive(Default)]
pub struct Lifetime {
    /// By node, each time that it ran out, and when it came back.
    outages: BTreeMap<NodeId, Vec<(Duration, Option<Duration>)>>,
    /// Each node's parent when the first ran out.
    pub first_parents: BTreeMap<NodeId, NodeId>,
    /// By source and sink.
    breaks: BTreeMap<(NodeId, NodeId), Break>,
}

impl Lifetime {
    /// Comes while the node still has its routes. `sending` has the source of each flow that needs a
    /// route, and the sinks that would do for it.
    pub fn run_out(
        &mut self,
        time: Duration,
        node: NodeId,
        sending: &[(NodeId, Vec<NodeId>)],
        routes: &Routes,
    ) {
        if self.outages.is_empty() {
            self.first_parents = routes.tree();
        }
        self.outages.entry(node).or_default().push((time, None));
        // A source that runs out in the same instant as its relay was never cut off.
        self.breaks.retain(|&(source, _), known| {
            source != node || (known.since < time && known.evidence != Evidence::Untried)
        });
        self.find_breaks(time, sending, routes, |empty, sinks| {
            let lost = &routes.connected(sinks, None) - &routes.connected(sinks, Some(node));
            // A failure on the way may hide from the first that there will be no path after it either.
            &lost | &routes.needing(sinks, empty)
        });
    }

    /// Some node is up again. A source that was down when its relay ran out is cut off from now.
    pub fn come_back(
        &mut self,
        time: Duration,
        sending: &[(NodeId, Vec<NodeId>)],
        routes: &Routes,
    ) {
        self.find_breaks(time, sending, routes, |empty, sinks| routes.needing(sinks, empty));
    }

    /// `cut_off` is given the empty nodes and some sinks, and gives the nodes that have lost those.
    fn find_breaks(
        &mut self,
        time: Duration,
        sending: &[(NodeId, Vec<NodeId>)],
        routes: &Routes,
        cut_off: impl Fn(&BTreeSet<NodeId>, &[NodeId]) -> BTreeSet<NodeId>,
    ) {
        let is_settled = |known: &Break| known.evidence == Evidence::Certain && known.since < time;
        if self.breaks.values().any(is_settled) {
            return;
        }
        let is_empty = |all: &[(_, Option<_>)]| all.last().is_some_and(|last| last.1.is_none());
        let empty = self.outages.iter().filter(|(_, all)| is_empty(all));
        let empty: BTreeSet<_> = empty.map(|(&node, _)| node).collect();
        let evidence =
            if routes.repair == Repair::Search { Evidence::Untried } else { Evidence::Certain };
        let mut by_sinks = BTreeMap::new();
        for (source, sinks) in sending {
            let nodes = by_sinks.entry(sinks).or_insert_with(|| cut_off(&empty, sinks));
            if nodes.contains(source) && !empty.contains(source) && !routes.is_down(*source) {
                self.breaks.entry((*source, sinks[0])).or_insert(Break { since: time, evidence });
            }
        }
    }

    /// In the drain, it changes nothing that is known of the breaks.
    pub fn recharge(&mut self, time: Duration, node: NodeId, is_draining: bool) {
        if let Some(outage) = self.outages.get_mut(&node).and_then(|all| all.last_mut()) {
            outage.1 = Some(time);
        }
        if is_draining {
            return;
        }
        // A route that is found from now on does not show that there was one.
        self.breaks.retain(|_, known| known.evidence != Evidence::Untried);
        self.breaks.values_mut().for_each(|known| known.evidence = Evidence::Certain);
    }

    /// A source has dropped a packet of its own for want of a route.
    pub fn find_no_route(&mut self, source: NodeId) {
        let own = self.breaks.range_mut((source, NodeId(0))..=(source, NodeId::BROADCAST));
        for (_, known) in own.filter(|(_, known)| known.evidence == Evidence::Untried) {
            known.evidence = Evidence::Searched;
        }
    }

    /// Some node has another parent.
    pub fn reroute(&mut self, routes: &Routes) {
        self.breaks.retain(|&(source, sink), known| {
            known.evidence == Evidence::Certain || routes.obstacle(source, Some(sink)).is_some()
        });
    }

    pub fn outages(&self, node: NodeId) -> &[(Duration, Option<Duration>)] {
        self.outages.get(&node).map_or(&[], Vec::as_slice)
    }

    pub fn first_death(&self) -> Option<Duration> {
        self.outages.values().filter_map(|all| Some(all.first()?.0)).min()
    }

    pub fn first_cut_off(&self) -> Option<Duration> {
        let shown = self.breaks.values().filter(|known| known.evidence != Evidence::Untried);
        shown.map(|known| known.since).min()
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
        fn new(repair: Repair) -> Diamond {
            let mut diamond = Diamond(Lifetime::default(), Routes::default());
            diamond.1.repair = repair;
            for (node, to) in [(1, 0), (2, 0), (3, 1), (3, 2)] {
                diamond.1.record(NodeId(node), Event::Link { neighbour: NodeId(to), usable: true });
            }
            [(1, 0), (2, 0), (3, 1)].into_iter().for_each(|(node, to)| diamond.route(node, to));
            diamond
        }

        fn route(&mut self, node: u16, parent: u16) {
            self.1.record(NodeId(node), Event::Parent { sink: SINK, parent: Some(NodeId(parent)) });
            self.0.reroute(&self.1);
        }

        fn run_out(&mut self, node: u16, second: u64) {
            let (time, node) = (Duration::from_secs(second), NodeId(node));
            self.0.run_out(time, node, &[(SOURCE, vec![SINK])], &self.1);
            self.1.record(node, Event::Power { up: false });
            self.1.record(node, Event::Parent { sink: SINK, parent: None });
            self.0.reroute(&self.1);
        }

        fn seconds(&self) -> [Option<u64>; 2] {
            [self.0.first_death(), self.0.first_cut_off()].map(|time| Some(time?.as_secs()))
        }
    }

    #[test]
    fn a_tree_is_cut_by_the_death_of_the_last_way_whether_or_not_the_source_has_noticed() {
        for [first, second] in [[1, 2], [2, 1]] {
            let mut diamond = Diamond::new(Repair::Links);
            diamond.run_out(first, 10);
            assert_eq!(diamond.seconds(), [Some(10), None]);
            diamond.run_out(second, 20);
            diamond.run_out(3, 30);
            assert_eq!(diamond.seconds(), [Some(10), Some(20)]);
        }
    }

    #[test]
    fn a_link_that_has_faded_is_no_way() {
        let mut diamond = Diamond::new(Repair::Links);
        diamond.1.record(SOURCE, Event::Link { neighbour: NodeId(2), usable: false });
        diamond.run_out(1, 10);
        assert_eq!(diamond.seconds(), [Some(10), Some(10)]);
    }

    #[test]
    fn a_source_that_searches_is_cut_off_only_if_it_does_so_in_vain() {
        let mut diamond = Diamond::new(Repair::Search);
        diamond.run_out(1, 10);
        assert_eq!(diamond.seconds(), [Some(10), None]);
        diamond.0.find_no_route(SOURCE);
        diamond.route(3, 2);
        assert_eq!(diamond.seconds(), [Some(10), None]);
        diamond.run_out(2, 20);
        diamond.0.find_no_route(SOURCE);
        diamond.run_out(3, 30);
        assert_eq!(diamond.seconds(), [Some(10), Some(20)]);
    }

    #[test]
    fn a_source_that_waited_for_its_relay_to_recharge_was_cut_off() {
        for repair in [Repair::None, Repair::Search] {
            let mut diamond = Diamond::new(repair);
            diamond.run_out(1, 10);
            diamond.0.find_no_route(SOURCE);
            diamond.0.recharge(Duration::from_secs(40), NodeId(1), false);
            diamond.1.record(NodeId(1), Event::Power { up: true });
            diamond.route(1, 0);
            assert_eq!(diamond.seconds(), [Some(10), Some(10)]);
        }
    }

    #[test]
    fn a_source_that_was_down_when_its_last_way_died_is_cut_off_when_it_comes_back() {
        for (repair, relays, cut_off) in [
            (Repair::None, &[1][..], Some(30)),
            (Repair::Links, &[1], None),
            (Repair::Links, &[1, 2], Some(30)),
        ] {
            let mut diamond = Diamond::new(repair);
            diamond.1.record(SOURCE, Event::Power { up: false });
            diamond.1.record(SOURCE, Event::Parent { sink: SINK, parent: None });
            relays.iter().for_each(|&relay| diamond.run_out(relay, 10));
            assert_eq!(diamond.seconds(), [Some(10), None]);
            diamond.1.record(SOURCE, Event::Power { up: true });
            diamond.0.come_back(Duration::from_secs(30), &[(SOURCE, vec![SINK])], &diamond.1);
            assert_eq!(diamond.seconds(), [Some(10), cut_off]);
        }
    }

    #[test]
    fn a_dead_source_is_not_cut_off() {
        for order in [[3, 1], [1, 3]] {
            let mut diamond = Diamond::new(Repair::None);
            order.into_iter().for_each(|node| diamond.run_out(node, 10));
            assert_eq!(diamond.seconds(), [Some(10), None]);
        }
    }
}
