//! Every parameter that a node or the metrics read, and the limits that follow from them.

use crate::base::{BadInput, Group, Settings, bad_input};
use crate::metrics::{BatteryParams, EnergyParams, PhyParams, RunParams};
use crate::net::{LinkParams, ROUTED_HEADER_BYTES, RoutingParams, SleepParams};
use crate::readings::ReadingsParams;
use crate::transport::{PROTOCOLS, Protocol};

/// The size of an application's packets unless the user gives one, in bytes.
pub const DEFAULT_PAYLOAD: usize = 32;

fn common_groups() -> Vec<Group> {
    vec![
        LinkParams::group(),
        RoutingParams::group(),
        RunParams::group(),
        EnergyParams::group(),
        SleepParams::group(),
        BatteryParams::group(),
        PhyParams::group(),
        ReadingsParams::group(),
    ]
}

/// The parameters that bear on a run of one protocol.
pub fn groups_for(protocol: &Protocol) -> Vec<Group> {
    [(protocol.parameters)(), common_groups()].concat()
}

pub fn all_groups() -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for group in
        PROTOCOLS.iter().flat_map(|protocol| (protocol.parameters)()).chain(common_groups())
    {
        if groups.iter().all(|known| known.name != group.name) {
            groups.push(group);
        }
    }
    groups
}

/// The largest payload that fits a MAC payload of `frame` bytes.
pub fn max_payload(protocol: &Protocol, settings: &Settings, frame: usize) -> usize {
    let overhead = (protocol.hooks.overhead)(settings).unwrap_or(protocol.overhead);
    frame.saturating_sub(ROUTED_HEADER_BYTES + overhead)
}

pub fn check_payload(
    protocol: &Protocol,
    settings: &Settings,
    frame: usize,
    payload: usize,
) -> Result<(), BadInput> {
    let most = max_payload(protocol, settings, frame);
    if (1..=most).contains(&payload) {
        return Ok(());
    }
    Err(bad_input!(
        "a payload of {payload} bytes cannot be sent; with {}'s headers, a frame of this radio holds 1 to {most}",
        protocol.name
    ))
}
