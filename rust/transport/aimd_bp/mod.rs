//! AIMD with reactive backpressure, the baseline of Karenos et al. 2005, 4.1.

mod node;
mod wire;

use super::{Hooks, Needs, Protocol, datagram};
use crate::base::{Duration, parameters};
use crate::net::SleepParams;

parameters! {
    pub struct AimdParams in "aimd-bp" {
        /// Rate at which a flow starts, if its demand is no lower (the paper gives none)
        initial_rate: f64 = 10.0, "packets/s", 0.001..=10000;
        /// Growth of a flow's rate in each second (the paper gives none)
        increase: f64 = 1.0, "packets/s", 0..=1000;
        /// Factor by which backpressure cuts a rate (4.1)
        decrease: f64 = 0.5, "", 0.01..=1;
        /// Shortest time between two cuts of a flow, and between two messages from a node to a source (the paper gives none)
        hold: Duration = 0.5, "s", 0.001..=1000;
        /// Lowest rate of a flow (the paper gives none)
        min_rate: f64 = 0.05, "packets/s", 0.001..=10000;
    }
    only [initial_rate, increase, decrease, min_rate] if AtSource;
}

pub static PROTOCOL: Protocol = Protocol {
    name: "aimd-bp",
    number: 10,
    summary: "Additive increase, halved by backpressure from a full queue (Karenos et al. 2005)",
    overhead: datagram::HEADER_BYTES,
    needs: Needs { weights: None, ..Needs::NOTHING },
    takes_policy: false,
    parameters: || vec![AimdParams::group()],
    hooks: Hooks {
        defaults: |settings, _| SleepParams::suit_times(settings, &["aimd-bp.hold"]),
        ..Hooks::NONE
    },
    build: |setup| Box::new(node::AimdBp::new(AimdParams::read(setup.settings))),
};
