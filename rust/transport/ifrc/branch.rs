//! A node's place in the tree of one sink: its rate there, its parent's, and its own flows.
//!
//! With one rate for all sinks, two nodes that are each other's parents towards different sinks
//! would hold each other still by rule 1.

use super::detector::Severity;
use super::rate::{Aimd, Pace};
use super::source::Source;
use super::tuning::Tuning;
use crate::base::{NodeId, Port, Rate, Time};
use crate::transport::Context;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug)]
struct Parent {
    node: NodeId,
    pace: Pace,
    /// It was heard in a beacon.
    is_base: bool,
    expires: Time,
}

#[derive(Clone, Debug)]
pub struct Branch {
    sink: NodeId,
    aimd: Aimd,
    parent: Option<Parent>,
    /// When a packet for the sink was last queued here.
    pub used: Time,
    pub sources: BTreeMap<Port, Source>,
}

impl Branch {
    pub fn new(now: Time, tuning: &Tuning, sink: NodeId, pace: Pace) -> Branch {
        let aimd = Aimd::new(now, tuning, pace);
        Branch { sink, aimd, parent: None, used: now, sources: BTreeMap::new() }
    }

    pub fn pace(&self) -> Pace {
        self.aimd.pace()
    }

    pub fn is_idle(&self, now: Time, tuning: &Tuning) -> bool {
        self.sources.is_empty() && now - self.used > tuning.lifetime(self.pace().rate)
    }

    /// Makes the increases that are due.
    pub fn advance(&mut self, cx: &Context, tuning: &Tuning) {
        self.parent.take_if(|old| cx.now >= old.expires || cx.parent(self.sink) != Some(old.node));
        self.aimd.advance(cx.now, tuning, self.parent.map(|parent| parent.pace));
    }

    /// Rule 1.
    pub fn hear_parent(
        &mut self,
        now: Time,
        tuning: &Tuning,
        node: NodeId,
        pace: Pace,
        is_base: bool,
    ) {
        // A parent that relays to this sink is the base station of some other.
        if is_base && self.parent.is_some_and(|parent| !parent.is_base) {
            return;
        }
        self.parent =
            Some(Parent { node, pace, is_base, expires: now + tuning.lifetime(pace.rate) });
        self.aimd.limit(now, tuning, pace);
    }

    /// Rule 2.
    pub fn hear_crossing(&mut self, now: Time, tuning: &Tuning, pace: Pace) {
        self.aimd.limit(now, tuning, pace);
    }

    pub fn cut(&mut self, now: Time, tuning: &Tuning, severity: Severity) {
        let in_use = self.sources.values().map(|source| source.share().0).reduce(f64::max);
        self.aimd.cut(now, tuning, severity, in_use.map(Rate));
    }

    /// Passes the rate on to the node's own flows.
    pub fn pace_sources(&mut self, cx: &mut Context, tuning: &Tuning) {
        let rate = self.pace().rate;
        self.sources.values_mut().for_each(|source| source.follow(cx, tuning, rate));
    }
}
