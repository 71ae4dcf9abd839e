//! One node, as its C++ stack drives it.

use super::ffi::{self, Step, StepKind};
use super::tag::{self, Tag};
use super::waiting::Waiting;
use crate::base::{
    Action, Cause, Duration, Event, FlowId, FlowKey, Framed, IpRequest, NodeId, Payload,
    RadioRequest, Stamp, Time,
};
use crate::experiment::Run;
use crate::net::{ChannelTime, Direction, Sensed, TxOutcome, TxStatus};
use crate::node::Station;
use crate::transport::{Call, Rx};
use std::cell::RefCell;
use std::rc::Rc;

pub struct Host {
    pub(super) station: Station,
    run: Rc<RefCell<Run>>,
    /// The transport is one that IP carries.
    ip: bool,
    waiting: Waiting,
    /// What sockets were offered before sources started, when the metrics do not yet count.
    early_offers: Vec<Event>,
    bytes: Vec<u8>,
    further_stamps: Vec<u8>,
}

fn cause_for_cpp(cause: Cause) -> ffi::Cause {
    match cause {
        Cause::Queue => ffi::Cause::Queue,
        Cause::Link => ffi::Cause::Link,
        Cause::NoRoute => ffi::Cause::NoRoute,
        Cause::Policy => ffi::Cause::Policy,
        Cause::NodeDown => ffi::Cause::NodeDown,
    }
}

fn step(kind: StepKind, peer: NodeId) -> Step {
    Step {
        kind,
        cause: ffi::Cause::Queue,
        peer: peer.0,
        port: 0,
        flow: u32::MAX,
        count: 0,
        value: 0.0,
        stamp: Tag::default(),
    }
}

fn flow_step(kind: StepKind, flow: FlowKey) -> Step {
    Step { port: flow.port, ..step(kind, flow.sink) }
}

fn route_step(kind: StepKind, destination: NodeId, count: u16) -> Step {
    Step { count: count.into(), ..step(kind, destination) }
}

fn flow_key(sink: u16, port: u16) -> FlowKey {
    FlowKey { sink: NodeId(sink), port }
}

/// The step for an event that C++ traces or acts on.
fn event_step(event: Event) -> Option<Step> {
    let bare = |kind| step(kind, NodeId::BROADCAST);
    Some(match event {
        Event::Generated { flow, bytes, .. } => {
            Step { count: bytes as u32, ..flow_step(StepKind::Generated, flow) }
        }
        Event::Closed { flow, orderly } => {
            Step { count: orderly.into(), ..flow_step(StepKind::Closed, flow) }
        }
        Event::Connected { flow } => flow_step(StepKind::Connected, flow),
        Event::Acknowledged { flow } => flow_step(StepKind::Acknowledged, flow),
        Event::Rate { flow, rate } => Step { value: rate.0, ..flow_step(StepKind::Rate, flow) },
        Event::Congestion { source, level } => {
            Step { value: level, ..step(StepKind::Congestion, source) }
        }
        Event::Queue { length } => Step { count: length as u32, ..bare(StepKind::Queue) },
        Event::Parent { sink, parent } => {
            Step { count: NodeId::field(parent).into(), ..step(StepKind::Parent, sink) }
        }
        Event::Released(_, Some(cause)) => {
            Step { cause: cause_for_cpp(cause), ..bare(StepKind::Drop) }
        }
        _ => return None,
    })
}

impl Host {
    pub(super) fn new(station: Station, run: Rc<RefCell<Run>>, waiting: Waiting) -> Host {
        Host {
            ip: station.protocol().needs.ip,
            station,
            run,
            waiting,
            early_offers: Vec::new(),
            bytes: Vec::new(),
            further_stamps: Vec::new(),
        }
    }

    pub fn set_up(&mut self, now: u64, up: bool) {
        self.station.set_up(Time(now), up);
    }

    pub fn set_empty(&mut self, empty: bool) {
        self.station.report(Event::Battery { empty });
    }

    pub fn is_routed(&self) -> bool {
        self.station.is_routed()
    }

    pub fn settle(&mut self) {
        self.station.settle();
    }

    pub fn begin(&mut self, now: u64) {
        self.early_offers.drain(..).for_each(|offer| self.station.report(offer));
        self.station.begin(Time(now));
    }

    pub fn set_channel_time(&mut self, busy: u64, transmitting: u64) {
        let [busy, transmitting] = [busy, transmitting].map(Duration::from_nanos);
        self.station.set_channel_time(ChannelTime { busy, transmitting });
    }

