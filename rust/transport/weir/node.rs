//! One node's part in Weir: it watches its queue, passes limits on, and paces its own flows.

use super::WeirParams;
use super::detector::{Backlog, Detector};
use super::limits::Limits;
use super::sink::Sink;
use super::source::Source;
use super::wire::{Body, CONNECTION_MASK, HEADER_BYTES, HopHeader, Message};
use crate::base::{Duration, FlowKey, NodeId, Offer, Payload, Time, earliest};
use crate::net::{
    Direction, Forwarding, Frame, Framing, Kind, Packet, Queue, Service, run_capacity,
};
use crate::transport::stream::ConnectionNumbers;
use crate::transport::{Context, Rx, Transport, Verdict, View};

/// The rounds of tries that a frame gets on a link, before its packets are left to the source.
const ROUNDS: u32 = 3;
/// A node that only receives says what it knows at most once in this many packets: an overhead of 2.5 %.
const NOTICE_EVERY: u32 = 40;

/// A flow that waits longer than this for its turn has its pace set again meanwhile, as limits fade.
const PACE_EVERY: Duration = Duration::from_secs(1);

pub struct Weir {
    params: WeirParams,
    framing: Framing,
    detector: Detector,
    limits: Limits,
    sources: Vec<Source>,
    paced: Time,
    sink: Sink,
    connections: ConnectionNumbers,
    /// The packets that have come since this node's last frame towards a sink, or its last notice.
    unanswered: u32,
    /// The neighbour that was heard last has missed a limit.
    neighbour_lags: bool,
}

impl Weir {
    pub fn new(params: WeirParams, framing: Framing) -> Weir {
        Weir {
            params,
            framing,
            detector: Detector::new(params.delay),
            limits: Limits::new(params.reach),
            sources: Vec::new(),
            paced: Time(0),
            sink: Sink::default(),
            connections: ConnectionNumbers::default(),
            unanswered: 0,
            neighbour_lags: false,
        }
    }

    /// How many packets with bodies of this length go in one frame. A queue has to hold a few frames.
    fn frameful(&self, body: usize, queue: &Queue) -> usize {
        let most = self.params.pack.min(queue.capacity().div_ceil(8));
        run_capacity(self.framing.capacity, HopHeader::BYTES, body).clamp(1, most)
    }

    /// Sets a limit if the node is congested, counting the packets that are about to join its queue.
    fn watch_queue(&mut self, cx: &mut Context, joining: usize) {
        let View { now, id, queue, .. } = cx.view();
        let (body, sink) = (queue.iter().next())
            .map_or((0, NodeId::BROADCAST), |front| (front.body.len(), front.header.destination));
        let frameful = self.frameful(body, queue);
        let waiting = (queue.len() + joining).saturating_sub(frameful);
        let backlog = Backlog { waiting, capacity: queue.capacity(), frameful };
        let pioneers = || self.sources.iter().filter(|source| source.is_pioneer);
        let starting = |source: &Source| source.starting_limit(now).level;
        let in_force =
            pioneers().map(starting).fold(self.limits.towards(now, sink).level, f64::max);
        let nearby = (pioneers().filter(|source| source.is_under_way(now)).map(starting))
            .fold(self.limits.nearby_level(now), f64::max);
        if let Some(limit) = self.detector.judge(now, backlog, in_force, nearby) {
            self.limits.raise_own(now, limit, self.detector.link.contended);
            cx.report_congestion(id, limit.excess);
        }
    }

    fn pace(&mut self, now: Time) {
        self.paced = now;
        for source in &mut self.sources {
            source.pace(now, self.limits.towards(now, source.flow.sink));
        }
    }

    /// A sink or a gateway sends no data, and still has to tell its children of each other's limits.
    fn count_arrival(&mut self, cx: &mut Context) {
        self.unanswered = self.unanswered.saturating_add(1);
        if self.unanswered >= NOTICE_EVERY
            && self.neighbour_lags
            && self.limits.header(cx.now, NodeId::BROADCAST).is_news(self.params.reach)
        {
            self.unanswered = 0;
            cx.send_one_hop(NodeId::BROADCAST, Vec::new());
        }
    }

    /// When a source next has something to send. It leaves the last quarter of the queue to relaying.
    fn sending_due(&self, view: View) -> Option<Time> {
        let has_room = 4 * view.queue.len() < 3 * view.queue.capacity();
        earliest(self.sources.iter().map(Source::deadline)).filter(|_| has_room)
    }

