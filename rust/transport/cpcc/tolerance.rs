//! Lambda: the squared error that a node tolerates for each sampling point at a weight of 1 (3.3).

use super::params::CpccParams;

/// The tolerance stops doubling at this many times what the greatest saving needs.
const HEADROOM: f64 = 4.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Tolerance {
    value: f64,
    /// Its value when it last rose.
    peak: f64,
    /// Under-used sampling intervals since then.
    calm: f64,
}

impl Tolerance {
    pub fn get(&self) -> f64 {
        self.value
    }

    /// Equation 1, with the larger of the two as its text asks. `next` is e*, the tolerance at
    /// which less would be sent, and `most` that at which the least would.
    pub fn raise(&mut self, next: f64, most: f64) {
        let wanted = (2.0 * self.value).max(next).min(HEADROOM * most.max(next));
        self.adopt(wanted.max(self.value));
    }

    /// Takes a tolerance if it is no lower, and says whether it was.
    pub fn adopt(&mut self, value: f64) -> bool {
        let taken = value >= self.value;
        if taken {
            *self = Tolerance { value, peak: value, calm: 0.0 };
        }
        taken
    }

    /// Equation 2, for this part of a sampling interval.
    pub fn relax(&mut self, params: &CpccParams, part: f64) {
        self.calm += part;
        if self.calm >= f64::from(params.calm) || self.value == 0.0 {
            *self = Tolerance::default();
        } else {
            self.value = 1.0 / (1.0 / self.value + part * params.rho / self.peak);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Settings;

    #[test]
    fn it_leaves_zero_by_e_star_and_doubles_only_while_that_can_help() {
        let mut tolerance = Tolerance::default();
        let steps = [(); 5].map(|()| {
            tolerance.raise(3.0, 5.0);
            tolerance.get()
        });
        assert_eq!(steps, [3.0, 6.0, 12.0, 20.0, 20.0]);
    }

    #[test]
    fn its_inverse_grows_by_steps_until_it_is_zero_again() {
        let params =
            CpccParams { rho: 0.1, ..CpccParams::read(&Settings::new(vec![CpccParams::group()])) };
        let mut tolerance = Tolerance::default();
        tolerance.adopt(8.0);
        let mut after = |steps| {
            (0..steps).for_each(|_| tolerance.relax(&params, 1.0));
            tolerance.get()
        };
        assert!((after(10) - 4.0).abs() < 1e-9);
        assert!(after(19) > 2.0);
        assert_eq!(after(1), 0.0);
    }
}
