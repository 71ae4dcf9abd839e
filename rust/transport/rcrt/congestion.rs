//! Congestion detection by the time that a loss takes to repair (Paek and Govindan 2010, 3.4).

use super::RcrtParams;
use super::loss_intervals::LossIntervals;
use crate::base::{Duration, choices};
use crate::transport::stream::{INITIAL_RTT, Novelty, Observation};

/// This many losses in a row, unrepaired, block any increase (3.5).
const BURST: usize = 3;
/// The authors' floor under r RTT.
pub const FEWEST_PER_ROUND_TRIP: f64 = 0.1;

choices! {
    pub enum Sample {
        /// (F + G - 1) / (r RTT).
        Paper = "paper",
        /// (F + G - 2) / max(r RTT, 0.1). The packet that shows a loss does not yet count, since
        /// no repair could have come before it.
        Authors = "authors",
    }
}

impl Sample {
    /// V: how many round trips the oldest loss has been waiting for its repair.
    fn round_trips(self, out_of_order: usize, missing: usize, rate: f64, rtt: Duration) -> f64 {
        if missing == 0 {
            return 0.0;
        }
        let since_loss = (out_of_order + missing - 1) as f64;
        let per_round_trip = rate * rtt.as_secs_f64();
        match self {
            Sample::Paper => since_loss / per_round_trip,
            Sample::Authors => {
                (since_loss - 1.0).max(0.0) / per_round_trip.max(FEWEST_PER_ROUND_TRIP)
            }
        }
    }
}

/// What the sink makes of one flow's losses.
#[derive(Clone, Debug)]
pub struct Detector {
    /// C, the moving average of V.
    pub level: f64,
    pub rtt: Option<Duration>,
    pub losses: LossIntervals,
    burst: bool,
}

impl Detector {
    pub fn new(params: &RcrtParams) -> Detector {
        Detector {
            level: 0.0,
            rtt: None,
            losses: LossIntervals::new(params.max_loss_interval),
            burst: false,
        }
    }

    /// Takes in a packet of a flow that is assigned `rate`. `calm` if every level is under L.
    pub fn observe(&mut self, params: &RcrtParams, rate: f64, seen: &Observation, calm: bool) {
        if let Novelty::Newest { skipped } = seen.novelty {
            self.losses.count(skipped);
        }
        // Queues lengthen the RTT, which would hide the congestion and delay the next decrease.
        if calm || !params.freeze_rtt || self.rtt.is_none() {
            self.rtt = seen.rtt;
        }
        self.burst = seen.lists.longest_gap() >= BURST;
        let (out_of_order, missing) = (seen.lists.out_of_order(), seen.lists.missing_count());
        let sample =
            params.sample.round_trips(out_of_order, missing, rate, self.rtt.unwrap_or(INITIAL_RTT));
        self.level += params.gain * (sample.min(params.max_sample) - self.level);
    }

    pub fn allows_increase(&self, params: &RcrtParams) -> bool {
        self.level < params.lower && !self.burst
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reasoning_behind_the_two_thresholds_in_section_3_4() {
        // At one packet per round trip, the mean over five packets of a loss that is repaired after
        // one round trip is L, and that of one repaired after four is U.
        let mean = |waited: usize| {
            let sample = |later| {
                Sample::Paper.round_trips(
                    later,
                    usize::from(later <= waited),
                    2.0,
                    Duration::from_millis(500),
                )
            };
            (1..=5).map(sample).sum::<f64>() / 5.0
        };
        assert_eq!((mean(1), mean(4)), (0.2, 2.0));
    }

    #[test]
    fn the_authors_sample_is_zero_for_a_loss_that_was_only_just_seen() {
        let sample = |later| Sample::Authors.round_trips(later, 1, 0.5, Duration::from_millis(20));
        assert_eq!((sample(1), sample(2)), (0.0, 10.0));
    }
}
