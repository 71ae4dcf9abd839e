//! The parameters, in the units that the authors' code works with.

use crate::base::{BadInput, Duration, Rate, bad_input, seconds};
use crate::transport::ifrc::config::Config;
use crate::transport::ifrc::params::IfrcParams;

/// A rate, in steps of 0.0001 packets/s.
pub type Steps = u64;

/// One packet a second.
pub const ONE: Steps = 10_000;
/// The highest `ifrc.radio_rate` or `ifrc.initial_rate`, in packets/s, so that rates fit their 3 bytes.
const HIGHEST_RATE: f64 = 1600.0;
/// The period of a timer whose rate is under r_init.
const PERIOD_UNDER_INITIAL: Duration = Duration::from_secs(10);
/// A node's rate on the authors' testbed (Rangwala et al. 2006, 6.2): 8.8 packets/s from 40 nodes.
const TESTBED_RATE: Steps = 2200;

pub fn check(params: &IfrcParams) -> Result<(), BadInput> {
    if params.radio_rate.max(params.initial_rate) > HIGHEST_RATE {
        return Err(bad_input!(
            "under the authors' rules a header carries no rate above {HIGHEST_RATE} packets/s; lower ifrc.radio_rate or ifrc.initial_rate"
        ));
    }
    Ok(())
}

/// Rounds down, but not for a rounding error.
pub fn whole(value: f64) -> u64 {
    (value + 1e-6) as u64
}

pub fn packets_per_second(rate: Steps) -> Rate {
    Rate(rate.max(1) as f64 / ONE as f64)
}

#[derive(Clone, Copy, Debug)]
pub struct Constants {
    /// L.
    pub lower: f64,
    /// U(0) to U(3).
    pub upper: [f64; 4],
    /// w_q.
    pub queue_weight: f64,
    epsilon: f64,
    /// r_init.
    pub initial: Steps,
    pub phi: Steps,
    /// B: a base station's highest rate, and the slow-start threshold of a node that knows none.
    pub radio: Steps,
    /// m.
    pub beacon_packets: u64,
    pub neighbours: usize,
}

impl Constants {
    pub fn new(params: IfrcParams, nodes: usize, queue: usize) -> Constants {
        // The authors' code has no limits of this kind.
        let params = IfrcParams { min_rate: 0.0, max_rate: HIGHEST_RATE, ..params };
        let config = Config::new(params, nodes, queue);
        let steps = |rate: f64| whole(rate * ONE as f64).max(1);
        Constants {
            lower: config.lower,
            upper: [0, 1, 2, 3].map(|k| config.threshold(k)),
            queue_weight: config.queue_weight,
            epsilon: config.epsilon,
            initial: steps(config.initial_rate.0),
            phi: steps(config.phi),
            radio: steps(params.radio_rate),
            beacon_packets: params.beacon_packets.into(),
            neighbours: params.neighbours,
        }
    }

    /// Epsilon r_min, which is the step at the foot of the sawtooth.
    pub fn first_step(&self, r_min: Steps) -> Steps {
        whole(self.epsilon * r_min as f64)
    }

    /// 1/r, cut down to whole milliseconds.
    pub fn period(&self, rate: Steps) -> Duration {
        if rate < self.initial {
            return PERIOD_UNDER_INITIAL;
        }
        Duration::from_millis((1000 * ONE / rate).max(1))
    }

    /// How long the two slow starts take on a network as slow as the authors' testbed. The first goes
    /// to twice a node's rate and the second to that rate, and each takes 1/phi for a factor of e.
    pub fn least_slow_start(&self) -> Duration {
        let climb = |to: Steps| (to as f64 / self.initial as f64).ln().max(0.0);
        seconds((climb(2 * TESTBED_RATE) + climb(TESTBED_RATE)) / packets_per_second(self.phi).0)
    }

    /// Those of `--variant authors`.
    #[cfg(test)]
    pub fn released() -> Constants {
        let mut settings = crate::base::Settings::new(vec![IfrcParams::group()]);
        settings.set_variant(crate::base::Variant::Authors);
        Constants::new(IfrcParams::read(&settings), 40, 63)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_variant_has_the_released_values() {
        let constants = Constants::released();
        assert_eq!((constants.lower, constants.upper), (4.0, [8.0, 16.0, 20.0, 22.0]));
        assert_eq!((constants.initial, constants.phi, constants.radio), (200, 25, 600_000));
        assert_eq!([79, 80, 2000].map(|r_min| constants.first_step(r_min)), [0, 1, 25]);
        assert_eq!(
            [199, 200, 30_000].map(|rate| constants.period(rate).as_millis()),
            [10_000, 50_000, 333]
        );
    }
}
