//! IFRC (Rangwala, Gummadi, Govindan and Psounis 2006): each node adapts its own rate, and shares
//! its congestion with the nodes whose flows can interfere with it.
//!
//! docs/ifrc.md gives each departure from the paper with its reason and its worth.

mod aimd;
mod authors;
mod base_station;
mod config;
mod detector;
mod neighbours;
mod node;
mod params;
mod sink_tree;
mod source;
mod wire;

use super::{Hooks, Needs, Protocol, Setup, Transport};
use crate::base::{BadInput, Duration, Rules, Settings, Value, bad_input};
use crate::net::{LinkParams, SleepParams};
use config::Config;
use params::{IfrcParams, TABLE_1_QUEUE};

fn check_queue(settings: &Settings) -> Result<(), BadInput> {
    let queue = LinkParams::read(settings).queue;
    if IfrcParams::read(settings).upper >= queue as f64 {
        return Err(bad_input!(
            "a queue of {queue} packets never passes ifrc.upper, so IFRC would do nothing; lower that, or raise link.queue"
        ));
    }
    Ok(())
}

fn follows_authors(settings: &Settings) -> bool {
    IfrcParams::read(settings).rules == Rules::Authors
}

fn suit_defaults(settings: &mut Settings, _nodes: usize) {
    SleepParams::suit_times(settings, &["ifrc.neighbour_timeout"]);
    // The authors' queue is a ring, of whose 64 places one stays empty.
    let queue = TABLE_1_QUEUE - usize::from(follows_authors(settings));
    settings.set_default("link.queue", Some(Value::Integer(queue as u32)));
}

fn slow_start(settings: &Settings) -> Duration {
    let params = IfrcParams::read(settings);
    // Only an r_init that is derived from the network's size is sure to suit it.
    if !follows_authors(settings) || params.initial_rate == 0.0 {
        return Duration::ZERO;
    }
    // Only r_init and phi count here, and neither depends on the network.
    authors::Constants::new(params, 2, TABLE_1_QUEUE).least_slow_start()
}

pub static PROTOCOL: Protocol = Protocol {
    name: "ifrc",
    number: 6,
    summary: "Fair rates that nodes find by sharing their congestion (Rangwala et al. 2006)",
    overhead: wire::OVERHEAD_BYTES,
    needs: Needs {
        overhearing: true,
        asleep: Some("nodes miss the rates and the congestion of their parents and neighbours"),
        queue: Some(TABLE_1_QUEUE),
        ..Needs::NOTHING
    },
    takes_policy: false,
    parameters: || vec![IfrcParams::group()],
    hooks: Hooks {
        defaults: suit_defaults,
        check: check_queue,
        slow_start,
        overhead: |settings| follows_authors(settings).then_some(authors::OVERHEAD_BYTES),
        ..Hooks::NONE
    },
    build,
};

fn build(setup: &Setup) -> Box<dyn Transport> {
    let queue = LinkParams::read(setup.settings).queue;
    let params = IfrcParams::read(setup.settings);
    match params.rules {
        Rules::Paper => {
            Box::new(node::Ifrc::new(setup.role, Config::new(params, setup.role.nodes, queue)))
        }
        Rules::Authors => {
            let constants = authors::Constants::new(params, setup.role.nodes, queue);
            Box::new(authors::Ifrc::new(setup.role, constants))
        }
    }
}
