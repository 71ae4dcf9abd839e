//! The span of a run over which rates, overhead and energy are measured, and what was counted in it.
//!
//! Where it ends is known only afterwards: any delivery may turn out to be a transfer's last. So the
//! counts and the radios' meters are read at each moment that could be the end, and the last
//! reading stands.

use super::RadioUsage;
use crate::base::{Duration, NodeId, Time};

/// Readings are this far apart for each radio at least, which bounds their cost in a large network.
const SPACING: Duration = Duration::from_micros(10);

#[derive(Clone, Copy, Debug, Default)]
pub struct NodeCounts {
    pub originated: u64,
    pub data_packets: u64,
    pub control_packets: u64,
    pub control_addressed: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Counts {
    pub generated: u64,
    pub delivered: u64,
    pub control: u64,
    pub control_bytes: u64,
    pub nodes: Vec<NodeCounts>,
}

impl Counts {
    pub fn node(&mut self, id: NodeId) -> &mut NodeCounts {
        self.nodes.resize(self.nodes.len().max(id.index() + 1), NodeCounts::default());
        &mut self.nodes[id.index()]
    }
}

/// What happened from the window's start up to some time.
#[derive(Clone, Debug)]
pub struct Reading {
    pub time: Time,
    pub counts: Counts,
    pub radios: Vec<RadioUsage>,
}

#[derive(Debug, Default)]
pub struct Window {
    start: Time,
    counts: Counts,
    /// The meters at the start, once that has come.
    zero: Option<Vec<RadioUsage>>,
    last: Option<Reading>,
    /// The end has moved since the last reading.
    stale: bool,
    /// When to read, until the host has been told.
    request: Option<Time>,
}

impl Window {
    pub fn starting(start: Time) -> Window {
        Window { start, request: Some(start), ..Window::default() }
    }

    pub fn start(&self) -> Time {
        self.start
    }

    /// The running counts, unless it is too early to count.
    pub fn counts(&mut self, now: Time) -> Option<&mut Counts> {
        (now >= self.start).then_some(&mut self.counts)
    }

    /// Makes the window last until now.
    pub fn extend(&mut self, now: Time) {
        if now > self.start && !std::mem::replace(&mut self.stale, true) {
            let earlier = self.last.as_ref().filter(|last| last.time < now);
            let rested = earlier.map(|last| last.time + SPACING * last.radios.len() as u32);
            self.request = Some(now.max(rested.unwrap_or(now)));
        }
    }

    /// When the host is to call [`Window::read`]. Each request is given once.
    pub fn take_request(&mut self) -> Option<Time> {
        self.request.take()
    }

    /// `meters` hold all that each radio has done, in the same order every time.
    pub fn read(&mut self, now: Time, meters: &[RadioUsage]) {
        if self.zero.is_none() && now >= self.start {
            self.zero = Some(meters.to_vec());
        }
        if std::mem::take(&mut self.stale) {
            self.last = Some(self.until(now, meters));
        }
    }

    /// The reading at the end, if that has been reached and read.
    pub fn last(&self) -> Option<&Reading> {
        self.last.as_ref().filter(|_| !self.stale)
    }

    /// Whether anything has moved the end past the start.
    pub fn is_extended(&self) -> bool {
        self.stale || self.last.is_some()
    }

    /// The reading if the window were to end now.
    pub fn until(&self, now: Time, meters: &[RadioUsage]) -> Reading {
        let zero = self.zero.as_deref().unwrap_or(meters);
        Reading {
            time: now.max(self.start),
            counts: self.counts.clone(),
            radios: meters.iter().zip(zero).map(|(meter, zero)| meter.since(zero)).collect(),
        }
    }

    /// The reading of a window in which nothing happened.
    pub fn empty(&self, meters: &[RadioUsage]) -> Reading {
        Window::starting(self.start).until(self.start, meters)
    }
}
