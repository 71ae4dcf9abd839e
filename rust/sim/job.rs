//! A scenario in the plain form that crosses to C++.

use super::{Outputs, ffi};
use crate::base::{Choice, FlowPlan, NodeId, Value};
use crate::experiment::{Failure, Plan, Route};
use crate::node::all_groups;
use crate::scenario::Scenario;
use std::os::unix::ffi::OsStrExt;

fn settings(plan: &Plan) -> Vec<ffi::Setting> {
    let setting = |node: NodeId, key: &str, value: &Value| ffi::Setting {
        node: node.0,
        key: key.into(),
        value: value.to_string(),
    };
    let shared = plan.settings.values_of(&all_groups());
    let shared = shared.iter().map(|(key, value)| setting(NodeId::BROADCAST, key, value));
    let own = plan.overrides.iter().flat_map(|(&node, values)| {
        values.iter().map(move |(key, value)| setting(node, key, value))
    });
    shared.chain(own).collect()
}

fn flow(flow: &FlowPlan) -> ffi::Flow {
    ffi::Flow {
        source: flow.source.0,
        sink: NodeId::field(flow.sink),
        start: flow.start,
        stop: flow.stop.unwrap_or(0.0),
        packets: flow.packets.unwrap_or(0),
        demand: flow.demand.unwrap_or(0.0),
        weight: flow.weight,
    }
}

pub fn job(scenario: &Scenario, outputs: Outputs) -> ffi::Job {
    let plan = &scenario.plan;
    let route = |route: &Route| ffi::Route {
        node: route.node.0,
        sink: route.sink.0,
        parent: route.parent.0,
    };
    let failure = |failure: &Failure| ffi::Failure {
        node: failure.node.0,
        start: failure.start,
        end: failure.end.unwrap_or(0.0),
    };
    ffi::Job {
        run: scenario.run,
        transport: plan.protocol.name.into(),
        routing: plan.routing.name().into(),
        settings: settings(plan),
        sinks: plan.sinks.iter().map(|sink| sink.0).collect(),
        backhaul: plan.backhaul.iter().map(|gateway| gateway.0).collect(),
        routes: plan.routes.iter().map(route).collect(),
        flows: plan.flows.iter().map(flow).collect(),
        failures: plan.failures.iter().map(failure).collect(),
        payload: plan.payload() as u32,
        // The helper is handed what was read from all the files. A path only tells it to take that.
        readings: plan
            .recording
            .as_ref()
            .and_then(|recording| recording.paths.first().cloned())
            .unwrap_or_default(),
        warmup: plan.warmup,
        link_loss: plan.link_loss,
        folder: outputs
            .folder
            .map(|folder| folder.as_os_str().as_bytes().to_vec())
            .unwrap_or_default(),
        pcap: outputs.pcap,
    }
}
