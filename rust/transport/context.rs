//! What a transport may ask of its node.

use super::View;
use crate::base::{
    Action, Duration, Event, FlowKey, IpRequest, NodeId, Payload, Port, Rate, Rng, Stamp, Time,
};
use crate::net::{Direction, Forwarder, Packet};

pub struct Context<'a> {
    pub now: Time,
    pub rng: &'a mut Rng,
    net: &'a mut Forwarder,
    channel_busy: Duration,
}

impl<'a> Context<'a> {
    pub fn new(
        now: Time,
        rng: &'a mut Rng,
        net: &'a mut Forwarder,
        channel_busy: Duration,
    ) -> Self {
        Context { now, rng, net, channel_busy }
    }

    pub fn view(&self) -> View<'_> {
        View::new(self.now, self.net, self.channel_busy)
    }

    /// The next hop towards a sink.
    pub fn parent(&self, sink: NodeId) -> Option<NodeId> {
        self.net.parent(sink)
    }

    /// The sinks to which this node has a route, the nearest first.
    pub fn sinks(&self) -> Vec<NodeId> {
        self.net.parents().into_iter().map(|(sink, _)| sink).collect()
    }

    /// Whether a packet sent up to `sink` has somewhere to go.
    pub fn has_route(&self, sink: NodeId) -> bool {
        self.net.has_route(sink)
    }

    /// The other gateways on this node's backhaul. They count as neighbours, but hear no broadcast.
    pub fn peers(&self) -> Vec<NodeId> {
        self.net.peers().to_vec()
    }

    /// Whether any one-hop message is still waiting to leave.
    pub fn is_signalling(&self) -> bool {
        self.net.one_hop_waiting() > 0
    }

    /// Gives a packet that the next hop did not acknowledge another turn in the queue.
    pub fn resend(&mut self, packet: Packet) {
        self.net.account(&packet, Event::Held(packet.header.id()));
        self.net.forward(packet);
    }

    /// Sends towards a sink. A body that holds a payload goes with that payload's stamp; one
    /// without a stamp counts as control traffic. Says whether the queue had room.
    pub fn send_up(&mut self, sink: NodeId, body: Vec<u8>, stamp: Option<Stamp>) -> bool {
        self.net.originate(self.now, Direction::Up, sink, body, stamp)
    }

    /// Sends control traffic to a node whose packets have come this way, back along their path.
    pub fn send_down(&mut self, source: NodeId, body: Vec<u8>) -> bool {
        self.net.originate(self.now, Direction::Down, source, body, None)
    }

    /// Sends control traffic to a neighbour, or to [`NodeId::BROADCAST`], ahead of the queue.
    pub fn send_one_hop(&mut self, to: NodeId, body: Vec<u8>) -> bool {
        self.net.send_one_hop(to, body)
    }

    /// Hands a packet to the sink's application.
    pub fn deliver(&mut self, source: NodeId, port: Port, payload: Payload) {
        self.net.emit(Action::Deliver { source, port, payload });
    }

    /// Tells the application something other than a packet or a rate.
    pub fn notify(&mut self, action: Action) {
        self.net.emit(action);
    }

    /// Tells the application the rate at which it may now send.
    pub fn report_rate(&mut self, flow: FlowKey, rate: Rate) {
        self.net.report(Event::Rate { flow, rate });
    }

    /// Traces the protocol's own measure of congestion, for a flow from `source`.
    pub fn report_congestion(&mut self, source: NodeId, level: f64) {
        self.net.report(Event::Congestion { source, level });
    }

    /// The transport has finished with a flow that the application closed.
    pub fn closed(&mut self, flow: FlowKey) {
        self.net.report(Event::Closed { flow, orderly: true });
    }

    pub(super) fn request_ip(&mut self, flow: FlowKey, request: IpRequest) {
        self.net.emit(Action::Ip { flow, request });
    }
}

impl<'a> View<'a> {
    pub fn new(now: Time, net: &'a Forwarder, channel_busy: Duration) -> View<'a> {
        View { now, id: net.id(), queue: net.queue(), channel_busy }
    }

    /// Whether a paced source may add a packet to a queue that is to stay within `limit`. Its own
    /// packets get a quarter of that, so that they do not shut out those that it relays.
    pub fn admits_own(&self, limit: f64) -> bool {
        let own = self
            .queue
            .iter()
            .filter(|packet| packet.header.origin == self.id && packet.stamp.is_some());
        (self.queue.len() as f64) < limit && (own.count() as f64) < limit / 4.0
    }

    /// When a source with no rate to keep to may send: as soon as the queue has room and its last
    /// packet has left. So it saturates the link without shutting out the packets that it relays.
    pub fn ready_when_drained(&self) -> Option<Time> {
        let own = |packet: &Packet| packet.header.origin == self.id && packet.stamp.is_some();
        (self.queue.has_room() && !self.queue.iter().any(own)).then_some(self.now)
    }
}
