//! One node's part in FACC: its own flows, the packets that it relays, and the signals between.

use super::FaccParams;
use super::dropping::Dropper;
use super::filter::ControlFilter;
use super::role::Role;
use super::share::Shares;
use super::wire::{DATA_HEADER_BYTES, Data, FlowName, Signal};
use crate::base::{FlowKey, NodeId, Offer, Payload, Rate, Settings, Time};
use crate::net::{LinkParams, Packet, Service};
use crate::transport::{
    BusyMeter, BusyParams, Context, Probe, ProbingParams, Remainder, Transport, Verdict, View,
};
use std::collections::BTreeMap;

struct Source {
    probe: Probe,
    weight: f64,
    remainder: Remainder,
}

pub struct Facc {
    params: FaccParams,
    probing: ProbingParams,
    dropper: Dropper,
    sources: BTreeMap<FlowKey, Source>,
    role: Role,
    meter: BusyMeter,
    shares: Shares,
    filter: ControlFilter,
    /// Unset while the node has nothing to do with any flow.
    interval_ends: Option<Time>,
}

fn name_of(source: NodeId, flow: FlowKey) -> FlowName {
    FlowName { source, sink: flow.sink, port: flow.port }
}

impl Facc {
    pub fn new(settings: &Settings) -> Facc {
        let params = FaccParams::read(settings);
        let capacity = LinkParams::read(settings).queue as f64;
        // One place stays free for the warning that a drop calls for.
        let high = (params.queue_high * capacity).min((capacity - 1.0).max(1.0));
        Facc {
            params,
            probing: ProbingParams::read(settings),
            dropper: Dropper {
                low: (params.queue_low * capacity).min(high),
                high,
                samples: params.samples,
                literal: params.literal_weights,
            },
            sources: BTreeMap::new(),
            role: Role::default(),
            meter: BusyMeter::new(BusyParams::read(settings)),
            shares: Shares::default(),
            filter: ControlFilter::default(),
            interval_ends: None,
        }
    }

    fn wake(&mut self, cx: &mut Context) {
        if self.interval_ends.is_none() {
            self.meter.begin_interval(cx.view());
            self.interval_ends = Some(cx.now + cx.rng.around(self.params.interval));
        }
    }

    /// Holds a flow to `rate`: at once if it is this node's own, and else by a control message.
    fn limit(&mut self, cx: &mut Context, flow: FlowName, rate: f64) {
        if flow.source != cx.view().id {
            if cx.view().queue.has_room() && self.filter.admit(flow, rate) {
                cx.send_down(flow.source, Signal::Control(Rate(rate)).encode(flow));
            }
            return;
        }
        let key = FlowKey { sink: flow.sink, port: flow.port };
        if let Some(source) = self.sources.get_mut(&key).filter(|own| rate < own.probe.rate().0) {
            source.probe.cut_to(cx.now, rate);
            cx.report_rate(key, source.probe.rate());
        }
    }

    /// Answers a warning (IV-B4), and says whether this node knew enough of the flow to do so.
    fn handle_warning(&mut self, cx: &mut Context, flow: FlowName) -> bool {
        let Some(allowed) = self.shares.allowed(flow) else {
            return false;
        };
        self.limit(cx, flow, self.params.alpha * allowed);
        true
    }

    /// Makes a drop known (IV-C2).
    fn warn(&mut self, cx: &mut Context, flow: FlowName) {
        if !self.handle_warning(cx, flow) && cx.view().queue.has_room() {
            cx.send_down(flow.source, Signal::Warning.encode(flow));
        }
    }

    /// Whether the near-sink process turns a packet away (IV-C1).
    fn refuses(&self, cx: &mut Context, flow: FlowName, weight: f64) -> bool {
        let mut rng = cx.rng.fork();
        let queue = cx.view().queue;
        if self.role.is_near_source() {
            return false;
        }
        let queued = queue.iter().filter_map(Data::of).map(|(data, flow)| (flow, data.weight));
        self.dropper.probability(&mut rng, (flow, weight), queue.len(), queued) > rng.unit()
    }

    /// The near-source process for one packet from a neighbour (IV-B4).
    fn police(&mut self, cx: &mut Context, flow: FlowName, data: Data) {
        self.shares.arrive(cx.now, flow, data, self.params.averaging);
        if let Some(share) = self.shares.exceeded(flow) {
            self.limit(cx, flow, share);
        }
    }

    fn relay_data(&mut self, cx: &mut Context, flow: FlowName, data: Data) -> Verdict {
        self.role.count(data.label);
        if self.role.is_near_source() {
            self.police(cx, flow, data);
        }
        if !self.refuses(cx, flow, data.weight) {
            return Verdict::Forward;
        }
        self.warn(cx, flow);
        Verdict::Drop
    }
}

