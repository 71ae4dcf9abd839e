//! A field that is correlated in space and time: a sum of travelling waves, which tends to a
//! Gaussian field with a squared-exponential covariance.

use crate::base::{Duration, NodeId, Rng, parameters};
use crate::input::DateOrder;
use std::collections::BTreeMap;
use std::f64::consts::TAU;

const WAVES: usize = 16;
const MEAN: f64 = 20.0;

parameters! {
    pub struct ReadingsParams in "readings" {
        /// Standard deviation of the generated field, about its mean of 20
        deviation: f64 = 2.0, "", 0..=1000000;
        /// Distance over which its correlation falls to 0.61, as a share of the network's longer side
        length: f64 = 0.5, "", 0.001..=1000;
        /// Time over which it does
        time: Duration = 600.0, "s", 0.001..=10000000;
        /// Chooses the field; the run number does not
        seed: u32 = 1, "", 0..=4294967295u32;
        /// How a file's dates such as 01/02/2024 are read; auto tells it from all of them, or asks
        dates: DateOrder = "auto";
    }
    only [deviation, length, time, seed] if Field;
    only [dates] if DatesWithYearLast;
}

pub struct Field {
    amplitude: f64,
    /// Each wave's turn for each unit of x, y and time, and its phase.
    waves: [[f64; 4]; WAVES],
    places: BTreeMap<NodeId, [f64; 2]>,
}

impl Field {
    /// `places` are in metres. A node that moves reads the field where it started.
    pub fn new(params: ReadingsParams, places: BTreeMap<NodeId, [f64; 2]>) -> Field {
        let span = |axis: usize| {
            let all = || places.values().map(|place| place[axis]);
            all().fold(f64::MIN, f64::max) - all().fold(f64::MAX, f64::min)
        };
        let length = params.length * span(0).max(span(1)).max(1e-9);
        let mut rng = Rng::new(params.seed.into());
        let wave = |_| {
            let [x, y, time] =
                [length, length, params.time.as_secs_f64()].map(|scale| rng.normal() / scale);
            [x, y, time, TAU * rng.unit()]
        };
        let amplitude = params.deviation * (2.0 / WAVES as f64).sqrt();
        Field { amplitude, waves: std::array::from_fn(wave), places }
    }

    pub fn value(&self, node: NodeId, time: Duration) -> f32 {
        let ([x, y], time) =
            (self.places.get(&node).copied().unwrap_or_default(), time.as_secs_f64());
        let waves = self
            .waves
            .iter()
            .map(|wave| (wave[0] * x + wave[1] * y + wave[2] * time + wave[3]).cos());
        (MEAN + self.amplitude * waves.sum::<f64>()) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_covariance_falls_as_stated_with_distance_and_with_time() {
        let time = Duration::from_secs(600);
        let covariance = |node, later| {
            let product = |seed| {
                let places =
                    [0.0, 50.0, 100.0].into_iter().zip(0..).map(|(x, id)| (NodeId(id), [x, 0.0]));
                let field = Field::new(
                    ReadingsParams {
                        deviation: 2.0,
                        length: 0.5,
                        time,
                        seed,
                        dates: DateOrder::Auto,
                    },
                    places.collect(),
                );
                f64::from(
                    (field.value(NodeId(0), Duration::ZERO) - 20.0)
                        * (field.value(NodeId(node), later) - 20.0),
                )
            };
            (0..8000).map(product).sum::<f64>() / 8000.0
        };
        let expected = |scales: f64| 4.0 * (-scales * scales / 2.0).exp();
        for (node, later, scales) in [
            (0, Duration::ZERO, 0.0),
            (1, Duration::ZERO, 1.0),
            (2, Duration::ZERO, 2.0),
            (0, time, 1.0),
        ] {
            assert!((covariance(node, later) - expected(scales)).abs() < 0.2);
        }
    }
}