    pub fn admit(&mut self, now: u64, from: u16, to: u16, sequence: u8) -> bool {
        self.station.admit(Time(now), NodeId(from), NodeId(to), sequence)
    }

    pub fn handle_sensed(&mut self, now: u64, activity: bool, occupied: bool) {
        self.station.handle_sensed(Time(now), Sensed { activity, occupied });
    }

    pub fn overhear(&mut self, now: u64, from: u16) {
        self.station.overhear(Time(now), NodeId(from));
    }

    #[expect(clippy::too_many_arguments, reason = "C++ hands over plain values")]
    pub fn handle_frame(
        &mut self,
        now: u64,
        bytes: &[u8],
        stamp: &Tag,
        further_stamps: &[u8],
        from: u16,
        to: u16,
        quality: u8,
    ) {
        let bytes = &tag::restore_header(bytes, stamp);
        let rx = Rx { from: NodeId(from), to: NodeId(to), quality };
        self.station.handle(Time(now), |node| {
            node.handle_frame(Time(now), bytes, &tag::stamps(stamp, further_stamps), rx)
        });
    }

    pub fn handle_tx_done(&mut self, now: u64, status: ffi::TxStatus, transmissions: u8) {
        let status = match status {
            ffi::TxStatus::Sent => TxStatus::Sent,
            ffi::TxStatus::ChannelBusy => TxStatus::ChannelBusy,
            _ => TxStatus::NoAck,
        };
        self.station.handle_tx_done(Time(now), TxOutcome { status, transmissions });
    }

    pub fn handle_timeout(&mut self, now: u64) {
        self.station.handle_timeout(Time(now));
    }

    pub fn set_next_hop(&mut self, now: u64, destination: u16, next_hop: u16) {
        self.station.handle(Time(now), |node| {
            node.set_next_hop(Time(now), NodeId(destination), NodeId::optional(next_hop))
        });
    }

    fn report_offer(&mut self, offer: Event) {
        match self.run.borrow().recorder.epoch() {
            Some(_) => self.station.report(offer),
            None => self.early_offers.push(offer),
        }
    }

    pub fn write(&mut self, now: u64, flow: u32, bytes: &[u8]) {
        if let Some(application) = self.station.application(FlowId(flow)) {
            application.write(bytes);
        }
        self.report_offer(Event::Offered { flow: FlowId(flow), packets: 1 });
        self.handle_timeout(now);
    }

    pub fn refuse(&mut self, flow: u32, packets: u64) {
        self.report_offer(Event::Offered { flow: FlowId(flow), packets });
    }

    pub fn set_backlogged(&mut self, flow: u32) {
        self.report_offer(Event::Backlogged { flow: FlowId(flow) });
    }

    pub fn shut(&mut self, now: u64, flow: u32) {
        if let Some(application) = self.station.application(FlowId(flow)) {
            application.shut();
        }
        self.handle_timeout(now);
    }

    pub fn hold(&mut self, flow: u32, hold: bool) {
        if hold { self.waiting.hold(flow) } else { self.waiting.release(flow) }
    }

    pub fn listen(&mut self, now: u64, port: u16, open: bool) {
        self.station.call(Time(now), if open { Call::Listen(port) } else { Call::Close(port) });
    }

    pub fn send_control(&mut self, now: u64, to: u16, port: u16, bytes: &[u8]) -> bool {
        self.station.call(Time(now), Call::Control { to: NodeId(to), port, bytes: bytes.to_vec() })
    }

    /// The next thing for C++ to do. The metrics see every action on its way out.
    pub fn poll(&mut self, now: u64) -> Step {
        while let Some(action) = self.waiting.poll().or_else(|| self.station.poll()) {
            if let Some(flow) = self.waiting.flow_to_wait(&action) {
                self.waiting.keep(flow, action);
                return Step { flow, ..step(StepKind::Held, NodeId::BROADCAST) };
            }
            self.run.borrow_mut().recorder.record(Time(now), self.station.id(), &action);
            if let Some(step) = self.translate(Time(now), action) {
                return step;
            }
        }
        match self.run.borrow_mut().recorder.take_meter_request() {
            Some(due) => Step {
                value: (due - Time(now)).as_secs_f64(),
                ..step(StepKind::ReadMeters, NodeId::BROADCAST)
            },
            None => step(StepKind::Idle, NodeId::BROADCAST),
        }
    }

