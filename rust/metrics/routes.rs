//! The routes and the nodes that are down, which give a flow its path or explain its want of one.

use super::results::Obstacle;
use crate::base::{Event, NodeId, Time};
use std::collections::{BTreeMap, BTreeSet};

/// What routing can do about a relay that is down.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Repair {
    /// Nothing: the parents are fixed.
    #[default]
    None,
    /// Take any of the links that the nodes report.
    Links,
    /// Search for a route when a packet needs one, over links of which nothing is known before.
    Search,
}

#[derive(Default)]
pub struct Routes {
    pub repair: Repair,
    /// Each node with the neighbours that it could take as its parent.
    links: BTreeMap<NodeId, BTreeSet<NodeId>>,
    /// By node and sink.
    parents: BTreeMap<(NodeId, NodeId), NodeId>,
    /// Every link that was ever usable, and the last parents, which outlast a node's failure.
    known_links: BTreeSet<(NodeId, NodeId)>,
    known_parents: BTreeMap<(NodeId, NodeId), NodeId>,
    /// By node and sink, when it first had a parent.
    first_routes: BTreeMap<(NodeId, NodeId), Time>,
    down: BTreeSet<NodeId>,
    /// The gateways, which reach a sink without a parent.
    pub backhaul: BTreeSet<NodeId>,
}

impl Routes {
    pub fn record(&mut self, node: NodeId, event: Event) {
        match event {
            Event::Parent { sink, parent: Some(parent) } => {
                self.parents.insert((node, sink), parent);
                self.known_parents.insert((node, sink), parent);
            }
            Event::Parent { sink, parent: None } => _ = self.parents.remove(&(node, sink)),
            Event::Power { up: true } => _ = self.down.remove(&node),
            Event::Power { up: false } => {
                self.down.insert(node);
                self.links.remove(&node);
            }
            Event::Link { neighbour, usable } => {
                let links = self.links.entry(node).or_default();
                _ = if usable { links.insert(neighbour) } else { links.remove(&neighbour) };
                self.known_links.extend(usable.then_some((node, neighbour)));
            }
            _ => {}
        }
    }

    /// A node has a parent, perhaps before the sources have started.
    pub fn note_route(&mut self, now: Time, node: NodeId, sink: NodeId) {
        self.first_routes.entry((node, sink)).or_insert(now);
    }

    /// When a node first had a parent towards this sink, or with `None` towards any.
    pub fn first_route(&self, node: NodeId, sink: Option<NodeId>) -> Option<Time> {
        let sinks = (node, sink.unwrap_or(NodeId(0)))..=(node, sink.unwrap_or(NodeId::BROADCAST));
        self.first_routes.range(sinks).map(|(_, &time)| time).min()
    }

    pub fn is_down(&self, node: NodeId) -> bool {
        self.down.contains(&node)
    }

    /// Towards any one sink.
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.parents
            .range((node, NodeId(0))..=(node, NodeId::BROADCAST))
            .next()
            .map(|(_, &parent)| parent)
    }

    /// Each node that has a [`Routes::parent`], with it.
    pub fn tree(&self) -> BTreeMap<NodeId, NodeId> {
        self.parents.keys().filter_map(|&(node, _)| Some((node, self.parent(node)?))).collect()
    }

    /// The nodes that have a way to one of these sinks, over nodes that are up, if `without` is down too.
    pub fn connected(&self, sinks: &[NodeId], without: Option<NodeId>) -> BTreeSet<NodeId> {
        let links =
            self.links.iter().flat_map(|(&node, all)| all.iter().map(move |&to| (node, to)));
        let is_up = |node| !self.down.contains(&node) && Some(node) != without;
        self.reach(sinks, links, &self.parents, is_up)
    }

    /// The nodes whose every way to these sinks, of all that were ever known, passes one of `relays`.
    /// That can be said even of a node that has just restarted, and knows of no way.
    pub fn needing(&self, sinks: &[NodeId], relays: &BTreeSet<NodeId>) -> BTreeSet<NodeId> {
        let reach = |is_up: &dyn Fn(NodeId) -> bool| {
            self.reach(sinks, self.known_links.iter().copied(), &self.known_parents, is_up)
        };
        &reach(&|_| true) - &reach(&|node| !relays.contains(&node))
    }

    fn reach(
        &self,
        sinks: &[NodeId],
        links: impl Iterator<Item = (NodeId, NodeId)>,
        parents: &BTreeMap<(NodeId, NodeId), NodeId>,
        is_up: impl Fn(NodeId) -> bool,
    ) -> BTreeSet<NodeId> {
        let mut children = BTreeMap::<NodeId, Vec<NodeId>>::new();
        let mut join = |child, parent| children.entry(parent).or_default().push(child);
        for &sink in sinks {
            self.backhaul.iter().for_each(|&gateway| join(gateway, sink));
        }
        if self.repair == Repair::Links {
            links.for_each(|(node, neighbour)| join(node, neighbour));
        } else {
            let towards = parents.iter().filter(|((_, sink), _)| sinks.contains(sink));
            towards.for_each(|(&(node, _), &parent)| join(node, parent));
        }
        let (mut reached, mut frontier) = (BTreeSet::new(), sinks.to_vec());
        while let Some(node) = frontier.pop() {
            if is_up(node) && reached.insert(node) {
                frontier.extend(children.remove(&node).unwrap_or_default());
            }
        }
        reached
    }

    /// The nodes from a source to its sink or a gateway, if the parents lead that far.
    pub fn path(&self, source: NodeId, sink: NodeId) -> Option<Vec<NodeId>> {
        let mut path = Vec::new();
        for hop in self.chain(source, sink) {
            path.push(hop);
            if hop == sink || self.backhaul.contains(&hop) {
                return Some(path);
            }
        }
        None
    }

    fn chain(&self, source: NodeId, sink: NodeId) -> impl Iterator<Item = NodeId> {
        let parent = move |&hop: &NodeId| self.parents.get(&(hop, sink)).copied();
        std::iter::successors(Some(source), parent).take(u8::MAX.into())
    }

    /// `None` if a route leads all the way, however poor.
    pub fn obstacle(&self, source: NodeId, sink: Option<NodeId>) -> Option<Obstacle> {
        let sink = match sink {
            _ if self.down.contains(&source) => return Some(Obstacle::SourceDown),
            Some(sink) if self.down.contains(&sink) => return Some(Obstacle::SinkDown),
            Some(sink) => sink,
            None => return Some(Obstacle::NoRoute),
        };
        let is_end =
            |hop: &NodeId| *hop == sink || self.down.contains(hop) || self.backhaul.contains(hop);
        match self.chain(source, sink).find(is_end) {
            Some(hop) => self.down.contains(&hop).then_some(Obstacle::RelayDown),
            None => Some(Obstacle::NoRoute),
        }
    }
}
