//! The routes and the nodes that are down, which give a flow its path or explain its want of one.

use super::results::Obstacle;
use crate::base::{Event, NodeId};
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
    down: BTreeSet<NodeId>,
    /// The gateways, which reach a sink without a parent.
    pub backhaul: BTreeSet<NodeId>,
}

impl Routes {
    pub fn record(&mut self, node: NodeId, event: Event) {
        match event {
            Event::Parent { sink, parent: Some(parent) } => {
                _ = self.parents.insert((node, sink), parent)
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
            }
            _ => {}
        }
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

    /// The nodes that have a way to a sink, over nodes that are up, if `without` is down too.
    pub fn connected(&self, sink: NodeId, without: Option<NodeId>) -> BTreeSet<NodeId> {
        let is_up = |node: &NodeId| !self.down.contains(node) && Some(*node) != without;
        let mut children = BTreeMap::<NodeId, Vec<NodeId>>::new();
        let mut join = |child, parent| children.entry(parent).or_default().push(child);
        self.backhaul.iter().for_each(|&gateway| join(gateway, sink));
        if self.repair == Repair::Links {
            for (&node, neighbours) in &self.links {
                neighbours.iter().for_each(|&neighbour| join(node, neighbour));
            }
        } else {
            let towards = self.parents.iter().filter(|&(&(_, to), _)| to == sink);
            towards.for_each(|(&(node, _), &parent)| join(node, parent));
        }
        let (mut reached, mut frontier) = (BTreeSet::new(), vec![sink]);
        while let Some(node) = frontier.pop() {
            if is_up(&node) && reached.insert(node) {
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
