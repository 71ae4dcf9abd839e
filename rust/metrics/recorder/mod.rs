//! Takes in what every node does, and says when the run is over and how it went.

mod batteries;
mod end;
mod summary;

pub use end::RunParams;

use super::estimation::Estimation;
use super::flow::{FlowRecord, Order};
use super::latency::Latencies;
use super::ledger::Ledger;
use super::lifetime::Lifetime;
use super::offered::Offered;
use super::routes::Routes;
use super::steadiness::Throughput;
use super::window::{Counts, Window};
use super::{EnergyParams, RadioUsage, Traces};
use crate::base::{
    Action, Cause, Duration, Event, FlowId, FlowKey, FlowPlan, Names, NodeId, Payload, Port,
    Settings, Stamp, Time,
};
use crate::readings::Readings;
use end::Stall;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io;
use std::rc::Rc;

#[derive(Clone, Copy, Default)]
struct QueueRecord {
    length: usize,
    longest: usize,
}

pub struct Recorder {
    drain: Duration,
    pub patience: Duration,
    /// When the last node to come back from a planned failure does.
    pub last_recovery: Duration,
    energy: EnergyParams,
    warmup: Duration,
    epoch: Option<Time>,
    flows: Vec<FlowRecord>,
    by_key: HashMap<(NodeId, FlowKey), FlowId>,
    names: Rc<Names>,
    ledger: Ledger,
    readings: Readings,
    estimation: Estimation,
    /// Flows hand over readings, which travel merged, so that a lost frame is not a lost reading.
    pub merged: bool,
    pub routes: Routes,
    lifetime: Lifetime,
    /// The sinks and the gateways.
    pub roots: BTreeSet<NodeId>,
    /// Each node's transmit power, in dBm.
    pub powers: BTreeMap<NodeId, f64>,
    window: Window,
    latencies: Latencies,
    generated: u64,
    delivered: u64,
    /// Packets that set out over a link, retries aside.
    transmissions: u64,
    duplicates: u64,
    out_of_order: u64,
    corrupted: u64,
    /// Each journey's time over its number of links, in seconds: their sum and their count.
    hop_delays: (f64, u64),
    queues: Vec<QueueRecord>,
    /// In metres.
    pub places: BTreeMap<NodeId, [f64; 2]>,
    throughput: Throughput,
    /// When nodes went down or came up.
    power_changes: Vec<Duration>,
    /// It starts anew whenever a packet is generated or delivered.
    stall: Stall,
    gave_up: bool,
    /// The flows whose applications have nothing more to send, and when the last of them had not.
    exhausted: usize,
    last_exhausted: Time,
    /// When a data packet last changed hands.
    last_movement: Time,
    /// The times still to come at which a transfer may end, each with its flow.
    appointments: BTreeSet<(Time, u32)>,
    /// Those at which the host has yet to be asked to read the meters.
    requests: Vec<Time>,
    traces: Option<Traces>,
}

impl Recorder {
    pub fn new(
        settings: &Settings,
        warmup: Duration,
        names: Rc<Names>,
        readings: Readings,
    ) -> Recorder {
        Recorder {
            drain: RunParams::read(settings).drain,
            patience: RunParams::read(settings).patience,
            last_recovery: Duration::ZERO,
            energy: EnergyParams::read(settings),
            warmup,
            epoch: None,
            flows: Vec::new(),
            by_key: HashMap::new(),
            names,
            ledger: Ledger::default(),
            estimation: Estimation::new(readings.clone(), warmup),
            readings,
            merged: false,
            routes: Routes::default(),
            lifetime: Lifetime::default(),
            roots: BTreeSet::new(),
            powers: BTreeMap::new(),
            window: Window::default(),
            latencies: Latencies::default(),
            generated: 0,
            delivered: 0,
            transmissions: 0,
            duplicates: 0,
            out_of_order: 0,
            corrupted: 0,
            hop_delays: (0.0, 0),
            queues: Vec::new(),
            places: BTreeMap::new(),
            throughput: Throughput::default(),
            power_changes: Vec::new(),
            stall: Stall::default(),
            gave_up: false,
            exhausted: 0,
            last_exhausted: Time(0),
            last_movement: Time(0),
            appointments: BTreeSet::new(),
            requests: Vec::new(),
            traces: None,
        }
    }

    pub fn trace_to(&mut self, traces: Traces) {
        self.traces = Some(traces);
    }

    /// Ends the traces, and puts them under their final names.
    pub fn finish_traces(&mut self) -> io::Result<()> {
        self.traces.take().map_or(Ok(()), |traces| traces.finish(self.totals()))
    }

    fn totals(&self) -> [u64; 4] {
        [self.generated, self.delivered, self.ledger.drops.total(), self.transmissions]
    }

    pub fn add_flow(&mut self, plan: FlowPlan, port: Port) -> FlowId {
        let offered = Offered::planned(&plan);
        self.add(FlowRecord::new(plan, port, offered))
    }

