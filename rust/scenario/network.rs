//! The network of a scenario: its nodes, links and sinks, and the paths between them.

use super::{NetworkInput, Radio, simulator_groups};
use crate::base::{BadInput, Choice, NodeId, Settings, bad_input, check_range};
use crate::experiment::{Plan, Route};
use crate::net::ROUTED_HEADER_BYTES;
use crate::node::{all_groups, check_payload};
use crate::topology::{
    self, Graph, Paths, Propagation, Request, Topology, TopologyParams, is_built_in,
};
use crate::transport::fixed::BEST_EFFORT;
use std::collections::{BTreeMap, BTreeSet};

const DEFAULT_CHANNEL: u32 = 26;

pub fn all_settings() -> Settings {
    Settings::new([all_groups(), simulator_groups()].concat())
}

pub struct Network {
    pub spec: String,
    pub radio: Radio,
    /// `None` unless the links were measured.
    pub channel: Option<u32>,
    pub topology: Topology,
    pub graph: Graph,
    /// Each node's best path to any sink or gateway.
    pub paths: Paths,
    pub warnings: Vec<String>,
}

pub fn ids(ids: &[u16]) -> BTreeSet<NodeId> {
    ids.iter().copied().map(NodeId).collect()
}

fn node(index: usize) -> NodeId {
    NodeId(index as u16)
}

impl Network {
    /// Loads the network, and puts its nodes, sinks, payload and settings into `plan`.
    pub fn resolve(spec: &str, input: &NetworkInput, plan: &mut Plan) -> Result<Network, BadInput> {
        plan.settings = all_settings();
        plan.set_protocol(plan.protocol);
        for assignment in &input.set {
            let (key, value) = assignment.split_once('=').ok_or_else(|| {
                bad_input!(
                    "--set {} has no value; write KEY=VALUE, such as rcrt.policy=fair",
                    assignment.escape_debug()
                )
            })?;
            plan.settings.set(key.trim(), value)?;
        }
        let radio =
            input.radio.as_deref().map_or(Ok(Radio::LrWpan), |name| Radio::parse("radio", name))?;
        plan.payload = input.payload.unwrap_or(plan.payload);
        check_payload(plan.protocol, radio.frame_bytes(), plan.payload)?;
        let channel = input.radio_channel.unwrap_or(DEFAULT_CHANNEL);
        check_range("the radio channel", channel.into(), 11.0..=26.0, "")?;
        let mut warnings = Vec::new();
        if is_built_in(spec) && input.radio_channel.is_some() {
            warnings.push(format!("the radio channel has no effect: it picks from a measured file, and {spec} is generated"));
        }

        // Ratios refer to a plain data frame, so that every transport meets the same network.
        let frame = ROUTED_HEADER_BYTES + BEST_EFFORT.overhead + plan.payload;
        let propagation = Propagation {
            wifi: radio == Radio::Wifi,
            frame: frame.min(Radio::LrWpan.frame_bytes()),
        };
        let params = TopologyParams::read(&plan.settings);
        let topology = topology::load(&Request { spec, channel, radio: propagation, params })?;

        plan.nodes = (0..topology.nodes()).map(node).collect();
        plan.sinks = if input.sinks.is_empty() { ids(&[0]) } else { ids(&input.sinks) };
        if !input.gateways.is_empty() {
            plan.backhaul = &ids(&input.gateways) | &plan.sinks;
        }
        plan.sinks.iter().try_for_each(|&sink| plan.check_node("sink", sink))?;
        plan.backhaul.iter().try_for_each(|&gateway| plan.check_node("gateway", gateway))?;
        let graph = Graph::new(&topology, &propagation);
        let paths = graph
            .paths(&plan.sinks.union(&plan.backhaul).map(|root| root.index()).collect::<Vec<_>>());
        let channel = (!is_built_in(spec)).then_some(channel);
        Ok(Network { spec: spec.into(), radio, channel, topology, graph, paths, warnings })
    }

    pub fn unreachable(&self) -> Vec<NodeId> {
        (0..self.paths.len()).filter(|&index| self.paths[index].is_none()).map(node).collect()
    }

    /// Names the nodes that reach no sink, if there are any.
    pub fn unreachable_warning(&self) -> Option<String> {
        let nodes = self.unreachable();
        (!nodes.is_empty()).then(|| {
            format!(
                "{} unreachable: no path of two-way links leads to a sink. Try another --sink or --radio-channel",
                format_args!("{} {}", NodeId::list(&nodes), if nodes.len() == 1 { "is" } else { "are" })
            )
        })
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
        parents: &BTreeMap<u16, u16>,
    ) -> Result<Vec<Route>, BadInput> {
        let mut routes = Vec::new();
        for (&child, &parent) in parents {
            let (child, parent) = (NodeId(child), NodeId(parent));
            plan.check_node("node", child).and(plan.check_node("parent", parent))?;
            let (from, to) = (child.index(), parent.index());
            if self.graph.ratio(from, to) * self.graph.ratio(to, from) == 0.0 {
                return Err(bad_input!(
                    "node {child} and its parent {parent} do not hear each other; choose a neighbour"
                ));
            }
            let chain =
                std::iter::successors(Some(parent), |hop| parents.get(&hop.0).copied().map(NodeId));
            let is_root = |hop: &NodeId| plan.sinks.contains(hop) || plan.backhaul.contains(hop);
            let root = chain.take(parents.len()).find(is_root);
            let root = root.ok_or_else(|| {
                bad_input!(
                    "the parents from node {child} loop, or end before a sink; mend that chain"
                )
            })?;
            let sinks =
                plan.sinks.iter().filter(|&&sink| sink == root || !plan.backhaul.is_empty());
            routes.extend(sinks.map(|&sink| Route { node: child, sink, parent }));
        }
        Ok(routes)
    }
}
