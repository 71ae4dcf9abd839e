//! The values that a node works with: the user's, or those of section 5 for the network's size.

use super::params::{IfrcParams, TABLE_1_QUEUE};
use crate::base::{Duration, Rate};

/// U_0 in the two-node experiment of 6.2. The rule of N/2 would put it under U(0).
const SHORTEST_BURST: f64 = 10.0;
/// U_1 as a part of the queue in the paper's own network: 40 packets of 64.
const LONGEST_BURST: f64 = 40.0 / TABLE_1_QUEUE as f64;
/// No derived rate is lower, in packets/s.
const LOWEST_DERIVED_RATE: f64 = 0.001;
/// What a neighbour said is kept for at least this many beacon intervals at its rate.
const MISSED_BEACONS: u32 = 3;

#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub params: IfrcParams,
    /// The capacity of the forwarding queue.
    pub queue: usize,
    /// L.
    pub lower: f64,
    /// U(0).
    pub upper: f64,
    /// I.
    pub increment: f64,
    /// w_q.
    pub queue_weight: f64,
    pub epsilon: f64,
    /// r_init.
    pub initial_rate: Rate,
    pub phi: f64,
    pub min_rate: f64,
}

/// A parameter's value, unless that is 0.
fn given_or(given: f64, derived: f64) -> f64 {
    if given > 0.0 { given } else { derived }
}

/// The largest epsilon that equations 5 and 6 allow, for F_j, U_0, U_1 and the mean of s_i.
fn epsilon_bound(contention: f64, first_burst: f64, second_burst: f64, lag: f64) -> f64 {
    (contention / (8.0 * first_burst)).min(9.0 * second_burst / (2.0 * lag * lag * contention))
}

/// The w_q at which a burst into an empty queue takes the average to `threshold`.
fn weight_for_burst(burst: f64, threshold: f64) -> f64 {
    // The average of the lengths 1, 2, ... burst, summed in closed form. It grows with the weight.
    let average = |weight: f64| burst + 1.0 + ((1.0 - weight).powf(burst + 1.0) - 1.0) / weight;
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..30 {
        let middle = (low + high) / 2.0;
        *(if average(middle) < threshold { &mut low } else { &mut high }) = middle;
    }
    high
}

impl Config {
    pub fn new(params: IfrcParams, nodes: usize, queue: usize) -> Config {
        let nodes = nodes.max(2) as f64;
        let contention = nodes * nodes.ln();
        // Table 1's thresholds would be out of reach in a shorter queue than its own.
        let scale = (queue as f64 / TABLE_1_QUEUE as f64).min(1.0);
        let upper = given_or(params.upper, 8.0 * scale);
        let second_burst = nodes.max(2.0 * SHORTEST_BURST).min(LONGEST_BURST * queue as f64);
        let first_burst = second_burst / 2.0;
        let bound = epsilon_bound(contention, first_burst, second_burst, params.lag);
        let lowest = given_or(params.min_rate, LOWEST_DERIVED_RATE);
        let initial_rate = given_or(params.initial_rate, params.radio_rate / (10.0 * contention))
            .clamp(lowest, params.max_rate);
        let phi = given_or(params.phi, initial_rate / 8.0);
        Config {
            params,
            queue,
            lower: given_or(params.lower, upper / 2.0),
            upper,
            increment: given_or(params.increment, upper),
            queue_weight: given_or(params.queue_weight, weight_for_burst(first_burst, upper)),
            epsilon: given_or(params.epsilon, params.margin * bound),
            initial_rate: Rate(initial_rate),
            phi,
            // A node steps once in 1/r, so far under phi it would stall, and then leap.
            min_rate: given_or(params.min_rate, phi.clamp(lowest, initial_rate)),
        }
    }

    /// U(k) = U(k-1) + I / 2^(k-1) (4.1.1), summed.
    pub fn threshold(&self, k: u32) -> f64 {
        self.upper + 2.0 * self.increment * (1.0 - 0.5f64.powi(k as i32))
    }

    /// How long the word of a node with this rate holds. A slow node is seldom heard.
    pub fn lifetime(&self, rate: Rate) -> Duration {
        let beacons = rate.interval() * (MISSED_BEACONS * self.params.beacon_packets);
        beacons.max(self.params.neighbour_timeout)
    }

    #[cfg(test)]
    pub fn of(nodes: usize, queue: usize, values: &[(&str, &str)]) -> Config {
        let mut settings = crate::base::Settings::new(vec![IfrcParams::group()]);
        values.iter().for_each(|(key, value)| settings.set(key, value).unwrap());
        Config::new(IfrcParams::read(&settings), nodes, queue)
    }

    #[cfg(test)]
    pub fn table_1() -> Config {
        let values = [
            ("ifrc.epsilon", "0.025"),
            ("ifrc.initial_rate", "0.02"),
            ("ifrc.queue_weight", "0.02"),
        ];
        Config::of(40, TABLE_1_QUEUE, &values)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bounds_on_epsilon_are_those_of_table_2() {
        assert_eq!(epsilon_bound(1.0, 10.0, 20.0, 1.0), 0.0125);
        let thirty = Config::of(30, 64, &[("ifrc.margin", "1")]);
        assert!((thirty.epsilon - 0.147).abs() < 0.0005, "{}", thirty.epsilon);
    }

    #[test]
    fn a_burst_of_ten_gives_the_weight_of_the_two_node_experiment() {
        assert!((0.32..0.33).contains(&Config::of(2, 64, &[]).queue_weight));
    }

    #[test]
    fn a_burst_of_half_the_nodes_reaches_the_first_threshold() {
        let weight = Config::of(40, 64, &[]).queue_weight;
        let average = (1..=20).fold(0.0, |mean, length| mean + weight * (f64::from(length) - mean));
        assert!((average - 8.0).abs() < 1e-4, "{average}");
    }

    #[test]
    fn table_1_follows_from_its_initial_rate_and_queue() {
        let config = Config::table_1();
        assert_eq!((config.lower, config.phi), (4.0, 0.0025));
        assert_eq!([0, 1, 2, 3].map(|k| config.threshold(k)), [8.0, 16.0, 20.0, 22.0]);
    }

    #[test]
    fn the_initial_rate_falls_with_n_log_n() {
        // 50 / (10 * 40 * 3.689)
        let config = Config::of(40, 64, &[("ifrc.radio_rate", "50")]);
        assert!((config.initial_rate.0 - 0.03389).abs() < 1e-5);
    }

    #[test]
    fn a_short_queue_keeps_every_threshold_within_reach() {
        for queue in [1, 4, 16] {
            assert!(Config::of(200, queue, &[]).threshold(16) < queue as f64);
        }
    }
}
