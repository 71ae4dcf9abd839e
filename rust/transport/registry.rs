//! The list of transports. Adding one takes its folder and a line here.

use super::{
    Policy, Transport, aimd_bp, backpressure, cobra, cpcc, esrt, facc, fixed, ifrc, rcrt, stock,
    weir,
};
use crate::base::{
    BadInput, Bundles, Condition, Duration, Group, Settings, Spec, Variant, unknown,
};
use crate::net::Role;
use std::rc::Rc;

/// The first is the default.
pub static PROTOCOLS: &[&Protocol] = &[
    &rcrt::PROTOCOL,
    &ifrc::PROTOCOL,
    &facc::PROTOCOL,
    &cobra::PROTOCOL,
    &cpcc::PROTOCOL,
    &weir::PROTOCOL,
    &esrt::PROTOCOL,
    &backpressure::PROTOCOL,
    &aimd_bp::PROTOCOL,
    &fixed::BEST_EFFORT,
    &fixed::RELIABLE,
    &stock::UDP,
    &stock::TCP,
];

/// What a protocol needs of the host beyond frames addressed to it. Each costs simulation time.
#[derive(Clone, Copy, Debug)]
pub struct Needs {
    pub overhearing: bool,
    pub channel_busy_time: bool,
    /// What it loses when radios sleep and so overhear little, in words that follow its name.
    pub asleep: Option<&'static str>,
    /// ns-3's IP stack carries the data.
    pub ip: bool,
    /// Sensors hand it numbers, which it may summarise, in place of packets.
    pub readings: bool,
    /// The capacity of the forwarding queue that it is designed for, as the default of `link.queue`.
    pub queue: Option<usize>,
    /// What a sink needs for the weights of flows to count. `None` if they never do.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `wsn` warns of weights"))]
    pub weights: Option<&'static [Condition]>,
}

impl Needs {
    pub const NOTHING: Needs = Needs {
        overhearing: false,
        channel_busy_time: false,
        asleep: None,
        ip: false,
        readings: false,
        queue: None,
        weights: Some(&[]),
    };
}

/// Where a protocol's parameters depend on the rest of the run.
#[derive(Clone, Copy)]
pub struct Hooks {
    /// Suits its defaults to the other settings, and to the number of nodes.
    pub defaults: fn(&mut Settings, usize),
    /// Checks its parameters against those of the layers below.
    pub check: fn(&Settings) -> Result<(), BadInput>,
    /// About the longest for which it holds its sources back after the nodes have started.
    pub start_up: fn(&Settings) -> Duration,
    /// The least time that its slow start takes, if that is so long that a usual run shows no climb.
    pub slow_start: fn(&Settings) -> Duration,
    /// What takes the place of [`Protocol::overhead`], where the settings choose other headers.
    pub overhead: fn(&Settings) -> Option<usize>,
}

impl Hooks {
    pub const NONE: Hooks = Hooks {
        defaults: |_, _| {},
        check: |_| Ok(()),
        start_up: |_| Duration::ZERO,
        slow_start: |_| Duration::ZERO,
        overhead: |_| None,
    };
}

/// All that a node's transport knows when it starts.
pub struct Setup<'a> {
    pub role: &'a Role,
    pub settings: &'a Settings,
    /// A policy that the user wrote, to take the place of the built-in ones.
    pub policy: Option<Rc<dyn Policy>>,
    pub bundles: Rc<Bundles>,
}

pub struct Protocol {
    pub name: &'static str,
    /// Its number in frames. Never reuse one.
    pub number: u8,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only `wsn` lists them"))]
    pub summary: &'static str,
    /// The most bytes that it adds to a payload, above the network header.
    pub overhead: usize,
    pub needs: Needs,
    /// Whether a policy that the user wrote can share out its rates.
    pub takes_policy: bool,
    pub parameters: fn() -> Vec<Group>,
    pub hooks: Hooks,
    pub build: fn(&Setup) -> Box<dyn Transport>,
}

impl Protocol {
    /// The parameters whose defaults are not its paper's. A protocol that has any has variants.
    pub fn departures(&self) -> Vec<Spec> {
        self.departures_from(Variant::Paper)
    }

    /// The parameters whose defaults are not those of a variant. Shared parameters count only if
    /// the protocol also has one of its own.
    pub fn departures_from(&self, variant: Variant) -> Vec<Spec> {
        let all = (self.parameters)().into_iter().flat_map(|group| group.specs);
        let departures: Vec<_> = all.filter(|spec| spec.in_variant(variant).is_some()).collect();
        let is_own = |spec: &Spec| spec.key.split('.').next() == Some(self.name);
        if departures.iter().any(is_own) { departures } else { Vec::new() }
    }

    pub fn named(name: &str) -> Result<&'static Protocol, BadInput> {
        let names: Vec<_> = PROTOCOLS.iter().map(|protocol| protocol.name).collect();
        let found = PROTOCOLS.iter().copied().find(|protocol| protocol.name == name);
        found.ok_or_else(|| unknown("transport", name, &names))
    }
}
