//! CPCC at one node: its connections, and the error control that they share (3.2 and 3.3).

use super::base_station::BaseStation;
use super::courier::Courier;
use super::detector::{Detector, Status, detector};
use super::member::{Member, data_of};
use super::tolerance::Tolerance;
use super::wire::{Data, Letter, Message, Purpose};
use super::{Acknowledgement, CpccParams};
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
const MEMORY: Duration = Duration::from_secs(3600);
/// The time after which an unanswered connect message, or a listener's hello, is sent again.
const REPEAT: Duration = Duration::from_secs(600);
/// How long a relay that takes no part keeps trying to pass an array on.
const RELAY_PATIENCE: Duration = Duration::from_secs(30);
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
    told: Tolerance,
    /// The connection table: those that the node takes part in, and those that it only relays.
    members: BTreeMap<FlowKey, Member>,
    relayed: Ageing<FlowKey, ()>,
    /// Open flows that have not connected. Their packets go as control messages.
    plain: BTreeMap<FlowKey, Offer>,
    closing: BTreeSet<FlowKey>,
    base: BaseStation,
    next_hello: Option<Time>,
    courier: Courier,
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
            told: Tolerance::default(),
            members: BTreeMap::new(),
            relayed: Ageing::new(MOST_CONNECTIONS),
            plain: BTreeMap::new(),
            closing: BTreeSet::new(),
            base: BaseStation::default(),
            next_hello: None,
            courier: Courier::new(params.control_timeout),
        }
    }

    /// The paper's send_data: detection, error control and summarisation (its Figure 4).
    fn send_data(&mut self, cx: &mut Context, flow: FlowKey) {
        let (params, part) = (self.params, 1.0 / self.members.len() as f64);
        let Some(member) = self.members.get_mut(&flow) else {
            return;
        };
        member.check_parent(cx);
        let Some(snapshot) = member.snapshot(cx.view()) else {
            return;
        };
        match self.detector.status(cx.view(), member.interval) {
            Status::Congested => {
                if let Some((next, most)) = snapshot.steps(&params, self.tolerance.get()) {
                    self.tolerance.raise(next, most);
                }
            }
            Status::Normal => {}
            Status::Underused => self.tolerance.relax(&params, part),
        }
        self.told.relax(&params, part);
        let tolerance = self.tolerance.get();
        cx.report_congestion(cx.view().id, tolerance);

        let may_wait = member.leaving.is_none() && member.deferred < params.silence;
        if member.is_busy(cx.view()) || (may_wait && snapshot.may_defer(&params, tolerance)) {
            member.deferred += 1;
            return;
        }
        member.send(snapshot.parts(tolerance, flow.port, self.room));
        member.feed(cx, &self.bundles);
        if member.connection.array.has_children() {
            self.adjust_children(cx, params.child_share * tolerance);
        }
    }

    /// Sends ADJUST_ERROR, if that would at least double what the children tolerate.
    fn adjust_children(&mut self, cx: &mut Context, tolerance: f64) {
        if tolerance > 2.0 * self.told.get() && !cx.is_signalling() {
            self.told.adopt(tolerance);
            cx.send_one_hop(NodeId::BROADCAST, Message::AdjustError(tolerance).encode());
        }
    }

    fn hear_adjust(&mut self, cx: &mut Context, from: NodeId, tolerance: f64) {
        let is_from_parent = |flow: FlowKey| cx.parent(flow.sink) == Some(from);
        let relays = self
            .relayed
            .iter(cx.now)
            .any(|(flow, _)| is_from_parent(flow) && !self.members.contains_key(&flow));
        if self.members.keys().copied().any(is_from_parent) {
            self.tolerance.adopt(tolerance);
        }
        if relays {
            cx.send_one_hop(NodeId::BROADCAST, Message::AdjustError(tolerance).encode());
        }
    }

    /// Takes in an array at a node that takes part, or at the base station. Says whether it did.
    fn merge(&mut self, cx: &mut Context, flow: FlowKey, data: &Data, packet: &Packet) -> bool {
        let (child, stamps) = (packet.header.origin, self.bundles.untie(packet.stamp));
        match self.members.get_mut(&flow).filter(|member| member.leaving.is_none()) {
            Some(member) => {
                let expires = cx.now + member.interval * self.params.silence * MISSED_ARRAYS;
                member.connection.array.update(cx.now, expires, child, data, &stamps);
                member.fresh = true;
            }
            None if flow.sink != cx.view().id => return false,
            None if self.base.receive(cx, cx.now + MEMORY, child, data, &stamps) => {}
            None => self.courier.signal(cx, Purpose::Close, child, flow.port),
        }
        if self.params.ack == Acknowledgement::Message {
            cx.send_down(child, Message::DataAck { flow, sequence: data.sequence }.encode());
        }
        true
    }

    fn acknowledge(&mut self, cx: &mut Context, flow: FlowKey, sequence: u8) {
        if self.members.get_mut(&flow).is_some_and(|member| member.connection.acknowledge(sequence))
        {
            cx.notify(Action::Report(Event::Acknowledged { flow }));
        }
    }

    fn take_letter(
        &mut self,
        cx: &mut Context,
        from: NodeId,
        letter: Letter,
        stamp: Option<Stamp>,
    ) {
        let Some(letter) = self.courier.accept(cx, from, letter, stamp) else {
            return;
        };
        let Letter { purpose, source, destination, port, payload: bytes, .. } = letter;
        let answered = FlowKey { sink: source, port };
        match purpose {
            Purpose::Connect if destination != cx.view().id => {
                self.relayed.insert(FlowKey { sink: destination, port }, (), cx.now + MEMORY);
            }
            _ if destination != cx.view().id => {}
            Purpose::Connect => {
                self.courier.signal(cx, self.base.admit(port, source), source, port)
            }
            Purpose::Accept => {
                if self
                    .members
                    .get_mut(&answered)
                    .and_then(|member| member.reconnect_at.take())
                    .is_some()
                {
                    cx.notify(Action::Report(Event::Connected { flow: answered }));
                }
            }
            Purpose::Close => _ = self.members.remove(&answered).inspect(|_| cx.closed(answered)),
            Purpose::Hello => {}
            Purpose::Application if stamp.is_some() => {
                cx.deliver(source, port, Payload { bytes, stamp })
            }
            Purpose::Application => cx.notify(Action::Message { source, port, bytes }),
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
                    self.relayed.insert(flow, (), cx.now + MEMORY);
                }
                return merged;
            }
            Some(Message::Letter(letter)) => {
                self.take_letter(cx, header.origin, letter, packet.stamp)
            }
            Some(Message::DataAck { .. }) if header.destination != cx.view().id => return false,
            Some(Message::DataAck { flow, sequence }) => self.acknowledge(cx, flow, sequence),
            _ => {}
        }
        true
    }

    /// What a member has to do when no reading has come: pass on its children's, or leave.
    fn attend(&mut self, cx: &mut Context, flow: FlowKey) {
        let Some(member) = self.members.get_mut(&flow) else {
            return;
        };
        member.feed(cx, &self.bundles);
        if member.reconnect_at.is_some_and(|due| due <= cx.now) {
            member.reconnect_at = Some(cx.now + REPEAT);
            self.courier.signal(cx, Purpose::Connect, flow.sink, flow.port);
        }
        if cx.now < member.idle_at {
            return;
        }
        member.idle_at = cx.now + if member.leaving.is_some() { RETRY } else { member.interval };
        let unsaid = member.fresh || !member.connection.is_acknowledged();
        match member.leaving {
            Some(_) if member.is_busy(cx.view()) => {}
            Some(tries) if tries == 0 || !unsaid => {
                self.members.remove(&flow);
                cx.closed(flow);
            }
            tries if unsaid => {
                member.leaving = tries.map(|tries| tries - 1);
                self.send_data(cx, flow);
            }
            _ => {}
        }
    }

    fn has_finished(&self, view: View, flow: FlowKey) -> bool {
        !self.courier.holds(view.id, flow.sink, flow.port)
    }
}

