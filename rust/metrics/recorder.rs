//! Takes in what every node does, and says when the run is over and how it went.

use super::flow::{FlowRecord, Order};
use super::ledger::Ledger;
use super::results::{Measurements, Summary, jain};
use super::{EnergyParams, RadioUsage, Traces};
use crate::base::{
    Action, Duration, Event, FlowId, FlowKey, FlowPlan, NodeId, Payload, Port, Rate, Settings,
    Stamp, Time, parameters,
};
use hdrhistogram::Histogram;
use std::collections::HashMap;
use std::io;

parameters! {
    pub struct RunParams in "run" {
        /// Longest time that a run goes on after sources have stopped, or while no packet is sent or delivered
        drain: Duration = 300.0, "s", 0..=1000000;
    }
}

/// The network counts as empty once nothing has moved for this long.
const QUIET: Duration = Duration::from_secs(1);

pub struct Recorder {
    drain: Duration,
    energy: EnergyParams,
    warmup: Duration,
    epoch: Option<Time>,
    flows: Vec<FlowRecord>,
    by_key: HashMap<(NodeId, FlowKey), FlowId>,
    ledger: Ledger,
    /// In microseconds, to three significant figures.
    latency: Histogram<u64>,
    duplicates: u64,
    out_of_order: u64,
    corrupted: u64,
    control: u64,
    control_bytes: u64,
    /// Each journey's time over its number of links, in seconds: their sum and their count.
    hop_delays: (f64, u64),
    queues: Vec<usize>,
    /// When a packet was last generated or delivered.
    last_progress: Time,
    last_exhausted: Time,
    /// When a data packet last changed hands.
    last_movement: Time,
    traces: Option<Traces>,
}

impl Recorder {
    pub fn new(settings: &Settings, warmup: Duration) -> Recorder {
        Recorder {
            drain: RunParams::read(settings).drain,
            energy: EnergyParams::read(settings),
            warmup,
            epoch: None,
            flows: Vec::new(),
            by_key: HashMap::new(),
            ledger: Ledger::default(),
            latency: Histogram::new(3).expect("three significant figures are within its range"),
            duplicates: 0,
            out_of_order: 0,
            corrupted: 0,
            control: 0,
            control_bytes: 0,
            hop_delays: (0.0, 0),
            queues: Vec::new(),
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
        FlowId(self.flows.len() as u32 - 1)
    }

    /// Sources start. Times in the results count from here.
    pub fn begin(&mut self, now: Time) {
        self.epoch = Some(now);
        self.last_progress = now;
    }

    pub fn epoch(&self) -> Option<Time> {
        self.epoch
    }

    pub fn record(&mut self, now: Time, node: NodeId, action: &Action) {
        let Some(epoch) = self.epoch else {
            return;
        };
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
            _ => {}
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
                self.flows[stamp.flow.0 as usize].generated += 1;
                (self.last_progress, self.last_movement) = (now, now);
            }
            Event::Exhausted { flow } => {
                self.flows[flow.0 as usize].exhausted = true;
                self.last_exhausted = now;
            }
            Event::Closed { flow, orderly } => {
                if let Some(id) = self.by_key.get(&(node, flow)) {
                    let flow = &mut self.flows[id.0 as usize];
                    flow.open = false;
                    flow.interrupted |= !orderly;
                }
            }
            Event::Control => self.control += 1,
            Event::Queue { length } => {
                self.queues.resize(self.queues.len().max(node.index() + 1), 0);
                self.queues[node.index()] = length;
            }
            Event::Held(packet) => self.ledger.held(now, packet),
            Event::Sent { data: Some((packet, link)), bytes } => {
                self.ledger.sent(packet, link, bytes)
            }
            Event::Sent { data: None, bytes } => self.control_bytes += bytes as u64,
            Event::Released(packet, cause) => {
                self.ledger.released(now, packet, cause);
                self.last_movement = now;
            }
            Event::Arrived(packet) => {
                if let Some((began, links)) = self.ledger.arrived(packet)
                    && now - began + self.warmup <= time
                {
                    self.hop_delays.0 += (now - began).as_secs_f64() / f64::from(links);
                    self.hop_delays.1 += 1;
                }
            }
            Event::Rate { .. } | Event::Congestion { .. } | Event::Parent { .. } => {}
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
        let Some((stamp, flow)) =
            intact.and_then(|stamp| Some((stamp, self.flows.get_mut(stamp.flow.0 as usize)?)))
        else {
            self.corrupted += 1;
            return;
        };
        match flow.deliver(now - epoch, self.warmup, stamp.sequence) {
            Order::Duplicate => return self.duplicates += 1,
            Order::Overtaken => self.out_of_order += 1,
            Order::Newest => {}
        }
        self.last_progress = now;
        let latency = now - stamp.sent;
        if stamp.sent - epoch >= self.warmup {
            // The histogram grows to hold any value, so this cannot fail.
            _ = self.latency.record(latency.as_micros() as u64);
        }
        if let Some(traces) = &mut self.traces {
            traces.delivery(now - epoch, source, key.sink, stamp, latency);
        }
    }

