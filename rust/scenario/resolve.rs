//! A scenario with every default filled in and every check passed, before ns-3 starts.

use super::flows::add_flows;
use super::network::node;
use super::{Input, Network};
use crate::base::{
    BadInput, Choice, Group, NodeId, Variant, Warning, WarningKind, bad_input, check_range,
    choices, printable,
};
use crate::experiment::{Failure, Plan};
use crate::net::{RoutingMode, RoutingParams};
use crate::node::groups_for;
use crate::transport::Protocol;
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

choices! {
    pub enum Medium {
        Fast = "fast",
        /// ns-3's own channel, scheduler and allocator.
        Stock = "stock",
    }
}

pub struct Scenario {
    pub plan: Plan,
    pub network: Network,
    pub medium: Medium,
    pub run: u64,
    /// What the user should know before the run.
    pub warnings: Vec<Warning>,
    /// What had to be assumed of the input files.
    pub notes: Vec<String>,
}

/// The scenario's parent list, or else the topology file's unless other routing is asked for.
fn parents(
    input: &Input,
    network: &Network,
    plan: &Plan,
) -> Result<BTreeMap<NodeId, NodeId>, BadInput> {
    if input.parents.is_empty() && input.routing.as_ref().is_none_or(|name| name == "static") {
        return Ok(network
            .topology
            .parents
            .iter()
            .map(|&(child, parent)| (node(child), node(parent)))
            .collect());
    }
    let link =
        |(child, parent)| Ok((plan.names.find("node", child)?, plan.names.find("parent", parent)?));
    input
        .parents
        .iter()
        .map(link)
        .collect::<Result<_, BadInput>>()
        .map_err(|error| error.at("[parents]"))
}

impl Scenario {
    pub fn resolve(input: &Input) -> Result<Scenario, BadInput> {
        let mut plan = Plan::default();
        plan.protocol = input.transport.as_deref().map_or(Ok(plan.protocol), Protocol::named)?;
        plan.asked_variant =
            input.variant.as_deref().map(|name| Variant::parse("variant", name)).transpose()?;
        let medium = input
            .medium
            .as_deref()
            .map_or(Ok(Medium::Fast), |name| Medium::parse("medium", name))?;
        plan.warmup = input.warmup.unwrap_or(0.0);
        plan.link_loss = input.link_loss.unwrap_or(0.0);

        let mut network = Network::resolve(
            input.topology.as_deref().unwrap_or("office"),
            &input.network,
            &mut plan,
        )?;
        let mut notes: Vec<_> = network
            .topology
            .notes
            .iter()
            .map(|note| format!("{}: {note}", printable(&network.spec)))
            .collect();
        if let Some(budget) = input.budget {
            check_range("the budget", budget, 0.1..=1e9, "bytes/s")?;
            plan.set("link.budget", &budget.to_string())?;
        }
        if let Some(interval) = input.wake_interval {
            check_range("the wake interval", interval, 0.0..=60.0, "s")?;
            plan.set("sleep.interval", &interval.to_string())?;
        }
        plan.quantity = input.quantity.clone();
        if !input.readings.is_empty() {
            plan.load_readings(&input.readings)?;
        }
        notes.extend(plan.recording.iter().flat_map(|recording| recording.notes.clone()));
        for (name, key, value) in &input.node_settings {
            let set = plan.names.find("node", name).and_then(|id| plan.set_for(id, key, value));
            set.map_err(|error| error.at(format!("[node.{name}]")))?;
        }
        input.battery.iter().try_for_each(|text| plan.add_battery(text))?;
        network.follow_powers(&plan);

        let parents = parents(input, &network, &plan)?;
        let implied = if parents.is_empty() { plan.routing } else { RoutingMode::Static };
        plan.routing = input
            .routing
            .as_deref()
            .map_or(Ok(implied), |name| RoutingMode::parse("routing", name))?;
        add_flows(input, &network, &mut plan)?;
        for failure in &input.fail {
            plan.add_failure(Failure::parse(failure, &plan.names)?)?;
        }
        if !parents.is_empty() {
            plan.routes =
                network.given_routes(&plan, &parents).map_err(|error| error.at("[parents]"))?;
        } else if plan.routing == RoutingMode::Static {
            plan.routes = network.least_etx_routes(&plan);
        }

        let warnings =
            network.warnings.iter().cloned().chain(network.unreachable_warning(&plan)).collect();
        let mut scenario =
            Scenario { plan, network, medium, run: input.run.unwrap_or(1), warnings, notes };
        scenario.check_reach()?;
        scenario.plan.check_network()?;
        scenario.check_static_sources()?;
        scenario.warn_of_unused(input);
        Ok(scenario)
    }

