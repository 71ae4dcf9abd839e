//! Sources raise their rates until a queue overflows and its node tells them to halve.

use super::AimdParams;
use super::wire::Backpressure;
use crate::base::{Duration, FlowKey, NodeId, Offer, Payload, Rate, Time};
use crate::net::{Frame, Kind, Packet};
use crate::transport::{Ageing, Context, Rx, TokenBucket, Transport, Verdict, View, datagram};
use std::collections::BTreeMap;

/// The time from one increase to the next.
const STEP: Duration = Duration::from_secs(1);
const PATH_LIFETIME: Duration = Duration::from_secs(60);
const TABLE_SIZE: usize = 1024;

struct Flow {
    bucket: TokenBucket,
    /// The paper's maxrate.
    demand: f64,
    next_increase: Time,
    next_cut: Time,
}

pub struct AimdBp {
    params: AimdParams,
    flows: BTreeMap<FlowKey, Flow>,
    /// The neighbour from which packets last came, by source and sink.
    previous: Ageing<(NodeId, NodeId), NodeId>,
    /// The flows for which backpressure has lately left this node.
    told: Ageing<(NodeId, FlowKey), ()>,
}

impl Flow {
    fn set_rate(&mut self, cx: &mut Context, key: FlowKey, rate: f64) {
        let rate = Rate(rate.min(self.demand));
        if rate != self.bucket.rate() {
            self.bucket.set_rate(cx.now, rate);
            cx.report_rate(key, rate);
        }
    }
}

impl AimdBp {
    pub fn new(params: AimdParams) -> AimdBp {
        let (previous, told) = (Ageing::new(TABLE_SIZE), Ageing::new(TABLE_SIZE));
        AimdBp { params, flows: BTreeMap::new(), previous, told }
    }

    /// Presses back on the flow that lost a packet, and on those that fill the queue.
    fn overflow(&mut self, cx: &mut Context, lost: Option<Backpressure>) {
        let queued: Vec<_> = cx.view().queue.iter().filter_map(flow_of).collect();
        for message in lost.into_iter().chain(queued) {
            self.press(cx, message);
        }
    }

    fn press(&mut self, cx: &mut Context, message: Backpressure) {
        let Backpressure { source, flow: key } = message;
        if source == cx.view().id {
            if let Some(flow) = self.flows.get_mut(&key).filter(|flow| flow.next_cut <= cx.now) {
                (flow.next_cut, flow.next_increase) = (cx.now + self.params.hold, cx.now + STEP);
                let rate = flow.bucket.rate().0 * self.params.decrease;
                flow.set_rate(cx, key, rate.max(self.params.min_rate));
                cx.report_congestion(source, 1.0);
            }
        } else if self.told.get(cx.now, (source, key)).is_none()
            && let Some(&neighbour) = self.previous.get(cx.now, (source, key.sink))
        {
            // Ahead of the forwarding queue, which is full.
            if cx.send_one_hop(neighbour, message.encode()) {
                self.told.insert((source, key), (), cx.now + self.params.hold);
            }
        }
    }
}

fn flow_of(packet: &Packet) -> Option<Backpressure> {
    let flow = FlowKey { sink: packet.header.destination, port: datagram::port(packet)? };
    Some(Backpressure { source: packet.header.origin, flow })
}

impl Transport for AimdBp {
    fn open(&mut self, cx: &mut Context, key: FlowKey, offer: Offer) {
        let demand = offer.demand.map_or(f64::INFINITY, |demand| demand.0);
        let rate = Rate(self.params.initial_rate.min(demand));
        let bucket =
            TokenBucket::new(rate, cx.now + cx.rng.between(Duration::ZERO, rate.interval()));
        let next_increase = cx.now + cx.rng.around(STEP);
        self.flows.insert(key, Flow { bucket, demand, next_increase, next_cut: cx.now });
        cx.report_rate(key, rate);
    }

    fn ready_at(&self, _: View, key: FlowKey) -> Option<Time> {
        Some(self.flows.get(&key)?.bucket.ready_at())
    }

    fn send(&mut self, cx: &mut Context, key: FlowKey, payload: Payload) {
        if let Some(flow) = self.flows.get_mut(&key) {
            flow.bucket.take(cx.now);
        }
        if !datagram::send(cx, key, &payload) {
            let source = cx.view().id;
            self.overflow(cx, Some(Backpressure { source, flow: key }));
        }
    }

    fn close(&mut self, cx: &mut Context, key: FlowKey) {
        self.flows.remove(&key);
        cx.closed(key);
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        datagram::deliver(cx, &packet);
    }

    fn relay(&mut self, cx: &mut Context, from: NodeId, packet: &mut Packet) -> Verdict {
        let path = (packet.header.origin, packet.header.destination);
        self.previous.insert(path, from, cx.now + PATH_LIFETIME);
        if !cx.view().queue.has_room() {
            self.overflow(cx, flow_of(packet));
        }
        Verdict::Forward
    }

    fn hear(&mut self, cx: &mut Context, rx: Rx, frame: &Frame) {
        if frame.kind == Kind::OneHop
            && rx.to == cx.view().id
            && let Some(message) = Backpressure::parse(frame.body)
        {
            self.press(cx, message);
        }
    }

    fn deadline(&self, _: View) -> Option<Time> {
        self.flows.values().map(|flow| flow.next_increase).min()
    }

    fn timeout(&mut self, cx: &mut Context) {
        for (&key, flow) in &mut self.flows {
            if flow.next_increase <= cx.now {
                flow.next_increase = cx.now + STEP;
                flow.set_rate(cx, key, flow.bucket.rate().0 + self.params.increase);
                cx.report_congestion(cx.view().id, 0.0);
            }
        }
    }
}
