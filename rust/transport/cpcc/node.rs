//! CPCC at one node: its connections, and the error control that they share (3.2 and 3.3).

use super::base_station::BaseStation;
use super::control::ControlArq;
use super::detector::{Detector, Status, detector};
use super::params::{Acknowledgement, CpccParams};
use super::participant::{Participant, data_of};
use super::tolerance::Tolerance;
use super::wire::{Control, ControlType, Data, Message};
use crate::base::{
    Action, Bundles, Duration, Event, FlowKey, NodeId, Offer, Payload, Stamp, Time, earliest,
};
use crate::net::{Direction, Frame, Kind, Packet, ROUTED_HEADER_BYTES, Service};
use crate::transport::{Ageing, Call, Context, Rx, Setup, Transport, Verdict, View};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A child's estimates outlast this many of its longest deferrals.
const MISSED_ARRAYS: u32 = 3;
/// How long a base station and a relay that takes no part remember. They know no sampling interval.
const ENTRY_LIFETIME: Duration = Duration::from_secs(3600);
/// The time after which an unanswered connect message, or a listener's hello, is sent again.
const REPEAT: Duration = Duration::from_secs(600);
/// How long a relay that takes no part keeps trying to pass an array on.
const RELAY_TIMEOUT: Duration = Duration::from_secs(30);
/// The wait of a node that is leaving, or has no route, before it looks again.
const RETRY: Duration = Duration::from_secs(1);
const MOST_CONNECTIONS: usize = 1024;

pub struct Cpcc {
    params: CpccParams,
    is_root: bool,
    /// The most bytes in a message.
    room: usize,
    bundles: Rc<Bundles>,
    detector: Box<dyn Detector>,
    tolerance: Tolerance,
    /// What the children are thought to have left of the last ADJUST_ERROR.
    advertised: Tolerance,
    /// The connection table: those that the node takes part in, and those that it only relays.
    participants: BTreeMap<FlowKey, Participant>,
    relayed: Ageing<FlowKey, ()>,
    /// Open flows that have not connected. Their packets go as control messages.
    plain: BTreeMap<FlowKey, Offer>,
    closing: BTreeSet<FlowKey>,
    base: BaseStation,
    next_hello: Option<Time>,
    control: ControlArq,
}

impl Cpcc {
    pub fn new(setup: &Setup) -> Cpcc {
        let params = CpccParams::read(setup.settings);
        Cpcc {
            params,
            is_root: setup.role.roots.contains(&setup.role.id),
            room: setup.role.framing.capacity - ROUTED_HEADER_BYTES,
            bundles: setup.bundles.clone(),
            detector: detector(&params),
            tolerance: Tolerance::default(),
            advertised: Tolerance::default(),
            participants: BTreeMap::new(),
            relayed: Ageing::new(MOST_CONNECTIONS),
            plain: BTreeMap::new(),
            closing: BTreeSet::new(),
            base: BaseStation::default(),
            next_hello: None,
            control: ControlArq::new(params.control_timeout),
        }
    }

    /// The paper's send_data: detection, error control and summarisation (its Figure 4).
    fn send_data(&mut self, cx: &mut Context, flow: FlowKey) {
        let (params, part) = (self.params, 1.0 / self.participants.len() as f64);
        let Some(participant) = self.participants.get_mut(&flow) else {
            return;
        };
        participant.check_parent(cx);
        let Some(snapshot) = participant.snapshot(cx.view()) else {
            return;
        };
        match self.detector.status(cx.view(), participant.interval) {
            Status::Congested => {
                if let Some((next, most)) = snapshot.steps(&params, self.tolerance.get()) {
                    self.tolerance.raise(&params, next, most);
                }
            }
            Status::Normal => {}
            Status::Underused => self.tolerance.relax(&params, part, snapshot.size()),
        }
        self.advertised.relax(&params, part, snapshot.size());
        let tolerance = self.tolerance.get();
        cx.report_congestion(cx.view().id, tolerance);

        let may_wait = participant.leaving.is_none() && participant.deferred < params.silence;
        if participant.is_busy(cx.view()) || (may_wait && snapshot.may_defer(&params, tolerance)) {
            participant.deferred += 1;
            return;
        }
        participant.send(snapshot.parts(tolerance, flow.port, self.room));
        participant.flush(cx, &self.bundles);
        if participant.connection.array.has_children() {
            self.adjust_children(cx, params.child_share * tolerance);
        }
    }

    /// Sends ADJUST_ERROR, if that would at least double what the children tolerate.
    fn adjust_children(&mut self, cx: &mut Context, tolerance: f64) {
        if tolerance > 2.0 * self.advertised.get() && !cx.is_signalling() {
            self.advertised.adopt(tolerance);
            cx.send_one_hop(NodeId::BROADCAST, Message::AdjustError(tolerance).encode());
        }
    }

