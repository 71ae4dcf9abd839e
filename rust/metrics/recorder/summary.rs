//! From what was recorded to the figures of a result.

use super::Recorder;
use crate::base::{Duration, FlowId, Time};
use crate::metrics::RadioUsage;
use crate::metrics::contention::contention_factor;
use crate::metrics::flow::{FlowRecord, Span};
use crate::metrics::results::{
    Drops, FlowResult, Measurements, NodeResult, Outage, Summary, jain, median, share,
};
use crate::metrics::routes::Repair;
use crate::metrics::steadiness::Transient;
use crate::metrics::window::{Counts, Reading};
use crate::readings::Readings;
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
            let is_down = self.routes.is_down(flow.plan.source);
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

    fn node_result(&self, counts: &Counts, radio: &RadioUsage, span: Span) -> NodeResult {
        let record = counts.nodes.get(radio.node.index()).copied().unwrap_or_default();
        let power = self.powers.get(&radio.node).copied().unwrap_or_default();
        let outage = |&(start, end): &(Duration, Option<Duration>)| Outage {
            start: start.as_secs_f64(),
            end: end.filter(|&end| end <= span.end).map(|end| end.as_secs_f64()),
        };
        let outages: Vec<_> = self
            .lifetime
            .outages(radio.node)
            .iter()
            .filter(|outage| outage.0 <= span.end)
            .map(outage)
            .collect();
        NodeResult {
            node: self.names.of(radio.node),
            position: self.places.get(&radio.node).copied(),
            parent: self.routes.parent(radio.node).map(|parent| self.names.of(parent)),
            parent_at_first_death: (self.lifetime.first_parents.get(&radio.node))
                .filter(|_| self.lifetime.first_death() <= Some(span.end))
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

    /// When every node had had a route, and every flow one to its own sink.
    fn routes_complete(&self) -> Option<Time> {
        let nodes = self.powers.keys().map(|&node| (node, None));
        // AODV finds only the routes that are used.
        let nodes = nodes.filter(|_| self.routes.repair != Repair::Search);
        let flows = self.flows.iter().map(|flow| (flow.plan.source, flow.plan.sink));
        let needed = nodes.chain(flows).filter(|(node, _)| !self.roots.contains(node));
        needed
            .map(|(node, sink)| self.routes.first_route(node, sink))
            .try_fold(Time(0), |last, time| Some(last.max(time?)))
    }

    /// A transfer of so many packets is measured with its start, and a change of the load is meant to
    /// show. So this looks at the longest time without such a change, if that is most of the window.
    fn transient(&self, span: Span) -> Option<Transient> {
        let is_counted_out = |flow: &FlowRecord| {
            flow.is_transfer() && (flow.plan.packets.is_some() || flow.plan.stop.is_none())
        };
        self.flows.iter().find(|flow| !is_counted_out(flow))?;
        let of_flows =
            self.flows.iter().flat_map(|flow| [Some(flow.plan.starts()), flow.exhausted]);
        let changes = of_flows.flatten().chain(self.power_changes.iter().copied());
        let mut changes: Vec<_> =
            changes.filter(|&time| time < span.end).chain([span.end]).collect();
        changes.sort();
        let stretches = changes.windows(2).map(|pair| [pair[0], pair[0].max(span.start), pair[1]]);
        let length = |[_, start, end]: &[Duration; 3]| end.saturating_sub(*start);
        let longest = stretches.max_by_key(length)?;
        let is_most = length(&longest) * 2 >= span.end - span.start;
        self.throughput.transient(longest.map(|time| time.as_secs_f64())).filter(|_| is_most)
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
            let obstacle = self.obstacle(flow);
            // A transfer that was given up had all the rest of its packets to send.
            let until = if self.gave_up { Duration::MAX } else { span.elapsed };
            let offered = flow.offered.until(until, &flow.plan, &self.readings);
            let errors = self.estimation.errors_of(FlowId(id));
            FlowResult {
                hops: path(flow).map(|path| path.len() - 1),
                ..flow.result(&self.names, span, errors, obstacle, offered)
            }
        };
        let flows: Vec<_> = (0..).zip(&self.flows).map(result).collect();
        let nodes: Vec<_> =
            radios.iter().map(|radio| self.node_result(&counts, radio, span)).collect();

        let sources: BTreeSet<_> = self.flows.iter().map(|flow| flow.plan.source).collect();
        let (drops, in_transit) = self.undelivered();
        let goodputs: Vec<f64> = flows.iter().filter_map(|flow| flow.goodput).collect();
        let Recorder { generated, delivered, .. } = *self;
        let frames_sent = nodes.iter().map(|node| node.frames_sent).sum();
        let energy = nodes.iter().map(|node| node.energy).sum();
        let per = |amount: f64, count: u64| (count > 0).then(|| amount / count as f64);
        let rate = |packets: u64, seconds: f64| (seconds > 0.0).then(|| packets as f64 / seconds);
        // Giving a transfer up must not raise the rates either. No other figure counts the idle wait.
        let unfinished = self.flows.iter().filter_map(|flow| flow.unfinished_until(span));
        let rates_end = unfinished.fold(span.end, Duration::max);
        // A transfer that is done early stays in the mean, or finishing out of turn would raise it.
        let flow_seconds = self.flows.iter().map(|flow| flow.seconds_until(span, rates_end)).sum();
        let dropped_bytes = self.ledger.dropped_bytes(end);
        let sensors = radios.iter().filter(|radio| !self.roots.contains(&radio.node));
        // A network in the drain is idle, so a death then says nothing of its lifetime.
        let in_window = |time: Option<Duration>| {
            time.filter(|&time| time <= span.end).map(|time| time.as_secs_f64())
        };
        let lifetime = in_window(self.lifetime.first_death());
        let spans_left = radios.iter().filter_map(|radio| radio.battery?.spans_left());
        // A battery that cannot be projected may be the first to run out.
        let are_linear = radios
            .iter()
            .filter_map(|radio| radio.battery)
            .all(|battery| battery.reserve.is_some());
        let project =
            |spans| span.end.as_secs_f64() + spans * (span.end - span.start).as_secs_f64();
        let of_counted = |value: fn(&FlowResult) -> u64| {
            flows.iter().filter(|flow| flow.offered.is_some()).map(value).reduce(|a, b| a + b)
        };
        let offered = of_counted(|flow| flow.offered.unwrap_or(0));
        let share_of_demand = |flow: &FlowResult| match self.readings {
            Readings::Generated(_) => Some(flow.goodput? / flow.demand?),
            // The gaps of a file lower a source's demand.
            Readings::Recorded(_) => flow.delivery_of_offered.or(Some(1.0)),
        };
        let measured = flows.iter().filter(|flow| flow.goodput.is_some());
        let shares: Option<Vec<_>> = measured.map(share_of_demand).collect();
        let summary = Summary {
            nodes: nodes.len(),
            sources: sources.len(),
            generated,
            delivered,
            delivery_ratio: per(delivered as f64, generated),
            duplicates: self.duplicates,
            out_of_order: self.out_of_order,
            corrupted: self.corrupted,
            goodput_total: rate(counts.delivered, (rates_end - span.start).as_secs_f64()),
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
            cut_off_time: in_window(self.lifetime.first_cut_off()),
            formation_time: self.epoch.map(|epoch| (epoch - Time(0)).as_secs_f64()),
            elapsed: span.elapsed.as_secs_f64(),
            window_start: Some(span.start.as_secs_f64()),
            window_end: Some(span.end.as_secs_f64()),
            offered,
            refused: of_counted(|flow| flow.refused.unwrap_or(0)),
            delivery_of_offered: of_counted(|flow| flow.delivered)
                .and_then(|delivered| share(delivered, offered?)),
            jain_of_demand: shares.and_then(|shares| jain(&shares)),
            routes_complete_time: self.routes_complete().map(|time| (time - Time(0)).as_secs_f64()),
        };
        let overtime = (rates_end - span.end).as_secs_f64();
        Measurements { summary, flows, nodes, transient: self.transient(span), overtime }
    }
}
