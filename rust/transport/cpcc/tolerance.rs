//! Lambda: the squared error that a node tolerates for each sampling point at a weight of 1 (3.3).

use super::params::CpccParams;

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
    pub fn raise(&mut self, params: &CpccParams, next: f64, most: f64) {
        let wanted = (2.0 * self.value).max(next).min(params.headroom * most.max(next));
        self.adopt(wanted.max(self.value));
    }

    /// Takes a tolerance if it is no lower.
    pub fn adopt(&mut self, value: f64) {
        if value >= self.value {
            *self = Tolerance { value, peak: value, calm: 0.0 };
        }
    }

    /// Equation 2, for this part of a sampling interval. Its lambda is that of all the `points`.
    pub fn relax(&mut self, params: &CpccParams, part: f64, points: usize) {
        self.calm += part;
        if self.calm >= f64::from(params.calm) || self.value == 0.0 {
            *self = Tolerance::default();
        } else {
            let unit = if params.relative_rho { self.peak } else { 1.0 / points as f64 };
            self.value = 1.0 / (1.0 / self.value + part * params.rho / unit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Settings;

    fn defaults() -> CpccParams {
        CpccParams::read(&Settings::new(vec![CpccParams::group()]))
    }

    #[test]
    fn it_leaves_zero_by_e_star_and_doubles_up_to_its_headroom() {
        let steps = |headroom| {
            let mut tolerance = Tolerance::default();
            [(); 5].map(|()| {
                tolerance.raise(&CpccParams { headroom, ..defaults() }, 3.0, 5.0);
                tolerance.get()
            })
        };
        assert_eq!(steps(4.0), [3.0, 6.0, 12.0, 20.0, 20.0]);
        assert_eq!(steps(1e6), [3.0, 6.0, 12.0, 24.0, 48.0]);
    }

    #[test]
    fn a_constant_rho_is_added_to_the_inverse_of_the_whole_arrays_lambda() {
        let params = CpccParams { rho: 0.375, relative_rho: false, ..defaults() };
        let mut tolerance = Tolerance::default();
        tolerance.adopt(2.0);
        // Four points have a lambda of 8, and 1/8 + 3/8 is 1/2.
        tolerance.relax(&params, 1.0, 4);
        assert_eq!(4.0 * tolerance.get(), 2.0);
    }

    #[test]
    fn its_inverse_grows_by_steps_until_it_is_zero_again() {
        let params = CpccParams { rho: 0.1, calm: 30, ..defaults() };
        let mut tolerance = Tolerance::default();
        tolerance.adopt(8.0);
        let mut after = |steps| {
            (0..steps).for_each(|_| tolerance.relax(&params, 1.0, 4));
            tolerance.get()
        };
        assert!((after(10) - 4.0).abs() < 1e-9);
        assert!(after(19) > 2.0);
        assert_eq!(after(1), 0.0);
    }
}
