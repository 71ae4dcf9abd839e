//! The sawteeth of the rates that flows were allowed.

use super::row::{Row, flow_labels};
use super::timeline::{flow_samples, timed};
use crate::metrics::Document;
use std::path::Path;

/// A rate that falls under this part of itself at once was cut.
const CUT: f64 = 0.75;
/// A cut ends a sawtooth of its own once the rate has grown by this factor since the last.
const RECOVERY: f64 = 1.5;

/// The time at which each sawtooth ends, and the number of cuts that end it.
fn sawteeth(rates: &[(f64, f64)]) -> Vec<(f64, u32)> {
    let (mut teeth, mut foot) = (Vec::new(), 0.0);
    for (&(_, before), &(time, rate)) in rates.iter().zip(rates.iter().skip(1)) {
        if rate < CUT * before {
            match teeth.last_mut() {
                Some((_, cuts)) if before < RECOVERY * foot => *cuts += 1,
                _ => teeth.push((time, 1)),
            }
            foot = rate;
        }
    }
    teeth
}

/// No rows if the run has no traces.
pub fn rows(document: &Document, folder: &Path) -> Vec<Row> {
    let mut rows = Vec::new();
    for (index, rates) in flow_samples(document, folder, "rate.csv").iter().enumerate() {
        let row = |(time, cuts)| timed(flow_labels(document, index), time, f64::from(cuts));
        rows.extend(sawteeth(rates).into_iter().map(row));
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_before_the_rate_has_recovered_belongs_to_the_same_sawtooth() {
        let rates = [1.0, 2.0, 1.0, 2.0, 1.9, 1.0, 1.2, 0.6, 0.3, 1.0, 2.0, 1.0];
        let timed: Vec<_> = (0..).map(f64::from).zip(rates).collect();
        assert_eq!(sawteeth(&timed), [(2.0, 1), (5.0, 3), (11.0, 1)]);
        assert_eq!(sawteeth(&[]), []);
    }
}
