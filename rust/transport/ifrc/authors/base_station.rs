//! The rate r_b of a sink or gateway, and the timer of its beacons.

use super::constants::{Constants, ONE, Steps};
use super::wire::{Mode, State};
use crate::base::{Duration, Time};

const BEACONS_AFTER_A_CUT: usize = 4;
/// Each beacon adds at least 0.001 packets/s.
const LEAST_STEP: Steps = 10;

#[derive(Clone, Copy, Debug)]
pub struct BaseStation {
    /// In slow start, its rate is B.
    pub state: State,
    pub ssthresh: Steps,
    /// `None` until the first beacon.
    pub next_beacon: Option<Time>,
    /// The time from the last beacon to that one.
    period: Duration,
}

impl BaseStation {
    pub fn new(constants: &Constants) -> BaseStation {
        let state =
            State { rate: constants.radio, r_min: constants.initial, mode: Mode::SlowStart };
        BaseStation { state, ssthresh: constants.radio, next_beacon: None, period: Duration::ZERO }
    }

    /// A beacon is due. The next follows after m packet intervals of the fastest child.
    pub fn timeout(&mut self, now: Time, constants: &Constants, fastest_child: Option<Steps>) {
        self.increase(constants, self.period);
        self.wait(now, constants.period(fastest_child.unwrap_or(ONE) / constants.beacon_packets));
    }

    /// The watched child's mode has risen. Returns the number of beacons to send.
    pub fn hear_child(&mut self, now: Time, constants: &Constants, child: State) -> usize {
        if child.rate >= self.state.rate {
            return 0;
        }
        self.state = State { mode: Mode::SlowStart, ..child };
        if child.rate > constants.initial {
            (self.state.mode, self.ssthresh) = (Mode::Additive, child.rate);
        }
        // A header is written as its frame leaves, so all of the beacons carry this first increase.
        self.increase(constants, constants.period(child.rate));
        self.wait(now, constants.period(self.state.rate));
        BEACONS_AFTER_A_CUT
    }

    fn wait(&mut self, now: Time, period: Duration) {
        (self.next_beacon, self.period) = (Some(now + period), period);
    }

    /// Adds 2 delta for each second of `elapsed`, rounded as in the code.
    fn increase(&mut self, constants: &Constants, elapsed: Duration) {
        let State { rate, r_min, mode } = self.state;
        let (slope, millis) = (2 * r_min * constants.first_step(r_min), elapsed.as_millis() as u64);
        let step =
            if slope > ONE { slope / ONE * millis / 1000 } else { slope * millis / ONE / 1000 };
        self.state.rate = match mode {
            Mode::SlowStart => constants.radio,
            _ => (rate + step.max(LEAST_STEP)).min(constants.radio),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(millis: u64) -> Time {
        Time(millis * 1_000_000)
    }

    #[test]
    fn beacons_are_three_intervals_of_the_fastest_child_apart_or_10_s_if_that_is_very_slow() {
        let constants = Constants::released();
        let next = [None, Some(3000), Some(600), Some(599)].map(|child| {
            let mut base = BaseStation::new(&constants);
            base.timeout(at(0), &constants, child);
            base.next_beacon.unwrap()
        });
        assert_eq!(next, [3000, 10_000, 50_000, 10_000].map(at));
    }

    #[test]
    fn it_takes_a_congested_childs_rate_and_climbs_twice_as_fast() {
        let constants = Constants::released();
        let mut base = BaseStation::new(&constants);
        let child = State { rate: 20_000, r_min: 20_000, mode: Mode::PastFirst };
        assert_eq!(base.hear_child(at(0), &constants, child), 4);
        // 2 delta is 2 x 2 x 2 / 80 = 0.1 packets/s in each second, here for 500 ms and then for 487.
        assert_eq!((base.state.rate, base.next_beacon), (20_500, Some(at(487))));
        base.timeout(at(487), &constants, Some(20_000));
        assert_eq!(base.state.rate, 20_987);
        assert_eq!(base.hear_child(at(500), &constants, State { rate: 30_000, ..child }), 0);
    }
}