impl Transport for Cpcc {
    fn open(&mut self, _: &mut Context, flow: FlowKey, offer: Offer) {
        self.plain.insert(flow, offer);
    }

    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time> {
        let takes_bytes = self.plain.contains_key(&flow) && self.courier.has_room();
        (takes_bytes || self.members.contains_key(&flow)).then_some(view.now)
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        let to = (flow.sink, flow.port);
        self.courier.post(cx, Purpose::Application, to, payload.bytes, payload.stamp);
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        self.plain.remove(&flow);
        match self.members.get_mut(&flow) {
            Some(member) => member.leave(cx.now),
            None => _ = self.closing.insert(flow),
        }
    }

    fn call(&mut self, cx: &mut Context, call: Call) -> bool {
        match call {
            Call::Listen(port) => {
                self.base.listen(port);
                self.next_hello = (!self.is_root).then_some(cx.now);
            }
            Call::Close(port) => self.base.close(cx, &mut self.courier, port),
            Call::Connect(flow) => {
                let Some(offer) = self.plain.remove(&flow) else {
                    return false;
                };
                let mut member = Member::new(cx.now, flow, offer);
                member.reconnect_at =
                    (self.params.handshake || offer.demand.is_none()).then_some(cx.now);
                self.members.insert(flow, member);
            }
            Call::Reading { flow, value, stamp } => {
                self.members.entry(flow).and_modify(|member| {
                    member.connection.read(value, Some(stamp));
                    member.note_reading(cx.now);
                });
                self.send_data(cx, flow);
            }
            Call::Control { .. } if !self.courier.has_room() => return false,
            Call::Control { to, port, bytes } => {
                self.courier.post(cx, Purpose::Application, (to, port), bytes, None)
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
            (Kind::Routed(_), Some(Message::Letter(letter))) => {
                self.courier.learn(cx.now, letter.source, rx.from)
            }
            (Kind::Routed(_), Some(Message::Data(data))) => {
                data.values.iter().for_each(|&(node, _)| self.courier.learn(cx.now, node, rx.from));
            }
            (Kind::OneHop, Some(Message::Letter(letter))) => {
                self.take_letter(cx, rx.from, letter, None)
            }
            (Kind::OneHop, Some(Message::LetterAck { source, sequence })) => {
                self.courier.release(source, sequence)
            }
            (Kind::OneHop, Some(Message::AdjustError(tolerance))) => {
                self.hear_adjust(cx, rx.from, tolerance)
            }
            (Kind::OneHop, Some(Message::Leave(flow))) => match self.members.get_mut(&flow) {
                Some(member) => member.connection.array.forget(rx.from),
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
            if !acknowledged && cx.now - packet.arrived < RELAY_PATIENCE {
                cx.resend(packet.clone());
            }
        } else if *acknowledged && self.params.ack == Acknowledgement::Link {
            self.acknowledge(cx, flow, data.sequence);
        }
    }

    fn deadline(&self, view: View) -> Option<Time> {
        let of_member = |member: &Member| {
            [member.can_feed(view).then_some(view.now), member.reconnect_at, Some(member.idle_at)]
        };
        let finished = self.closing.iter().any(|&flow| self.has_finished(view, flow));
        let own = [self.courier.deadline(), self.next_hello, finished.then_some(view.now)];
        earliest(self.members.values().flat_map(of_member).chain(own))
    }

    fn timeout(&mut self, cx: &mut Context) {
        for flow in self.members.keys().copied().collect::<Vec<_>>() {
            self.attend(cx, flow);
        }
        if self.next_hello.is_some_and(|due| due <= cx.now) {
            let sinks = cx.sinks();
            sinks.iter().for_each(|&sink| self.courier.signal(cx, Purpose::Hello, sink, 0));
            let wait = if sinks.is_empty() { RETRY } else { REPEAT };
            self.next_hello = self.base.is_listening().then_some(cx.now + wait);
        }
        self.courier.timeout(cx);
        for flow in self.closing.clone() {
            if self.has_finished(cx.view(), flow) {
                self.closing.remove(&flow);
                cx.closed(flow);
            }
        }
    }
}