    fn hear_adjust(&mut self, cx: &mut Context, from: NodeId, tolerance: f64) {
        let is_from_parent = |flow: FlowKey| cx.parent(flow.sink) == Some(from);
        let relays = self
            .relayed
            .iter(cx.now)
            .any(|(flow, _)| is_from_parent(flow) && !self.participants.contains_key(&flow));
        if self.participants.keys().copied().any(is_from_parent) {
            self.tolerance.adopt(tolerance);
        }
        if relays {
            cx.send_one_hop(NodeId::BROADCAST, Message::AdjustError(tolerance).encode());
        }
    }

    /// Takes in an array at a node that takes part, or at the base station. Says whether it did.
    fn merge(&mut self, cx: &mut Context, flow: FlowKey, data: &Data, packet: &Packet) -> bool {
        let (child, stamps) = (packet.header.origin, self.bundles.untie(packet.stamp));
        match self.participants.get_mut(&flow).filter(|participant| participant.leaving.is_none()) {
            Some(participant) => {
                let expires = cx.now + participant.interval * self.params.silence * MISSED_ARRAYS;
                participant.connection.array.update(cx.now, expires, child, data, &stamps);
                participant.fresh = true;
            }
            None if flow.sink != cx.view().id => return false,
            None if self.base.receive(cx, cx.now + ENTRY_LIFETIME, child, data, &stamps) => {}
            None => self.control.signal(cx, ControlType::Close, child, flow.port),
        }
        if self.params.ack == Acknowledgement::Message {
            cx.send_down(child, Message::DataAck { flow, sequence: data.sequence }.encode());
        }
        true
    }

    fn acknowledge(&mut self, cx: &mut Context, flow: FlowKey, sequence: u8) {
        if self
            .participants
            .get_mut(&flow)
            .is_some_and(|participant| participant.connection.acknowledge(sequence))
        {
            cx.notify(Action::Report(Event::Acknowledged { flow }));
        }
    }

    fn take_control(
        &mut self,
        cx: &mut Context,
        from: NodeId,
        message: Control,
        stamp: Option<Stamp>,
    ) {
        let Some(message) = self.control.accept(cx, from, message, stamp) else {
            return;
        };
        let Control { kind, source, destination, port, payload: bytes, .. } = message;
        let answered = FlowKey { sink: source, port };
        match kind {
            ControlType::Connect if destination != cx.view().id => {
                self.relayed.insert(
                    FlowKey { sink: destination, port },
                    (),
                    cx.now + ENTRY_LIFETIME,
                );
            }
            _ if destination != cx.view().id => {}
            ControlType::Connect => {
                self.control.signal(cx, self.base.admit(port, source), source, port)
            }
            ControlType::Accept => {
                if self
                    .participants
                    .get_mut(&answered)
                    .and_then(|participant| participant.reconnect_at.take())
                    .is_some()
                {
                    cx.notify(Action::Report(Event::Connected { flow: answered }));
                }
            }
            ControlType::Close => {
                _ = self.participants.remove(&answered).inspect(|_| cx.closed(answered))
            }
            ControlType::Hello => {}
            ControlType::Application if stamp.is_some() => {
                cx.deliver(source, port, Payload { bytes, stamp })
            }
            ControlType::Application => cx.notify(Action::Message { source, port, bytes }),
        }
    }

    /// A routed packet, for this node or passing. Says whether its journey ends here.
    fn take(&mut self, cx: &mut Context, packet: &Packet) -> bool {
        let header = packet.header;
        match Message::parse(&packet.body) {
            Some(Message::Data(data)) if header.direction == Direction::Up => {
                let flow = FlowKey { sink: header.destination, port: data.port };
                let merged = self.merge(cx, flow, &data, packet);
                if !merged {
                    self.relayed.insert(flow, (), cx.now + ENTRY_LIFETIME);
                }
                return merged;
            }
            Some(Message::Control(message)) => {
                self.take_control(cx, header.origin, message, packet.stamp)
            }
            Some(Message::DataAck { .. }) if header.destination != cx.view().id => return false,
            Some(Message::DataAck { flow, sequence }) => self.acknowledge(cx, flow, sequence),
            _ => {}
        }
        true
    }

    /// What a participant has to do when no reading has come: pass on its children's, or leave.
    fn poll_participant(&mut self, cx: &mut Context, flow: FlowKey) {
        let Some(participant) = self.participants.get_mut(&flow) else {
            return;
        };
        participant.flush(cx, &self.bundles);
        if participant.reconnect_at.is_some_and(|due| due <= cx.now) {
            participant.reconnect_at = Some(cx.now + REPEAT);
            self.control.signal(cx, ControlType::Connect, flow.sink, flow.port);
        }
        if cx.now < participant.idle_at {
            return;
        }
        participant.idle_at =
            cx.now + if participant.leaving.is_some() { RETRY } else { participant.interval };
        let undelivered = participant.fresh || !participant.connection.is_acknowledged();
        match participant.leaving {
            Some(_) if participant.is_busy(cx.view()) => {}
            Some(tries) if tries == 0 || !undelivered => {
                self.participants.remove(&flow);
                cx.closed(flow);
            }
            tries if undelivered => {
                participant.leaving = tries.map(|tries| tries - 1);
                self.send_data(cx, flow);
            }
            _ => {}
        }
    }

