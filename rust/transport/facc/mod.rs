//! FACC (Yin, Zhou, Huang, Fang and Li 2009): relays near the sources share out the channel by its
//! busy ratio, and those near the sink drop by hit frequency and warn them.
//!
//! docs/facc.md gives each departure from the paper with its reason.

mod dropping;
mod estimate;
mod filter;
mod node;
mod role;
mod share;
pub mod wire;

use super::{BusyParams, Hooks, Needs, ProbingParams, Protocol};
use crate::base::{BadInput, Duration, bad_input, parameters};
use crate::net::SleepParams;

parameters! {
    pub struct FaccParams in "facc" {
        /// k, the label that a source writes: how many relays count its packets as near (IV-A; the value is ours)
        label: u32 = 2, "hops", 0..=255;
        /// T_p, the share of labelled packets from which a relay is near-source (IV-A)
        near_source: f64 = 0.9, "", 0..=1;
        /// T_c, the control interval (IV-B3; the value is ours)
        interval: Duration = 2.0, "s", 0.01..=1000;
        /// K, the time constant of a flow's rate estimate (equation 3; the value is ours)
        averaging: Duration = 1.0, "s", 0.001..=1000;
        /// Alpha, the factor by which a warning cuts a rate (IV-B4)
        alpha: f64 = 0.9, "", 0.01..=1;
        /// Q_l, the share of the queue from which packets may be dropped (equation 7; the value is ours)
        queue_low: f64 = 0.5, "", 0..=1;
        /// Q_h, the share of the queue from which all are (equation 7; the value is ours)
        queue_high: f64 = 0.875, "", 0.01..=1;
        /// M, how many queued packets an arrival is compared with (equation 7; the value is ours)
        samples: u32 = 4, "packets", 1..=1000;
        /// Whether a sink shares out its channel as a near-source node does
        sink_shares: bool = true, paper = false;
        /// Whether the share that a flow does not want goes to the others
        reclaim: bool = true, paper = false;
        /// Whether weights enter as equations 8 and 10 are printed, in place of equations 6 and 7
        literal_weights: bool = false;
    }
    check = check;
    only [label, reclaim] if AtSource;
    only [sink_shares] if AtSink;
}

fn check(params: &FaccParams) -> Result<(), BadInput> {
    if params.queue_low > params.queue_high {
        return Err(bad_input!(
            "facc.queue_low is above facc.queue_high; lower it, or raise the other"
        ));
    }
    Ok(())
}

pub static PROTOCOL: Protocol = Protocol {
    name: "facc",
    number: 7,
    summary: "Fair shares of the channel, set by relays from its busy ratio (Yin et al. 2009)",
    overhead: wire::DATA_HEADER_BYTES,
    needs: Needs {
        channel_busy_time: true,
        asleep: Some("the busy ratio counts only what a node hears while awake, copies included"),
        ..Needs::NOTHING
    },
    takes_policy: false,
    parameters: || vec![FaccParams::group(), BusyParams::group(), ProbingParams::group()],
    hooks: Hooks {
        defaults: |settings, _| {
            SleepParams::suit_times(settings, &["facc.interval", "facc.averaging"])
        },
        ..Hooks::NONE
    },
    build: |setup| Box::new(node::Facc::new(setup.settings)),
};
