//! The sigmoid model of intensity against total rate (Karenos et al. 2005, 3.3).

/// A measured intensity is kept this far from 0 and 1, where no curve fits.
const MARGIN: f64 = 1e-3;
/// Where equations 3 have no solution, R_est is at least this share of R_tot.
const DEEPEST_CUT: f64 = 0.5;

/// R_est, from R_tot and the intensity that it led to.
pub fn estimated_rate(chi: f64, total: f64, intensity: f64, threshold: f64) -> f64 {
    // One saturated queue pins gamma at 1, which says nothing of how far over the cluster is.
    if intensity >= 1.0 - MARGIN {
        return total * DEEPEST_CUT;
    }
    let rate = Curve::tuned(chi, total, intensity).rate_at(threshold);
    let has_psi = intensity < 1.0 - (-chi * total).exp();
    if has_psi { rate } else { rate.max(total * DEEPEST_CUT) }
}

/// The curve of equation 2 whose psi is tuned to pass through one measurement.
#[derive(Clone, Copy, Debug)]
struct Curve {
    chi: f64,
    total: f64,
    intensity: f64,
}

impl Curve {
    fn tuned(chi: f64, total: f64, intensity: f64) -> Curve {
        Curve { chi, total, intensity: intensity.clamp(MARGIN, 1.0 - MARGIN) }
    }

    /// The total rate at which the intensity is `target`: R_est, for the threshold.
    ///
    /// This is the first of equations 3 put into the second. Phi cancels, no exponential can
    /// overflow, and it still holds where the measurement lies above every curve with a real psi.
    fn rate_at(&self, target: f64) -> f64 {
        let Curve { chi, total, intensity } = *self;
        let ratio = target / intensity;
        let inner = ratio * (1.0 - intensity) + (1.0 - ratio) * (-chi * total).exp();
        (total + (inner / (1.0 - target)).ln() / chi).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Equations 1 and 2, as printed.
    fn intensity(phi: f64, chi: f64, psi: f64, rate: f64) -> f64 {
        let f = |rate: f64| 1.0 / (1.0 + phi * (-chi * (rate - psi)).exp());
        (f(rate) - f(0.0)) / (1.0 - f(0.0))
    }

    /// The first of equations 3, as printed.
    fn psi(phi: f64, chi: f64, rate: f64, gamma: f64) -> f64 {
        let decay = (-chi * rate).exp();
        ((1.0 - gamma - decay) / (gamma * phi * decay)).ln() / chi
    }

    #[test]
    fn the_two_examples_of_tuning_lie_on_the_printed_curve_whatever_phi_is() {
        for (total, measured, target) in [(6.0, 0.02, 0.95), (19.0, 0.9, 0.6)] {
            for (phi, chi) in [(1.0, 0.5), (7.0, 0.5), (0.2, 0.15)] {
                let psi = psi(phi, chi, total, measured);
                assert!((intensity(phi, chi, psi, total) - measured).abs() < 1e-9);
                let rate = Curve::tuned(chi, total, measured).rate_at(target);
                assert!((intensity(phi, chi, psi, rate) - target).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn a_cut_is_held_to_a_half_only_where_no_psi_exists() {
        let printed =
            ((0.95 * (0.15 * psi(1.0, 0.15, 46.0, 0.9985)).exp() + 1.0) / 0.05).ln() / 0.15;
        assert!(
            printed < 23.0 && (estimated_rate(0.15, 46.0, 0.9985, 0.95) - printed).abs() < 1e-9
        );
        assert!(psi(1.0, 0.15, 10.0, 0.998).is_nan());
        assert_eq!(estimated_rate(0.15, 10.0, 0.998, 0.95), 5.0);
        assert_eq!(estimated_rate(0.15, 100.0, 1.0, 0.95), 50.0);
    }

    #[test]
    fn the_estimate_is_above_the_total_just_when_the_intensity_is_under_the_threshold() {
        for total in [0.01, 1.0, 40.0, 1e5] {
            for measured in [0.0, 0.5, 0.94, 0.96, 1.0] {
                let rate = Curve::tuned(0.5, total, measured).rate_at(0.95);
                assert!(rate.is_finite() && rate > 0.0, "{total} {measured}: {rate}");
                assert_eq!(rate > total, measured < 0.95);
            }
        }
    }
}
