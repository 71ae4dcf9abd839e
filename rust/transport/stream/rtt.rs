//! The sink's estimate of a flow's round-trip time (Paek and Govindan 2010, 3.7).

use crate::base::{Duration, Time};
use std::collections::VecDeque;

/// Samples are taken against this many of the latest feedback packets, as in the authors' code.
const REMEMBERED: usize = 5;
/// Stands in until the first sample.
pub const INITIAL_RTT: Duration = Duration::from_secs(1);
/// The time that a source held a feedback travels in whole milliseconds.
const RESOLUTION: Duration = Duration::from_millis(1);

#[derive(Clone, Debug, Default)]
pub struct RttEstimator {
    sent: VecDeque<(u8, Time)>,
    /// The average and the mean deviation.
    estimate: Option<(Duration, Duration)>,
}

impl RttEstimator {
    /// Notes a feedback packet that is being sent, and gives its id.
    pub fn feedback_sent(&mut self, now: Time) -> u8 {
        let id = self.sent.front().map_or(0, |(id, _)| id.wrapping_add(1));
        self.sent.truncate(REMEMBERED - 1);
        self.sent.push_front((id, now));
        id
    }

    /// Takes a sample from a packet that left its source `held` after feedback `id` got there.
    pub fn sample(&mut self, now: Time, id: u8, held: Duration) {
        let Some(&(_, sent)) = self.sent.iter().find(|(known, _)| *known == id) else {
            return;
        };
        let sample = (now - sent).saturating_sub(held).max(RESOLUTION);
        // The paper gives no gains. These are the authors', and TCP's.
        self.estimate = Some(match self.estimate {
            None => (sample, Duration::ZERO),
            Some((average, deviation)) => {
                ((average * 7 + sample) / 8, (deviation * 3 + average.abs_diff(sample)) / 4)
            }
        });
    }

    pub fn average(&self) -> Option<Duration> {
        self.estimate.map(|(average, _)| average)
    }

    /// Whether one RTO, the average plus twice the deviation, has passed since the last feedback.
    pub fn feedback_allowed(&self, now: Time) -> bool {
        let rto = self.estimate.map_or(INITIAL_RTT, |(average, deviation)| average + deviation * 2);
        self.sent.front().is_none_or(|&(_, sent)| now - sent >= rto)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(millis: u64) -> Time {
        Time(millis * 1_000_000)
    }

    #[test]
    fn the_time_that_the_source_held_the_feedback_is_left_out() {
        let mut rtt = RttEstimator::default();
        let id = rtt.feedback_sent(at(1000));
        rtt.sample(at(3325), id, Duration::from_millis(2000));
        assert_eq!(rtt.average(), Some(Duration::from_millis(325)));
    }

    #[test]
    fn feedback_is_spaced_by_the_average_and_two_deviations() {
        let mut rtt = RttEstimator::default();
        let id = rtt.feedback_sent(at(0));
        rtt.sample(at(100), id, Duration::ZERO);
        rtt.sample(at(180), id, Duration::ZERO);
        // Average 100 + 80/8 = 110 ms, deviation 80/4 = 20 ms.
        rtt.feedback_sent(at(1000));
        assert!(!rtt.feedback_allowed(at(1149)));
        assert!(rtt.feedback_allowed(at(1150)));
    }
}
