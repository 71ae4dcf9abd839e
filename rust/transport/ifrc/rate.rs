//! One rate r_i, and how it moves (4.1.3).

use super::detector::Severity;
use super::tuning::Tuning;
use crate::base::{Rate, Time};

/// Increases are made when the node next hears or sends something, but no more than these at once:
/// a silence says nothing of the room in the network.
const MOST_OVERDUE_STEPS: usize = 16;
/// A rate that another node takes under this part of itself was cut, and not merely kept in step.
const CUT: f64 = 0.75;

/// A rate with the way in which it grows. Nodes take both from each other, and so grow alike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pace {
    pub rate: Rate,
    /// r_min, the foot of the sawtooth. `None` in slow start.
    pub trough: Option<Rate>,
}

impl Pace {
    pub fn initial(tuning: &Tuning) -> Pace {
        Pace { rate: tuning.initial_rate, trough: None }
    }

    /// Within the configured range, and in slow start at r_init or under it.
    fn bounded(self, tuning: &Tuning) -> Pace {
        let rate = Rate(self.rate.0.clamp(tuning.params.min_rate, tuning.params.max_rate));
        Pace { rate, trough: self.trough.filter(|_| rate > tuning.initial_rate) }
    }

    /// The pace 1/r later.
    fn increased(self, tuning: &Tuning) -> Pace {
        let rate = self.rate.0;
        // The next halving leaves half of the present rate at least, so r_min is known to be that.
        let known = if tuning.params.track_trough { rate / 2.0 } else { 0.0 };
        let trough = self.trough.map(|trough| Rate(trough.0.max(known).min(rate)));
        let step = match trough {
            // delta / r, with delta = epsilon r_min^2 (5).
            Some(trough) => tuning.epsilon * trough.0 * trough.0 / rate,
            None => tuning.phi * (rate / tuning.initial_rate.0).min(1.0),
        };
        Pace { rate: Rate(rate + step), trough }.bounded(tuning)
    }
}

#[derive(Clone, Debug)]
pub struct Aimd {
    pace: Pace,
    next_step: Time,
    /// Until then, the first threshold is put down to a congestion that was already answered.
    answered_until: Time,
}

impl Aimd {
    pub fn new(now: Time, tuning: &Tuning, pace: Pace) -> Aimd {
        let pace = pace.bounded(tuning);
        Aimd { pace, next_step: now + pace.rate.interval(), answered_until: now }
    }

    pub fn pace(&self) -> Pace {
        self.pace
    }

    /// Makes the increases that are due, up to the parent's rate (rule 1).
    pub fn advance(&mut self, now: Time, tuning: &Tuning, parent: Option<Pace>) {
        for _ in 0..MOST_OVERDUE_STEPS {
            if now < self.next_step {
                return;
            }
            self.pace = self.pace.increased(tuning);
            if let Some(parent) = parent.filter(|parent| parent.rate <= self.pace.rate) {
                self.pace = parent.bounded(tuning);
            }
            self.next_step = self.next_step + self.pace.rate.interval();
        }
        if self.next_step <= now {
            self.next_step = now + self.pace.rate.interval();
        }
    }

    /// Takes another node's pace if that is slower (rules 1 and 2), and says whether it was.
    pub fn limit(&mut self, now: Time, tuning: &Tuning, other: Pace) -> bool {
        let before = self.pace.rate;
        if other.rate >= before {
            return false;
        }
        self.pace = other.bounded(tuning);
        if other.rate.0 < CUT * before.0 {
            self.answered_until = now + self.pace.rate.interval().mul_f64(tuning.params.grace);
        }
        true
    }

