//! A paced rate that others cut, and that climbs by itself in between.
//!
//! Yin et al. 2009 give neither FACC nor its baseline a way to speed up again. The tuned variants
//! of both use this one, so that a comparison of the two shows their cuts alone.

use super::{TokenBucket, View};
use crate::base::{Offer, Rate, Time, parameters};

parameters! {
    pub struct ProbingParams in "probing" {
        /// Rate at which a flow starts if it has no demand; one that has starts at its demand (Yin et al. 2009, III-A)
        initial_rate: f64 = 1.0, "packets/s", 0.001..=10000, paper = 10000.0;
        /// Rate under which no cut takes a flow (ours)
        min_rate: f64 = 0.05, "packets/s", 0.001..=10000;
        /// Added to a flow's rate in each interval, for each unit of weight
        increase: f64 = 0.1, "packets/s", 0..=1000, paper = 0.0;
        /// Intervals without a cut after which a rate grows by a factor (ours)
        patience: u32 = 5, "", 0..=1000000;
        /// That factor, for each interval
        growth: f64 = 1.2, "", 1..=2, paper = 1.0;
        /// Whether a source with a demand waits for room in its queue, or else lets that overflow
        blocking: bool = true, paper = false;
    }
    only [initial_rate, blocking] if AtSource;
    only [blocking] if Demand;
    only [initial_rate] if Backlog;
    only [patience] if NotAll(&["probing.growth"], "1");
}

/// The highest rate that a user can ask for.
const FASTEST: f64 = 1e4;

#[derive(Clone, Copy, Debug)]
pub struct Probe {
    params: ProbingParams,
    bucket: TokenBucket,
    ceiling: f64,
    /// Whether it waits for room in the queue. One with no demand has to: nothing else bounds it.
    blocks: bool,
    /// Intervals that have ended since the last cut.
    calm: u32,
}

impl Probe {
    pub fn new(params: ProbingParams, rate: f64, first: Time) -> Probe {
        let bucket = TokenBucket::new(Rate(rate.max(params.min_rate)), first);
        Probe { params, bucket, ceiling: FASTEST, blocks: true, calm: 0 }
    }

    /// For a flow that opens now. `phase`, from 0 to 1, keeps backlogged sources out of step.
    pub fn for_flow(params: ProbingParams, offer: Offer, now: Time, phase: f64) -> Probe {
        let rate = offer.demand.unwrap_or(Rate(params.initial_rate));
        let wait = rate.interval().mul_f64(if offer.demand.is_some() { 0.0 } else { phase });
        let ceiling = offer.demand.map_or(FASTEST, |demand| demand.0);
        let blocks = params.blocking || offer.demand.is_none();
        // A flow that has never been cut has no reason for patience.
        Probe {
            params,
            bucket: TokenBucket::new(rate, now + wait),
            ceiling,
            blocks,
            calm: params.patience,
        }
    }

    pub fn rate(&self) -> Rate {
        self.bucket.rate()
    }

    pub fn ready_at(&self) -> Time {
        self.bucket.ready_at()
    }

    /// When a source may add a packet to a queue that is to stay within `limit`.
    pub fn ready_for(&self, view: View, limit: f64) -> Option<Time> {
        (!self.blocks || view.admits_own(limit)).then(|| self.ready_at())
    }

    /// Whether a packet that comes now shows the application to want less than the rate: that is
    /// its whole demand, or it let a token go unused.
    pub fn is_app_limited(&self, now: Time) -> bool {
        self.rate().0 >= self.ceiling || now - self.ready_at() > self.rate().interval()
    }

    /// Spends a token. An application with a demand sends only on its own beat, so lateness of up
    /// to one beat is not held against it: otherwise only whole fractions of the demand could be had.
    pub fn take(&mut self, now: Time) {
        let late = (now - self.bucket.ready_at()).min(Rate(self.ceiling).interval());
        self.bucket.take(Time(now.0 - late.as_nanos() as u64));
    }

    /// Lowers the rate to `limit`, if it is above that.
    pub fn cut_to(&mut self, now: Time, limit: f64) {
        if limit < self.rate().0 {
            self.calm = 0;
            self.set(now, limit);
        }
    }

    /// The step at the end of an interval.
    pub fn climb(&mut self, now: Time, weight: f64) {
        let rate = self.rate().0;
        let factor = if self.calm >= self.params.patience { self.params.growth } else { 1.0 };
        self.calm = self.calm.saturating_add(1);
        self.set(now, (rate + self.params.increase * weight).max(rate * factor));
    }

    fn set(&mut self, now: Time, rate: f64) {
        self.bucket.set_rate(now, Rate(rate.max(self.params.min_rate).min(self.ceiling)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PARAMS: ProbingParams = ProbingParams {
        initial_rate: 1.0,
        min_rate: 0.5,
        increase: 1.0,
        patience: 2,
        growth: 2.0,
        blocking: true,
    };

    #[test]
    fn after_a_cut_the_rate_climbs_by_steps_then_by_a_factor_up_to_the_demand() {
        let offer = Offer { demand: Some(Rate(20.0)), weight: 1.0 };
        let mut probe = Probe::for_flow(PARAMS, offer, Time(0), 0.0);
        probe.cut_to(Time(0), 0.0);
        let rates = [(); 6].map(|()| {
            probe.climb(Time(0), 1.0);
            probe.rate().0
        });
        assert_eq!(rates, [1.5, 2.5, 5.0, 10.0, 20.0, 20.0]);
    }

    #[test]
    fn an_application_with_its_own_beat_gets_the_whole_rate() {
        let offer = Offer { demand: Some(Rate(10.0)), weight: 1.0 };
        let mut probe = Probe::for_flow(PARAMS, offer, Time(0), 0.0);
        probe.cut_to(Time(0), 8.0);
        let mut sent = 0;
        for beat in (0..100).map(|beat| Time(beat * 100_000_000)) {
            if probe.ready_at() <= beat {
                probe.take(beat);
                sent += 1;
            }
        }
        assert_eq!(sent, 80);
    }
}
