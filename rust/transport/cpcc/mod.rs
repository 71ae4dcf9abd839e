//! CPCC (Ahmadi, Abdelzaher and Gupta 2010): nodes merge their subtrees' readings, and answer
//! congestion by tolerating more error in what they pass on.
//!
//! docs/cpcc.md gives each departure from the paper with its reason.

mod array;
mod base_station;
mod connection;
mod control;
mod detector;
mod node;
mod params;
mod participant;
mod summary;
mod tolerance;
pub mod wire;

use super::{Hooks, Needs, Protocol};
use crate::net::SleepParams;
use params::CpccParams;

pub static PROTOCOL: Protocol = Protocol {
    name: "cpcc",
    number: 11,
    summary: "Readings merged on their way, with the least error that ends congestion (Ahmadi et al. 2010)",
    overhead: wire::CONTROL_HEADER_BYTES,
    needs: Needs { readings: true, ..Needs::NOTHING },
    takes_policy: false,
    parameters: || vec![CpccParams::group()],
    hooks: Hooks {
        defaults: |settings, _| SleepParams::suit_times(settings, &["cpcc.control_timeout"]),
        ..Hooks::NONE
    },
    build: |setup| Box::new(node::Cpcc::new(setup)),
};
