//! From what was recorded to the figures of a result.

use super::Recorder;
use crate::base::{FlowId, Time};
use crate::metrics::RadioUsage;
use crate::metrics::contention::contention_factor;
use crate::metrics::flow::FlowRecord;
use crate::metrics::results::{
    Drops, FlowResult, Measurements, NodeResult, Obstacle, Summary, jain,
};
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

    fn node_result(&self, radio: &RadioUsage) -> NodeResult {
        let record = self.nodes.get(radio.node.index()).copied().unwrap_or_default();
        NodeResult {
            node: self.names.of(radio.node),
            position: self.places.get(&radio.node).copied(),
            parent: self.routes.parent(radio.node).map(|parent| self.names.of(parent)),
            queue_max: record.queue_max,
            originated: record.originated,
            data_packets: record.data_packets,
            control_packets: record.control_packets,
            control_addressed: record.control_addressed,
            frames_sent: radio.frames,
            transmit_time: radio.transmitting.as_secs_f64(),
            receive_time: radio.receiving.as_secs_f64(),
            listen_time: radio.listening.as_secs_f64(),
            busy_time: radio.busy.as_secs_f64(),
            energy: radio.energy(&self.energy),
        }
    }

    pub fn measurements(&mut self, now: Time, radios: &[RadioUsage]) -> Measurements {
        self.ledger.settle(now);
        let epoch = self.epoch.unwrap_or(now);
        self.estimation.settle(epoch, now);
        let path = |flow: &FlowRecord| self.routes.path(flow.plan.source, flow.sink?);
        let result = |(id, flow): (u32, &FlowRecord)| {
            let obstacle = self.routes.obstacle(flow.plan.source, flow.sink);
            let errors = self.estimation.errors_of(FlowId(id));
            FlowResult {
                hops: path(flow).map(|path| path.len() - 1),
                ..flow.result(&self.names, now - epoch, self.warmup, errors, obstacle)
            }
        };
        let flows: Vec<_> = (0..).zip(&self.flows).map(result).collect();
        let nodes: Vec<_> = radios.iter().map(|radio| self.node_result(radio)).collect();

        let sources: BTreeSet<_> = self.flows.iter().map(|flow| flow.plan.source).collect();
        let (drops, in_transit) = self.undelivered();
        let goodputs: Vec<f64> = flows.iter().filter_map(|flow| flow.goodput).collect();
        let Recorder { generated, delivered, .. } = *self;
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
            goodput_total: (!goodputs.is_empty()).then(|| goodputs.iter().sum()),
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
            energy_per_delivered: per(energy, delivered),
            formation_time: self.epoch.map(|epoch| (epoch - Time(0)).as_secs_f64()),
            elapsed: (now - epoch).as_secs_f64(),
        };
        Measurements { summary, flows, nodes }
    }
}
