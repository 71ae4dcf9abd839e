//! Packet rates, and their form on the air.

use super::{Duration, seconds};

/// Packets per second; always above zero.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Rate(pub f64);

const STEPS_PER_OCTAVE: f64 = 2048.0;
const CODE_OF_ONE: f64 = 16.0 * STEPS_PER_OCTAVE;

impl Rate {
    /// The time from one packet to the next.
    pub fn interval(self) -> Duration {
        seconds(1.0 / self.0)
    }

    /// A 16-bit logarithm, from 2^-16 to 2^16 in steps of 0.034 %. Zero stands for no rate.
    ///
    /// It rounds up, so that a flow that is granted its demand is not held just under it.
    pub fn encode(rate: Option<Rate>) -> u16 {
        rate.map_or(0, |rate| {
            let code = rate.0.log2() * STEPS_PER_OCTAVE + CODE_OF_ONE;
            // The allowance keeps a decoded rate at its own code.
            ((code - 1e-6).ceil() as u16).max(1)
        })
    }

    pub fn decode(code: u16) -> Option<Rate> {
        (code != 0).then(|| Rate(((f64::from(code) - CODE_OF_ONE) / STEPS_PER_OCTAVE).exp2()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_survives_decoding_and_encoding() {
        for code in 0..=u16::MAX {
            assert_eq!(Rate::encode(Rate::decode(code)), code);
        }
    }

    #[test]
    fn a_rate_arrives_no_lower_and_at_most_one_step_higher() {
        for rate in [0.001, 0.8, 1.0, 2.4, 95.0, 10_000.0] {
            let heard = Rate::decode(Rate::encode(Some(Rate(rate)))).unwrap().0;
            assert!((1.0..1.00034).contains(&(heard / rate)), "{rate} came as {heard}");
        }
    }
}