    /// The files that it was read from.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        let topology =
            Some(self.network.spec.as_str()).filter(|spec| !crate::topology::is_built_in(spec));
        topology.into_iter().chain(self.network.topology.companion.as_deref()).chain(
            self.plan.recording.iter().flat_map(|recording| &recording.paths).map(String::as_str),
        )
    }

    fn check_reach(&mut self) -> Result<(), BadInput> {
        let (plan, network) = (&self.plan, &self.network);
        let limit = RoutingParams::read(&plan.settings).hop_limit as usize;
        let mut reaching = 0;
        for sink in plan.flows.iter().map(|flow| flow.sink).collect::<BTreeSet<_>>() {
            let paths =
                sink.map_or_else(|| network.paths.clone(), |sink| network.paths_to(plan, sink));
            let mut cut_off = Vec::new();
            for source in plan.flows.iter().filter(|flow| flow.sink == sink).map(|flow| flow.source)
            {
                match paths[source.index()] {
                    Some(path) if path.hops > limit => {
                        return Err(bad_input!(
                            "node {} is {} hops from its sink, past routing.hop_limit of {limit}; raise that, or add sinks",
                            plan.names.of(source),
                            path.hops
                        ));
                    }
                    Some(_) => reaching += 1,
                    None if network.changes() => reaching += 1,
                    None => cut_off.push(source),
                }
            }
            if !cut_off.is_empty() {
                self.warnings.push(WarningKind::Unreachable.says(format!(
                    "nothing can arrive{} from {}, which will count with a goodput of 0; --sources can leave that out",
                    sink.map(|sink| format!(" at sink {}", plan.names.of(sink))).unwrap_or_default(),
                    plan.names.list(&cut_off)
                )));
            }
        }
        if reaching == 0 {
            let why = network
                .unreachable_warning(plan)
                .map_or("choose another sink".into(), |warning| warning.message);
            return Err(bad_input!("no source can reach its sink; {why}"));
        }
        Ok(())
    }

    /// A parent list has to serve every source that could be served.
    fn check_static_sources(&self) -> Result<(), BadInput> {
        let plan = &self.plan;
        let routed: BTreeSet<_> = plan
            .routes
            .iter()
            .flat_map(|route| [(route.node, None), (route.node, Some(route.sink))])
            .collect();
        let mut connected =
            plan.flows.iter().filter(|flow| self.network.paths[flow.source.index()].is_some());
        match connected.find(|flow| {
            !routed.contains(&(flow.source, flow.sink)) && !plan.backhaul.contains(&flow.source)
        }) {
            Some(flow) if plan.routing == RoutingMode::Static => Err(bad_input!(
                "no chain of parents leads from source {} to its sink; give it one, or leave it out",
                plan.names.of(flow.source)
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn groups(&self) -> Vec<Group> {
        [groups_for(self.plan.protocol), self.network.radio.groups()].concat()
    }

    /// The whole resolved input, as the result records it.
    pub fn describe(&self) -> serde_json::Value {
        let mut fields = json!({
            "transport": self.plan.protocol.name,
            "variant": self.plan.variant(),
            "topology": self.network.spec,
            "positioned": !self.network.topology.positions.is_empty(),
            "radio": self.network.radio,
            "radio_channel": self.network.channel,
            "medium": self.medium,
            "run": self.run,
        });
        for (key, value) in self.plan.describe() {
            fields[key] = value;
        }
        fields["parameters"] = json!(self.plan.settings.values_of(&self.groups()));
        fields
    }
}
