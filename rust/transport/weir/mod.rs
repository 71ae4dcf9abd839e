//! Weir: a node whose packets wait too long sets a limit, and the flows on or beside its path keep to it.
//!
//! docs/weir.md explains it, and has its measurements.

mod detector;
mod limit;
mod limits;
mod node;
mod sink;
mod source;
mod wire;

use super::{Hooks, Needs, Protocol, stream};
use crate::base::{Duration, Settings, Value, parameters};
use crate::net::SleepParams;
use node::Weir;
#[cfg(test)]
pub use wire::Message;

parameters! {
    pub struct WeirParams in "weir" {
        /// Most payloads in a frame; a source sends that many at a time, if they fit
        pack: usize = 3, "packets", 1..=63;
        /// Wait in the queue, or for a busy channel, above which a node is congested, when each flow sends a frame a second
        delay: Duration = 0.25, "s", 0.001..=1000;
        /// Distance from a congested node up to which flows that do not pass it slow down too; one less if its channel is quiet
        reach: usize = 3, "hops", 0..=15;
        /// Shortest silence after which a source asks what has arrived
        probe: Duration = 2.0, "s", 0.01..=3600;
    }
    only [probe] if AtSource;
}

/// The default capacity of the queue, in packets, and in full frames where that is more.
const QUEUE: usize = 128;
const QUEUE_FRAMES: usize = 40;

fn suit_defaults(settings: &mut Settings, nodes: usize) {
    let queue = QUEUE.max(QUEUE_FRAMES * WeirParams::read(settings).pack);
    settings.set_default("link.queue", Some(Value::Integer(queue as u32)));
    // Under a tight budget, probes at a radio's own pace would take most of it.
    let slowness = 1.0 / stream::budget_scale(settings, nodes);
    settings.scale_default("weir.probe", slowness.max(SleepParams::stretch(settings)));
    // The wait for a parent to wake is no congestion.
    SleepParams::suit_times(settings, &["weir.delay"]);
}

pub static PROTOCOL: Protocol = Protocol {
    name: "weir",
    number: 13,
    summary: "Reliable and max-min fair, steered by queues, with several payloads in a frame",
    overhead: wire::OVERHEAD,
    needs: Needs {
        overhearing: true,
        channel_busy_time: true,
        asleep: Some("flows beside a congested node learn of its limit late"),
        queue: Some(QUEUE),
        ..Needs::NOTHING
    },
    takes_policy: false,
    parameters: || vec![WeirParams::group()],
    hooks: Hooks { defaults: suit_defaults, ..Hooks::NONE },
    build: |setup| Box::new(Weir::new(WeirParams::read(setup.settings), setup.role.framing)),
};
