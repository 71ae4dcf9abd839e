//! What a user can set.

use crate::base::{BadInput, Duration, Rules, bad_input, parameters};

/// The queue that the thresholds of Table 1 go with, in packets.
pub const TABLE_1_QUEUE: usize = 64;
/// The lowest `ifrc.min_rate`, in packets/s.
const LOWEST_RATE: f64 = 0.0001;

parameters! {
    pub struct IfrcParams in "ifrc" {
        /// Whether nodes follow the paper, with the departures below, or the authors' released code
        rules: Rules = "paper", authors = "authors";
        /// U(0), the average queue at which a node is congested; 0 for Table 1's 8, or an eighth of a queue shorter than 64
        upper: f64 = 0.0, "packets", 0..=10000, authors = 8.0;
        /// L, the average queue under which congestion ends; 0 for half of U(0), as in Table 1
        lower: f64 = 0.0, "packets", 0..=10000;
        /// I, the distance from U(0) to U(1); 0 for U(0), as in Table 1
        increment: f64 = 0.0, "packets", 0..=10000;
        /// Number of thresholds U(k) (the authors' 4)
        thresholds: u32 = 4, "", 2..=16;
        /// w_q, the weight of a new sample in the average queue; 0 to derive it from the network's size (5); Table 1 has 0.02
        queue_weight: f64 = 0.0, "", 0..=1, authors = 0.03;
        /// Epsilon, the intensity of the additive increase; 0 to derive it from the network's size (5); Table 1 has 0.025
        epsilon: f64 = 0.0, "", 0..=1, authors = 0.0125;
        /// A derived epsilon as a part of the bound of equations 5 and 6 (Table 1's is 0.18 of it)
        margin: f64 = 0.2, "", 0.001..=1;
        /// Mean number of increases that a node makes before it hears of congestion, in equation 6 (6.2)
        lag: f64 = 3.0, "", 0.1..=1000;
        /// B, the radio's nominal rate and a base station's first rate (4.1.4); 250 kb/s in frames of 78 bytes
        radio_rate: f64 = 400.0, "packets/s", 0.001..=10000, authors = 60.0;
        /// r_init, the rate at which slow start begins; 0 for B / (10 n ln n) (5); Table 1 has 0.02
        initial_rate: f64 = 0.0, "packets/s", 0..=10000, authors = 0.02;
        /// Phi, the step of slow start; 0 for r_init / 8 (5)
        phi: f64 = 0.0, "packets/s", 0..=10000;
        /// Lowest rate for a weight of 1, of which the paper says nothing; 0 for phi, between 0.001 and r_init
        min_rate: f64 = 0.0, "packets/s", 0..=10000;
        /// Highest rate for a weight of 1, of which the paper says nothing
        max_rate: f64 = 2000.0, "packets/s", 0.001..=10000;
        /// m, the packets of the fastest source from one beacon of a base station to the next (4.1.4)
        beacon_packets: u32 = 5, "packets", 1..=1000, authors = 3;
        /// Size of the table of congested nodes (the authors' 20)
        neighbours: usize = 20, "nodes", 1..=1000;
        /// Shortest time for which a parent's rate or a node's congestion is remembered
        neighbour_timeout: Duration = 10.0, "s", 0.01..=100000;
        /// Time after taking another node's cut in which crossing U(0) brings no halving (the authors' code has up to 1)
        grace: f64 = 0.0, "packet intervals", 0..=1000;
        /// Whether a base station follows rule 2 like any node, since its acknowledgements interfere too
        base_yields: bool = true, paper = false;
        /// Whether the last threshold takes the rate back to r_init, in place of the endless ones beyond it, as the authors' code does
        restart: bool = true;
        /// Whether r_min counts as half of the rate, up to 3 r_init, so that recovery from a deep cut gathers speed
        track_trough: bool = true, paper = false;
        /// Whether a base station that takes the rate of a node in slow start enters slow start too
        base_slow_start: bool = true, paper = false;
        /// Whether a new flow has a slow start of its own, up to the rate that its node already has
        flow_slow_start: bool = true, paper = false;
    }
    check = check;
    only [margin, lag] if Is("ifrc.epsilon", "0");
    only [base_yields, base_slow_start] if AtSink;
    only [flow_slow_start] if AtSource;
    only [
        thresholds, min_rate, max_rate, neighbour_timeout, grace, base_yields, restart, track_trough,
        base_slow_start, flow_slow_start
    ] if Is("ifrc.rules", "paper");
}

fn check(params: &IfrcParams) -> Result<(), BadInput> {
    if params.min_rate > 0.0 && params.min_rate < LOWEST_RATE {
        return Err(bad_input!(
            "ifrc.min_rate is too low for a header to carry; give {LOWEST_RATE} or more, or 0"
        ));
    }
    if params.min_rate > params.max_rate {
        return Err(bad_input!(
            "ifrc.min_rate is above ifrc.max_rate; lower it, or raise the other"
        ));
    }
    if params.rules == Rules::Authors {
        super::authors::check(params)?;
    }
    if params.lower > params.upper {
        return Err(bad_input!(
            "ifrc.lower needs an ifrc.upper that is no lower; set both, or neither"
        ));
    }
    Ok(())
}
