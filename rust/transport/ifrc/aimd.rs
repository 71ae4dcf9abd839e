//! One rate r_i, and how it moves (4.1.3).

use super::config::Config;
use super::detector::Severity;
use crate::base::{Rate, Time};

/// Increases are made when the node next hears or sends something, but no more than these at once:
/// a silence says nothing of the room in the network.
const MOST_OVERDUE_STEPS: usize = 16;
/// A rate that another node takes under this part of itself was cut, and not merely kept in step.
const CUT: f64 = 0.75;

/// A rate with the way in which it grows. Nodes take both from each other, and so grow alike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RateState {
    pub rate: Rate,
    /// r_min, the foot of the sawtooth. `None` in slow start.
    pub r_min: Option<Rate>,
}

impl RateState {
    pub fn initial(config: &Config) -> RateState {
        RateState { rate: config.initial_rate, r_min: None }
    }

    /// Within the configured range, and in slow start at r_init or under it.
    fn bounded(self, config: &Config) -> RateState {
        let rate = Rate(self.rate.0.clamp(config.params.min_rate, config.params.max_rate));
        RateState { rate, r_min: self.r_min.filter(|_| rate > config.initial_rate) }
    }

    /// The state 1/r later.
    fn increased(self, config: &Config) -> RateState {
        let rate = self.rate.0;
        // The next halving leaves half of the present rate at least, so r_min is known to be that.
        let known = if config.params.track_trough { rate / 2.0 } else { 0.0 };
        let r_min = self.r_min.map(|r_min| Rate(r_min.0.max(known).min(rate)));
        let step = match r_min {
            // delta / r, with delta = epsilon r_min^2 (5).
            Some(r_min) => config.epsilon * r_min.0 * r_min.0 / rate,
            None => config.phi * (rate / config.initial_rate.0).min(1.0),
        };
        RateState { rate: Rate(rate + step), r_min }.bounded(config)
    }
}

#[derive(Clone, Debug)]
pub struct Aimd {
    state: RateState,
    next_step: Time,
    /// Until then, the first threshold is put down to a congestion that was already answered.
    answered_until: Time,
}

impl Aimd {
    pub fn new(now: Time, config: &Config, state: RateState) -> Aimd {
        let state = state.bounded(config);
        Aimd { state, next_step: now + state.rate.interval(), answered_until: now }
    }

    pub fn state(&self) -> RateState {
        self.state
    }

    /// Makes the increases that are due, up to the parent's rate (rule 1).
    pub fn advance(&mut self, now: Time, config: &Config, parent: Option<RateState>) {
        for _ in 0..MOST_OVERDUE_STEPS {
            if now < self.next_step {
                return;
            }
            self.state = self.state.increased(config);
            if let Some(parent) = parent.filter(|parent| parent.rate <= self.state.rate) {
                self.state = parent.bounded(config);
            }
            self.next_step = self.next_step + self.state.rate.interval();
        }
        if self.next_step <= now {
            self.next_step = now + self.state.rate.interval();
        }
    }

    /// Takes another node's state if that is slower (rules 1 and 2), and says whether it was.
    pub fn limit(&mut self, now: Time, config: &Config, other: RateState) -> bool {
        let before = self.state.rate;
        if other.rate >= before {
            return false;
        }
        self.state = other.bounded(config);
        if other.rate.0 < CUT * before.0 {
            self.answered_until = now + self.state.rate.interval().mul_f64(config.params.grace);
        }
        true
    }

