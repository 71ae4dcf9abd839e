//! A scenario with every default filled in and every check passed, before ns-3 starts.

use super::flows::add_flows;
use super::{Input, Medium, Network, Radio};
use crate::base::{BadInput, Choice, Group, NodeId, bad_input};
use crate::experiment::{Failure, Plan};
use crate::net::{RoutingMode, RoutingParams};
use crate::node::groups_for;
use crate::transport::Protocol;
use serde_json::json;
use std::collections::BTreeSet;

pub struct Scenario {
    pub plan: Plan,
    pub network: Network,
    pub medium: Medium,
    pub run: u64,
    /// What the user should know before the run.
    pub warnings: Vec<String>,
}

impl Scenario {
    pub fn resolve(input: &Input) -> Result<Scenario, BadInput> {
        let mut plan = Plan::default();
        plan.protocol = input.transport.as_deref().map_or(Ok(plan.protocol), Protocol::named)?;
        let implied = if input.parents.is_empty() { plan.routing } else { RoutingMode::Static };
        plan.routing = input
            .routing
            .as_deref()
            .map_or(Ok(implied), |name| RoutingMode::parse("routing", name))?;
        let medium = input
            .medium
            .as_deref()
            .map_or(Ok(Medium::Fast), |name| Medium::parse("medium", name))?;
        plan.warmup = input.warmup.unwrap_or(0.0);
        plan.link_loss = input.link_loss.unwrap_or(0.0);

        let network = Network::resolve(
            input.topology.as_deref().unwrap_or("office"),
            &input.network,
            &mut plan,
        )?;
        for (node, key, value) in &input.node_settings {
            plan.set_for(NodeId(*node), key, value)
                .map_err(|error| error.at(format!("[node.{node}]")))?;
        }
        add_flows(input, &network, &mut plan)?;
        for failure in &input.fail {
            plan.add_failure(Failure::parse(failure)?)?;
        }
        if !input.parents.is_empty() {
            plan.routes = network
                .given_routes(&plan, &input.parents)
                .map_err(|error| error.at("[parents]"))?;
        } else if plan.routing == RoutingMode::Static {
            plan.routes = network.least_etx_routes(&plan);
        }

        let warnings =
            network.warnings.iter().cloned().chain(network.unreachable_warning()).collect();
        let mut scenario =
            Scenario { plan, network, medium, run: input.run.unwrap_or(1), warnings };
        scenario.check_reach()?;
        let radio = scenario.network.radio;
        scenario.plan.check_network(radio.frame_bytes(), radio == Radio::Wifi)?;
        scenario.check_static_sources()?;
        scenario.warn_of_idle_settings(input);
        Ok(scenario)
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
                            "node {source} is {} hops from its sink, past routing.hop_limit of {limit}; raise that, or add sinks",
                            path.hops
                        ));
                    }
                    Some(_) => reaching += 1,
                    None => cut_off.push(source),
                }
            }
            if !cut_off.is_empty() {
                self.warnings.push(format!(
                    "nothing can arrive{} from {}, which will count with a goodput of 0; --sources can leave that out",
                    sink.map(|sink| format!(" at sink {sink}")).unwrap_or_default(),
                    NodeId::list(&cut_off)
                ));
            }
        }
        if reaching == 0 {
            let why = network.unreachable_warning().unwrap_or("choose another sink".into());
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
                flow.source
            )),
            _ => Ok(()),
        }
    }

    fn groups(&self) -> Vec<Group> {
        [groups_for(self.plan.protocol), self.network.radio.groups()].concat()
    }

    fn warn_of_idle_settings(&mut self, input: &Input) {
        let used = self.plan.settings.values_of(&self.groups());
        let set = input
            .network
            .set
            .iter()
            .filter_map(|assignment| Some(assignment.split_once('=')?.0.trim()));
        let keys: BTreeSet<_> =
            set.chain(input.node_settings.iter().map(|(_, key, _)| key.as_str())).collect();
        let (transport, radio) = (self.plan.protocol.name, self.network.radio.name());
        let idle = keys.into_iter().filter(|key| !used.contains_key(key));
        self.warnings
            .extend(idle.map(|key| format!("{key} has no effect with {transport} on {radio}")));
    }

    /// The whole resolved input, as the result records it.
    pub fn describe(&self) -> serde_json::Value {
        let mut fields = json!({
            "transport": self.plan.protocol.name,
            "topology": self.network.spec,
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