impl Transport for Facc {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer) {
        self.wake(cx);
        let probe = Probe::for_flow(self.probing, offer, cx.now, cx.rng.unit());
        cx.report_rate(flow, probe.rate());
        let source = Source { probe, weight: offer.weight, remainder: Remainder::default() };
        self.sources.insert(flow, source);
    }

    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time> {
        self.sources.get(&flow)?.probe.ready_for(view, self.dropper.high)
    }

    fn foresee(&mut self, flow: FlowKey, remainder: Remainder) {
        self.sources.entry(flow).and_modify(|source| source.remainder = remainder);
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        let Some(source) = self.sources.get_mut(&flow) else {
            return;
        };
        // A token that went unused for want of room says nothing about the application.
        let has_room = cx.view().admits_own(self.dropper.high / 2.0);
        let app_limited = self.params.reclaim && has_room && source.probe.is_app_limited(cx.now);
        source.probe.take(cx.now);
        let (interval, Remainder { packets, until }) = (self.params.interval, source.remainder);
        let per_interval = interval.as_secs_f64() * source.probe.rate().0;
        let more = packets.is_none_or(|packets| packets as f64 > per_interval)
            && until.is_none_or(|until| until - cx.now > interval);
        let data = Data {
            more,
            app_limited,
            label: self.params.label as u8,
            port: flow.port,
            weight: source.weight,
        };
        let name = name_of(cx.view().id, flow);
        // A packet that overflows here takes none of the channel, and so is no part of S.
        if cx.view().queue.has_room() {
            self.shares.arrive(cx.now, name, data, self.params.averaging);
        }
        // A source need not lose a packet of its own to learn what that would tell it.
        if self.refuses(cx, name, data.weight) {
            self.handle_warning(cx, name);
        }
        cx.send_up(flow.sink, data.encode(&payload.bytes), payload.stamp);
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        self.sources.remove(&flow);
        cx.closed(flow);
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        if let Some((data, flow)) = Data::of(&packet) {
            if self.params.sink_shares {
                self.wake(cx);
                self.police(cx, flow, data);
            }
            let bytes = packet.body[DATA_HEADER_BYTES..].to_vec();
            return cx.deliver(flow.source, flow.port, Payload { bytes, stamp: packet.stamp });
        }
        match Signal::of(&packet) {
            Some((Signal::Control(rate), flow)) => self.limit(cx, flow, rate.0),
            Some((Signal::Warning, flow)) => _ = self.handle_warning(cx, flow),
            None => {}
        }
    }

    fn relay(&mut self, cx: &mut Context, _from: NodeId, packet: &mut Packet) -> Verdict {
        self.wake(cx);
        if let Some((data, flow)) = Data::of(packet) {
            Data::count_hop(&mut packet.body);
            return self.relay_data(cx, flow, data);
        }
        let passes = match Signal::of(packet) {
            Some((Signal::Control(rate), flow)) => {
                cx.view().queue.has_room() && self.filter.admit(flow, rate.0)
            }
            Some((Signal::Warning, flow)) => !self.handle_warning(cx, flow),
            None => return Verdict::Drop,
        };
        if passes { Verdict::Forward } else { Verdict::Consume }
    }

    fn write_hop_header(&mut self, view: View, packet: Option<&Packet>, _out: &mut Vec<u8>) {
        packet.inspect(|packet| self.meter.handed_over(view, packet));
    }

    fn served(&mut self, cx: &mut Context, service: &Service) {
        let Some((_, flow)) = Data::of(&service.packet) else {
            return;
        };
        self.meter.served(cx.view());
        if flow.source != cx.view().id {
            self.shares.depart(cx.now, flow, service.acknowledged);
        }
    }

    fn deadline(&self, _view: View) -> Option<Time> {
        self.interval_ends
    }

    fn timeout(&mut self, cx: &mut Context) {
        let (id, load) = (cx.view().id, self.meter.read(cx.view()));
        cx.report_congestion(id, load.busy / load.threshold);
        self.role.decide(self.params.near_source);
        if !self.role.is_near_source() {
            self.shares.retain(|flow| flow.source == id || flow.sink == id);
        }
        self.shares.allocate(cx.now, load, self.params.literal_weights);
        self.filter.clear();
        for (&flow, source) in &mut self.sources {
            if let Some(share) = self.shares.share(source.weight) {
                source.probe.cut_to(cx.now, share);
            }
            source.probe.climb(cx.now, source.weight);
            cx.report_rate(flow, source.probe.rate());
        }
        let idle = self.sources.is_empty() && self.shares.is_empty() && load.busy == 0.0;
        self.interval_ends = (!idle).then_some(cx.now + self.params.interval);
    }
}
