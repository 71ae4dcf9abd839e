//! All that the nodes of one run are configured with.

use super::Failure;
use crate::base::{BadInput, FlowPlan, Name, Names, NodeId, Settings, Value, Variant, bad_input};
use crate::metrics::PhyParams;
use crate::net::{Framing, LinkParams, Role, RoutingMode, SleepParams};
use crate::node::{DEFAULT_PAYLOAD, all_groups, groups_for};
use crate::readings::{Field, READING_BYTES, Readings, ReadingsParams, Recording, Request};
use crate::transport::{PROTOCOLS, Protocol};
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::rc::Rc;

/// The parameters that may differ from node to node, besides those of the transports.
const PER_NODE: [&str; 4] = ["battery.capacity", "battery.harvest", "phy.power", "sleep.always_on"];

/// One entry of a static routing table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Route {
    pub node: NodeId,
    pub sink: NodeId,
    pub parent: NodeId,
}

#[derive(Clone)]
pub struct Plan {
    pub protocol: &'static Protocol,
    /// The one that was asked for, which [`Plan::variant`] resolves.
    pub asked_variant: Option<Variant>,
    pub routing: RoutingMode,
    pub settings: Settings,
    /// Values that one node has in place of those in `settings`.
    pub overrides: BTreeMap<NodeId, BTreeMap<&'static str, Value>>,
    pub nodes: BTreeSet<NodeId>,
    pub names: Rc<Names>,
    /// In metres, for the generated readings.
    pub places: BTreeMap<NodeId, [f64; 2]>,
    pub wifi: bool,
    pub sinks: BTreeSet<NodeId>,
    /// The nodes that a backhaul joins, sinks among them.
    pub backhaul: BTreeSet<NodeId>,
    /// A node's routes stand in order of nearness.
    pub routes: Vec<Route>,
    pub flows: Vec<FlowPlan>,
    pub failures: Vec<Failure>,
    pub payload: Option<usize>,
    pub recording: Option<Rc<Recording>>,
    /// Which of a file's quantities to take, if the user says.
    pub quantity: Option<String>,
    pub warmup: f64,
    pub link_loss: f64,
}

