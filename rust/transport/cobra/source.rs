//! One flow at its source: it asks its sentinel for a rate, and keeps to it.

use super::CobraParams;
use super::wire::FlowSpec;
use crate::base::{Duration, Offer, Rate, Rng, Time};
use crate::transport::TokenBucket;

/// Packets in an interval that carry the flow's spec, so that sentinels overhear at least one.
const MARKS: u32 = 4;
/// A running flow that hears nothing for this many intervals asks whether its rate still holds.
const RENEWAL: u32 = 10;
/// Requests in a row without an answer, after which the sentinel counts as gone.
const MOST_UNANSWERED: u32 = 4;

pub enum Step {
    Probe,
    /// A refused flow probes too, so that updates keep coming to its cluster.
    Ask {
        probe: bool,
    },
    LeaveCluster,
}

pub struct Source {
    offer: Offer,
    interval: Duration,
    /// Present once the flow has a rate.
    bucket: Option<TokenBucket>,
    probes_left: u32,
    probe_gap: Duration,
    unanswered: u32,
    refused: bool,
    next_mark: Time,
    /// The packets sent since a time, and their rate before that.
    sent: (u32, Time),
    used: f64,
    due: Time,
}

impl Source {
    pub fn new(now: Time, params: &CobraParams, offer: Offer, discovers: bool) -> Source {
        Source {
            offer,
            interval: params.interval,
            bucket: None,
            probes_left: if discovers { params.probes } else { 0 },
            // Long enough in all for a wave of updates to come back.
            probe_gap: params.interval * 2 / params.probes,
            unanswered: 0,
            refused: false,
            next_mark: now,
            sent: (0, now),
            used: 0.0,
            due: now,
        }
    }

    pub fn spec(&self) -> FlowSpec {
        let Offer { demand, weight } = self.offer;
        FlowSpec { demand, weight, rate: self.bucket.map(|bucket| bucket.rate()) }
    }

    pub fn ready_at(&self) -> Option<Time> {
        self.bucket.map(|bucket| bucket.ready_at())
    }

    /// Takes a token, and gives the spec if this packet is to carry it.
    pub fn send(&mut self, now: Time) -> Option<FlowSpec> {
        self.bucket.as_mut()?.take(now);
        self.sent.0 += 1;
        (now >= self.next_mark).then(|| {
            self.next_mark = now + self.interval / MARKS;
            self.spec()
        })
    }

    /// Takes the sentinel's answer, and gives the rate if it is a new one.
    pub fn grant(&mut self, now: Time, rng: &mut Rng, rate: Option<Rate>) -> Option<Rate> {
        (self.unanswered, self.refused) = (0, rate.is_none());
        let rate = rate?;
        if now - self.sent.1 >= self.interval {
            self.used = f64::from(self.sent.0) / (now - self.sent.1).as_secs_f64();
            self.sent = (0, now);
        }
        // With no demand to bound it, a rate grows only as far as it is used.
        let usable = self.spec().rate.map(|old| Rate(old.0.max(2.0 * self.used)));
        let rate = self.offer.demand.or(usable).filter(|&most| most < rate).unwrap_or(rate);
        let changed = self.spec().rate != Some(rate);
        let first = now + rng.between(Duration::ZERO, rate.interval());
        self.bucket.get_or_insert(TokenBucket::new(rate, first)).set_rate(now, rate);
        self.next_mark = now;
        self.due = now + rng.around(self.interval * RENEWAL);
        changed.then_some(rate)
    }

    pub fn deadline(&self) -> Time {
        self.due
    }

    pub fn step(&mut self, now: Time, rng: &mut Rng, has_cluster: bool) -> Step {
        if self.probes_left > 0 {
            self.probes_left -= 1;
            self.due = now + self.probe_gap;
            return Step::Probe;
        }
        self.due = now + rng.around(self.interval);
        self.unanswered =
            if has_cluster { (self.unanswered + 1) % (MOST_UNANSWERED + 1) } else { 0 };
        match self.unanswered {
            0 if has_cluster => Step::LeaveCluster,
            _ => Step::Ask { probe: self.refused },
        }
    }
}
