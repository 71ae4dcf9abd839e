//! ESRT (Sankarasubramaniam, Akan and Akyildiz 2003): the sink sets one reporting rate for all its
//! sources, so that it gets the packets that it requires.
//!
//! It is built from a summary of its rules, and is unverified against the paper: see docs/esrt.md.

mod node;
mod rule;
mod sink;
mod wire;

use super::{Hooks, Needs, Protocol};
use crate::base::{Duration, parameters};
use crate::net::SleepParams;

parameters! {
    pub struct EsrtParams in "esrt" {
        /// The sink's decision interval
        interval: Duration = 10.0, "s", 0.1..=10000;
        /// Packets that the sink requires, as a share of what its sources offer
        required: f64 = 1.0, "", 0.001..=1;
        /// Half the width of the band around a reliability of 1
        band: f64 = 0.05, "", 0..=0.5;
        /// What a source with no demand counts as offering
        backlogged_rate: f64 = 1.0, "packets/s", 0.001..=10000;
        /// Lowest reporting rate, and the unit in which the exponential decrease takes a rate
        min_rate: f64 = 0.01, "packets/s", 0.0001..=10000;
    }
    only [required, band, min_rate] if AtSink;
    only [backlogged_rate] if Backlog;
}

pub static PROTOCOL: Protocol = Protocol {
    name: "esrt",
    number: 12,
    summary: "One reporting rate, set by the sink from what it receives (CPCC's baseline)",
    overhead: wire::DATA_HEADER_BYTES,
    needs: Needs { weights: None, ..Needs::NOTHING },
    takes_policy: false,
    parameters: || vec![EsrtParams::group()],
    hooks: Hooks {
        defaults: |settings, _| SleepParams::suit_times(settings, &["esrt.interval"]),
        ..Hooks::NONE
    },
    build: |setup| Box::new(node::Esrt::new(setup.settings)),
};