    /// Adds a flow whose packets a script writes.
    pub fn add_socket(&mut self, plan: FlowPlan, port: Port) -> FlowId {
        self.add(FlowRecord::new(plan, port, Offered::Written(0)))
    }

    fn add(&mut self, flow: FlowRecord) -> FlowId {
        self.flows.push(flow);
        if let Some(start) = self.window_start().filter(|&start| start != self.window.start()) {
            self.open_window(start);
        }
        FlowId(self.flows.len() as u32 - 1)
    }

    /// Sources start. Times in the results count from here.
    pub fn begin(&mut self, now: Time) {
        self.epoch = Some(now);
        self.stall = Stall::starting(now);
        self.open_window(self.window_start().unwrap_or(now));
    }

    /// At the end of the warm-up, or with the first flow if that is later.
    fn window_start(&self) -> Option<Time> {
        let epoch = self.epoch?;
        let first = self.flows.iter().map(|flow| flow.plan.starts()).min();
        Some(epoch + self.warmup.max(first.unwrap_or_default()))
    }

    fn open_window(&mut self, start: Time) {
        self.window = Window::starting(start);
        self.ledger.set_window(start, start);
    }

    /// When the host is to call [`Recorder::read_meters`]. It asks after each batch of actions.
    pub fn take_meter_request(&mut self) -> Option<Time> {
        self.window.take_request().or_else(|| self.requests.pop())
    }

    /// `meters` hold all that each radio has done, in the same order every time.
    pub fn read_meters(&mut self, now: Time, meters: &[RadioUsage]) {
        self.keep_appointments(now);
        self.window.read(now, meters);
        if self.window.last().is_some_and(|reading| reading.time == now) {
            self.ledger.set_window(self.window.start(), now);
        }
    }

    pub fn epoch(&self) -> Option<Time> {
        self.epoch
    }

    pub fn record(&mut self, now: Time, node: NodeId, action: &Action) {
        // Links are learnt while routes form, and a script's own battery can run out then.
        match *action {
            Action::Report(Event::Battery { empty }) => self.record_battery(now, node, empty),
            Action::Report(event @ Event::Power { .. }) => self.routes.record(node, event),
            Action::Report(Event::Parent { sink, parent: Some(_) }) => {
                self.routes.note_route(now, node, sink)
            }
            Action::Report(event @ Event::Link { .. }) => return self.routes.record(node, event),
            _ => {}
        }
        let Some(epoch) = self.epoch else {
            return;
        };
        self.estimation.settle(epoch, now);
        let totals = self.totals();
        if let Some(traces) = &mut self.traces {
            traces.totals(now - epoch, totals);
        }
        match action {
            Action::Report(event) => self.record_event(now, now - epoch, node, *event),
            Action::Deliver { source, port, payload } => {
                self.record_delivery(
                    now,
                    epoch,
                    *source,
                    FlowKey { sink: node, port: *port },
                    payload,
                );
            }
            &Action::Estimate { source, value, stamp: Some(stamp), .. } => {
                self.estimation.believe(stamp.flow, value, f32::from_bits(stamp.digest));
                // An array repeats a reading until there is a newer one, which is no fault.
                self.count_delivery(now, epoch, source, node, stamp);
            }
            _ => {}
        }
    }

    /// Adds to the window's counts, if it has started.
    fn count(&mut self, now: Time, add: impl FnOnce(&mut Counts)) {
        self.window.counts(now).map(add);
    }

    /// A packet of this flow was generated or delivered.
    fn record_progress(&mut self, now: Time, time: Duration, flow: FlowId) {
        self.stall = Stall::starting(now);
        let flow = &self.flows[flow.0 as usize];
        if flow.is_transfer() && !flow.is_past_its_stop(time) {
            self.window.extend(now);
        }
    }