    /// The node's own queue has crossed a threshold. Its flows were sending at `in_use` at most.
    pub fn cut(&mut self, now: Time, tuning: &Tuning, severity: Severity, in_use: Option<Rate>) {
        if severity == Severity::First && now < self.answered_until {
            return;
        }
        // One new flow says nothing of the others, so its ramp counts only once a halving has failed.
        let in_use = in_use.filter(|_| severity != Severity::First);
        let mut rate = in_use.map_or(self.pace.rate.0, |used| used.0.min(self.pace.rate.0)) / 2.0;
        if severity == Severity::Last && tuning.params.restart {
            rate = rate.min(tuning.initial_rate.0);
        }
        self.pace = Pace { rate: Rate(rate), trough: Some(Rate(rate)) }.bounded(tuning);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::seconds;

    fn additive(rate: f64) -> Pace {
        Pace { rate: Rate(rate), trough: Some(Rate(rate)) }
    }

    fn at(time: u32) -> Time {
        Time(0) + seconds(time.into())
    }

    fn after(time: u32, tuning: &Tuning, pace: Pace, parent: Option<Pace>) -> Aimd {
        let mut aimd = Aimd::new(at(0), tuning, pace);
        (1..=time).for_each(|time| aimd.advance(at(time), tuning, parent));
        aimd
    }

    #[test]
    fn a_sawtooth_lasts_one_over_epsilon_r_min() {
        let rate = after(200, &Tuning::table_1(), additive(0.2), None).pace.rate.0;
        assert!((rate - 0.4).abs() < 0.005, "{rate}");
    }

    #[test]
    fn past_twice_r_min_the_slope_grows_unless_the_papers_rule_is_chosen() {
        let mut tuning = Tuning::table_1();
        // dr/dt = epsilon r^2 / 4 for 200 s from 0.4 gives 0.8.
        assert!((after(400, &tuning, additive(0.2), None).pace.rate.0 - 0.8).abs() < 0.03);
        tuning.params.track_trough = false;
        assert!((after(400, &tuning, additive(0.2), None).pace.rate.0 - 0.6).abs() < 0.005);
    }

    #[test]
    fn slow_start_grows_by_e_in_one_over_phi() {
        let tuning = Tuning::table_1();
        let start = Pace { rate: Rate(1.0), trough: None };
        let rate = after(400, &tuning, start, None).pace.rate.0;
        assert!((rate - std::f64::consts::E).abs() < 0.01, "{rate}");
    }

    #[test]
    fn slow_start_ends_by_congestion_by_the_parent_or_by_a_neighbour() {
        let tuning = Tuning::table_1();
        let start = Pace { rate: Rate(1.0), trough: None };
        let mut congested = after(0, &tuning, start, None);
        congested.cut(at(0), &tuning, Severity::First, None);
        assert_eq!(congested.pace, additive(0.5));
        assert_eq!(after(100, &tuning, start, Some(additive(1.1))).pace, additive(1.1));
        let mut sharing = after(0, &tuning, start, None);
        assert!(!sharing.limit(at(0), &tuning, additive(1.5)));
        assert_eq!(sharing.pace, start);
        assert!(sharing.limit(at(0), &tuning, additive(0.7)));
        assert_eq!(sharing.pace, additive(0.7));
    }

    #[test]
    fn slow_start_returns_at_the_initial_rate() {
        let tuning = Tuning::table_1();
        let mut aimds = [0.04, 1.0, 1.0].map(|rate| after(0, &tuning, additive(rate), None));
        aimds[0].cut(at(0), &tuning, Severity::First, None);
        aimds[1].limit(at(0), &tuning, additive(0.02));
        aimds[2].cut(at(0), &tuning, Severity::Last, None);
        assert_eq!(aimds.map(|aimd| aimd.pace), [Pace::initial(&tuning); 3]);
    }

    #[test]
    fn one_congestion_seen_at_two_nodes_halves_the_rate_once() {
        let tuning = Tuning::table_1();
        let mut aimd = after(0, &tuning, additive(2.0), None);
        aimd.limit(at(0), &tuning, additive(1.0));
        aimd.cut(at(0), &tuning, Severity::First, None);
        assert_eq!(aimd.pace, additive(1.0));
        aimd.cut(at(0), &tuning, Severity::Further, None);
        assert_eq!(aimd.pace, additive(0.5));
    }

    #[test]
    fn a_long_silence_earns_few_increases() {
        let tuning = Tuning::table_1();
        let mut aimd = after(0, &tuning, Pace::initial(&tuning), None);
        (0..3).for_each(|_| aimd.advance(at(1_000_000), &tuning, None));
        assert!((aimd.pace.rate.0 - (0.02 + 16.0 * 0.0025)).abs() < 1e-9);
    }
}
