//! The network of a scenario: its nodes, links and sinks, and the paths between them.

use super::NetworkInput;
use crate::base::{
    BadInput, Choice, Name, NodeId, Settings, Value, Warning, WarningKind, bad_input, printable,
};
use crate::experiment::{Plan, Route};
use crate::node::{DEFAULT_PAYLOAD, all_groups, check_payload};
use crate::topology::{
    self, Graph, Paths, Propagation, Radio, Request, Role, Topology, TopologyParams,
    simulator_groups,
};
use std::collections::{BTreeMap, BTreeSet};

pub fn all_settings() -> Settings {
    Settings::new([all_groups(), simulator_groups()].concat())
}

pub struct Network {
    pub spec: String,
    pub radio: Radio,
    /// `None` unless the file tells channels apart.
    pub channel: Option<u32>,
    pub topology: Topology,
    pub propagation: Propagation,
    pub params: TopologyParams,
    pub graph: Graph,
    /// Each node's best path to any sink or gateway.
    pub paths: Paths,
    pub warnings: Vec<Warning>,
}

/// `what` is the nodes' part, such as "sink", for the message.
pub fn ids(plan: &Plan, what: &str, names: &[Name]) -> Result<BTreeSet<NodeId>, BadInput> {
    names.iter().map(|name| plan.names.find(what, name)).collect()
}

/// The two sides of `KEY=VALUE`.
pub fn assignment(text: &str) -> Result<(&str, &str), BadInput> {
    let (key, value) = text.split_once('=').ok_or_else(|| {
        bad_input!(
            "--set {} has no value; write KEY=VALUE, such as rcrt.policy=fair",
            text.escape_debug()
        )
    })?;
    super::suggest::check_not_a_flag(key.trim())?;
    Ok((key.trim(), value))
}

pub fn node(index: usize) -> NodeId {
    NodeId(index as u16)
}

/// The flags come first, then the file's roles, then the roots of its parents, then the lowest node.
/// Gives what the user should know of that choice.
fn choose_sinks(
    topology: &Topology,
    input: &NetworkInput,
    plan: &mut Plan,
) -> Result<Option<String>, BadInput> {
    let with = |role| topology.nodes_with(role).map(node).collect::<BTreeSet<_>>();
    let parents = topology.parents.iter().map(|&(_, parent)| node(parent));
    let children = topology.parents.iter().map(|&(child, _)| node(child));
    let roots = &parents.collect::<BTreeSet<_>>() - &children.collect();
    let chosen = [ids(plan, "sink", &input.sinks)?, with(Role::Sink), roots];
    let chosen = chosen.into_iter().find(|sinks| !sinks.is_empty());
    plan.sinks = chosen.clone().unwrap_or([node(0)].into());
    let gateways = match &input.gateways[..] {
        [] => with(Role::Gateway),
        named => ids(plan, "gateway", named)?,
    };
    if !gateways.is_empty() {
        plan.backhaul = &gateways | &plan.sinks;
    }

    let demoted: Vec<_> = (&with(Role::Sink) - &plan.sinks).into_iter().collect();
    if !demoted.is_empty() {
        let nodes = plan.names.list(&demoted);
        return Ok(Some(format!("--sink overrides the file, which gives that role to {nodes}")));
    }
    let namesake =
        topology.names.iter().skip(1).find(|name| Role::of(&name.raw()) == Some(Role::Sink));
    Ok(namesake.filter(|_| chosen.is_none()).map(|name| {
        format!(
            "the sink is the lowest node, {}; give --sink {name} for the node of that name",
            topology.names[0]
        )
    }))
}

fn paths_to_roots(graph: &Graph, plan: &Plan) -> Paths {
    graph.paths(&plan.sinks.union(&plan.backhaul).map(|root| root.index()).collect::<Vec<_>>())
}

impl Network {
    /// Loads the network, and puts its nodes, sinks, payload and settings into `plan`.
    pub fn resolve(spec: &str, input: &NetworkInput, plan: &mut Plan) -> Result<Network, BadInput> {
        plan.settings = all_settings();
        plan.set_protocol(plan.protocol);
        for text in &input.set {
            assignment(text).and_then(|(key, value)| plan.set(key, value))?;
        }
        input.topology_format.as_ref().map_or(Ok(()), |name| plan.set("topology.format", name))?;
        let radio =
            input.radio.as_deref().map_or(Ok(Radio::LrWpan), |name| Radio::parse("radio", name))?;
        // A mote's MAC repeats nothing, so a packet has 5 tries on a link where others have 20 or more.
        plan.settings.set_default(
            "routing.reliable_etx",
            (radio == Radio::Tmote).then_some(Value::Number(1.5)),
        );
        radio.suit_defaults(&mut plan.settings);
        (plan.payload, plan.wifi) = (input.payload, radio == Radio::Wifi);
        check_payload(plan.protocol, &plan.settings, plan.framing().capacity, plan.payload())?;

        // Measured ratios refer to the usual payload, unless the user gives one.
        let propagation = Propagation::new(plan.wifi, input.payload.unwrap_or(DEFAULT_PAYLOAD));
        let params = TopologyParams::read(&plan.settings);
        let request = Request { spec, channel: input.radio_channel, radio: propagation, params };
        let topology = topology::load(&request)?;
        let channel = (!topology.channels.is_empty()).then(|| request.channel());
        let of_file =
            |warning| WarningKind::InputFile.says(format!("{}: {warning}", printable(spec)));
        let mut warnings: Vec<_> = topology.warnings.iter().map(of_file).collect();
        if channel.is_none() && input.radio_channel.is_some() {
            let reason =
                format!(": it picks from a file that has several, and {} has not", printable(spec));
            warnings.push(WarningKind::NoEffect.of_setting("the radio channel", &reason));
        }

        plan.set_nodes(
            topology
                .names
                .iter()
                .enumerate()
                .map(|(index, name)| (node(index), Some(name.clone()))),
        )?;
        warnings.extend(
            choose_sinks(&topology, input, plan)?.map(|text| WarningKind::SinkChoice.says(text)),
        );
        let graph = Graph::new(&topology, &propagation);
        let paths = paths_to_roots(&graph, plan);
        Ok(Network {
            spec: spec.into(),
            radio,
            channel,
            topology,
            propagation,
            params,
            graph,
            paths,
            warnings,
        })
    }

