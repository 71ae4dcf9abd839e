//! One rate r_i, and how it moves (4.1.3).

use super::config::Config;
use super::detector::Severity;
use crate::base::{Rate, Time};

/// `ifrc.track_trough` raises r_min to this many times r_init at most. That is 0.3 B / (n ln n), about the
/// trough of a radio's usual sawtooth. Beyond it, the slope would grow with the square of a rate that nothing cuts.
const HIGHEST_TRACKED: f64 = 3.0;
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

    /// The state 1/r later.
    fn increased(self, config: &Config) -> RateState {
        let rate = self.rate.0;
        let step = self.r_min.map_or(config.phi, |Rate(r_min)| {
            // The next halving leaves half of the present rate at least, so r_min is known to be that.
            let known = if config.params.track_trough { rate / 2.0 } else { 0.0 };
            let known = known.min(HIGHEST_TRACKED * config.initial_rate.0);
            let r_min = known.max(r_min).min(rate.max(config.initial_rate.0));
            // delta / r, with delta = epsilon r_min^2 (5).
            config.epsilon * r_min * r_min / rate
        });
        RateState { rate: Rate(rate + step), ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Aimd {
    state: RateState,
    /// It never enters slow start.
    always_additive: bool,
    next_step: Time,
    /// Until then, the first threshold is put down to a congestion that was already answered.
    answered_until: Time,
}

impl Aimd {
    pub fn new(now: Time, config: &Config, state: RateState) -> Aimd {
        let mut aimd = Aimd { state, always_additive: false, next_step: now, answered_until: now };
        aimd.set(config, state);
        aimd.next_step = now + aimd.state.rate.interval();
        aimd
    }

    /// r_b, which begins at the radio's nominal rate (4.1.4).
    pub fn of_base_station(now: Time, config: &Config) -> Aimd {
        let rate = Rate(config.params.radio_rate);
        let state = RateState { rate, r_min: Some(Rate(rate.0 / 2.0)) };
        Aimd { always_additive: !config.params.base_slow_start, ..Aimd::new(now, config, state) }
    }

    pub fn state(&self) -> RateState {
        self.state
    }

    /// Keeps within the configured range, and enters slow start at r_init or under it.
    fn set(&mut self, config: &Config, state: RateState) {
        let rate = Rate(state.rate.0.clamp(config.min_rate, config.params.max_rate));
        let r_min = match self.always_additive {
            true => state.r_min.or(Some(config.initial_rate)),
            false => state.r_min.filter(|_| rate > config.initial_rate),
        };
        self.state = RateState { rate, r_min };
    }

    /// Makes the increases that are due, up to the parent's rate (rule 1). A node needs no timer
    /// for them, as its rate matters only when it sends or hears.
    pub fn advance(&mut self, now: Time, config: &Config, parent: Option<RateState>) {
        while self.next_step <= now {
            let (before, next) = (self.state, self.state.increased(config));
            self.set(config, parent.filter(|parent| parent.rate <= next.rate).unwrap_or(next));
            self.next_step = self.next_step + self.state.rate.interval();
            if self.state == before && self.next_step <= now {
                // It is at its cap, where the remaining steps would leave it too.
                self.next_step = now + self.state.rate.interval();
            }
        }
    }

    /// Takes another node's state if that is slower (rules 1 and 2), and says whether it was.
    pub fn limit(&mut self, now: Time, config: &Config, other: RateState) -> bool {
        let before = self.state.rate;
        if other.rate >= before {
            return false;
        }
        self.set(config, other);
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
        // One new flow says nothing of the others, so its rate counts only once a halving has failed.
        let in_use = in_use.filter(|_| severity != Severity::First);
        let mut rate = in_use.map_or(self.state.rate.0, |used| used.0.min(self.state.rate.0)) / 2.0;
        if severity == Severity::Last && config.params.restart {
            rate = rate.min(config.initial_rate.0);
        }
        self.set(config, RateState { rate: Rate(rate), r_min: Some(Rate(rate)) });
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
    fn r_min_is_tracked_only_up_from_a_deep_cut() {
        let slope = |track: &str, r_min: f64, rate: f64| {
            let values = [
                ("ifrc.epsilon", "0.025"),
                ("ifrc.initial_rate", "0.5"),
                ("ifrc.track_trough", track),
            ];
            let state = RateState { rate: Rate(rate), r_min: Some(Rate(r_min)) };
            (state.increased(&Config::of(40, 64, &values)).rate.0 - rate) * rate / 0.025
        };
        for (rate, gain) in [(0.5, 1.0), (1.0, 1.0), (2.0, 4.0), (3.0, 9.0), (18.0, 9.0)] {
            assert!((slope("false", 0.5, rate) - 0.25).abs() < 1e-9);
            assert!((slope("true", 0.5, rate) - 0.25 * gain).abs() < 1e-9, "at {rate}");
        }
        assert_eq!(slope("true", 2.0, 18.0), slope("false", 2.0, 18.0));
    }

    #[test]
    fn a_rate_that_nothing_cuts_climbs_in_a_straight_line() {
        let mut config = Config::table_1();
        (config.params.track_trough, config.initial_rate) = (true, Rate(0.4 / HIGHEST_TRACKED));
        // It is 0.4 after 200 s, and by dr/dt = epsilon r^2 / 4 it is 0.8 after 400 s.
        // From there on the slope is epsilon 0.4^2.
        let rate = after(1400, &config, additive(0.2), None).state.rate.0;
        assert!((rate - 4.8).abs() < 0.05, "{rate}");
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
    fn with_grace_one_congestion_seen_at_two_nodes_halves_the_rate_once() {
        let mut config = Config::table_1();
        config.params.grace = 1.0;
        let mut aimd = after(0, &config, additive(2.0), None);
        aimd.limit(at(0), &config, additive(1.0));
        aimd.cut(at(0), &config, Severity::First, None);
        assert_eq!(aimd.state, additive(1.0));
        aimd.cut(at(0), &config, Severity::Further, None);
        assert_eq!(aimd.state, additive(0.5));
    }

    #[test]
    fn a_long_silence_ends_at_the_cap() {
        let config = Config::table_1();
        for (parent, cap) in [(None, 2000.0), (Some(additive(3.0)), 3.0)] {
            let mut aimd = after(0, &config, RateState::initial(&config), None);
            aimd.advance(at(1_000_000_000), &config, parent);
            assert_eq!(aimd.state.rate.0, cap);
        }
    }

    #[test]
    fn halvings_stop_at_phi() {
        let config = Config::table_1();
        let mut aimd = after(0, &config, additive(1.0), None);
        (0..20).for_each(|_| aimd.cut(at(0), &config, Severity::Further, None));
        assert_eq!(aimd.state.rate.0, 0.0025);
    }

    #[test]
    fn the_papers_base_station_is_additive_even_at_the_initial_rate() {
        let mut config = Config::table_1();
        // One step is phi, or epsilon r_init.
        for (base_slow_start, step) in [(true, 0.0025), (false, 0.025 * 0.02)] {
            config.params.base_slow_start = base_slow_start;
            let mut aimd = Aimd::of_base_station(at(0), &config);
            aimd.limit(at(0), &config, RateState::initial(&config));
            aimd.advance(at(1), &config, None);
            assert!((aimd.state.rate.0 - 0.02 - step).abs() < 1e-9);
        }
    }
}
