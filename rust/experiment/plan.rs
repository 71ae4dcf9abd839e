//! All that the nodes of one run are configured with, and the checks on it.

use super::Failure;
use crate::base::{BadInput, Choice, FlowPlan, NodeId, Settings, Value, bad_input, check_range};
use crate::net::{MAX_SINKS, Role, RoutingMode};
use crate::node::{DEFAULT_PAYLOAD, all_groups, check_payload, groups_for};
use crate::transport::{PROTOCOLS, Protocol};
use serde::Serialize;
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

/// One entry of a static routing table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Route {
    pub node: NodeId,
    pub sink: NodeId,
    pub parent: NodeId,
}

#[derive(Clone)]
pub struct Plan {
    pub protocol: &'static Protocol,
    pub routing: RoutingMode,
    pub settings: Settings,
    /// Values that one node has in place of those in `settings`.
    pub overrides: BTreeMap<NodeId, BTreeMap<&'static str, Value>>,
    pub nodes: BTreeSet<NodeId>,
    pub sinks: BTreeSet<NodeId>,
    /// The nodes that a backhaul joins, sinks among them.
    pub backhaul: BTreeSet<NodeId>,
    /// A node's routes stand in order of nearness.
    pub routes: Vec<Route>,
    pub flows: Vec<FlowPlan>,
    pub failures: Vec<Failure>,
    pub payload: usize,
    pub warmup: f64,
    pub link_loss: f64,
}

impl Default for Plan {
    fn default() -> Plan {
        Plan {
            protocol: PROTOCOLS[0],
            routing: RoutingMode::Tree,
            settings: Settings::new(all_groups()),
            overrides: BTreeMap::new(),
            nodes: BTreeSet::new(),
            sinks: BTreeSet::new(),
            backhaul: BTreeSet::new(),
            routes: Vec::new(),
            flows: Vec::new(),
            failures: Vec::new(),
            payload: DEFAULT_PAYLOAD,
            warmup: 0.0,
            link_loss: 0.0,
        }
    }
}

impl Plan {
    /// Chooses the transport, and with it the queue's capacity unless the user sets that.
    pub fn set_protocol(&mut self, protocol: &'static Protocol) {
        self.protocol = protocol;
        let queue = protocol.needs.queue.map(|packets| Value::Integer(packets as u32));
        self.settings.set_default("link.queue", queue);
    }

    /// Gives one node its own value for a parameter.
    pub fn set_for(&mut self, node: NodeId, key: &str, text: &str) -> Result<(), BadInput> {
        let spec = self.settings.spec(key)?;
        let per_node = |protocol: &&Protocol| {
            !protocol.needs.ip
                && (protocol.parameters)()
                    .iter()
                    .flat_map(|group| &group.specs)
                    .any(|own| own.key == key)
        };
        if !PROTOCOLS.iter().any(per_node) {
            return Err(bad_input!(
                "{key} cannot differ from node to node; set it for the whole network"
            ));
        }
        self.overrides.entry(node).or_default().insert(spec.key, spec.parse(text)?);
        Ok(())
    }

    /// The settings of a node that has overrides.
    pub fn settings_of(&self, node: NodeId) -> Option<Settings> {
        self.overrides.get(&node).map(|values| self.settings.with(values))
    }

    /// Every node's role, by node.
    pub fn roles(&self) -> BTreeMap<NodeId, Role> {
        let role = |&id: &NodeId| {
            let joined = self.backhaul.contains(&id);
            let peers: Vec<_> =
                self.backhaul.iter().copied().filter(|&peer| joined && peer != id).collect();
            let roots = std::iter::once(id)
                .chain(peers.iter().copied())
                .filter(|root| self.sinks.contains(root));
            (
                id,
                Role {
                    id,
                    nodes: self.nodes.len(),
                    routing: self.routing,
                    roots: roots.collect(),
                    peers,
                    parents: Vec::new(),
                },
            )
        };
        let mut roles: BTreeMap<_, _> = self.nodes.iter().map(role).collect();
        for route in &self.routes {
            roles
                .entry(route.node)
                .and_modify(|role| role.parents.push((route.sink, route.parent)));
        }
        roles
    }

