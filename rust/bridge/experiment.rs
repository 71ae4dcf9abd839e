//! The plan and the run, as the C++ helper drives them.

use super::abi::WsnPolicy;
use super::earlier_run::EarlierRun;
use super::waiting::Waiting;
use super::{Host, ffi};
use crate::base::{
    BadInput, Choice, Duration, FlowPlan, Kind, Name, NodeId, Spec, Time, Variant, Warning,
    WarningKind, bad_input,
};
use crate::experiment::{Failure, Plan, Platform, Route, Run};
use crate::metrics::{
    Charge, Document, EnergyParams, RadioUsage, Traces, transmit_share, write_whole,
};
use crate::net::{RoutingMode, SleepParams};
use crate::node::{all_groups, groups_for, max_payload};
use crate::readings::Recording;
use crate::transport::stock::TCP;
use crate::transport::{PROTOCOLS, Policy, Protocol};
use cxx::{CxxString, CxxVector};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::rc::Rc;

pub fn parameters() -> Vec<ffi::Parameter> {
    let describe = |spec: Spec| ffi::Parameter {
        key: spec.key.into(),
        help: format!("{} [{}]", spec.help, format!("{} {}", spec.kind, spec.unit).trim_end()),
        kind: match spec.kind {
            Kind::Number(_) if spec.unit == "s" => ffi::ValueKind::Seconds,
            Kind::Number(_) => ffi::ValueKind::Number,
            Kind::Integer(_) => ffi::ValueKind::Integer,
            Kind::Flag => ffi::ValueKind::Flag,
            Kind::Choice(_) => ffi::ValueKind::Name,
        },
        initial: spec.default.to_string(),
    };
    all_groups().into_iter().flat_map(|group| group.specs).map(describe).collect()
}

pub fn transports() -> String {
    PROTOCOLS.iter().map(|protocol| protocol.name).collect::<Vec<_>>().join(", ")
}

pub fn figure(json: &str, key: &CxxString) -> Result<f64, BadInput> {
    let document: Document = serde_json::from_str(json).map_err(|error| bad_input!("{error}"))?;
    document
        .measurements
        .summary
        .figure(&key.to_string_lossy())
        .map(|value| value.unwrap_or(f64::NAN))
}

pub fn in_unit(text: &CxxString, unit: &str) -> Result<f64, BadInput> {
    crate::base::in_unit(&text.to_string_lossy(), unit)
}

/// What `wsn` has done for a run before the helper sees it: it has read the readings, and warned.
struct Prepared {
    recording: Option<Rc<Recording>>,
}

thread_local! {
    static PREPARED: Cell<Option<Prepared>> = const { Cell::new(None) };
}

/// Spares the next helper that is made from doing either again.
#[cfg(feature = "cli")]
pub fn hand_over(plan: &Plan) {
    PREPARED.set(Some(Prepared { recording: plan.recording.clone() }));
}

#[derive(Default)]
pub struct Experiment {
    prepared: Option<Prepared>,
    plan: Plan,
    policies: BTreeMap<NodeId, Rc<dyn Policy>>,
    run: Option<Rc<RefCell<Run>>>,
    /// The packets that wait at their sinks for a socket.
    waiting: Rc<Cell<u64>>,
    /// In the folder of the traces, until they replace it.
    earlier: Cell<EarlierRun>,
}

pub fn new_experiment() -> Box<Experiment> {
    Box::new(Experiment { prepared: PREPARED.take(), ..Experiment::default() })
}

fn path(text: &CxxString) -> &Path {
    Path::new(OsStr::from_bytes(text.as_bytes()))
}

fn unless_nan(value: f64) -> Option<f64> {
    Some(value).filter(|value| !value.is_nan())
}

fn flow_plan(flow: &ffi::Flow) -> FlowPlan {
    FlowPlan {
        source: NodeId(flow.source),
        sink: NodeId::optional(flow.sink),
        start: flow.start,
        stop: unless_nan(flow.stop),
        packets: flow.has_packets.then_some(flow.packets),
        demand: unless_nan(flow.demand),
        weight: flow.weight,
    }
}

