//! Means over independent runs, with their intervals.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Estimate {
    pub mean: f64,
    /// Student's 95 % interval. A single run has none.
    pub interval: Option<[f64; 2]>,
    pub runs: usize,
}

impl Estimate {
    /// `None` without any value.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Estimate> {
        let values: Vec<f64> = values.into_iter().collect();
        let (first, count) = (*values.first()?, values.len() as f64);
        // Taken about the first, so that equal values have exactly that mean.
        let mean = first + values.iter().map(|value| value - first).sum::<f64>() / count;
        let interval = StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|student| {
            let variance =
                values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
            let half = student.inverse_cdf(0.975) * (variance / count).sqrt();
            [mean - half, mean + half]
        });
        Some(Estimate { mean, interval, runs: values.len() })
    }

    /// The same of the values' logarithms, turned back. `None` unless all are above 0.
    pub fn geometric(values: impl IntoIterator<Item = f64>) -> Option<Estimate> {
        let logs = Estimate::of(values.into_iter().map(f64::ln))?;
        let interval = logs.interval.map(|ends| ends.map(f64::exp));
        logs.mean.is_finite().then(|| Estimate { mean: logs.mean.exp(), interval, ..logs })
    }
}

impl std::fmt::Display for Estimate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mean = crate::metrics::significant(self.mean);
        let Some([_, high]) = self.interval else {
            return f.pad(&mean);
        };
        let decimals = mean.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        match self.mean == 0.0 || mean.contains('e') {
            true => f.pad(&format!("{mean} ± {}", crate::metrics::significant(high - self.mean))),
            false => f.pad(&format!("{mean} ± {:.decimals$}", high - self.mean)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_follows_the_table_of_students_t() {
        // The deviation is 1, and t is 4.303 for 2 degrees of freedom.
        let estimate = Estimate::of([1.0, 2.0, 3.0]).unwrap();
        assert!((estimate.interval.unwrap()[1] - 2.0 - 4.303 / 3f64.sqrt()).abs() < 1e-3);
        assert_eq!(estimate.to_string(), "2.00 ± 2.48");
        assert_eq!(Estimate::of([7.0]).unwrap().interval, None);
        assert_eq!(Estimate::of([]), None);
    }

    #[test]
    fn a_geometric_interval_is_a_factor_to_either_side() {
        // In powers of ten, these are the values of the test above.
        let estimate = Estimate::geometric([10.0, 100.0, 1000.0]).unwrap();
        assert!((estimate.mean - 100.0).abs() < 1e-9);
        assert!((estimate.interval.unwrap()[0].log10() - 2.0 + 4.303 / 3f64.sqrt()).abs() < 1e-3);
        assert_eq!(Estimate::geometric([1.0, 0.0]), None);
    }
}
