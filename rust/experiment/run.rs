//! The course of a run: routes form, sources start, and in the end it is over.

use super::Plan;
use crate::base::{Bundles, Duration, FlowId, FlowPlan, NodeId, Port, Time, seconds};
use crate::metrics::{Recorder, Repair};
use crate::net::{RoutingMode, RoutingParams, SleepParams};
use crate::node::{Application, Config, Station, Supply};
use crate::transport::Policy;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// Planned flows take their ports from here up, clear of those that sockets commonly use.
const FIRST_PORT: Port = 0xc000;
/// Sources start without the nodes that lack a route, once none has gained one for this many of
/// the shortest beacon intervals.
const PATIENCE: u32 = 30;

pub struct Run {
    pub recorder: Recorder,
    configs: BTreeMap<NodeId, Config>,
    applications: BTreeMap<NodeId, Vec<Application>>,
    formation: Duration,
    patience: Duration,
    /// The fewest nodes yet seen without a route, and since when.
    unrouted: (usize, Time),
}

/// Flows of one weight from different nodes are one application, and so share a port.
fn ports(flows: &[FlowPlan]) -> Vec<Port> {
    let (mut repeats, mut applications) = (BTreeMap::<_, u32>::new(), BTreeMap::new());
    let port = |flow: &FlowPlan| {
        let repeat = repeats.entry((flow.source, flow.weight.to_bits())).or_default();
        *repeat += 1;
        let next = FIRST_PORT.wrapping_add(applications.len() as Port);
        *applications.entry((flow.weight.to_bits(), *repeat)).or_insert(next)
    };
    flows.iter().map(port).collect()
}

impl Run {
    /// `policies` are those that the user wrote, by sink.
    pub fn new(plan: &Plan, policies: &BTreeMap<NodeId, Rc<dyn Policy>>) -> Run {
        let shared = Rc::new(plan.settings.clone());
        let (bundles, readings) = (Rc::new(Bundles::default()), plan.readings());
        let ports = ports(&plan.flows);
        let config = |(id, role)| {
            let settings = plan.settings_of(id).map_or_else(|| shared.clone(), Rc::new);
            (
                id,
                Config {
                    protocol: plan.protocol,
                    role,
                    settings,
                    policy: policies.get(&id).cloned(),
                    bundles: bundles.clone(),
                    ports: if plan.sinks.contains(&id) {
                        ports.iter().copied().collect()
                    } else {
                        BTreeSet::new()
                    },
                },
            )
        };
        let routing = RoutingParams::read(&plan.settings);
        let learnt = plan.routing.is_learnt();
        let recoveries = plan.failures.iter().filter_map(|failure| failure.end);
        let mut run = Run {
            recorder: Recorder::new(
                &plan.settings,
                seconds(plan.warmup),
                plan.names.clone(),
                readings.clone(),
            ),
            configs: plan.roles().into_iter().map(config).collect(),
            applications: BTreeMap::new(),
            formation: if learnt { routing.formation } else { Duration::ZERO },
            patience: if learnt { routing.beacon_min * PATIENCE } else { Duration::ZERO },
            unrouted: (usize::MAX, Time(0)),
        };
        run.recorder.last_recovery = seconds(recoveries.fold(0.0, f64::max));
        // Asleep, the transports' own waits grow with the wake interval.
        let wake_interval = SleepParams::read(&plan.settings).interval.as_secs_f64();
        run.recorder.patience = run.recorder.patience.mul_f64(wake_interval.max(1.0));
        run.recorder.merged = plan.protocol.needs.readings && !plan.flows.is_empty();
        run.recorder.places = plan.places.clone();
        run.recorder.roots = &plan.sinks | &plan.backhaul;
        run.recorder.powers = plan.nodes.iter().map(|&node| (node, plan.power_of(node))).collect();
        run.recorder.routes.backhaul = plan.backhaul.clone();
        run.recorder.routes.repair = match plan.routing {
            RoutingMode::Static | RoutingMode::Frozen => Repair::None,
            RoutingMode::Tree => Repair::Links,
            RoutingMode::Aodv => Repair::Search,
        };
        for (flow, &port) in plan.flows.iter().zip(&ports) {
            let id = run.recorder.add_flow(flow.clone(), port);
            let supply = Supply::Synthetic { bytes: plan.payload(), readings: readings.clone() };
            run.applications.entry(flow.source).or_default().push(Application::new(
                id,
                flow.clone(),
                port,
                supply,
            ));
        }
        run
    }

    /// Builds a node with its planned flows. Each node can be built once.
    pub fn station(&mut self, node: NodeId, seed: u64) -> Option<Station> {
        let mut station = Station::new(self.configs.remove(&node)?, seed);
        for application in self.applications.remove(&node).unwrap_or_default() {
            station.add_application(application);
        }
        Some(station)
    }

    /// Adds a flow that a script will feed, with bytes or with `readings`.
    pub fn add_socket(
        &mut self,
        station: &mut Station,
        flow: FlowPlan,
        port: Port,
        readings: bool,
    ) -> FlowId {
        let id = self.recorder.add_socket(flow.clone(), port);
        let supply = Supply::Written { packets: Default::default(), closed: false, readings };
        self.recorder.merged |= readings;
        station.add_application(Application::new(id, flow, port, supply));
        id
    }

    /// Whether routes have formed as far as they will, given how many nodes still lack one.
    pub fn is_formed(&mut self, now: Time, unrouted: usize) -> bool {
        if unrouted < self.unrouted.0 {
            self.unrouted = (unrouted, now);
        }
        now - Time(0) >= self.formation && (unrouted == 0 || now - self.unrouted.1 >= self.patience)
    }

    pub fn is_over(&mut self, now: Time) -> bool {
        self.recorder.is_over(now)
    }
}
