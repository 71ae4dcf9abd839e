//! A node's place in the tree of one sink: its rate there, its parent's, and its own flows.
//!
//! With one rate for all sinks, two nodes that are each other's parents towards different sinks
//! would hold each other still by rule 1.

use super::aimd::{Aimd, RateState};
use super::config::Config;
use super::detector::Severity;
use super::source::Source;
use crate::base::{NodeId, Port, Rate, Time};
use crate::transport::Context;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug)]
struct Parent {
    node: NodeId,
    state: RateState,
    /// It was heard in a beacon.
    is_base: bool,
    expires: Time,
}

#[derive(Clone, Debug)]
pub struct SinkTree {
    sink: NodeId,
    aimd: Aimd,
    parent: Option<Parent>,
    /// When a packet for the sink was last queued here.
    pub used: Time,
    pub sources: BTreeMap<Port, Source>,
}

impl SinkTree {
    pub fn new(now: Time, config: &Config, sink: NodeId, state: RateState) -> SinkTree {
        let aimd = Aimd::new(now, config, state);
        SinkTree { sink, aimd, parent: None, used: now, sources: BTreeMap::new() }
    }

    pub fn state(&self) -> RateState {
        self.aimd.state()
    }

    pub fn is_idle(&self, now: Time, config: &Config) -> bool {
        self.sources.is_empty() && now - self.used > config.lifetime(self.state().rate)
    }

    /// Makes the increases that are due.
    pub fn advance(&mut self, cx: &Context, config: &Config) {
        self.parent.take_if(|old| cx.now >= old.expires || cx.parent(self.sink) != Some(old.node));
        self.aimd.advance(cx.now, config, self.parent.map(|parent| parent.state));
    }

    /// Rule 1.
    pub fn hear_parent(
        &mut self,
        now: Time,
        config: &Config,
        node: NodeId,
        state: RateState,
        is_base: bool,
    ) {
        // A parent that relays to this sink is the base station of some other.
        if is_base && self.parent.is_some_and(|parent| !parent.is_base) {
            return;
        }
        self.parent =
            Some(Parent { node, state, is_base, expires: now + config.lifetime(state.rate) });
        self.aimd.limit(now, config, state);
    }

    /// Rule 2.
    pub fn hear_crossing(&mut self, now: Time, config: &Config, state: RateState) {
        self.aimd.limit(now, config, state);
    }

    pub fn cut(&mut self, now: Time, config: &Config, severity: Severity) {
        let in_use = self.sources.values().map(|source| source.share().0).reduce(f64::max);
        self.aimd.cut(now, config, severity, in_use.map(Rate));
    }

    /// Passes the rate on to the node's own flows.
    pub fn pace_sources(&mut self, cx: &mut Context, config: &Config) {
        let rate = self.state().rate;
        self.sources.values_mut().for_each(|source| source.follow(cx, config, rate));
    }
}