    pub fn check_node(&self, what: &str, node: NodeId) -> Result<(), BadInput> {
        match (self.nodes.first(), self.nodes.last()) {
            (Some(first), Some(last)) if !self.nodes.contains(&node) => Err(bad_input!(
                "{what} {node} is not in the network, whose ids run from {first} to {last}"
            )),
            _ => Ok(()),
        }
    }

    /// Checks all but the flows and failures. `frame` is the most that the radio's frames hold.
    pub fn check_network(&self, frame: usize, wifi: bool) -> Result<(), BadInput> {
        self.settings.check()?;
        for &node in self.overrides.keys() {
            self.check_node("node", node)?;
            self.settings_of(node)
                .map_or(Ok(()), |own| own.check())
                .map_err(|error| error.at(format!("node {node}")))?;
        }
        check_payload(self.protocol, frame, self.payload)?;
        FlowPlan::check_time("the warm-up", self.warmup)?;
        check_range("the link loss", self.link_loss, 0.0..=1.0, "")?;
        if self.sinks.is_empty() {
            return Err(bad_input!("the network has no sink; name at least one"));
        }
        self.sinks.iter().try_for_each(|&sink| self.check_node("sink", sink))?;
        self.check_backhaul()?;
        if self.routing == RoutingMode::Aodv && !wifi {
            return Err(bad_input!(
                "ns-3's AODV needs IPv4, so it runs on Wi-Fi only; use that radio, or tree routing"
            ));
        }
        self.check_routes()
    }

    fn check_backhaul(&self) -> Result<(), BadInput> {
        if self.backhaul.is_empty() {
            return Ok(());
        }
        self.backhaul.iter().try_for_each(|&gateway| self.check_node("gateway", gateway))?;
        let sinks = self.backhaul.intersection(&self.sinks).count();
        if !(1..=MAX_SINKS).contains(&sinks) {
            return Err(bad_input!(
                "the backhaul joins {sinks} sinks; it has to join from 1 to {MAX_SINKS}"
            ));
        }
        if self.routing == RoutingMode::Aodv {
            return Err(bad_input!(
                "AODV knows nothing of a backhaul; use tree routing, or leave the gateways out"
            ));
        }
        Ok(())
    }

    fn check_routes(&self) -> Result<(), BadInput> {
        if self.routes.is_empty() == (self.routing == RoutingMode::Static) {
            return Err(match self.routing {
                RoutingMode::Static => bad_input!(
                    "static routing has no parents; give each node's, or use tree routing"
                ),
                other => bad_input!(
                    "parents are given, but routing is {}; make it static, or leave them out",
                    other.name()
                ),
            });
        }
        let mut parents = BTreeMap::new();
        for route in &self.routes {
            self.check_node("node", route.node)?;
            self.check_node("parent", route.parent)?;
            self.check_sink(route.sink)?;
            if parents.insert((route.node, route.sink), route.parent).is_some() {
                return Err(bad_input!(
                    "node {} has two parents towards sink {}; keep one",
                    route.node,
                    route.sink
                ));
            }
        }
        for &Route { node, sink, .. } in &self.routes {
            let is_root = |hop: NodeId| {
                hop == sink || (self.backhaul.contains(&hop) && self.backhaul.contains(&sink))
            };
            let path = std::iter::successors(Some(node), |&hop| parents.get(&(hop, sink)).copied());
            if !path.take(self.nodes.len()).any(is_root) {
                return Err(bad_input!(
                    "the parents from node {node} loop or end before sink {sink}; mend that chain"
                ));
            }
        }
        Ok(())
    }