    /// Whether the run has ended: all is done, or the drain is up, or it has stalled for good.
    /// `last_recovery` is when the last node to come back does, from the moment that sources started.
    pub fn is_over(&self, now: Time, last_recovery: Duration) -> bool {
        let Some(epoch) = self.epoch else {
            return false;
        };
        if self.flows.iter().all(FlowRecord::is_over)
            && self.queues.iter().all(|&length| length == 0)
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
        let sending = self.flows.iter().filter(|flow| !flow.exhausted);
        now >= sending.map(excused_until).max().unwrap_or(self.last_exhausted) + self.drain
    }

    /// How far the sending has got, from 0 to 1.
    pub fn progress(&self, now: Time) -> f64 {
        let time = now - self.epoch.unwrap_or(now);
        self.flows.iter().map(|flow| flow.progress(time)).sum::<f64>()
            / self.flows.len().max(1) as f64
    }

    pub fn measurements(&mut self, now: Time, radios: &[RadioUsage]) -> Measurements {
        self.ledger.settle(now);
        let epoch = self.epoch.unwrap_or(now);
        let flows: Vec<_> =
            self.flows.iter().map(|flow| flow.result(epoch, now, self.warmup)).collect();
        let nodes: Vec<_> = radios.iter().map(|radio| radio.result(&self.energy)).collect();

        let mut sources: Vec<_> = flows.iter().map(|flow| flow.source).collect();
        sources.sort();
        sources.dedup();
        let goodputs: Vec<f64> = flows.iter().filter_map(|flow| flow.goodput).collect();
        let generated = flows.iter().map(|flow| flow.generated).sum();
        let delivered = flows.iter().map(|flow| flow.delivered).sum();
        let frames_sent = nodes.iter().map(|node| node.frames_sent).sum();
        let energy = nodes.iter().map(|node| node.energy).sum();
        let per = |amount: f64, count: u64| (count > 0).then(|| amount / count as f64);
        let latency = |quantile| {
            let micros = self.latency.median_equivalent(self.latency.value_at_quantile(quantile));
            (!self.latency.is_empty()).then(|| micros as f64 / 1e6)
        };
        let summary = Summary {
            nodes: nodes.len(),
            sources: sources.len(),
            generated,
            delivered,
            delivery_ratio: per(delivered as f64, generated),
            duplicates: self.duplicates,
            out_of_order: self.out_of_order,
            corrupted: self.corrupted,
            goodput_mean: per(goodputs.iter().sum(), goodputs.len() as u64),
            goodput_min: goodputs.iter().copied().reduce(f64::min),
            goodput_max: goodputs.iter().copied().reduce(f64::max),
            jain: jain(&goodputs),
            latency_p50: latency(0.5),
            latency_p95: latency(0.95),
            hop_delay: per(self.hop_delays.0, self.hop_delays.1),
            control_bytes: self.control_bytes,
            dropped_bytes: self.ledger.dropped_bytes,
            wasted_bytes: self.control_bytes + self.ledger.dropped_bytes,
            control_overhead: per(self.control as f64, generated),
            frames_sent,
            tx_per_delivered: per(frames_sent as f64, delivered),
            drops: self.ledger.drops,
            in_transit: self.ledger.in_transit(),
            estimation_error: None,
            energy,
            energy_per_delivered: per(energy, delivered),
            formation_time: self.epoch.map(|epoch| (epoch - Time(0)).as_secs_f64()),
            elapsed: (now - epoch).as_secs_f64(),
        };
        Measurements { summary, flows, nodes }
    }
}
