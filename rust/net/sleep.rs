//! The parameters of low-power listening, and the defaults of the network layer that follow them.

use crate::base::{BadInput, Duration, Settings, Value, bad_input, parameters};

parameters! {
    pub struct SleepParams in "sleep" {
        /// Time from one channel check to the next, as --wake-interval sets it; 0 for radios that stay on
        interval: Duration = 0.0, "s", 0..=60;
        /// Time for which a check listens (TinyOS's 400 CCAs)
        check: Duration = 0.011, "s", 0.005..=1;
        /// Time for which a radio stays on after it has sensed, received or sent (TinyOS's DELAY_AFTER_RECEIVE)
        linger: Duration = 0.1, "s", 0.01..=60;
        /// Whether sinks and gateways sleep too
        sinks: bool = false;
        /// Whether a node stays on all the same, as one on mains power may; meant for single nodes
        always_on: bool = false;
    }
    check = check;
    only [check, linger, sinks, always_on] if NotAll(&["sleep.interval"], "0");
}

fn check(params: &SleepParams) -> Result<(), BadInput> {
    if params.is_on() && params.interval < 2 * params.check {
        return Err(bad_input!(
            "a wake interval of {} s leaves too little sleep between checks of {} s; give at least twice sleep.check",
            params.interval.as_secs_f64(),
            params.check.as_secs_f64()
        ));
    }
    Ok(())
}

/// In seconds. With this interval a round trip over 8 hops takes a second, which the transports'
/// own times allow for.
const SHORT_INTERVAL: f64 = 0.125;
/// The shortest beacon interval, in wake intervals. A beacon takes a whole one, so that among 16
/// neighbours one is then on the air on average.
const BEACON_MIN: f64 = 16.0;
/// The longest, in seconds (CTP's). It grows with a wake interval of over a second.
const BEACON_MAX: f64 = 512.0;
/// The beacons of each node while the tree forms. Each has many copies, so few are missed.
const FORMATION_BEACONS: f64 = 12.0;
/// The longest time that the routing's parameters take, in seconds.
const LONGEST: f64 = 3600.0;

impl SleepParams {
    pub fn is_on(&self) -> bool {
        !self.interval.is_zero()
    }

    /// The factor for a transport's times, which suit radios that stay on and short wake intervals.
    pub fn stretch(settings: &Settings) -> f64 {
        (SleepParams::read(settings).interval.as_secs_f64() / SHORT_INTERVAL).max(1.0)
    }

    /// Stretches those of these times that the user has not set.
    pub fn suit_times(settings: &mut Settings, keys: &[&str]) {
        let factor = SleepParams::stretch(settings);
        keys.iter().for_each(|key| settings.scale_default(key, factor));
    }

    /// Suits the beacons and the formation to the wake interval, where the user has not set them.
    pub fn suit_routing(self, settings: &mut Settings) {
        let interval = self.interval.as_secs_f64();
        let suit = |settings: &mut Settings, key: &str, seconds: f64| {
            let value = Value::Number(seconds.min(LONGEST));
            settings.set_default(key, self.is_on().then_some(value));
            settings.get::<f64>(key)
        };
        let most = suit(settings, "routing.beacon_max", BEACON_MAX * interval.max(1.0));
        let least =
            suit(settings, "routing.beacon_min", (BEACON_MIN * interval).max(1.0).min(most));
        suit(settings, "routing.formation", (FORMATION_BEACONS * least).max(30.0));
    }
}