    /// The node's own queue has crossed a threshold. Its flows were sending at `in_use` at most.
    pub fn cut(&mut self, now: Time, config: &Config, severity: Severity, in_use: Option<Rate>) {
        if severity == Severity::First && now < self.answered_until {
            return;
        }
        // One new flow says nothing of the others, so its slow start counts only once a halving has failed.
        let in_use = in_use.filter(|_| severity != Severity::First);
        let mut rate = in_use.map_or(self.state.rate.0, |used| used.0.min(self.state.rate.0)) / 2.0;
        if severity == Severity::Last && config.params.restart {
            rate = rate.min(config.initial_rate.0);
        }
        self.state = RateState { rate: Rate(rate), r_min: Some(Rate(rate)) }.bounded(config);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::seconds;

    fn additive(rate: f64) -> RateState {
        RateState { rate: Rate(rate), r_min: Some(Rate(rate)) }
    }

    fn at(time: u32) -> Time {
        Time(0) + seconds(time.into())
    }

    fn after(time: u32, config: &Config, state: RateState, parent: Option<RateState>) -> Aimd {
        let mut aimd = Aimd::new(at(0), config, state);
        (1..=time).for_each(|time| aimd.advance(at(time), config, parent));
        aimd
    }

    #[test]
    fn a_sawtooth_lasts_one_over_epsilon_r_min() {
        let rate = after(200, &Config::table_1(), additive(0.2), None).state.rate.0;
        assert!((rate - 0.4).abs() < 0.005, "{rate}");
    }

    #[test]
    fn past_twice_r_min_the_slope_grows_unless_the_papers_rule_is_chosen() {
        let mut config = Config::table_1();
        // dr/dt = epsilon r^2 / 4 for 200 s from 0.4 gives 0.8.
        assert!((after(400, &config, additive(0.2), None).state.rate.0 - 0.8).abs() < 0.03);
        config.params.track_trough = false;
        assert!((after(400, &config, additive(0.2), None).state.rate.0 - 0.6).abs() < 0.005);
    }

    #[test]
    fn slow_start_grows_by_e_in_one_over_phi() {
        let config = Config::table_1();
        let start = RateState { rate: Rate(1.0), r_min: None };
        let rate = after(400, &config, start, None).state.rate.0;
        assert!((rate - std::f64::consts::E).abs() < 0.01, "{rate}");
    }

    #[test]
    fn slow_start_ends_by_congestion_by_the_parent_or_by_a_neighbour() {
        let config = Config::table_1();
        let start = RateState { rate: Rate(1.0), r_min: None };
        let mut congested = after(0, &config, start, None);
        congested.cut(at(0), &config, Severity::First, None);
        assert_eq!(congested.state, additive(0.5));
        assert_eq!(after(100, &config, start, Some(additive(1.1))).state, additive(1.1));
        let mut sharing = after(0, &config, start, None);
        assert!(!sharing.limit(at(0), &config, additive(1.5)));
        assert_eq!(sharing.state, start);
        assert!(sharing.limit(at(0), &config, additive(0.7)));
        assert_eq!(sharing.state, additive(0.7));
    }

    #[test]
    fn slow_start_returns_at_the_initial_rate() {
        let config = Config::table_1();
        let mut aimds = [0.04, 1.0, 1.0].map(|rate| after(0, &config, additive(rate), None));
        aimds[0].cut(at(0), &config, Severity::First, None);
        aimds[1].limit(at(0), &config, additive(0.02));
        aimds[2].cut(at(0), &config, Severity::Last, None);
        assert_eq!(aimds.map(|aimd| aimd.state), [RateState::initial(&config); 3]);
    }

    #[test]
    fn one_congestion_seen_at_two_nodes_halves_the_rate_once() {
        let config = Config::table_1();
        let mut aimd = after(0, &config, additive(2.0), None);
        aimd.limit(at(0), &config, additive(1.0));
        aimd.cut(at(0), &config, Severity::First, None);
        assert_eq!(aimd.state, additive(1.0));
        aimd.cut(at(0), &config, Severity::Further, None);
        assert_eq!(aimd.state, additive(0.5));
    }

    #[test]
    fn a_long_silence_earns_few_increases() {
        let config = Config::table_1();
        let mut aimd = after(0, &config, RateState::initial(&config), None);
        (0..3).for_each(|_| aimd.advance(at(1_000_000), &config, None));
        assert!((aimd.state.rate.0 - (0.02 + 16.0 * 0.0025)).abs() < 1e-9);
    }
}