    fn translate(&mut self, now: Time, action: Action) -> Option<Step> {
        let (step, payload) = match action {
            Action::Transmit { to, frame } => (step(StepKind::Transmit, to), self.split(frame)),
            Action::Backhaul { to, frame } => (step(StepKind::Backhaul, to), self.split(frame)),
            Action::Deliver { source, port, payload } => {
                let mut step = Step { port, ..step(StepKind::Deliver, source) };
                if let Some(stamp) = payload.stamp {
                    (step.flow, step.count) = (stamp.flow.0, stamp.sequence);
                    step.value = (now - stamp.sent).as_secs_f64();
                }
                (step, payload)
            }
            Action::Ip { flow, request: IpRequest::Send(payload) } => {
                (flow_step(StepKind::IpSend, flow), payload)
            }
            Action::Ip { flow, request: IpRequest::Open { backlogged } } => {
                return Some(Step {
                    count: backlogged.into(),
                    ..flow_step(StepKind::IpOpen, flow)
                });
            }
            Action::Ip { flow, request: IpRequest::Close } => {
                return Some(flow_step(StepKind::IpClose, flow));
            }
            Action::Ip { flow, request: IpRequest::Receive(packet) } => {
                (flow_step(StepKind::IpReceive, flow), packet)
            }
            Action::Estimate { source, port, value, .. } => {
                return Some(Step {
                    port,
                    value: value.into(),
                    ..step(StepKind::Estimate, source)
                });
            }
            Action::Message { source, port, bytes } => {
                (Step { port, ..step(StepKind::Message, source) }, Payload { bytes, stamp: None })
            }
            Action::FindRoute { destination, discover } => {
                return Some(route_step(StepKind::FindRoute, destination, discover.into()));
            }
            Action::RouteInput { origin, destination } => {
                return Some(route_step(StepKind::RouteInput, destination, origin.0));
            }
            Action::RouteError { destination, next_hop } => {
                return Some(route_step(StepKind::RouteError, destination, next_hop.0));
            }
            Action::Radio(request) => {
                let kind = match request {
                    RadioRequest::Wake => StepKind::Wake,
                    RadioRequest::Sleep => StepKind::Sleep,
                    RadioRequest::Sense => StepKind::Sense,
                    RadioRequest::Repeat => StepKind::Repeat,
                };
                return Some(step(kind, NodeId::BROADCAST));
            }
            Action::Report(event) => return event_step(event),
        };
        self.bytes = payload.bytes;
        let mut stamp = tag::pack(payload.stamp);
        if self.ip && matches!(step.kind, StepKind::Transmit | StepKind::Backhaul) {
            tag::lift_header(&mut self.bytes, &mut stamp);
        }
        Some(Step { stamp, ..step })
    }

    /// A frame with its first stamp. The others are kept for [`Host::further_stamps`].
    fn split(&mut self, frame: Framed) -> Payload {
        let mut stamps = frame.stamps.into_iter();
        let stamp = stamps.next().flatten();
        self.further_stamps = stamps.flat_map(Stamp::pack).collect();
        Payload { bytes: frame.bytes, stamp }
    }

    pub fn further_stamps(&self) -> &[u8] {
        &self.further_stamps
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn deadline(&self, now: u64) -> u64 {
        self.station.deadline(Time(now)).map_or(u64::MAX, |deadline| deadline.0)
    }

    pub fn ip_writable(&mut self, now: u64, sink: u16, port: u16, writable: bool) {
        self.station.handle(Time(now), |node| node.set_writable(flow_key(sink, port), writable));
    }

    pub fn ip_deliver(&mut self, source: u16, port: u16, bytes: &[u8], stamp: &Tag) {
        let payload = Payload { bytes: bytes.to_vec(), stamp: tag::stamp(stamp) };
        self.station.inject(Action::Deliver { source: NodeId(source), port, payload });
    }

    pub fn ip_closed(&mut self, sink: u16, port: u16, orderly: bool) {
        self.station.report(Event::Closed { flow: flow_key(sink, port), orderly });
    }

    pub fn ip_send(&mut self, now: u64, up: bool, to: u16, bytes: &[u8], stamp: &Tag) {
        let direction = if up { Direction::Up } else { Direction::Down };
        let packet = Payload { bytes: bytes.to_vec(), stamp: tag::stamp(stamp) };
        self.station.handle(Time(now), |node| node.carry(Time(now), direction, NodeId(to), packet));
    }
}