fn meters(radios: &[ffi::Usage]) -> Vec<RadioUsage> {
    let from_ffi = |usage: &ffi::Usage| RadioUsage {
        node: NodeId(usage.node),
        wifi: usage.wifi,
        transmitting: Duration::from_nanos(usage.transmitting),
        receiving: Duration::from_nanos(usage.receiving),
        listening: Duration::from_nanos(usage.listening),
        sleeping: Duration::from_nanos(usage.sleeping),
        busy: Duration::from_nanos(usage.busy),
        frames: usage.frames,
        radiated: usage.radiated,
        battery: unless_nan(usage.drawn).map(|drawn| Charge {
            drawn,
            lost: 0.0,
            left: usage.left,
            reserve: unless_nan(usage.reserve),
        }),
    };
    radios.iter().map(from_ffi).collect()
}

fn warning(warning: &ffi::Warning) -> Warning {
    let kind = match warning.kind {
        ffi::WarningKind::StuckRadio => WarningKind::StuckRadio,
        ffi::WarningKind::FlowMonitor => WarningKind::FlowMonitor,
        ffi::WarningKind::UncountedSignal => WarningKind::UncountedSignal,
        ffi::WarningKind::UnboundPort => WarningKind::UnboundPort,
        ffi::WarningKind::BatteryModel => WarningKind::BatteryModel,
        _ => WarningKind::InputFile,
    };
    kind.says(&warning.message)
}

impl Experiment {
    pub fn set_transport(&mut self, name: &CxxString) -> Result<(), BadInput> {
        self.plan.set_protocol(Protocol::named(&name.to_string_lossy())?);
        Ok(())
    }

    pub fn set_variant(&mut self, name: &CxxString) -> Result<(), BadInput> {
        self.plan.set_variant(Variant::parse("variant", &name.to_string_lossy())?);
        Ok(())
    }

    pub fn set_routing(&mut self, name: &CxxString) -> Result<(), BadInput> {
        self.plan.routing = RoutingMode::parse("routing", &name.to_string_lossy())?;
        Ok(())
    }

    pub fn set(&mut self, key: &CxxString, value: &CxxString) -> Result<(), BadInput> {
        self.plan.set(&key.to_string_lossy(), &value.to_string_lossy())
    }

    pub fn set_for(
        &mut self,
        node: u16,
        key: &CxxString,
        value: &CxxString,
    ) -> Result<(), BadInput> {
        self.plan.set_for(NodeId(node), &key.to_string_lossy(), &value.to_string_lossy())
    }

    pub fn get(&self, key: &str) -> String {
        self.plan.settings.value(key).map(|value| value.to_string()).unwrap_or_default()
    }

    pub fn set_quantity(&mut self, name: &CxxString) {
        self.plan.quantity = Some(name.to_string_lossy().into_owned());
    }

    pub fn set_payload(&mut self, bytes: usize) {
        self.plan.payload = Some(bytes);
    }

    pub fn set_warmup(&mut self, seconds: f64) {
        self.plan.warmup = seconds;
    }

    pub fn set_link_loss(&mut self, probability: f64) {
        self.plan.link_loss = probability;
    }

    pub fn add_route(&mut self, node: u16, sink: u16, parent: u16) {
        self.plan.routes.push(Route {
            node: NodeId(node),
            sink: NodeId(sink),
            parent: NodeId(parent),
        });
    }

    pub fn set_nodes(
        &mut self,
        nodes: &[ffi::Member],
        sinks: &[u16],
        backhaul: &[u16],
        wifi: bool,
    ) -> Result<(), BadInput> {
        let ids = |ids: &[u16]| ids.iter().copied().map(NodeId).collect();
        (self.plan.sinks, self.plan.backhaul, self.plan.wifi) = (ids(sinks), ids(backhaul), wifi);
        self.plan.places = nodes.iter().map(|node| (NodeId(node.id), [node.x, node.y])).collect();
        let named = |node: &ffi::Member| {
            (NodeId(node.id), (!node.name.is_empty()).then(|| Name::new(&node.name)))
        };
        self.plan.set_nodes(nodes.iter().map(named))
    }

    pub fn load_readings(&mut self, files: &CxxVector<CxxString>) -> Result<(), BadInput> {
        self.plan.recording =
            self.prepared.as_ref().and_then(|prepared| prepared.recording.clone());
        let paths: Vec<_> = files.iter().map(path).collect();
        if self.plan.recording.is_some() { Ok(()) } else { self.plan.load_readings(&paths) }
    }

