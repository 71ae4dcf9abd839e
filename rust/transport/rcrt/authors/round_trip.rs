//! A flow's RTT and RTO, and what its source has heard of the feedback.

use crate::base::{Duration, Time};
use std::collections::VecDeque;

/// Samples are taken against this many of the latest feedback packets.
const REMEMBERED: usize = 5;
/// The RTO until there is a sample, and the RTT that a source is told until then.
pub const UNKNOWN: Duration = Duration::from_secs(5);
/// A longer sample is taken for an error.
const LONGEST_SAMPLE: Duration = Duration::from_secs(30);
/// An echo is not believed if it is this many feedback packets past the last one that was.
const ECHO_WITHIN: u64 = 20;

#[derive(Clone, Copy, Debug)]
struct Sent {
    /// As it is on the air.
    id: u8,
    /// Counts from 1, and never wraps.
    number: u64,
    at: Time,
}

#[derive(Clone, Debug, Default)]
pub struct RoundTrip {
    /// The latest first.
    sent: VecDeque<Sent>,
    /// The number of the latest feedback that the source is known to have.
    echoed: u64,
    /// The mean and the mean deviation, in milliseconds.
    estimate: Option<(f64, f64)>,
}

impl RoundTrip {
    pub fn feedback_sent(&mut self, now: Time, id: u8) {
        let number = self.sent.front().map_or(1, |latest| latest.number + 1);
        self.sent.truncate(REMEMBERED - 1);
        self.sent.push_front(Sent { id, number, at: now });
    }

    /// Takes a packet that left its source `held` after feedback `id` got there. While `frozen`,
    /// only a flow's first sample counts.
    pub fn sample(&mut self, now: Time, id: u8, held: Duration, frozen: bool) {
        let Some(sent) = self.sent.iter().find(|sent| sent.id == id) else {
            return;
        };
        let sample = (now - sent.at).saturating_sub(held);
        if (self.echoed..self.echoed + ECHO_WITHIN).contains(&sent.number) {
            self.echoed = sent.number;
        }
        if sample > LONGEST_SAMPLE {
            return;
        }
        let sample = sample.as_millis().max(1) as f64;
        match &mut self.estimate {
            None => self.estimate = Some((sample, 0.0)),
            Some(_) if frozen => {}
            Some((mean, deviation)) => {
                *mean = sample / 8.0 + *mean * 7.0 / 8.0;
                // Unlike TCP's, the deviation is from the mean that already has this sample in it.
                *deviation = (sample - *mean).abs() / 4.0 + *deviation * 3.0 / 4.0;
            }
        }
    }

    /// In milliseconds.
    pub fn mean(&self) -> Option<f64> {
        self.estimate.map(|(mean, _)| mean)
    }

    /// RTT + 4 deviations + 100 ms.
    pub fn rto(&self) -> Duration {
        let rto = |(mean, deviation): (f64, f64)| (mean + 4.0 * deviation + 100.0) as u64;
        self.estimate.map(rto).map_or(UNKNOWN, Duration::from_millis)
    }

    /// Whether the source has echoed the latest feedback, or has had 2 RTO + 2/r to do so.
    pub fn feedback_allowed(&self, now: Time, interval: Duration) -> bool {
        self.sent.front().is_none_or(|latest| {
            latest.number == self.echoed || now - latest.at >= (self.rto() + interval) * 2
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    fn at(millis: u64) -> Time {
        Time(millis * 1_000_000)
    }

    /// After one feedback at time 0, and a sample of 100 ms.
    fn sampled() -> RoundTrip {
        let mut trip = RoundTrip::default();
        trip.feedback_sent(at(0), 0);
        assert_eq!(trip.rto(), 5 * SECOND);
        trip.sample(at(1100), 0, SECOND, true);
        trip
    }

    #[test]
    fn the_rto_is_the_mean_and_four_deviations_and_a_tenth_of_a_second() {
        let mut trip = sampled();
        assert_eq!(trip.rto().as_millis(), 200);
        // The mean goes to 110, and the deviation to (180 - 110) / 4.
        trip.sample(at(1180), 0, SECOND, false);
        assert_eq!(trip.rto().as_millis(), 110 + 70 + 100);
    }

    #[test]
    fn congestion_freezes_the_estimate_and_a_sample_over_30_s_is_dropped() {
        let mut trip = sampled();
        trip.sample(at(2000), 0, SECOND, true);
        trip.sample(at(31_001), 0, SECOND, false);
        assert_eq!(trip.mean(), Some(100.0));
    }

    #[test]
    fn feedback_waits_for_an_echo_or_for_two_rtos_and_two_intervals() {
        let mut trip = sampled();
        trip.feedback_sent(at(2000), 1);
        assert_eq!([4399, 4400].map(|now| trip.feedback_allowed(at(now), SECOND)), [false, true]);
        trip.sample(at(2100), 1, Duration::ZERO, false);
        assert!(trip.feedback_allowed(at(2100), SECOND));
    }
}