    pub fn check_sink(&self, sink: NodeId) -> Result<(), BadInput> {
        if self.sinks.contains(&sink) {
            return Ok(());
        }
        let sinks: Vec<_> = self.sinks.iter().copied().collect();
        Err(bad_input!(
            "node {sink} is not a sink; make it one, or send to {}",
            NodeId::list(&sinks)
        ))
    }

    /// Checks a flow, and names its sink if there is only one.
    pub fn checked_flow(&self, mut flow: FlowPlan) -> Result<FlowPlan, BadInput> {
        self.check_node("source", flow.source)?;
        let learnt = matches!(self.routing, RoutingMode::Tree | RoutingMode::Frozen);
        match flow.sink {
            Some(_) if learnt && self.sinks.len() > MAX_SINKS => {
                return Err(bad_input!(
                    "with over {MAX_SINKS} sinks a node learns routes to the nearest only, so a flow cannot name its sink; \
                     leave it unnamed, or use static routing"
                ));
            }
            Some(sink) => self.check_sink(sink)?,
            None if self.sinks.len() == 1 => flow.sink = self.sinks.first().copied(),
            None if self.sinks.contains(&flow.source) || self.backhaul.contains(&flow.source) => {
                return Err(bad_input!(
                    "source {} is a sink or a gateway, so it has no nearest sink; name one",
                    flow.source
                ));
            }
            None if self.routing == RoutingMode::Aodv => {
                return Err(bad_input!(
                    "AODV finds no nearest sink; name the sink of the flow from node {}",
                    flow.source
                ));
            }
            None => {}
        }
        if flow.demand.is_none() && self.backhaul.contains(&flow.source) {
            return Err(bad_input!(
                "source {} is on the backhaul, where no radio would slow it; give it a rate",
                flow.source
            ));
        }
        flow.check()?;
        Ok(flow)
    }

    pub fn add_flow(&mut self, mut flow: FlowPlan) -> Result<(), BadInput> {
        if flow.stop.is_none() && flow.packets.is_none() {
            flow.stop = Some(flow.start + FlowPlan::DEFAULT_DURATION);
        }
        self.flows.push(self.checked_flow(flow)?);
        Ok(())
    }

    pub fn add_failure(&mut self, failure: Failure) -> Result<(), BadInput> {
        self.check_node("failing node", failure.node)?;
        failure.check()?;
        if self.failures.iter().any(|earlier| earlier.overlaps(&failure)) {
            return Err(bad_input!(
                "two failures of node {} overlap or touch; join them into one",
                failure.node
            ));
        }
        self.failures.push(failure);
        Ok(())
    }

    /// Checks what can be judged only once all flows are known.
    pub fn check_flows(&self) -> Result<(), BadInput> {
        if !self.flows.is_empty()
            && self.flows.iter().all(|flow| flow.stop.is_some_and(|stop| stop <= self.warmup))
        {
            return Err(bad_input!(
                "the warm-up of {} s lasts as long as sources send, so nothing would be measured; shorten it, or give a longer duration",
                self.warmup
            ));
        }
        Ok(())
    }

    /// The plan as results record it, with only the parameters that bear on its transport.
    pub fn describe(&self) -> serde_json::Map<String, serde_json::Value> {
        let fields = [
            ("transport", json!(self.protocol.name)),
            ("routing", json!(self.routing)),
            ("payload", json!(self.payload)),
            ("warmup", json!(self.warmup)),
            ("link_loss", json!(self.link_loss)),
            ("sinks", json!(self.sinks)),
            ("gateways", json!(self.backhaul)),
            ("parameters", json!(self.settings.values_of(&groups_for(self.protocol)))),
            ("node_parameters", json!(self.overrides)),
            ("routes", json!(self.routes)),
            ("failures", json!(self.failures)),
            ("flows", json!(self.flows)),
        ];
        fields.into_iter().map(|(key, value)| (key.into(), value)).collect()
    }
}
