//! The limits that a node knows of: its own, those of the nodes around it, and those on its paths.

use super::limit::{Fading, Limit};
use super::wire::HopHeader;
use crate::base::{NodeId, Time};
use std::collections::BTreeMap;

/// Two levels that are this close count as copies of one limit.
const ALIKE: f64 = 0.95;
/// A neighbour has kept up with the limits if its interval is at least this share of what they say.
const IN_STEP: f64 = 0.98;

pub struct Limits {
    /// The highest from each distance in hops, from this node's own to the reach.
    around: Vec<Fading>,
    /// By sink, the one that the parent keeps to.
    paths: BTreeMap<NodeId, Fading>,
}

impl Limits {
    pub fn new(reach: usize) -> Limits {
        Limits { around: vec![Fading::default(); reach + 1], paths: BTreeMap::new() }
    }

    /// On a quiet channel the cause is a weak link, which only the neighbours of its two ends disturb
    /// much. So that limit reaches one hop less.
    pub fn raise_own(&mut self, now: Time, limit: Limit, contended: bool) {
        let distance = usize::from(!contended).min(self.around.len() - 1);
        self.around[distance].raise(now, limit);
    }

    pub fn hear_neighbour(&mut self, now: Time, header: HopHeader) {
        if let Some(held) = self.around.get_mut(header.hops + 1) {
            held.raise(now, header.limit);
        }
    }

    pub fn hear_parent(&mut self, now: Time, sink: NodeId, header: HopHeader) {
        self.paths.entry(sink).or_default().raise(now, header.limit);
    }

    /// The highest level that this node has set, or a neighbour on a busy channel.
    pub fn nearby_level(&self, now: Time) -> f64 {
        self.around.iter().take(2).map(|limit| limit.at(now).level).fold(0.0, f64::max)
    }

    /// The highest on or beside the way to a sink.
    pub fn towards(&self, now: Time, sink: NodeId) -> Limit {
        let all = self.around.iter().chain(self.paths.get(&sink));
        all.map(|limit| limit.at(now)).fold(Limit::default(), Limit::max)
    }

    /// Whether the sender of this header keeps to a shorter interval than this node would.
    pub fn is_missed_by(&self, now: Time, header: HopHeader) -> bool {
        header.limit.interval() < IN_STEP * self.towards(now, NodeId::BROADCAST).interval()
    }

    /// What a frame for `sink` says. A limit that came only from the parent is marked as too far off
    /// to matter to anyone but this node's children.
    pub fn header(&self, now: Time, sink: NodeId) -> HopHeader {
        let limit = self.towards(now, sink);
        let is_copy = |near: &Fading| near.at(now).level >= ALIKE * limit.level;
        HopHeader {
            limit,
            hops: self.around.iter().position(is_copy).unwrap_or(HopHeader::FARTHEST),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SINK: NodeId = NodeId(0);

    /// The levels along a line of 7 nodes whose first is congested, if each is the next one's parent or not.
    fn levels(descend: bool, contended: bool) -> Vec<f64> {
        let (now, mut last) = (Time(0), Limits::new(3));
        last.raise_own(now, Limit { level: 1.0, excess: 0.0 }, contended);
        let pass_on = |_| {
            let (header, level) = (last.header(now, SINK), last.towards(now, SINK).level);
            last = Limits::new(3);
            last.hear_neighbour(now, header);
            if descend {
                last.hear_parent(now, SINK, header);
            }
            level
        };
        (0..7).map(pass_on).collect()
    }

    #[test]
    fn a_limit_reaches_all_that_send_through_the_node_and_others_within_three_hops() {
        assert_eq!(levels(true, true), [1.0; 7]);
        assert_eq!(levels(false, true), [1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn on_a_quiet_channel_it_reaches_others_within_two() {
        assert_eq!(levels(true, false), [1.0; 7]);
        assert_eq!(levels(false, false), [1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
    }
}
