//! What was given for a scenario and has no effect, beyond what its plan knows of.

use super::input::FlowGroup;
use super::{Input, Medium, Network, NetworkInput, Scenario};
use crate::base::{Choice, Kind, Settings, Spec, Value, Warning, WarningKind, printable};
use crate::experiment::{Plan, Platform};
use crate::topology::{self, Request, Topology, TopologyParams};
use std::collections::BTreeMap;
use std::path::Path;

/// Two values that are not `given`, of which the first is the default if that is not it.
fn other_values(spec: &Spec, given: Value) -> Vec<Value> {
    let others = match (&spec.kind, given) {
        (Kind::Number(range), Value::Number(value)) => [value + 1.0, value - 1.0]
            .into_iter()
            .filter(|near| range.contains(near))
            .map(Value::Number)
            .collect(),
        (_, Value::Integer(value)) => vec![Value::Integer(value ^ 1)],
        (_, Value::Flag(value)) => vec![Value::Flag(!value)],
        (Kind::Choice(names), _) => names.iter().copied().map(Value::Name).collect(),
        _ => Vec::new(),
    };
    let others = others.into_iter().filter(|other| *other != spec.default);
    std::iter::once(spec.default).chain(others).filter(|other| *other != given).take(2).collect()
}

impl Network {
    /// Whether the network comes out the same with other values of a parameter. Trying them needs
    /// no list of which formats and shapes read which parameters.
    fn ignores(&self, spec: &Spec, settings: &Settings, channel: Option<u32>) -> bool {
        let is_same = |value: Value| {
            let params = TopologyParams::read(&settings.with(&BTreeMap::from([(spec.key, value)])));
            let request = Request { spec: &self.spec, channel, radio: self.propagation, params };
            topology::load(&request).is_ok_and(|other| {
                Topology {
                    notes: self.topology.notes.clone(),
                    warnings: self.topology.warnings.clone(),
                    ..other
                } == self.topology
            })
        };
        // A pipe cannot be read again.
        (topology::is_built_in(&self.spec) || Path::new(&self.spec).is_file())
            && settings
                .value(spec.key)
                .is_some_and(|given| other_values(spec, given).into_iter().all(is_same))
    }

    /// A warning for each parameter of the topology that was set, and does not shape this one.
    pub fn idle_parameters(&self, input: &NetworkInput, plan: &Plan) -> Vec<Warning> {
        let is_idle = |spec: &&Spec| {
            plan.settings.given().any(|key| key == spec.key)
                && self.ignores(spec, &plan.settings, input.radio_channel)
        };
        let reason = format!(" on {}", printable(&self.spec));
        let warning = |spec: &Spec| WarningKind::NoEffect.of_setting(spec.key, &reason);
        TopologyParams::group().specs.iter().filter(is_idle).map(warning).collect()
    }

    /// The same where nothing is run, so that no other parameter has any.
    pub fn idle_in_description(&self, input: &NetworkInput, plan: &Plan) -> Vec<Warning> {
        let own = plan.settings.values_of(&[TopologyParams::group()]);
        let others = plan.settings.given().filter(|key| !own.contains_key(key));
        let others =
            others.map(|key| WarningKind::NoEffect.of_setting(key, " on a network's description"));
        self.idle_parameters(input, plan).into_iter().chain(others).collect()
    }
}

/// What other keys and flags take the place of, each with the reason.
fn overruled(input: &Input, plan: &Plan) -> Vec<(&'static str, &'static str)> {
    let all = |has: fn(&FlowGroup) -> bool| !input.flows.is_empty() && input.flows.iter().all(has);
    let is_set = |key: &str| {
        input
            .network
            .set
            .iter()
            .any(|text| text.split('=').next().is_some_and(|own| own.trim() == key))
    };
    // As flags, these three are laid over the groups, which then agree with them.
    let rate = input.flows.iter().all(|group| group.demand != input.rate);
    let packets = input.flows.iter().all(|group| group.packets != input.packets);
    let mut listed = input.flows.iter().flat_map(|group| group.sources.iter().flatten());
    let sources = !input.sources.is_empty() && listed.any(|name| !input.sources.contains(name));
    let past_duration =
        |group: &FlowGroup| group.stop.zip(input.duration).is_some_and(|(stop, end)| stop > end);
    let before_duration =
        |group: &FlowGroup| group.stop.zip(input.duration).is_some_and(|(stop, end)| stop < end);
    let mut counted = plan.flows.iter().filter_map(|flow| Some((flow.packets?, flow))).peekable();
    let out_of_time = counted.peek().is_some()
        && counted.all(|(packets, flow)| {
            flow.stop
                .zip(flow.demand)
                .is_some_and(|(stop, rate)| ((stop - flow.start) * rate).ceil() < packets as f64)
        });
    let own = "every group of flows has its own";
    [
        (input.rate.is_some() && rate && all(|group| group.demand.is_some()), "the rate", own),
        (
            input.packets.is_some() && packets && all(|group| group.packets.is_some()),
            "the scenario's number of packets",
            own,
        ),
        (sources && all(|group| group.sources.is_some()), "the scenario's list of sources", own),
        (
            out_of_time,
            "the number of packets",
            "at their rate, sources stop before they have sent so many",
        ),
        (
            input.flows.iter().any(past_duration),
            "a group's stop",
            "it comes after the end of the duration",
        ),
        (
            !input.flows.is_empty() && input.flows.iter().all(before_duration),
            "the duration",
            "every group of flows stops sooner",
        ),
        (
            input.budget.is_some() && is_set("link.budget"),
            "link.budget",
            "the budget takes its place",
        ),
        (
            input.wake_interval.is_some() && is_set("sleep.interval"),
            "sleep.interval",
            "the wake interval takes its place",
        ),
        (
            input.battery.iter().any(|text| !text.contains('=')) && is_set("battery.capacity"),
            "battery.capacity",
            "the battery takes its place",
        ),
        (
            input.network.topology_format.is_some() && is_set("topology.format"),
            "topology.format",
            "the topology's format takes its place",
        ),
        (
            !plan.backhaul.is_empty() && plan.backhaul.len() == 1,
            "the gateway",
            "it is the only sink",
        ),
    ]
    .into_iter()
    .filter_map(|(holds, what, why)| holds.then_some((what, why)))
    .collect()
}

impl Scenario {
    /// Warns of whatever was given and is not used: settings, and parts of a file of readings.
    pub(super) fn warn_of_unused(&mut self, input: &Input) {
        let (plan, groups) = (&self.plan, self.groups());
        let radio = self.network.radio.name();
        let platform =
            Platform { groups: &groups, radio, fast_medium: self.medium == Medium::Fast };
        self.warnings.extend(plan.warnings(&platform));
        self.warnings.extend(self.network.idle_parameters(&input.network, plan));
        self.warnings.extend(plan.idle_weights(&platform));
        if plan.protocol.needs.readings && plan.payload.is_some() {
            let name = plan.protocol.name;
            let reason = format!(" with {name} on what is sent, as it packs readings itself");
            self.warnings
                .push(WarningKind::NoEffectWithTransport.of_setting("the payload", &reason));
        }
        let warning = |(what, why)| WarningKind::NoEffect.of_setting(what, &format!(": {why}"));
        self.warnings.extend(overruled(input, plan).into_iter().map(warning));
    }
}
