//! Takes in what every node does, and says when the run is over and how it went.

mod summary;

use super::estimation::Estimation;
use super::flow::{FlowRecord, Order};
use super::latency::Latencies;
use super::ledger::Ledger;
use super::lifetime::Lifetime;
use super::routes::Routes;
use super::window::{Counts, Window};
use super::{EnergyParams, RadioUsage, Traces};
use crate::base::{
    Action, Cause, Duration, Event, FlowId, FlowKey, FlowPlan, Names, NodeId, Payload, Port, Rate,
    Settings, Stamp, Time, parameters,
};
use crate::readings::Readings;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io;
use std::rc::Rc;

parameters! {
    pub struct RunParams in "run" {
        /// Longest time that a run goes on after its sources' stop, for the packets still on their way
        drain: Duration = 300.0, "s", 0..=1000000;
    }
}

/// The network counts as empty once nothing has moved for this long.
const QUIET: Duration = Duration::from_secs(1);
/// A transfer is given up when no packet has been sent or delivered for this long, or for the drain
/// if that is longer. A short drain must not cut it off, as that would change its rate.
const PATIENCE: Duration = Duration::from_secs(300);

#[derive(Clone, Copy, Default)]
struct QueueRecord {
    length: usize,
    longest: usize,
}

pub struct Recorder {
    drain: Duration,
    energy: EnergyParams,
    warmup: Duration,
    epoch: Option<Time>,
    flows: Vec<FlowRecord>,
    by_key: HashMap<(NodeId, FlowKey), FlowId>,
    names: Rc<Names>,
    ledger: Ledger,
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
    /// When a packet was last generated or delivered.
    last_progress: Time,
    last_exhausted: Time,
    /// When a data packet last changed hands.
    last_movement: Time,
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
            energy: EnergyParams::read(settings),
            warmup,
            epoch: None,
            flows: Vec::new(),
            by_key: HashMap::new(),
            names,
            ledger: Ledger::default(),
            estimation: Estimation::new(readings, warmup),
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
            last_progress: Time(0),
            last_exhausted: Time(0),
            last_movement: Time(0),
            traces: None,
        }
    }

    pub fn trace_to(&mut self, traces: Traces) {
        self.traces = Some(traces);
    }

    /// Ends the traces, and puts them under their final names.
    pub fn finish_traces(&mut self) -> io::Result<()> {
        self.traces.take().map_or(Ok(()), Traces::finish)
    }

    pub fn add_flow(&mut self, plan: FlowPlan, port: Port) -> FlowId {
        self.flows.push(FlowRecord::new(plan, port));
        if let Some(start) = self.window_start().filter(|&start| start != self.window.start()) {
            self.open_window(start);
        }
        FlowId(self.flows.len() as u32 - 1)
    }

    /// Sources start. Times in the results count from here.
    pub fn begin(&mut self, now: Time) {
        self.epoch = Some(now);
        self.last_progress = now;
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
        self.window.take_request()
    }

    /// `meters` hold all that each radio has done, in the same order every time.
    pub fn read_meters(&mut self, now: Time, meters: &[RadioUsage]) {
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
            Action::Report(Event::Battery { empty }) => {
                self.record_battery(now - self.epoch.unwrap_or(now), node, empty)
            }
            Action::Report(event @ Event::Power { .. }) => self.routes.record(node, event),
            Action::Report(event @ Event::Link { .. }) => return self.routes.record(node, event),
            _ => {}
        }
        let Some(epoch) = self.epoch else {
            return;
        };
        self.estimation.settle(epoch, now);
        if let Some(traces) = &mut self.traces {
            traces.totals(
                now - epoch,
                [self.generated, self.delivered, self.ledger.drops.total(), self.transmissions],
            );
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

    fn record_battery(&mut self, time: Duration, node: NodeId, empty: bool) {
        if !empty {
            return self.lifetime.recharge(time, node);
        }
        // A source that has nothing more to send needs no route.
        let sending = self.flows.iter().filter(|flow| flow.exhausted.is_none());
        let ends = sending.filter_map(|flow| Some((flow.plan.source, flow.sink?)));
        self.lifetime.run_out(time, node, ends, &self.routes);
    }

    /// Adds to the window's counts, if it has started.
    fn count(&mut self, now: Time, add: impl FnOnce(&mut Counts)) {
        self.window.counts(now).map(add);
    }

    /// A packet of this flow was generated or delivered.
    fn record_progress(&mut self, now: Time, time: Duration, flow: FlowId) {
        self.last_progress = now;
        let flow = &self.flows[flow.0 as usize];
        if flow.is_transfer() && !flow.is_past_its_stop(time) {
            self.window.extend(now);
        }
    }

    fn record_event(&mut self, now: Time, time: Duration, node: NodeId, event: Event) {
        match event {
            Event::Opened { flow: id, sink } => {
                let flow = &mut self.flows[id.0 as usize];
                (flow.sink, flow.opened, flow.open) = (Some(sink), true, true);
                self.by_key.insert((node, FlowKey { sink, port: flow.port }), id);
            }
            Event::Generated { stamp, .. } => {
                self.flows[stamp.flow.0 as usize].generate(time);
                self.generated += 1;
                self.last_movement = now;
                self.count(now, |counts| counts.generated += 1);
                self.record_progress(now, time, stamp.flow);
            }
            Event::Exhausted { flow: id } => {
                let flow = &mut self.flows[id.0 as usize];
                if flow.exhausted.is_none() && flow.plan.stop.is_some() {
                    self.window.extend(now);
                }
                flow.exhausted.get_or_insert(time);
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
                if cause == Some(Cause::NoRoute) && packet.origin == node {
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
                self.lifetime.reroute(&self.routes);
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
        self.count(now, |counts| counts.delivered += 1);
        self.record_progress(now, now - epoch, stamp.flow);
        if let Some(traces) = &mut self.traces {
            traces.delivery(now - epoch, source, sink, stamp, latency);
        }
        Some(order)
    }

    /// Whether the run has ended: all is done, or the drain is up, or it has stalled for good.
    /// `last_recovery` is when the last node to come back does, from the moment that sources started.
    pub fn is_over(&self, now: Time, last_recovery: Duration) -> bool {
        let Some(epoch) = self.epoch else {
            return false;
        };
        if self.flows.iter().all(FlowRecord::is_over)
            && self.queues.iter().all(|queue| queue.length == 0)
            && now - self.last_movement >= QUIET
        {
            return true;
        }
        // A flow that is still to send may only be waiting for its start, its stop or its next turn.
        let excused_until = |flow: &FlowRecord| {
            let turn = flow.plan.demand.map_or(Duration::ZERO, |demand| Rate(demand).interval());
            let scheduled = flow.plan.stops().unwrap_or(flow.plan.starts()).max(last_recovery);
            (epoch + scheduled).max(self.last_progress) + turn + QUIET
        };
        let sending = self.flows.iter().filter(|flow| flow.exhausted.is_none());
        let drained = sending.map(excused_until).max().unwrap_or(self.last_exhausted) + self.drain;
        let is_under_way = |flow: &FlowRecord| {
            flow.is_transfer()
                && !(flow.is_over() && flow.is_complete())
                && !flow.is_past_its_stop(now - epoch)
                && now < excused_until(flow) + PATIENCE.max(self.drain)
        };
        now >= drained && !self.flows.iter().any(is_under_way)
    }

    /// How far the sending has got, from 0 to 1.
    pub fn progress(&self, now: Time) -> f64 {
        let time = now - self.epoch.unwrap_or(now);
        self.flows.iter().map(|flow| flow.progress(time)).sum::<f64>()
            / self.flows.len().max(1) as f64
    }
}