impl Default for Plan {
    fn default() -> Plan {
        Plan {
            protocol: PROTOCOLS[0],
            asked_variant: None,
            routing: RoutingMode::Tree,
            settings: Settings::new(all_groups()),
            overrides: BTreeMap::new(),
            nodes: BTreeSet::new(),
            sinks: BTreeSet::new(),
            backhaul: BTreeSet::new(),
            routes: Vec::new(),
            flows: Vec::new(),
            failures: Vec::new(),
            payload: None,
            recording: None,
            quantity: None,
            names: Rc::default(),
            places: BTreeMap::new(),
            wifi: false,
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
        self.settings.set_variant(self.variant().unwrap_or_default());
        self.suit_defaults();
    }

    pub fn set_variant(&mut self, variant: Variant) {
        self.asked_variant = Some(variant);
        self.set_protocol(self.protocol);
    }

    /// `None` for a transport that has only one form.
    pub fn variant(&self) -> Option<Variant> {
        (!self.protocol.departures().is_empty()).then(|| self.asked_variant.unwrap_or_default())
    }

    fn suit_defaults(&mut self) {
        SleepParams::read(&self.settings).suit_routing(&mut self.settings);
        (self.protocol.hooks.defaults)(&mut self.settings, self.nodes.len());
    }

    pub fn set(&mut self, key: &str, text: &str) -> Result<(), BadInput> {
        self.settings.set(key, text).map(|()| self.suit_defaults())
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
        if !PER_NODE.contains(&key) && !PROTOCOLS.iter().any(per_node) {
            return Err(bad_input!(
                "{key} cannot differ from node to node; set it for the whole network"
            ));
        }
        let value = spec.parse(text)?;
        self.overrides.entry(node).or_default().insert(spec.key, value);
        Ok(())
    }

    /// The settings of a node that has overrides.
    pub fn settings_of(&self, node: NodeId) -> Option<Settings> {
        self.overrides.get(&node).map(|values| self.settings.with(values))
    }

    /// A node's transmit power in dBm, if its radio is 802.15.4.
    pub fn power_of(&self, node: NodeId) -> f64 {
        let power =
            PhyParams::read(self.settings_of(node).as_ref().unwrap_or(&self.settings)).power;
        if self.wifi { 0.0 } else { power }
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
                    framing: self.framing(),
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

    /// Gives the network its nodes. One that has no name goes by its id.
    pub fn set_nodes(
        &mut self,
        nodes: impl IntoIterator<Item = (NodeId, Option<Name>)>,
    ) -> Result<(), BadInput> {
        let mut names = Names::default();
        self.nodes.clear();
        for (id, name) in nodes {
            self.nodes.insert(id);
            if !names.insert(id, name.unwrap_or(Name::Number(id.0.into()))) {
                return Err(bad_input!(
                    "two nodes go by the name {}; install on the topology's nodes alone",
                    names.of(id)
                ));
            }
        }
        self.names = Rc::new(names);
        self.suit_defaults();
        Ok(())
    }

    pub fn framing(&self) -> Framing {
        if self.wifi { Framing::WIFI } else { Framing::LR_WPAN }
    }

    /// The payload that the user gave, or else a reading alone where each byte counts.
    pub fn payload(&self) -> usize {
        let is_bare = self.recording.is_some() || LinkParams::read(&self.settings).budget > 0.0;
        self.payload.unwrap_or(if is_bare { READING_BYTES } else { DEFAULT_PAYLOAD })
    }

    /// Reads one or more files of readings, once the nodes have their names.
    pub fn load_readings(&mut self, paths: &[impl AsRef<Path>]) -> Result<(), BadInput> {
        let dates = ReadingsParams::read(&self.settings).dates;
        let request =
            Request { quantity: self.quantity.as_deref(), dates, ..Request::new(&self.names) };
        self.recording = Some(Recording::load(paths, &request)?.into());
        Ok(())
    }

    pub fn readings(&self) -> Readings {
        let field = || Field::new(ReadingsParams::read(&self.settings), self.places.clone());
        self.recording
            .clone()
            .map_or_else(|| Readings::Generated(field().into()), Readings::Recorded)
    }

    /// Whether a node can be a source: with a file of readings, only if it is in there.
    pub fn can_send(&self, node: NodeId) -> bool {
        self.recording.as_ref().is_none_or(|recording| recording.has(node))
    }

    /// Whether flows are sensors, which need a sampling rate.
    pub fn is_sampled(&self) -> bool {
        self.recording.is_some() || self.protocol.needs.readings
    }

    /// The plan as results record it, with only the parameters that bear on its transport.
    pub fn describe(&self) -> serde_json::Map<String, serde_json::Value> {
        let name = |id: &NodeId| self.names.of(*id);
        let all = |ids: &BTreeSet<NodeId>| json!(ids.iter().map(name).collect::<Vec<_>>());
        let route = |route: &Route| json!({"node": name(&route.node), "sink": name(&route.sink), "parent": name(&route.parent)});
        let failure = |failure: &Failure| json!({"node": name(&failure.node), "start": failure.start, "end": failure.end});
        let flow = |flow: &FlowPlan| {
            let mut fields = json!(flow);
            (fields["source"], fields["sink"]) =
                (json!(name(&flow.source)), json!(flow.sink.as_ref().map(name)));
            fields
        };
        let overrides =
            self.overrides.iter().map(|(node, values)| (name(node).raw(), json!(values)));
        let readings = match self.recording.as_ref().map(|recording| &recording.paths[..]) {
            Some([only]) => json!(only),
            paths => json!(paths),
        };
        let fields = [
            ("transport", json!(self.protocol.name)),
            ("variant", json!(self.variant())),
            ("routing", json!(self.routing)),
            ("payload", json!(self.payload())),
            ("readings", readings),
            (
                "quantity",
                json!(self.recording.as_ref().and_then(|recording| recording.quantity.as_ref())),
            ),
            ("warmup", json!(self.warmup)),
            ("link_loss", json!(self.link_loss)),
            ("sinks", all(&self.sinks)),
            ("gateways", all(&self.backhaul)),
            ("parameters", json!(self.settings.values_of(&groups_for(self.protocol)))),
            ("node_parameters", serde_json::Value::Object(overrides.collect())),
            ("routes", self.routes.iter().map(route).collect()),
            ("failures", self.failures.iter().map(failure).collect()),
            ("flows", self.flows.iter().map(flow).collect()),
        ];
        fields.into_iter().map(|(key, value)| (key.into(), value)).collect()
    }
}