    /// The warnings about the input, unless `wsn` gives them itself.
    fn input_warnings(&self) -> Vec<Warning> {
        if self.prepared.is_some() {
            return Vec::new();
        }
        let (plan, groups) = (&self.plan, groups_for(self.plan.protocol));
        let radio = if plan.wifi { "wifi" } else { "lr-wpan" };
        plan.warnings(&Platform { groups: &groups, radio, fast_medium: true })
    }

    pub fn remarks(&self) -> Vec<String> {
        let recording = self.plan.recording.as_ref().filter(|_| self.prepared.is_none());
        let notes = recording.iter().flat_map(|recording| &recording.notes);
        let warnings =
            self.input_warnings().into_iter().map(|warning| format!("warning: {warning}"));
        notes.map(|note| format!("note: {note}")).chain(warnings).collect()
    }

    pub fn can_send(&self, node: u16) -> bool {
        self.plan.can_send(NodeId(node))
    }

    pub fn check(&self) -> Result<usize, BadInput> {
        self.plan.check_network()?;
        Ok(max_payload(self.plan.protocol, &self.plan.settings, self.plan.framing().capacity))
    }

    pub fn needs(&self) -> ffi::Needs {
        let needs = self.plan.protocol.needs;
        ffi::Needs {
            overhearing: needs.overhearing,
            overheard_senders: self.plan.routing.is_learnt(),
            channel_busy_time: needs.channel_busy_time || self.plan.routing.is_learnt(),
            ip: needs.ip,
            readings: needs.readings,
            tcp: self.plan.protocol.name == TCP.name,
            aodv: self.plan.routing == RoutingMode::Aodv,
            sleep: SleepParams::read(&self.plan.settings).is_on(),
            link_loss: self.plan.link_loss,
            payload: self.plan.payload(),
        }
    }

    pub fn add_flow(&mut self, flow: &ffi::Flow) -> Result<(), BadInput> {
        self.plan.add_flow(flow_plan(flow))
    }

    pub fn add_failure(&mut self, failure: &ffi::Failure) -> Result<(), BadInput> {
        self.plan.add_failure(Failure {
            node: NodeId(failure.node),
            start: failure.start,
            end: unless_nan(failure.end),
        })
    }

    pub fn add_failure_text(&mut self, text: &CxxString) -> Result<(), BadInput> {
        self.plan.add_failure(Failure::parse(&text.to_string_lossy(), &self.plan.names)?)
    }

    pub fn add_battery(&mut self, text: &CxxString) -> Result<(), BadInput> {
        self.plan.add_battery(&text.to_string_lossy())
    }

    pub fn supply(&self, node: u16) -> ffi::Supply {
        let (plan, energy) = (&self.plan, EnergyParams::read(&self.plan.settings));
        let (battery, power) = (plan.battery_of(NodeId(node)), plan.power_of(NodeId(node)));
        let transmit = energy.lr_wpan_transmit * transmit_share(power);
        let [transmit, receive, listen] = match plan.wifi {
            true => [energy.wifi_transmit, energy.wifi_receive, energy.wifi_listen],
            false => [transmit, energy.lr_wpan_receive, energy.lr_wpan_listen],
        };
        ffi::Supply {
            battery: battery.map_or(0.0, |battery| battery.capacity),
            harvest: battery.map_or(0.0, |battery| battery.harvest / 1e3),
            voltage: energy.voltage,
            transmit: transmit / 1e3,
            receive: receive / 1e3,
            listen: listen / 1e3,
            sleep: energy.lr_wpan_sleep / 1e3,
            efficiency: energy.wifi_efficiency,
            power,
        }
    }

    pub fn failures(&self) -> Vec<ffi::Failure> {
        let to_ffi = |failure: &Failure| ffi::Failure {
            node: failure.node.0,
            start: failure.start,
            end: failure.end.unwrap_or(f64::NAN),
        };
        self.plan.failures.iter().map(to_ffi).collect()
    }

    pub fn has_flows(&self) -> bool {
        !self.plan.flows.is_empty()
    }

    pub fn set_policy(&mut self, sink: u16, policy: &WsnPolicy) -> Result<(), BadInput> {
        self.plan.check_sink(NodeId(sink))?;
        if !self.plan.protocol.takes_policy {
            return Err(bad_input!(
                "{} has no sink that allocates rates, so it would ignore the policy; use rcrt",
                self.plan.protocol.name
            ));
        }
        self.policies.insert(NodeId(sink), Rc::new(*policy));
        Ok(())
    }

