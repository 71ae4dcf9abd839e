//! The checks on a plan, which `wsn` and the ns-3 helper both make before anything runs.

use super::{Failure, Plan, Route};
use crate::base::{BadInput, Choice, FlowPlan, NodeId, bad_input, check_range};
use crate::net::{LinkParams, MAX_SINKS, RoutingMode, RoutingParams, SleepParams};
use crate::node::check_payload;
use crate::readings::{READING_BYTES, USUAL_RATE};
use std::collections::BTreeMap;

/// The most packets and beacons that a network may be asked to start in a simulated second.
const MOST_EVENTS: f64 = 1e6;
/// A node's flows each need a port.
const MOST_FLOWS_PER_NODE: usize = 1000;
const MOST_FLOWS: usize = 1_000_000;

impl Plan {
    pub fn check_node(&self, what: &str, node: NodeId) -> Result<(), BadInput> {
        match self.nodes.contains(&node) {
            true => Ok(()),
            false => Err(bad_input!(
                "{what} {node} is not in the network; pass a node that it is installed on"
            )),
        }
    }

    /// Checks all but the flows and failures.
    pub fn check_network(&self) -> Result<(), BadInput> {
        let interval = self.settings.get::<f64>("sleep.interval");
        if interval > 0.0 && !SleepParams::read(&self.settings).is_on() {
            return Err(bad_input!(
                "a wake interval of {interval:e} s is under the clock's step; give at least twice sleep.check, or 0 for radios that stay on"
            ));
        }
        if self.wifi && SleepParams::read(&self.settings).is_on() {
            return Err(bad_input!(
                "a wake interval needs 802.15.4, as a Wi-Fi radio here cannot sleep; use lr-wpan or tmote, or leave it out"
            ));
        }
        self.check_variant()?;
        self.settings.check()?;
        for &node in self.overrides.keys() {
            self.check_node("node", node)?;
            self.settings_of(node)
                .map_or(Ok(()), |own| own.check())
                .map_err(|error| error.at(format!("node {}", self.names.of(node))))?;
        }
        check_payload(self.protocol, &self.settings, self.framing().capacity, self.payload())?;
        if self.is_sampled() && self.payload() < READING_BYTES {
            return Err(bad_input!(
                "a payload of {} bytes cannot hold a reading; give {READING_BYTES} or more",
                self.payload()
            ));
        }
        if self.routing == RoutingMode::Aodv && LinkParams::read(&self.settings).budget > 0.0 {
            return Err(bad_input!(
                "a budget cannot bind ns-3's AODV, which sends for itself; use another routing"
            ));
        }
        (self.protocol.hooks.check)(&self.settings)?;
        FlowPlan::check_time("the warm-up", self.warmup)?;
        check_range("the link loss", self.link_loss, 0.0..=1.0, "")?;
        if self.sinks.is_empty() {
            return Err(bad_input!("the network has no sink; name at least one"));
        }
        self.sinks.iter().try_for_each(|&sink| self.check_node("sink", sink))?;
        self.check_backhaul()?;
        if self.routing == RoutingMode::Aodv && !self.wifi {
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
                    self.names.of(route.node),
                    self.names.of(route.sink)
                ));
            }
        }
        for &Route { node, sink, .. } in &self.routes {
            let is_root = |hop: NodeId| {
                hop == sink || (self.backhaul.contains(&hop) && self.backhaul.contains(&sink))
            };
            let path = std::iter::successors(Some(node), |&hop| parents.get(&(hop, sink)).copied());
            if !path.take(self.nodes.len()).any(is_root) {
                let [node, sink] = [node, sink].map(|id| self.names.of(id));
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
        let (sink, sinks) = (self.names.of(sink), self.names.list(&self.sinks));
        Err(bad_input!("node {sink} is not a sink; make it one, or send to {sinks}"))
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
                    self.names.of(flow.source)
                ));
            }
            None if self.routing == RoutingMode::Aodv => {
                return Err(bad_input!(
                    "AODV finds no nearest sink; name the sink of the flow from node {}",
                    self.names.of(flow.source)
                ));
            }
            None => {}
        }
        if flow.demand.is_none() && self.backhaul.contains(&flow.source) {
            return Err(bad_input!(
                "source {} is on the backhaul, where no radio would slow it; give it a rate",
                self.names.of(flow.source)
            ));
        }
        flow.check().map_err(|error| error.at(format!("source {}", self.names.of(flow.source))))?;
        Ok(flow)
    }

    pub fn add_flow(&mut self, mut flow: FlowPlan) -> Result<(), BadInput> {
        flow.demand = flow.demand.or(self.is_sampled().then_some(USUAL_RATE));
        if flow.stop.is_none() && flow.packets.is_none() {
            let file = self.recording.as_ref().zip(flow.demand);
            let played = file.map_or(0.0, |(recording, rate)| recording.steps as f64 / rate);
            flow.stop =
                Some(played.min(FlowPlan::LONGEST).max(flow.start + FlowPlan::DEFAULT_DURATION));
        }
        if !self.can_send(flow.source) {
            return Err(bad_input!(
                "source {} has no readings in the file, so it can only relay; leave it out",
                self.names.of(flow.source)
            ));
        }
        if self.flows.len() >= MOST_FLOWS {
            return Err(bad_input!(
                "there are over {MOST_FLOWS} flows, which is the limit; give fewer"
            ));
        }
        self.flows.push(self.checked_flow(flow)?);
        Ok(())
    }

    pub fn add_failure(&mut self, failure: Failure) -> Result<(), BadInput> {
        self.check_node("failing node", failure.node)?;
        failure
            .check()
            .map_err(|error| error.at(format!("node {}", self.names.of(failure.node))))?;
        if self.failures.iter().any(|earlier| earlier.overlaps(&failure)) {
            return Err(bad_input!(
                "two failures of node {} overlap or touch; join them into one",
                self.names.of(failure.node)
            ));
        }
        self.failures.push(failure);
        Ok(())
    }

    /// Checks what can be judged only once all flows are known.
    pub fn check_flows(&self) -> Result<(), BadInput> {
        let mut counts = BTreeMap::<NodeId, usize>::new();
        self.flows.iter().for_each(|flow| *counts.entry(flow.source).or_default() += 1);
        if let Some((&node, _)) = counts.iter().find(|&(_, &count)| count > MOST_FLOWS_PER_NODE) {
            return Err(bad_input!(
                "node {} has over {MOST_FLOWS_PER_NODE} flows, which is the limit; give fewer",
                self.names.of(node)
            ));
        }
        let beacons =
            self.nodes.len() as f64 / RoutingParams::read(&self.settings).beacon_min.as_secs_f64();
        let events = beacons + self.flows.iter().filter_map(|flow| flow.demand).sum::<f64>();
        if events > MOST_EVENTS {
            return Err(bad_input!(
                "the nodes would start {events:.0} packets and beacons a second, over the limit of {MOST_EVENTS}; lower the rate, or raise routing.beacon_min"
            ));
        }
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
}
