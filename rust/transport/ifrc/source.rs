//! One flow's pacing, at its weight times the node's rate (4.2).

use super::aimd::{Aimd, RateState};
use super::config::Config;
use crate::base::{Duration, FlowKey, Rate, Time};
use crate::transport::{Context, TokenBucket};

#[derive(Clone, Debug)]
pub struct Source {
    flow: FlowKey,
    weight: f64,
    bucket: TokenBucket,
    /// The flow's own slow start, until that meets the node's rate. The node's may have been found
    /// with far fewer flows, and cannot start afresh without slowing the whole subtree.
    slow_start: Option<Aimd>,
}

impl Source {
    pub fn open(
        cx: &mut Context,
        config: &Config,
        flow: FlowKey,
        weight: f64,
        node_rate: Rate,
    ) -> Source {
        let slow_start = (config.params.flow_slow_start)
            .then(|| Aimd::new(cx.now, config, RateState::initial(config)));
        let share = if slow_start.is_some() { config.initial_rate } else { node_rate };
        let rate = Rate(weight * share.0);
        // A random phase, so that sources with one rate do not all send at the same instant.
        let first = cx.now + cx.rng.between(Duration::ZERO, rate.interval());
        cx.report_rate(flow, rate);
        Source { flow, weight, bucket: TokenBucket::new(rate, first), slow_start }
    }

    pub fn ready_at(&self) -> Time {
        self.bucket.ready_at()
    }

    pub fn sent(&mut self, now: Time) {
        self.bucket.take(now);
    }

    /// Its rate for a weight of 1.
    pub fn share(&self) -> Rate {
        Rate(self.bucket.rate().0 / self.weight)
    }

    pub fn follow(&mut self, cx: &mut Context, config: &Config, node_rate: Rate) {
        self.slow_start.iter_mut().for_each(|slow_start| slow_start.advance(cx.now, config, None));
        self.slow_start.take_if(|slow_start| slow_start.state().rate >= node_rate);
        let share =
            self.slow_start.as_ref().map_or(node_rate, |slow_start| slow_start.state().rate);
        let rate = Rate(self.weight * share.0);
        if rate != self.bucket.rate() {
            self.bucket.set_rate(cx.now, rate);
            cx.report_rate(self.flow, rate);
        }
    }
}
