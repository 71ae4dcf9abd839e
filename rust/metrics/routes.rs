//! The routes and the nodes that are down, which give a flow its path or explain its want of one.

use super::results::Obstacle;
use crate::base::{Event, NodeId};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Routes {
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
            Event::Power { up: false } => _ = self.down.insert(node),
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
