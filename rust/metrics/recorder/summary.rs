//! From what was recorded to the figures of a result.

use super::Recorder;
use crate::base::{Duration, FlowId, Time};
use crate::metrics::RadioUsage;
use crate::metrics::contention::contention_factor;
use crate::metrics::flow::{FlowRecord, Span};
use crate::metrics::results::{
    Drops, FlowResult, Measurements, NodeResult, Obstacle, Outage, Summary, jain, median,
};
use crate::metrics::window::{Counts, Reading};
use std::collections::BTreeSet;

impl Recorder {
    /// The packets that were lost, and those still on their way.
    fn undelivered(&self) -> (Drops, u64) {
        if !self.merged {
            return (self.ledger.drops, self.ledger.in_transit());
        }
        let (mut drops, mut held) = (Drops::default(), 0);
        for flow in &self.flows {
            let (superseded, awaited) = flow.superseded_and_awaited();
            drops.policy += superseded;
            let is_down =
                self.routes.obstacle(flow.plan.source, flow.sink) == Some(Obstacle::SourceDown);
            *(if is_down { &mut drops.node_down } else { &mut held }) += awaited;
        }
        (drops, held)
    }

    /// What was counted in the window. That lasts until now if the simulation was stopped ahead of
    /// a flow, or if no flow has yet done anything to give it an end.
    fn final_reading(&self, now: Time, meters: &[RadioUsage]) -> Reading {
        let is_cut_short = |flow: &FlowRecord| !flow.is_transfer() && flow.exhausted.is_none();
        let has_ended = |flow: &FlowRecord| flow.has_run_its_course() || flow.plan.stop.is_some();
        match self.window.last() {
            _ if self.flows.iter().any(is_cut_short) => self.window.until(now, meters),
            Some(reading) => reading.clone(),
            None if self.window.is_extended()
                || self.flows.is_empty()
                || !self.flows.iter().all(has_ended) =>
            {
                self.window.until(now, meters)
            }
            None => self.window.empty(meters),
        }
    }

    fn node_result(&self, counts: &Counts, radio: &RadioUsage) -> NodeResult {
        let record = counts.nodes.get(radio.node.index()).copied().unwrap_or_default();
        let power = self.powers.get(&radio.node).copied().unwrap_or_default();
        let outage = |&(start, end): &(Duration, Option<Duration>)| Outage {
            start: start.as_secs_f64(),
            end: end.map(|end| end.as_secs_f64()),
        };
        let outages: Vec<_> = self.lifetime.outages(radio.node).iter().map(outage).collect();
        NodeResult {
            node: self.names.of(radio.node),
            position: self.places.get(&radio.node).copied(),
            parent: self.routes.parent(radio.node).map(|parent| self.names.of(parent)),
            parent_at_first_death: (self.lifetime.first_parents.get(&radio.node))
                .map(|&parent| self.names.of(parent)),
            queue_max: self.queues.get(radio.node.index()).map_or(0, |queue| queue.longest),
            originated: record.originated,
            data_packets: record.data_packets,
            control_packets: record.control_packets,
            control_addressed: record.control_addressed,
            frames_sent: radio.frames,
            transmit_time: radio.transmitting.as_secs_f64(),
            receive_time: radio.receiving.as_secs_f64(),
            listen_time: radio.listening.as_secs_f64(),
            busy_time: radio.busy.as_secs_f64(),
            sleep_time: radio.sleeping.as_secs_f64(),
            duty_cycle: radio.duty_cycle(),
            energy: radio.energy(&self.energy, power),
            battery_left: radio.battery.map(|battery| battery.left).filter(|left| !left.is_nan()),
            death_time: outages.first().map(|outage| outage.start),
            outages,
        }
    }

