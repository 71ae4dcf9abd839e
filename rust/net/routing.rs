//! Where a node gets its next hop towards a sink, in each routing mode.

use super::tree::Tree;
use crate::base::{Duration, NodeId, Time, choices};

choices! {
    pub enum RoutingMode {
        /// Learnt from beacons, and kept up to date.
        Tree = "tree",
        /// Learnt from beacons, which stop when the sources start.
        Frozen = "frozen",
        /// Given in the configuration.
        Static = "static",
        /// Asked of ns-3's AODV.
        Aodv = "aodv",
    }
}

impl RoutingMode {
    /// Whether routes come from beacons.
    pub fn is_learnt(self) -> bool {
        matches!(self, RoutingMode::Tree | RoutingMode::Frozen)
    }
}

/// How often a source asks the host's routing protocol whether its discovery has ended.
const DISCOVERY_POLL: Duration = Duration::from_millis(100);
/// How long its packets wait for that: AODV's NET_TRAVERSAL_TIME (RFC 3561).
const DISCOVERY_TIME: Duration = Duration::from_millis(2800);

/// The result of looking for a next hop.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hop {
    /// With this node's cost to the sink, or 0 if it has none.
    Through(NodeId, f32),
    /// The host must be asked.
    Ask,
    /// Worth another look then.
    Wait(Time),
    Unreachable,
}

/// What the host last said about one destination.
#[derive(Clone, Copy, Debug)]
pub struct Answer {
    destination: NodeId,
    next_hop: Option<NodeId>,
    given: Time,
}

#[derive(Clone, Debug)]
pub enum Routing {
    Learning(Box<Tree>),
    /// Each sink with the parent towards it, the nearest first.
    Fixed(Vec<(NodeId, NodeId)>),
    Host(Vec<Answer>),
}

impl Routing {
    pub fn tree(&mut self) -> Option<&mut Tree> {
        match self {
            Routing::Learning(tree) => Some(tree),
            _ => None,
        }
    }

    /// Each sink with the parent towards it, the nearest first.
    pub fn parents(&self) -> Vec<(NodeId, NodeId)> {
        match self {
            Routing::Learning(tree) => tree.parents(),
            Routing::Fixed(parents) => parents.clone(),
            Routing::Host(answers) => answers
                .iter()
                .filter_map(|answer| Some((answer.destination, answer.next_hop?)))
                .collect(),
        }
    }

    pub fn parent(&self, sink: NodeId) -> Option<NodeId> {
        match self {
            Routing::Learning(tree) => tree.parent(sink),
            Routing::Fixed(parents) => {
                parents.iter().find(|route| route.0 == sink).map(|route| route.1)
            }
            Routing::Host(answers) => {
                answers.iter().find(|answer| answer.destination == sink)?.next_hop
            }
        }
    }

    pub fn is_host(&self) -> bool {
        matches!(self, Routing::Host(_))
    }

    /// For a packet that has been waiting since `arrived`. Only a node's `own` waits for a
    /// discovery: a relay's would be answered by the nodes that route through it.
    pub fn next_hop(&mut self, now: Time, sink: NodeId, arrived: Time, own: bool) -> Hop {
        match self {
            Routing::Learning(tree) => tree
                .use_route(sink)
                .map_or(Hop::Unreachable, |(parent, cost)| Hop::Through(parent, cost)),
            Routing::Fixed(_) => {
                self.parent(sink).map_or(Hop::Unreachable, |parent| Hop::Through(parent, 0.0))
            }
            Routing::Host(answers) => {
                let Some(answer) = answers.iter().find(|answer| answer.destination == sink) else {
                    return Hop::Ask;
                };
                let next_poll = answer.given + DISCOVERY_POLL;
                match answer.next_hop {
                    Some(next_hop) if answer.given == now => Hop::Through(next_hop, 0.0),
                    None if !own && answer.given == now => Hop::Unreachable,
                    None if own && now < next_poll => match now - arrived < DISCOVERY_TIME {
                        true => Hop::Wait(next_poll),
                        false => Hop::Unreachable,
                    },
                    _ => Hop::Ask,
                }
            }
        }
    }

    /// Takes the host's answer to [`Hop::Ask`], and says whether the next hop has changed.
    pub fn answer(&mut self, now: Time, destination: NodeId, next_hop: Option<NodeId>) -> bool {
        let Routing::Host(answers) = self else {
            return false;
        };
        let index = answers.iter().position(|answer| answer.destination == destination);
        let previous = index.map(|index| answers.swap_remove(index));
        answers.push(Answer { destination, next_hop, given: now });
        previous.and_then(|old| old.next_hop) != next_hop
    }
}