    fn has_finished(&self, view: View, flow: FlowKey) -> bool {
        !self.control.holds(view.id, flow.sink, flow.port)
    }
}

impl Transport for Cpcc {
    fn open(&mut self, _: &mut Context, flow: FlowKey, offer: Offer) {
        self.plain.insert(flow, offer);
    }

    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time> {
        let takes_bytes = self.plain.contains_key(&flow) && self.control.has_room();
        (takes_bytes || self.participants.contains_key(&flow)).then_some(view.now)
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        let to = (flow.sink, flow.port);
        self.control.send(cx, ControlType::Application, to, payload.bytes, payload.stamp);
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        self.plain.remove(&flow);
        match self.participants.get_mut(&flow) {
            Some(participant) => participant.leave(cx.now),
            None => _ = self.closing.insert(flow),
        }
    }

    fn call(&mut self, cx: &mut Context, call: Call) -> bool {
        match call {
            Call::Listen(port) => {
                self.base.listen(port);
                self.next_hello = (!self.is_root).then_some(cx.now);
            }
            Call::Close(port) => self.base.close(cx, &mut self.control, port),
            Call::Connect(flow) => {
                let Some(offer) = self.plain.remove(&flow) else {
                    return false;
                };
                let mut participant = Participant::new(cx.now, flow, offer);
                participant.reconnect_at =
                    (self.params.handshake || offer.demand.is_none()).then_some(cx.now);
                self.participants.insert(flow, participant);
            }
            Call::Reading { flow, value, stamp } => {
                self.participants.entry(flow).and_modify(|participant| {
                    participant.connection.read(value, Some(stamp));
                    participant.note_reading(cx.now);
                });
                self.send_data(cx, flow);
            }
            Call::Control { .. } if !self.control.has_room() => return false,
            Call::Control { to, port, bytes } => {
                self.control.send(cx, ControlType::Application, (to, port), bytes, None)
            }
        }
        true
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        self.take(cx, &packet);
    }

    fn relay(&mut self, cx: &mut Context, _: NodeId, packet: &mut Packet) -> Verdict {
        if self.take(cx, packet) { Verdict::Consume } else { Verdict::Forward }
    }

    fn hear(&mut self, cx: &mut Context, rx: Rx, frame: &Frame) {
        match (frame.kind, Message::parse(frame.body)) {
            (Kind::Routed(_), Some(Message::Control(message))) => {
                self.control.learn(cx.now, message.source, rx.from)
            }
            (Kind::Routed(_), Some(Message::Data(data))) => {
                data.values.iter().for_each(|&(node, _)| self.control.learn(cx.now, node, rx.from));
            }
            (Kind::OneHop, Some(Message::Control(message))) => {
                self.take_control(cx, rx.from, message, None)
            }
            (Kind::OneHop, Some(Message::ControlAck { source, sequence })) => {
                self.control.release(source, sequence)
            }
            (Kind::OneHop, Some(Message::AdjustError(tolerance))) => {
                self.hear_adjust(cx, rx.from, tolerance)
            }
            (Kind::OneHop, Some(Message::Leave(flow))) => match self.participants.get_mut(&flow) {
                Some(participant) => participant.connection.array.forget(rx.from),
                None if flow.sink == cx.view().id => self.base.forget(flow.port, rx.from),
                None => {}
            },
            _ => {}
        }
    }

    fn served(&mut self, cx: &mut Context, service: &Service) {
        let Service { packet, acknowledged, .. } = service;
        let Some((flow, data)) = data_of(packet) else {
            return;
        };
        if packet.header.origin != cx.view().id {
            if !acknowledged && cx.now - packet.arrived < RELAY_TIMEOUT {
                cx.resend(packet.clone());
            }
        } else if *acknowledged && self.params.ack == Acknowledgement::Link {
            self.acknowledge(cx, flow, data.sequence);
        }
    }

    fn deadline(&self, view: View) -> Option<Time> {
        let of_participant = |participant: &Participant| {
            [
                participant.can_flush(view).then_some(view.now),
                participant.reconnect_at,
                Some(participant.idle_at),
            ]
        };
        let finished = self.closing.iter().any(|&flow| self.has_finished(view, flow));
        let own = [self.control.deadline(), self.next_hello, finished.then_some(view.now)];
        earliest(self.participants.values().flat_map(of_participant).chain(own))
    }

    fn timeout(&mut self, cx: &mut Context) {
        for flow in self.participants.keys().copied().collect::<Vec<_>>() {
            self.poll_participant(cx, flow);
        }
        if self.next_hello.is_some_and(|due| due <= cx.now) {
            let sinks = cx.sinks();
            sinks.iter().for_each(|&sink| self.control.signal(cx, ControlType::Hello, sink, 0));
            let wait = if sinks.is_empty() { RETRY } else { REPEAT };
            self.next_hello = self.base.is_listening().then_some(cx.now + wait);
        }
        self.control.timeout(cx);
        for flow in self.closing.clone() {
            if self.has_finished(cx.view(), flow) {
                self.closing.remove(&flow);
                cx.closed(flow);
            }
        }
    }
}