    pub fn measurements(&mut self, now: Time, meters: &[RadioUsage]) -> Measurements {
        self.ledger.settle(now);
        let epoch = self.epoch.unwrap_or(now);
        self.estimation.settle(epoch, now);
        let Reading { time: end, counts, radios } = self.final_reading(now, meters);
        let start = self.window.start();
        let span = Span { start: start - epoch, end: end - epoch, elapsed: now - epoch };
        let path = |flow: &FlowRecord| self.routes.path(flow.plan.source, flow.sink?);
        let result = |(id, flow): (u32, &FlowRecord)| {
            let obstacle = self.routes.obstacle(flow.plan.source, flow.sink);
            let errors = self.estimation.errors_of(FlowId(id));
            FlowResult {
                hops: path(flow).map(|path| path.len() - 1),
                ..flow.result(&self.names, span, errors, obstacle)
            }
        };
        let flows: Vec<_> = (0..).zip(&self.flows).map(result).collect();
        let nodes: Vec<_> = radios.iter().map(|radio| self.node_result(&counts, radio)).collect();

        let sources: BTreeSet<_> = self.flows.iter().map(|flow| flow.plan.source).collect();
        let (drops, in_transit) = self.undelivered();
        let goodputs: Vec<f64> = flows.iter().filter_map(|flow| flow.goodput).collect();
        let Recorder { generated, delivered, .. } = *self;
        let frames_sent = nodes.iter().map(|node| node.frames_sent).sum();
        let energy = nodes.iter().map(|node| node.energy).sum();
        let per = |amount: f64, count: u64| (count > 0).then(|| amount / count as f64);
        let rate = |packets: u64, seconds: f64| (seconds > 0.0).then(|| packets as f64 / seconds);
        // A transfer that is done early stays in the mean, or finishing out of turn would raise it.
        let flow_seconds = self.flows.iter().map(|flow| flow.seconds_until(span, span.end)).sum();
        let dropped_bytes = self.ledger.dropped_bytes(end);
        let sensors = radios.iter().filter(|radio| !self.roots.contains(&radio.node));
        let lifetime = self.lifetime.first_death().map(|time| time.as_secs_f64());
        let spans_left = radios.iter().filter_map(|radio| radio.battery?.spans_left());
        // A battery that cannot be projected may be the first to run out.
        let are_linear =
            radios.iter().filter_map(|radio| radio.battery).all(|battery| battery.linear);
        let project =
            |spans| span.end.as_secs_f64() + spans * (span.end - span.start).as_secs_f64();
        let summary = Summary {
            nodes: nodes.len(),
            sources: sources.len(),
            generated,
            delivered,
            delivery_ratio: per(delivered as f64, generated),
            duplicates: self.duplicates,
            out_of_order: self.out_of_order,
            corrupted: self.corrupted,
            goodput_total: rate(counts.delivered, (span.end - span.start).as_secs_f64()),
            goodput_mean: rate(self.flows.iter().map(|flow| flow.measured).sum(), flow_seconds),
            goodput_min: goodputs.iter().copied().reduce(f64::min),
            goodput_max: goodputs.iter().copied().reduce(f64::max),
            jain: jain(&goodputs),
            latency_p50: self.latencies.quantile(0.5),
            latency_p95: self.latencies.quantile(0.95),
            hop_delay: per(self.hop_delays.0, self.hop_delays.1),
            control_bytes: counts.control_bytes,
            dropped_bytes,
            wasted_bytes: counts.control_bytes + dropped_bytes,
            control_overhead: per(counts.control as f64, counts.generated),
            frames_sent,
            tx_per_delivered: per(frames_sent as f64, counts.delivered),
            drops,
            in_transit,
            queue_max: nodes.iter().map(|node| node.queue_max).max().unwrap_or(0),
            contention_factor: contention_factor(
                &self.flows.iter().filter_map(path).collect::<Vec<_>>(),
            ),
            estimation_error: self.estimation.errors.estimation(),
            summary_error: self.estimation.errors.summary(),
            unheard_ratio: self.estimation.errors.unheard(),
            energy,
            energy_per_delivered: per(energy, counts.delivered),
            duty_cycle: median(sensors.filter_map(RadioUsage::duty_cycle).collect()),
            lifetime,
            projected_lifetime: lifetime
                .or(spans_left.reduce(f64::min).filter(|_| are_linear).map(project)),
            cut_off_time: self.lifetime.first_cut_off().map(|time| time.as_secs_f64()),
            formation_time: self.epoch.map(|epoch| (epoch - Time(0)).as_secs_f64()),
            elapsed: span.elapsed.as_secs_f64(),
            window_start: Some(span.start.as_secs_f64()),
            window_end: Some(span.end.as_secs_f64()),
        };
        Measurements { summary, flows, nodes }
    }
}