    fn source(&mut self, flow: FlowKey) -> Option<&mut Source> {
        self.sources.iter_mut().find(|source| source.flow == flow)
    }

    fn let_go_of_finished(&mut self, cx: &mut Context) {
        let finished = self.sources.extract_if(.., |source| source.is_finished());
        finished.for_each(|source| cx.closed(source.flow));
    }
}

impl Transport for Weir {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer) {
        let connection = self.connections.draw(cx) & CONNECTION_MASK;
        let mut source = Source::new(cx, flow, offer, connection, self.params.probe);
        source.is_pioneer = self.limits.towards(cx.now, flow.sink).level == 0.0;
        self.sources.push(source);
        self.pace(cx.now);
    }

    fn ready_at(&self, _: View, flow: FlowKey) -> Option<Time> {
        self.sources.iter().find(|source| source.flow == flow)?.ready_at()
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        let burst = self.frameful(HEADER_BYTES + payload.bytes.len(), cx.view().queue);
        if let Some(source) = self.source(flow) {
            source.send(payload, burst);
        }
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        if let Some(source) = self.source(flow) {
            source.close(cx);
        }
        self.let_go_of_finished(cx);
    }

    fn forwarding(&self) -> Forwarding {
        Forwarding { pack: self.params.pack, rounds: ROUNDS }
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        let (Some(message), peer) = (Message::parse(&packet.body), packet.header.origin) else {
            return;
        };
        if packet.header.direction == Direction::Up {
            self.count_arrival(cx);
            return self.sink.handle(cx, peer, message, packet.stamp);
        }
        let addressed = |source: &&mut Source| {
            source.flow.sink == peer && source.connection == message.connection
        };
        match (self.sources.iter_mut().find(addressed), message.body) {
            (Some(source), Body::Ack { end, gaps }) => {
                source.handle_ack(message.sequence, end, &gaps)
            }
            (Some(source), Body::Unknown) => source.handle_unknown(cx),
            _ => {}
        }
        self.let_go_of_finished(cx);
    }

    fn relay(&mut self, cx: &mut Context, _: NodeId, _: &mut Packet) -> Verdict {
        if cx.view().queue.len() == 0 {
            self.count_arrival(cx);
        }
        self.watch_queue(cx, 1);
        Verdict::Forward
    }

    fn hear(&mut self, cx: &mut Context, rx: Rx, frame: &Frame) {
        let Some(news) = HopHeader::parse(frame.hop_header) else {
            return;
        };
        self.limits.hear_neighbour(cx.now, news);
        self.neighbour_lags = self.limits.is_missed_by(cx.now, news);
        if let Kind::Routed(header) = frame.kind
            && header.direction == Direction::Up
            && cx.parent(header.destination) == Some(rx.from)
        {
            self.limits.hear_parent(cx.now, header.destination, news);
        }
        self.pace(cx.now);
    }

    fn write_hop_header(&mut self, view: View, packet: Option<&Packet>, out: &mut Vec<u8>) {
        let header = packet.map(|packet| packet.header);
        if header.is_some_and(|header| header.direction == Direction::Up) {
            self.unanswered = 0;
        }
        self.limits
            .header(view.now, header.map_or(NodeId::BROADCAST, |header| header.destination))
            .write(out);
    }

    fn served(&mut self, cx: &mut Context, service: &Service) {
        self.detector.count_departure(cx.now, service);
        self.watch_queue(cx, 0);
        self.pace(cx.now);
    }

    fn deadline(&self, view: View) -> Option<Time> {
        let pacing = self.paced + PACE_EVERY;
        let is_far_off = self.sources.iter().any(|source| source.next_turn() > pacing);
        earliest([self.sending_due(view), is_far_off.then_some(pacing)])
    }

    fn timeout(&mut self, cx: &mut Context) {
        self.pace(cx.now);
        while self.sending_due(cx.view()).is_some_and(|due| due <= cx.now) {
            let waiting = self.sources.iter_mut().filter(|source| source.deadline().is_some());
            if let Some(first) = waiting.min_by_key(|source| source.deadline()) {
                first.timeout(cx);
            }
            self.watch_queue(cx, 0);
            self.pace(cx.now);
        }
    }
}