    /// Finds the links and paths again if any node sends at less than full power. The topology
    /// stays as it is, since the simulation turns down the radios themselves.
    pub fn follow_powers(&mut self, plan: &Plan) {
        let powers: Vec<_> = plan.nodes.iter().map(|&node| plan.power_of(node)).collect();
        if powers.iter().all(|&power| power == 0.0) {
            return;
        }
        let mut quieter = self.topology.clone();
        quieter.powers_db.resize(powers.len(), 0.0);
        quieter.powers_db.iter_mut().zip(&powers).for_each(|(own, power)| *own += power);
        for link in quieter.links.iter_mut().flatten().filter(|link| powers[link.from] != 0.0) {
            link.snr_db += powers[link.from];
            link.ratio = self.propagation.ratio_for(link.snr_db);
        }
        self.graph = Graph::new(&quieter, &self.propagation);
        self.paths = paths_to_roots(&self.graph, plan);
    }

    /// Whether nodes move or links change, so that the paths at the start say little.
    pub fn changes(&self) -> bool {
        !self.topology.legs.is_empty() || !self.topology.changes.is_empty()
    }

    /// Whether the file says that a node only forwards.
    pub fn is_relay(&self, node: NodeId) -> bool {
        self.topology.roles.get(&node.index()) == Some(&Role::Relay)
    }

    pub fn unreachable(&self) -> Vec<NodeId> {
        (0..self.paths.len()).filter(|&index| self.paths[index].is_none()).map(node).collect()
    }

    /// The sink that a node's best path leads to. Behind a gateway, that is the backhaul's first.
    pub fn nearest_sink(&self, plan: &Plan, source: NodeId) -> Option<NodeId> {
        let root = node(self.paths.get(source.index())?.as_ref()?.root);
        plan.sinks.get(&root).or(plan.sinks.first()).copied()
    }

    /// Each node's best path to one sink, through any gateway.
    pub fn paths_to(&self, plan: &Plan, sink: NodeId) -> Paths {
        let roots = std::iter::once(&sink).chain(&plan.backhaul);
        self.graph.paths(&roots.map(|root| root.index()).collect::<Vec<_>>())
    }

    /// The least-ETX trees: to the nearest sink, and to each sink that a flow names.
    pub fn least_etx_routes(&self, plan: &Plan) -> Vec<Route> {
        let route = |paths: &Paths, index: usize, sink: Option<NodeId>| {
            Some(Route { node: node(index), sink: sink?, parent: node(paths[index]?.parent?) })
        };
        let all = 0..self.paths.len();
        let nearest = |index| self.nearest_sink(plan, node(index));
        let mut routes: Vec<_> =
            all.clone().filter_map(|index| route(&self.paths, index, nearest(index))).collect();
        for sink in plan.flows.iter().filter_map(|flow| flow.sink).collect::<BTreeSet<_>>() {
            let paths = self.paths_to(plan, sink);
            let others = all.clone().filter(|&index| nearest(index) != Some(sink));
            routes.extend(others.filter_map(|index| route(&paths, index, Some(sink))));
        }
        routes
    }

    /// The routes of a parent list. A chain of parents ends at a sink, or at a gateway to all of them.
    pub fn given_routes(
        &self,
        plan: &Plan,
        parents: &BTreeMap<NodeId, NodeId>,
    ) -> Result<Vec<Route>, BadInput> {
        let mut routes = Vec::new();
        for (&child, &parent) in parents {
            let [child_name, parent_name] = [child, parent].map(|id| plan.names.of(id));
            let (from, to) = (child.index(), parent.index());
            if self.graph.ratio(from, to) * self.graph.ratio(to, from) == 0.0 {
                return Err(bad_input!(
                    "node {child_name} and its parent {parent_name} do not hear each other; choose a neighbour"
                ));
            }
            let chain = std::iter::successors(Some(parent), |hop| parents.get(hop).copied());
            let is_root = |hop: &NodeId| plan.sinks.contains(hop) || plan.backhaul.contains(hop);
            let root = chain.take(parents.len()).find(is_root);
            let root = root.ok_or_else(|| {
                bad_input!(
                    "the parents from node {child_name} loop, or end before a sink; mend that chain"
                )
            })?;
            let sinks =
                plan.sinks.iter().filter(|&&sink| sink == root || !plan.backhaul.is_empty());
            routes.extend(sinks.map(|&sink| Route { node: child, sink, parent }));
        }
        Ok(routes)
    }
}
