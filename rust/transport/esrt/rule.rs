//! The five states, and the reporting rate that each leads to.

use super::EsrtParams;

/// With nothing received, f / eta has no value. This is the most that a rate grows in one step.
const MOST_GROWTH: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    UncongestedLow,
    UncongestedHigh,
    /// The optimal operating region.
    InBand,
    CongestedHigh,
    CongestedLow,
}

impl State {
    /// `eta` is the packets received over those required.
    pub fn of(params: &EsrtParams, eta: f64, congested: bool) -> State {
        match congested {
            true if eta > 1.0 => State::CongestedHigh,
            true => State::CongestedLow,
            false if eta < 1.0 - params.band => State::UncongestedLow,
            false if eta > 1.0 + params.band => State::UncongestedHigh,
            false => State::InBand,
        }
    }

    /// The next rate. `run` is k, the number of intervals in a row in this state.
    pub fn next_rate(self, params: &EsrtParams, rate: f64, eta: f64, run: u32) -> f64 {
        let next = match self {
            State::UncongestedLow => rate / eta.max(1.0 / MOST_GROWTH),
            State::UncongestedHigh => rate / 2.0 * (1.0 + 1.0 / eta),
            State::InBand => rate,
            State::CongestedHigh => rate / eta,
            // In packets per second, f^(eta/k) would raise a rate that is under 1.
            State::CongestedLow => {
                params.min_rate * (rate / params.min_rate).powf(eta / f64::from(run))
            }
        };
        next.max(params.min_rate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Settings;

    fn next(min_rate: f64, rate: f64, eta: f64, congested: bool, run: u32) -> f64 {
        let defaults = EsrtParams::read(&Settings::new(vec![EsrtParams::group()]));
        let params = EsrtParams { min_rate, ..defaults };
        State::of(&params, eta, congested).next_rate(&params, rate, eta, run)
    }

    #[test]
    fn each_state_has_its_rule() {
        assert_eq!(next(1.0, 16.0, 0.5, false, 1), 32.0);
        assert_eq!(next(1.0, 16.0, 2.0, false, 1), 12.0);
        assert_eq!([0.96, 1.04].map(|eta| next(1.0, 16.0, eta, false, 1)), [16.0; 2]);
        assert_eq!(next(1.0, 16.0, 2.0, true, 1), 8.0);
        assert_eq!([1, 2].map(|run| next(1.0, 16.0, 0.5, true, run)), [4.0, 2.0]);
    }

    #[test]
    fn congestion_lowers_a_rate_under_one_and_silence_gives_a_finite_one() {
        assert!((next(0.01, 0.25, 0.5, true, 1) - 0.05).abs() < 1e-12);
        assert_eq!([true, false].map(|congested| next(0.01, 0.25, 0.0, congested, 1)), [0.01, 2.5]);
    }
}
