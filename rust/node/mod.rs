//! One node: a transport over the network layer, with the applications that feed it.

mod application;
mod catalogue;
mod station;

pub use application::{Application, Supply};
pub use catalogue::{DEFAULT_PAYLOAD, all_groups, check_payload, groups_for, max_payload};
pub use station::{Config, Station};

use crate::base::{
    Action, Cause, Duration, Event, FlowKey, NodeId, Offer, Payload, Rng, Stamp, Time, earliest,
};
use crate::net::{
    Arrival, Direction, Forwarder, Frame, Header, Kind, Link, LinkParams, Packed,
    ROUTED_HEADER_BYTES, TxOutcome,
};
use crate::transport::{Call, Context, Protocol, Rx, Setup, Transport, Verdict, View};

/// The protocol stack of a node that is up. Events go in by `handle_*`; after any of them the
/// host calls [`Node::transmit`], takes the actions from [`Node::poll`] and asks for the deadline.
pub struct Node {
    net: Forwarder,
    link: Link,
    transport: Box<dyn Transport>,
    rng: Rng,
    channel_busy: Duration,
    takes_readings: bool,
}

impl Node {
    pub fn new(now: Time, protocol: &Protocol, setup: &Setup, mut rng: Rng) -> Node {
        // The IP header takes the network header's place on the air.
        let lifted = if protocol.needs.ip { ROUTED_HEADER_BYTES } else { 0 };
        let transport = (protocol.build)(setup);
        let forwarding = transport.forwarding();
        Node {
            takes_readings: protocol.needs.readings,
            net: Forwarder::new(
                now,
                setup.role,
                protocol.number,
                forwarding,
                setup.settings,
                rng.fork(),
            ),
            link: Link::new(
                LinkParams::read(setup.settings),
                forwarding,
                setup.role.framing,
                lifted,
                rng.fork(),
            ),
            transport,
            rng,
            channel_busy: Duration::ZERO,
        }
    }

    fn with_transport<T>(
        &mut self,
        now: Time,
        call: impl FnOnce(&mut dyn Transport, &mut Context) -> T,
    ) -> T {
        call(
            self.transport.as_mut(),
            &mut Context::new(now, &mut self.rng, &mut self.net, self.channel_busy),
        )
    }

    fn view(&self, now: Time) -> View<'_> {
        View::new(now, &self.net, self.channel_busy)
    }

    /// A frame from the radio, addressed to this node or overheard, or one from the backhaul.
    pub fn handle_frame(&mut self, now: Time, bytes: &[u8], stamps: &[Option<Stamp>], rx: Rx) {
        let stamp = |place: usize| stamps.get(place).copied().flatten();
        if let Some(frame) = Frame::parse(bytes) {
            if self.hear(now, &frame, rx)
                && let Kind::Routed(header) = frame.kind
            {
                self.receive(now, header, frame.body, stamp(0), rx);
            }
        } else if let Some(Packed { protocol, hop_header, packets }) = Packed::parse(bytes) {
            let (header, body) = &packets[0];
            if self.hear(
                now,
                &Frame { kind: Kind::Routed(*header), protocol, hop_header, body },
                rx,
            ) {
                for (place, (header, body)) in packets.iter().enumerate() {
                    self.receive(now, *header, body, stamp(place), rx);
                }
            }
        }
    }

    /// Learns from a frame, and says whether its packets are for this node to take.
    fn hear(&mut self, now: Time, frame: &Frame, rx: Rx) -> bool {
        if frame.protocol != self.net.protocol() {
            return false;
        }
        if frame.kind == Kind::Beacon {
            self.net.hear_beacon(now, rx.from, frame.body);
            return false;
        }
        self.net.overhear(now, rx.from);
        self.with_transport(now, |transport, cx| transport.hear(cx, rx, frame));
        rx.to == self.net.id()
    }

    fn receive(&mut self, now: Time, header: Header, body: &[u8], stamp: Option<Stamp>, rx: Rx) {
        match self.net.receive(now, rx.from, header, body, stamp) {
            Arrival::Duplicate => {}
            Arrival::ForMe(packet) => {
                self.with_transport(now, |transport, cx| transport.receive(cx, packet))
            }
            Arrival::InTransit(mut packet) => {
                match self
                    .with_transport(now, |transport, cx| transport.relay(cx, rx.from, &mut packet))
                {
                    Verdict::Forward => _ = self.net.forward(packet),
                    Verdict::Drop => self.net.release(&packet, Some(Cause::Policy)),
                    Verdict::Consume => {
                        self.net.account(&packet, Event::Arrived(header.id()));
                        self.net.release(&packet, None);
                    }
                }
            }
        }
    }

    pub fn handle_tx_done(&mut self, now: Time, outcome: TxOutcome) {
        for service in self.link.tx_done(now, &mut self.net, outcome) {
            self.with_transport(now, |transport, cx| transport.served(cx, &service));
        }
    }

    /// Runs the transport's timers if they are due.
    pub fn handle_timeout(&mut self, now: Time) {
        if self.transport.deadline(self.view(now)).is_some_and(|due| due <= now) {
            self.with_transport(now, |transport, cx| transport.timeout(cx));
        }
    }

    pub fn open(&mut self, now: Time, flow: FlowKey, offer: Offer) {
        self.with_transport(now, |transport, cx| transport.open(cx, flow, offer));
    }

    /// When the transport will next take a packet: this is how an application feels rate control.
    pub fn ready_at(&self, now: Time, flow: FlowKey) -> Option<Time> {
        self.transport.ready_at(self.view(now), flow)
    }

    pub fn send(&mut self, now: Time, flow: FlowKey, payload: Payload) {
        self.with_transport(now, |transport, cx| transport.send(cx, flow, payload));
    }

    pub fn call(&mut self, now: Time, call: Call) -> bool {
        self.with_transport(now, |transport, cx| transport.call(cx, call))
    }

    pub fn close(&mut self, now: Time, flow: FlowKey) {
        self.with_transport(now, |transport, cx| transport.close(cx, flow));
    }

    /// Hands the MAC a frame, if it is free and there is one.
    pub fn transmit(&mut self, now: Time) {
        let (transport, busy) = (&mut self.transport, self.channel_busy);
        self.link.transmit(now, &mut self.net, transport.hold_until(), |net, packet, out| {
            transport.write_hop_header(View::new(now, net, busy), packet, out);
        });
    }

    pub fn poll(&mut self) -> Option<Action> {
        self.net.poll()
    }

    pub fn deadline(&self, now: Time) -> Option<Time> {
        earliest([self.link.deadline(&self.net), self.transport.deadline(self.view(now))])
    }

    pub fn set_next_hop(&mut self, now: Time, destination: NodeId, next_hop: Option<NodeId>) {
        self.net.set_next_hop(now, destination, next_hop);
    }

    /// Sends a packet that the host's IP stack made.
    pub fn carry(&mut self, now: Time, direction: Direction, to: NodeId, packet: Payload) {
        self.net.originate(now, direction, to, packet.bytes, packet.stamp);
    }

    pub fn set_writable(&mut self, flow: FlowKey, writable: bool) {
        self.transport.set_writable(flow, writable);
    }
}