    pub fn start(&mut self, trace_folder: &CxxString) -> Result<(), BadInput> {
        self.plan.check_flows()?;
        let mut run = Run::new(&self.plan, &self.policies);
        if !trace_folder.is_empty() {
            self.earlier.set(EarlierRun::find(path(trace_folder))?);
            let traces = Traces::create(path(trace_folder), self.plan.names.clone());
            run.recorder
                .trace_to(traces.map_err(|error| bad_input!("{error}; choose another folder"))?);
        }
        self.run = Some(Rc::new(RefCell::new(run)));
        Ok(())
    }

    fn run(&self) -> Result<&Rc<RefCell<Run>>, BadInput> {
        self.run
            .as_ref()
            .ok_or_else(|| bad_input!("the simulation has not run; call Simulator::Run() first"))
    }

    fn with_run<T: Default>(&self, call: impl FnOnce(&mut Run) -> T) -> T {
        self.run.as_ref().map(|run| call(&mut run.borrow_mut())).unwrap_or_default()
    }

    pub fn host(&self, node: u16, seed: u64) -> Result<Box<Host>, BadInput> {
        let run = self.run()?;
        let station = run.borrow_mut().station(NodeId(node), seed);
        let station = station.ok_or_else(|| bad_input!("node {node} is not in the network"))?;
        Ok(Box::new(Host::new(station, run.clone(), Waiting::new(self.waiting.clone()))))
    }

    pub fn is_formed(&self, now: u64, unrouted: usize) -> bool {
        self.with_run(|run| run.is_formed(Time(now), unrouted))
    }

    pub fn begin(&self, now: u64) {
        self.with_run(|run| run.recorder.begin(Time(now)));
    }

    pub fn read_meters(&self, now: u64, radios: &[ffi::Usage]) {
        self.with_run(|run| run.recorder.read_meters(Time(now), &meters(radios)));
    }

    pub fn is_over(&self, now: u64) -> bool {
        self.with_run(|run| run.is_over(Time(now)))
    }

    pub fn progress(&self, now: u64) -> f64 {
        self.with_run(|run| run.recorder.progress(Time(now)))
    }

    pub fn finish_traces(&self) -> io::Result<()> {
        let earlier = self.earlier.take();
        self.with_run(|run| run.recorder.finish_traces().err())
            .map_or_else(|| earlier.delete(), Err)
    }

    pub fn report(
        &self,
        now: u64,
        radios: &[ffi::Usage],
        warnings: &[ffi::Warning],
        ns3_settings: &[ffi::Ns3Setting],
        ns3: &str,
        run: u64,
    ) -> Result<ffi::Report, BadInput> {
        let mut measurements =
            self.run()?.borrow_mut().recorder.measurements(Time(now), &meters(radios));
        measurements.summary.in_transit += self.waiting.get();
        let mut scenario = self.plan.describe();
        scenario.insert("run".into(), run.into());
        scenario.insert(
            "sinks_with_own_policy".into(),
            serde_json::json!(
                self.policies.keys().map(|&sink| self.plan.names.of(sink)).collect::<Vec<_>>()
            ),
        );
        let not_reached = self.plan.failures_not_reached(measurements.summary.elapsed);
        let mut document = Document::new(ns3, &scenario, measurements);
        let pair = |setting: &ffi::Ns3Setting| (setting.name.clone(), setting.value.clone());
        document.ns3_settings = ns3_settings.iter().map(pair).collect();
        document.warn(self.input_warnings());
        document.warn(warnings.iter().map(warning).chain(not_reached));
        Ok(ffi::Report {
            json: document.json(),
            table: document.table(),
            warnings: document
                .final_warnings()
                .into_iter()
                .map(|warning| warning.message)
                .collect(),
        })
    }

    pub fn write_result(&self, folder: &CxxString, json: &str) -> io::Result<()> {
        write_whole(path(folder), Document::FILE, json)
    }

    pub fn add_socket(
        &self,
        host: &mut Host,
        now: u64,
        flow: &ffi::Flow,
        port: u16,
        readings: bool,
    ) -> Result<u32, BadInput> {
        let mut run = self.run()?.borrow_mut();
        let start = (Time(now) - run.recorder.epoch().unwrap_or(Time(now))).as_secs_f64();
        let flow = self.plan.checked_flow(FlowPlan { start, ..flow_plan(flow) })?;
        Ok(run.add_socket(&mut host.station, flow, port, readings).0)
    }
}