    fn record_event(&mut self, now: Time, time: Duration, node: NodeId, event: Event) {
        match event {
            Event::Opened { flow: id, sink, first_turn } => {
                let flow = &mut self.flows[id.0 as usize];
                flow.offered.open(time, time + (first_turn - now), &flow.plan, &self.readings);
                (flow.sink, flow.opened, flow.open) = (Some(sink), true, true);
                self.by_key.insert((node, FlowKey { sink, port: flow.port }), id);
            }
            Event::Offered { flow, packets } => self.flows[flow.0 as usize].offered.write(packets),
            Event::Backlogged { flow } => self.flows[flow.0 as usize].offered = Offered::Backlogged,
            Event::Power { up } => {
                self.power_changes.push(time);
                if up && self.lifetime.first_death().is_some() {
                    self.lifetime.come_back(time, &self.sending(), &self.routes);
                }
            }
            Event::Generated { stamp, .. } => {
                self.flows[stamp.flow.0 as usize].generate(time);
                self.generated += 1;
                self.last_movement = now;
                self.count(now, |counts| counts.generated += 1);
                self.record_progress(now, time, stamp.flow);
            }
            Event::Exhausted { flow: id } => {
                if self.flows[id.0 as usize].exhausted.is_none() {
                    self.record_exhaustion(now, time, id);
                }
                self.last_exhausted = now;
                self.estimation.stop(now, id);
            }
            Event::Closed { flow, orderly } => {
                if let Some(id) = self.by_key.get(&(node, flow)) {
                    let flow = &mut self.flows[id.0 as usize];
                    flow.open = false;
                    flow.interrupted =
                        if orderly { flow.interrupted } else { Some(flow.generated) };
                }
            }
            Event::Control { to } => self.count(now, |counts| {
                counts.control += 1;
                if to != NodeId::BROADCAST {
                    counts.node(to).control_addressed += 1;
                }
            }),
            Event::Queue { length } => {
                self.queues.resize(self.queues.len().max(node.index() + 1), QueueRecord::default());
                let queue = &mut self.queues[node.index()];
                *queue = QueueRecord { length, longest: queue.longest.max(length) };
            }
            Event::Held(packet) => {
                self.count(now, |counts| {
                    counts.node(node).originated += u64::from(packet.origin == node)
                });
                self.ledger.held(now, packet);
            }
            Event::Sent { data: Some((packet, link)), bytes } => {
                self.transmissions += 1;
                self.count(now, |counts| counts.node(node).data_packets += 1);
                self.ledger.sent(packet, link, bytes);
            }
            Event::Sent { data: None, bytes } => {
                self.transmissions += 1;
                self.count(now, |counts| {
                    counts.node(node).control_packets += 1;
                    counts.control_bytes += bytes as u64;
                });
            }
            Event::Released(packet, cause) => {
                if cause == Some(Cause::NoRoute) && packet.origin == node && !self.is_draining() {
                    self.lifetime.find_no_route(node);
                }
                self.ledger.released(now, packet, cause);
                self.last_movement = now;
            }
            Event::Arrived(packet) => {
                if let Some((began, links)) = self.ledger.arrived(packet)
                    && began >= self.window.start()
                {
                    self.hop_delays.0 += (now - began).as_secs_f64() / f64::from(links);
                    self.hop_delays.1 += 1;
                }
            }
            Event::Sampling { flow, first } => {
                let demand = self.flows[flow.0 as usize].plan.offer().demand;
                demand
                    .inspect(|demand| self.estimation.start(flow, node, first, demand.interval()));
            }
            Event::Parent { .. } => {
                self.routes.record(node, event);
                if !self.is_draining() {
                    self.lifetime.reroute(&self.routes);
                }
            }
            _ => {}
        }
        if let Some(traces) = &mut self.traces {
            traces.event(time, node, event, |flow| self.by_key.get(&(node, flow)).copied());
        }
    }

    fn record_delivery(
        &mut self,
        now: Time,
        epoch: Time,
        source: NodeId,
        key: FlowKey,
        payload: &Payload,
    ) {
        self.last_movement = now;
        let intact = payload
            .stamp
            .filter(|stamp| stamp.digest == Stamp::digest(source, key, &payload.bytes));
        let order =
            intact.and_then(|stamp| self.count_delivery(now, epoch, source, key.sink, stamp));
        match (order, intact, payload.bytes.first_chunk()) {
            (None, ..) => self.corrupted += 1,
            (Some(Order::Duplicate), ..) => self.duplicates += 1,
            (Some(Order::Overtaken), ..) => self.out_of_order += 1,
            (_, Some(stamp), Some(bits)) => {
                let value = f32::from_be_bytes(*bits);
                self.estimation.believe(stamp.flow, value, value);
            }
            _ => {}
        }
    }

    /// `None` if the stamp is of no flow.
    fn count_delivery(
        &mut self,
        now: Time,
        epoch: Time,
        source: NodeId,
        sink: NodeId,
        stamp: Stamp,
    ) -> Option<Order> {
        let flow = self.flows.get_mut(stamp.flow.0 as usize)?;
        let order = flow.deliver(now - epoch, self.warmup, stamp.sequence);
        if order == Order::Duplicate {
            return Some(order);
        }
        let latency = now - stamp.sent;
        if stamp.sent >= self.window.start() {
            flow.latencies.record(latency);
            self.latencies.record(latency);
        }
        self.delivered += 1;
        self.throughput.count(now - epoch);
        self.count(now, |counts| counts.delivered += 1);
        self.record_progress(now, now - epoch, stamp.flow);
        if let Some(traces) = &mut self.traces {
            traces.delivery(now - epoch, source, sink, stamp, latency);
        }
        Some(order)
    }

    /// How far the sending has got, from 0 to 1.
    pub fn progress(&self, now: Time) -> f64 {
        let time = now - self.epoch.unwrap_or(now);
        self.flows.iter().map(|flow| flow.progress(time)).sum::<f64>()
            / self.flows.len().max(1) as f64
    }
}
