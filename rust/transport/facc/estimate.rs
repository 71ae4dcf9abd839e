//! Rates of packet streams, in packets per second.

use crate::base::{Duration, Time};

/// r_i, a flow's arrival rate (IV-B2).
#[derive(Clone, Copy, Default)]
pub struct ArrivalRate {
    last: Option<Time>,
    rate: Option<f64>,
}

impl ArrivalRate {
    /// `None` before the second packet.
    pub fn get(&self) -> Option<f64> {
        self.rate
    }

    /// Equation 3, with K as `constant` and a length of one packet.
    pub fn count(&mut self, now: Time, constant: Duration) {
        let Some(last) = self.last.replace(now) else {
            return;
        };
        let gap = (now - last).as_secs_f64().max(1e-6);
        let kept = (-gap / constant.as_secs_f64()).exp();
        self.rate = Some(self.rate.map_or(1.0 / gap, |rate| (1.0 - kept) / gap + kept * rate));
    }
}

/// A stream's part of S, the traffic of one control interval.
///
/// It divides by the time that the packets span and not by the interval, in which a slow flow has
/// so few that one more or less would swing the fair share.
#[derive(Clone, Copy, Default)]
pub struct Traffic {
    /// The last packet that a reading has covered, or else the very first.
    since: Option<Time>,
    /// The first and the last packet since then.
    first: Time,
    last: Time,
    packets: u32,
    /// The last interval had none.
    paused: bool,
    rate: Option<f64>,
}

impl Traffic {
    pub fn count(&mut self, now: Time) {
        self.packets += u32::from(self.since.is_some());
        self.since.get_or_insert(now);
        self.last = now;
        if self.packets == 1 {
            self.first = now;
        }
    }

    /// Ends an interval. `None` before the second packet.
    pub fn read(&mut self, now: Time) -> Option<f64> {
        // After a silent interval, several packets are a new burst, and the silence is not theirs.
        if self.paused && self.packets > 1 && self.last > self.first {
            (self.since, self.packets) = (Some(self.first), self.packets - 1);
        }
        self.paused = self.packets == 0;
        let since = self.since?;
        // A silence longer than the usual gap counts against the rate.
        let bound = |packets: u32| f64::from(packets + 1) / (now - since).as_secs_f64();
        if self.last > since {
            let spanned = f64::from(self.packets) / (self.last - since).as_secs_f64();
            self.rate = Some(spanned.min(bound(self.packets)));
            (self.since, self.packets) = (Some(self.last), 0);
        } else {
            self.rate = self.rate.map(|rate| rate.min(bound(0)));
        }
        self.rate
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::seconds;

    fn at(time: f64) -> Time {
        Time(0) + seconds(time)
    }

    #[test]
    fn after_a_step_the_error_decays_with_the_time_constant() {
        let mut rate = ArrivalRate::default();
        let times = [0.0, 0.5, 1.0].into_iter().chain((1..=20).map(|n| 1.0 + 0.1 * f64::from(n)));
        times.for_each(|time| rate.count(at(time), seconds(2.0)));
        assert!((rate.get().unwrap() - (10.0 - 8.0 / std::f64::consts::E)).abs() < 1e-6);
    }

    #[test]
    fn a_steady_stream_reads_true_however_the_intervals_cut_it() {
        let mut traffic = Traffic::default();
        let mut packets = (0..).map(|n| 0.1 + 0.8 * f64::from(n)).peekable();
        for end in (1..20).map(f64::from) {
            while let Some(time) = packets.next_if(|&time| time < end) {
                traffic.count(at(time));
            }
            assert!((traffic.read(at(end)).unwrap() - 1.25).abs() < 1e-6);
        }
        assert!(traffic.read(at(40.0)).unwrap() < 0.05);
    }
}
