//! What the sink knows of one flow, and its congestion level.

use super::losses::Losses;
use super::round_trip::{self, RoundTrip};
use crate::base::{Duration, Rate, Time};
use crate::transport::Claim;
use crate::transport::rcrt::congestion::FEWEST_PER_ROUND_TRIP;
use crate::transport::stream::Reassembly;

/// The longest interval that the authors' 16-bit field is given, in milliseconds.
const LONGEST_INTERVAL: u64 = 65534;

/// 1/r, cut down to whole milliseconds.
pub fn whole_interval(rate: f64) -> Duration {
    // The allowance keeps a rounding error from taking a millisecond off a whole interval.
    Duration::from_millis(((1000.0 / rate + 1e-6) as u64).clamp(1, LONGEST_INTERVAL))
}

pub fn rate_of(interval: Duration) -> Rate {
    Rate(1000.0 / interval.as_millis() as f64)
}

/// A demand as the authors' SYN states it: a whole interval. Ours rounds a rate up on the air,
/// which must not take a millisecond off an interval that was whole.
pub fn whole_demand(heard: Rate) -> Rate {
    let interval = whole_interval(heard.0);
    let [stated, longer] = [interval, interval + Duration::from_millis(1)].map(rate_of);
    let is_heard = |rate| Rate::encode(Some(rate)) == Rate::encode(Some(heard));
    if is_heard(longer) && !is_heard(stated) { longer } else { stated }
}

pub struct Flow {
    pub claim: Claim,
    /// 1/r.
    pub interval: Duration,
    /// C.
    pub level: f64,
    pub losses: Losses,
    pub round_trip: RoundTrip,
    /// G.
    pub missing: usize,
    /// F.
    out_of_order: usize,
    /// The first packet that the latest feedback did not acknowledge.
    pub unacknowledged: Option<u16>,
    /// When the feedback is repeated, if there are gaps then.
    pub timer: Option<Time>,
    /// Times that the timer has found gaps, since the last packet that was no copy.
    pub timeouts: u32,
    /// Its FIN has come.
    pub ending: bool,
}

impl Flow {
    pub fn new(claim: Claim) -> Flow {
        Flow {
            claim,
            interval: Duration::from_millis(LONGEST_INTERVAL),
            level: 0.0,
            losses: Losses::default(),
            round_trip: RoundTrip::default(),
            missing: 0,
            out_of_order: 0,
            unacknowledged: None,
            timer: None,
            timeouts: 0,
            ending: false,
        }
    }

    pub fn note_lists(&mut self, lists: &Reassembly) {
        (self.missing, self.out_of_order) = (lists.missing_count(), lists.out_of_order());
    }

    /// Averages in (F + G - 2) / (r RTT), which is 0 without gaps, and 1 for each timeout.
    pub fn update_level(&mut self, gain: f64) {
        let since_loss = match self.missing {
            0 => 0.0,
            missing => (self.out_of_order + missing) as f64 - 2.0,
        };
        let rtt = self.round_trip.mean().unwrap_or(0.0).min(round_trip::UNKNOWN.as_millis() as f64);
        let per_round_trip = (rtt / self.interval.as_millis() as f64).max(FEWEST_PER_ROUND_TRIP);
        let sample = since_loss / per_round_trip + f64::from(self.timeouts);
        self.level = gain * sample + (1.0 - gain) * self.level;
    }

    /// How long a change of the rates takes to show in this flow.
    pub fn hold_time(&self) -> Duration {
        let (rtos, intervals) = if self.missing > 0 { (5, 5) } else { (2, 3) };
        self.round_trip.rto() * rtos + self.interval * intervals
    }

    pub fn start_timer(&mut self, now: Time) {
        self.timer = Some(now + self.round_trip.rto());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_is_cut_down_to_milliseconds_that_fit_16_bits() {
        let millis = [48.0, 0.8, 0.1 * 3.0 / 0.6, 0.001, 0.0, 5000.0]
            .map(|rate| whole_interval(rate).as_millis());
        assert_eq!(millis, [20, 1250, 2000, 65534, 65534, 1]);
    }

    #[test]
    fn a_demand_keeps_its_whole_interval_on_the_air() {
        let heard = |rate| whole_demand(Rate::decode(Rate::encode(Some(Rate(rate)))).unwrap()).0;
        assert_eq!([10.0, 0.8, 0.25, 60.0].map(heard), [10.0, 0.8, 0.25, 62.5]);
    }
}
