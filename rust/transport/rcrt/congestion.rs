//! Congestion detection by the time that a loss takes to repair (Paek and Govindan 2010, 3.4).

use crate::base::{Duration, choices};

choices! {
    pub enum Sample {
        /// (F + G - 1) / (r RTT).
        Paper = "paper",
        /// (F + G - 2) / max(r RTT, 0.1).
        Authors = "authors",
    }
}

impl Sample {
    /// V: how many round trips the oldest loss has been waiting for its repair.
    pub fn round_trips(
        self,
        out_of_order: usize,
        missing: usize,
        rate: f64,
        rtt: Duration,
        floor: f64,
    ) -> f64 {
        if missing == 0 {
            return 0.0;
        }
        let since_loss = (out_of_order + missing - 1) as f64;
        let per_round_trip = rate * rtt.as_secs_f64();
        match self {
            Sample::Paper => since_loss / per_round_trip,
            Sample::Authors => (since_loss - 1.0).max(0.0) / per_round_trip.max(floor),
        }
    }
}
