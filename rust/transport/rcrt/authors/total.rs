//! The total rate R, and the steps by which it changes.

use crate::transport::rcrt::RcrtParams;
use crate::transport::rcrt::controller::MAX_INITIAL_TOTAL;

/// No cut leaves less than this share.
const DEEPEST_CUT: f64 = 0.5;
/// A cut that would leave more than this share is not made.
const LIGHTEST_CUT: f64 = 0.98;

#[derive(Clone, Copy, Debug)]
pub struct Total {
    /// R, in packets/s.
    pub rate: f64,
    /// D, the sum of the demands.
    demand: f64,
    /// There has been no decrease yet.
    starting: bool,
    /// The delivery ratio that the latest decrease worked with; 1 after an increase.
    ratio_used: f64,
}

impl Total {
    pub const START: Total = Total { rate: 0.0, demand: 0.0, starting: true, ratio_used: 1.0 };

    pub fn join(&mut self, params: &RcrtParams, demand: f64) {
        if self.rate == 0.0 || (self.starting && self.rate <= MAX_INITIAL_TOTAL) {
            self.rate += params.initial_rate.min(demand);
        }
        self.demand += demand;
    }

    /// A flow has left with its `rate`, and others remain.
    pub fn leave(&mut self, rate: f64, demand: f64) {
        self.demand -= demand;
        self.rate = (self.rate - rate).min(self.demand).max(0.0);
    }

    /// The last flow has left.
    pub fn restart(&mut self) {
        *self = Total { ratio_used: self.ratio_used, ..Total::START };
    }

    /// R + A, or R + 2A until the first decrease, and at most D. Says whether R has changed.
    pub fn increase(&mut self, params: &RcrtParams) -> bool {
        let step = if self.starting { 2.0 * params.increase } else { params.increase };
        let rate = (self.rate + step).min(self.demand);
        let changed = rate != self.rate;
        if changed {
            (self.rate, self.ratio_used) = (rate, 1.0);
        }
        changed
    }

    /// R p / (2 - p), where p is the delivery ratio over the one that the last decrease used. So
    /// the same losses do not bring two cuts in a row. Says whether R has changed.
    pub fn decrease(&mut self, params: &RcrtParams, flows: usize, delivery_ratio: f64) -> bool {
        let p = (delivery_ratio / self.ratio_used).min(1.0);
        self.ratio_used = p;
        let factor = (p / (2.0 - p)).max(DEEPEST_CUT);
        let factor = if factor > LIGHTEST_CUT { 1.0 } else { factor };
        let rate = (factor * self.rate).max(params.min_rate * flows as f64);
        let changed = rate != self.rate;
        if changed {
            (self.rate, self.starting) = (rate, false);
        }
        changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Settings, Variant};

    fn params() -> RcrtParams {
        let mut settings = Settings::new(vec![RcrtParams::group()]);
        settings.set_variant(Variant::Authors);
        RcrtParams::read(&settings)
    }

    /// The totals after decreases from 30 packets/s, at each of these delivery ratios in turn.
    fn decreases<const N: usize>(flows: usize, ratios: [f64; N]) -> [f64; N] {
        let mut total = Total { rate: 30.0, demand: 50.0, ..Total::START };
        ratios.map(|ratio| {
            total.decrease(&params(), flows, ratio);
            (total.rate * 1e3).round() / 1e3
        })
    }

    #[test]
    fn a_cut_is_from_2_to_50_per_cent_and_leaves_each_flow_a_packet_in_30_s() {
        // 0.995 / 1.005 is above 0.98, 0.8 / 1.2 is two thirds, and 0.5 / 1.5 is under a half.
        assert_eq!([0.995, 0.8, 0.5].map(|ratio| decreases(1, [ratio])[0]), [30.0, 20.0, 15.0]);
        assert_eq!(decreases(600, [0.5]), [20.0]);
    }

    #[test]
    fn a_second_cut_answers_only_what_has_got_worse() {
        // 0.72 / 0.8 is 0.9, for a factor of 9/11.
        assert_eq!(decreases(1, [0.8, 0.72]), [20.0, 16.364]);
        // The same ratio again brings no cut, but the third time it brings a whole one.
        assert_eq!(decreases(1, [0.8, 0.8, 0.8]), [20.0, 20.0, 13.333]);
    }

    #[test]
    fn the_step_is_2_until_the_first_cut_then_1_and_stops_at_the_demand() {
        let (params, mut total) = (params(), Total::START);
        total.join(&params, 0.25);
        total.join(&params, 2.75);
        let mut rates = vec![total.rate];
        total.increase(&params);
        rates.push(total.rate);
        total.decrease(&params, 2, 0.5);
        while total.increase(&params) {
            rates.push(total.rate);
        }
        assert_eq!(rates, [0.75, 2.75, 2.375, 3.0]);
    }
}
