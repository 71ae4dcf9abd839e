//! One node's part in ESRT: it paces its flows, marks packets when congested, and floods orders.

use super::EsrtParams;
use super::sink::Sink;
use super::wire::{Data, Order};
use crate::base::{Duration, FlowKey, NodeId, Offer, Payload, Rate, Settings, Time, earliest};
use crate::net::{Frame, Kind, LinkParams, Packet};
use crate::transport::{Ageing, Context, Rx, TokenBucket, Transport, Verdict, View};
use std::collections::BTreeMap;

const MOST_SINKS: usize = 64;
/// A node passes on the orders of a sink for this long after it last queued a packet for it.
const INTEREST: Duration = Duration::from_secs(900);
/// Neighbours hear an order at the same instant, so each waits up to this long to pass it on.
const JITTER: Duration = Duration::from_millis(200);
/// An order up to this many rounds behind the latest is an old one. Further back, its sink restarted.
const STALE_ROUNDS: u16 = 16;

pub struct Esrt {
    params: EsrtParams,
    capacity: usize,
    flows: BTreeMap<FlowKey, (TokenBucket, Option<Rate>)>,
    /// The latest order of each sink that this node sends to.
    orders: Ageing<NodeId, Option<Order>>,
    /// By sink.
    to_flood: BTreeMap<NodeId, (Time, Order)>,
    sink: Sink,
    round: Option<u16>,
    last_queue: usize,
    congested: bool,
    /// Unset while the node has nothing to do with any flow.
    interval_ends: Option<Time>,
}

impl Esrt {
    pub fn new(settings: &Settings) -> Esrt {
        let params = EsrtParams::read(settings);
        Esrt {
            params,
            capacity: LinkParams::read(settings).queue,
            flows: BTreeMap::new(),
            orders: Ageing::new(MOST_SINKS),
            to_flood: BTreeMap::new(),
            sink: Sink::new(params),
            round: None,
            last_queue: 0,
            congested: false,
            interval_ends: None,
        }
    }

    fn latest(&self, now: Time, sink: NodeId) -> Option<Order> {
        self.orders.get(now, sink).copied().flatten()
    }

    fn take_part(&mut self, now: Time, sink: NodeId) {
        self.orders.insert(sink, self.latest(now, sink), now + INTEREST);
        self.interval_ends.get_or_insert(now + self.params.interval);
    }

    fn obey(&mut self, cx: &mut Context, order: Order) {
        for (&flow, (bucket, demand)) in
            self.flows.iter_mut().filter(|flow| flow.0.sink == order.sink)
        {
            let rate = demand.filter(|&demand| demand < order.rate).unwrap_or(order.rate);
            if rate != bucket.rate() {
                bucket.set_rate(cx.now, rate);
                cx.report_rate(flow, rate);
            }
        }
    }

    fn end_interval(&mut self, cx: &mut Context) {
        // The queue would overflow if it grew again as it did in the last interval.
        let (id, queue) = (cx.view().id, cx.view().queue.len());
        self.congested = queue + queue.saturating_sub(self.last_queue) >= self.capacity;
        self.last_queue = queue;
        if let Some((eta, rate)) = self.sink.decide(cx.now) {
            cx.report_congestion(id, eta);
            if let Some(rate) = rate {
                let round = self.round.unwrap_or_else(|| cx.rng.u16()).wrapping_add(1);
                self.round = Some(round);
                for to in cx.peers().into_iter().chain([NodeId::BROADCAST]) {
                    cx.send_one_hop(to, Order { sink: id, round, rate }.encode());
                }
            }
        }
        let idle = queue == 0 && self.sink.is_idle(cx.now);
        self.interval_ends = (!idle).then_some(cx.now + self.params.interval);
    }
}

impl Transport for Esrt {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer) {
        let rate = offer.demand.unwrap_or(Rate(self.params.backlogged_rate));
        let phase = if offer.demand.is_some() { 0.0 } else { cx.rng.unit() };
        let bucket = TokenBucket::new(rate, cx.now + rate.interval().mul_f64(phase));
        self.flows.insert(flow, (bucket, offer.demand));
        cx.report_rate(flow, rate);
        self.take_part(cx.now, flow.sink);
        self.latest(cx.now, flow.sink).inspect(|&order| self.obey(cx, order));
    }

    fn ready_at(&self, _: View, flow: FlowKey) -> Option<Time> {
        Some(self.flows.get(&flow)?.0.ready_at())
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        let Some((bucket, demand)) = self.flows.get_mut(&flow) else {
            return;
        };
        bucket.take(cx.now);
        let data = Data { congested: self.congested, port: flow.port, demand: *demand };
        cx.send_up(flow.sink, data.encode(&payload.bytes), payload.stamp);
        self.take_part(cx.now, flow.sink);
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        self.flows.remove(&flow);
        cx.closed(flow);
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        if let Some((data, bytes)) = Data::parse(&packet.body) {
            self.sink.count(cx.now, packet.header.origin, data);
            self.interval_ends.get_or_insert(cx.now + self.params.interval);
            let payload = Payload { bytes: bytes.to_vec(), stamp: packet.stamp };
            cx.deliver(packet.header.origin, data.port, payload);
        }
    }

    fn relay(&mut self, cx: &mut Context, _: NodeId, packet: &mut Packet) -> Verdict {
        self.take_part(cx.now, packet.header.destination);
        if self.congested {
            Data::mark(&mut packet.body);
        }
        Verdict::Forward
    }

    fn hear(&mut self, cx: &mut Context, _: Rx, frame: &Frame) {
        let Some(order) = Order::parse(frame.body).filter(|_| frame.kind == Kind::OneHop) else {
            return;
        };
        let is_old = |known: Order| known.round.wrapping_sub(order.round) < STALE_ROUNDS;
        if let Some(known) = self.orders.get_mut(cx.now, order.sink)
            && !known.is_some_and(is_old)
        {
            *known = Some(order);
            let due = cx.now + cx.rng.between(Duration::ZERO, JITTER);
            self.to_flood.insert(order.sink, (due, order));
            self.obey(cx, order);
        }
    }

    fn deadline(&self, _: View) -> Option<Time> {
        earliest([self.interval_ends, self.to_flood.values().map(|&(due, _)| due).min()])
    }

    fn timeout(&mut self, cx: &mut Context) {
        self.to_flood.retain(|_, &mut (due, order)| {
            // Behind one that has not left, as under a budget, it would only be out of date.
            if due <= cx.now && !cx.is_signalling() {
                cx.send_one_hop(NodeId::BROADCAST, order.encode());
            }
            cx.now < due
        });
        if self.interval_ends.is_some_and(|end| end <= cx.now) {
            self.end_interval(cx);
        }
    }
}
