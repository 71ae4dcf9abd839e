//! FACC's baseline (Yin et al. 2009, VI): a congested node tells its neighbours, and those that send
//! to it slow down by a fixed share. docs/facc.md says what the paper leaves open.

mod node;

use super::{BusyParams, Hooks, Needs, ProbingParams, Protocol, datagram};
use crate::base::{Duration, parameters};
use crate::net::SleepParams;

parameters! {
    pub struct BackpressureParams in "backpressure" {
        /// Share of a rate that a backpressure message takes away (Yin et al. 2009, VI, have 0.25 and 0.5)
        cut: f64 = 0.25, "", 0.01..=0.99;
        /// Time over which a node measures the channel, and between its messages (ours, as facc.interval)
        interval: Duration = 2.0, "s", 0.01..=1000;
        /// Share of the queue from which a node is congested (ours)
        queue_high: f64 = 0.5, "", 0.01..=1;
        /// Whether a cut starts from the rate achieved in the last interval, if that is under the limit
        from_achieved: bool = true, paper = false;
    }
}

pub static PROTOCOL: Protocol = Protocol {
    name: "backpressure",
    number: 8,
    summary: "Congested nodes slow their upstream neighbours by a fixed share (FACC's baseline)",
    overhead: datagram::HEADER_BYTES,
    needs: Needs {
        channel_busy_time: true,
        asleep: Some("the busy ratio counts only what a node hears while awake, copies included"),
        ..Needs::NOTHING
    },
    takes_policy: false,
    parameters: || vec![BackpressureParams::group(), BusyParams::group(), ProbingParams::group()],
    hooks: Hooks {
        defaults: |settings, _| SleepParams::suit_times(settings, &["backpressure.interval"]),
        ..Hooks::NONE
    },
    build: |setup| Box::new(node::Backpressure::new(setup.settings)),
};
