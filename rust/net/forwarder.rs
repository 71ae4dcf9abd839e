//! One node's network layer: it takes packets in, keeps them, and knows where each goes next.

use super::beacon::{Beacon, decode_cost};
use super::duplicates::Duplicates;
use super::reverse::ReversePaths;
use super::routing::{Hop, Routing};
use super::tree::Tree;
use super::{
    ChannelTime, Direction, Forwarding, Frame, Header, Kind, LinkParams, Packet, Queue,
    RoutingMode, RoutingParams, SleepParams,
};
use crate::base::{Action, Cause, Event, Framed, NodeId, Rng, Settings, Stamp, Time};
use std::collections::VecDeque;

/// One-hop messages wait apart from the forwarding queue, up to this many.
const ONE_HOP_CAPACITY: usize = 16;

/// To the link estimate, an unanswered train of copies is what a frame and the MAC's three retries
/// are to radios that stay on. So a dead link is left after as many packets.
const FAILURES_PER_TRAIN: u8 = 4;

/// The frames of a radio's MAC, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Framing {
    /// The most that one holds.
    pub capacity: usize,
    /// Its own header and check sequence.
    pub overhead: usize,
}

impl Framing {
    pub const LR_WPAN: Framing = Framing { capacity: 116, overhead: 11 };
    /// With the LLC header.
    pub const WIFI: Framing = Framing { capacity: 2296, overhead: 36 };
}

/// A node's place in the network, as it was configured.
#[derive(Clone, Debug)]
pub struct Role {
    pub id: NodeId,
    /// How many nodes the network has, sinks included.
    pub nodes: usize,
    pub framing: Framing,
    pub routing: RoutingMode,
    /// The sinks that it reaches without its radio: itself if it is one, and those on its backhaul.
    pub roots: Vec<NodeId>,
    /// The other gateways on its backhaul.
    pub peers: Vec<NodeId>,
    /// For static routing, each sink with the parent towards it, the nearest first.
    pub parents: Vec<(NodeId, NodeId)>,
}

/// What a routed frame addressed to this node turned out to be.
pub enum Arrival {
    ForMe(Packet),
    InTransit(Packet),
    Duplicate,
}

pub struct Forwarder {
    id: NodeId,
    protocol: u8,
    peers: Vec<NodeId>,
    hop_limit: u32,
    sends_trains: bool,
    routing: Routing,
    reverse: ReversePaths,
    duplicates: Duplicates,
    queue: Queue,
    one_hop: VecDeque<(NodeId, Vec<u8>)>,
    next_sequence: u16,
    awaiting_route: bool,
    actions: VecDeque<Action>,
}

impl Forwarder {
    pub fn new(
        now: Time,
        role: &Role,
        protocol: u8,
        forwarding: Forwarding,
        settings: &Settings,
        mut rng: Rng,
    ) -> Forwarder {
        let params = RoutingParams::read(settings);
        let sleeps = SleepParams::read(settings).is_on();
        let next_sequence = rng.u16();
        let routing = match role.routing {
            RoutingMode::Tree | RoutingMode::Frozen => Routing::Learning(Box::new(Tree::new(
                now,
                role.id,
                role.roots.clone(),
                params,
                sleeps,
                rng,
            ))),
            RoutingMode::Static => Routing::Fixed(role.parents.clone()),
            RoutingMode::Aodv => Routing::Host(Vec::new()),
        };
        Forwarder {
            id: role.id,
            protocol,
            peers: role.peers.clone(),
            hop_limit: params.hop_limit,
            sends_trains: sleeps,
            routing,
            reverse: ReversePaths::default(),
            duplicates: Duplicates::new(forwarding.pack),
            queue: Queue::new(LinkParams::read(settings).queue),
            one_hop: VecDeque::new(),
            next_sequence,
            awaiting_route: false,
            actions: VecDeque::new(),
        }
    }

    pub fn id(&self) -> NodeId {
        self.id
    }

    pub fn protocol(&self) -> u8 {
        self.protocol
    }

    pub fn queue(&self) -> &Queue {
        &self.queue
    }

    pub fn emit(&mut self, action: Action) {
        self.actions.push_back(action);
    }

    pub fn report(&mut self, event: Event) {
        self.emit(Action::Report(event));
    }

    pub fn poll(&mut self) -> Option<Action> {
        self.actions.pop_front()
    }

    // Routes.

    pub fn parent(&self, sink: NodeId) -> Option<NodeId> {
        self.routing.parent(sink)
    }

    /// Each sink with the parent towards it, the nearest first.
    pub fn parents(&self) -> Vec<(NodeId, NodeId)> {
        self.routing.parents()
    }

    /// Whether a packet for `sink` has somewhere to go, or a routing protocol to find out.
    pub fn has_route(&self, sink: NodeId) -> bool {
        self.routing.is_host() || self.peers.contains(&sink) || self.parent(sink).is_some()
    }

    /// Keeps the present parents for good, and stops beaconing.
    pub fn freeze(&mut self) {
        self.routing = Routing::Fixed(self.routing.parents());
    }

    pub fn set_next_hop(&mut self, now: Time, sink: NodeId, parent: Option<NodeId>) {
        self.awaiting_route = false;
        if self.routing.answer(now, sink, parent) {
            self.report(Event::Parent { sink, parent });
        }
    }

    pub fn hear_beacon(&mut self, now: Time, from: NodeId, body: &[u8]) {
        if let Some(beacon) = Beacon::parse(body) {
            self.with_tree(|tree| tree.hear_beacon(now, from, &beacon));
        }
    }

    pub fn set_channel_time(&mut self, channel: ChannelTime) {
        if let Some(tree) = self.routing.tree() {
            tree.set_channel_time(channel);
        }
    }

    /// Notes a frame of any kind from a neighbour.
    pub fn overhear(&mut self, now: Time, from: NodeId) {
        if let Some(tree) = self.routing.tree() {
            tree.overhear(now, from);
        }
    }

    /// Runs `update` on the tree if there is one, and reports what it changed.
    fn with_tree<T>(&mut self, update: impl FnOnce(&mut Tree) -> T) -> Option<T> {
        let tree = self.routing.tree()?;
        let result = update(tree);
        self.actions.extend(tree.take_changes().map(Action::Report));
        Some(result)
    }

    // Packets coming in.

    pub fn receive(
        &mut self,
        now: Time,
        from: NodeId,
        header: Header,
        body: &[u8],
        stamp: Option<Stamp>,
    ) -> Arrival {
        let for_me = header.destination == self.id;
        let new = match for_me {
            true => self.duplicates.is_new_at_destination(&header),
            false => self.duplicates.is_new_in_transit(&header),
        };
        if !new {
            return Arrival::Duplicate;
        }
        if header.direction == Direction::Up {
            self.reverse.learn(now, header.origin, header.destination, from);
            self.show_host(&header);
            if !for_me && header.cost != 0 && !self.peers.contains(&header.destination) {
                self.with_tree(|tree| {
                    tree.check_child(now, header.destination, decode_cost(header.cost))
                });
            }
        }
        let header = Header { hops: header.hops.saturating_add(1), ..header };
        let packet = Packet { header, body: body.to_vec(), stamp, arrived: now };
        if for_me {
            self.account(&packet, Event::Arrived(header.id()));
            Arrival::ForMe(packet)
        } else {
            self.account(&packet, Event::Held(header.id()));
            Arrival::InTransit(packet)
        }
    }

    /// Lets the host's routing protocol, if there is one, see a packet on its way up.
    fn show_host(&mut self, header: &Header) {
        if !self.routing.is_host() {
            return;
        }
        let &Header { origin, destination, .. } = header;
        // ns-3's AODV keeps a broken route's sequence number, so a stale reply can close a loop,
        // which the packets in it would then keep alive.
        if (origin == self.id || self.duplicates.has_come_round(header))
            && let Some(next_hop) = self.parent(destination)
        {
            self.give_up_route(header, next_hop);
        }
        self.emit(Action::RouteInput { origin, destination });
    }

    /// Starts a packet on its way. Says whether it got as far as the queue.
    pub fn originate(
        &mut self,
        now: Time,
        direction: Direction,
        destination: NodeId,
        body: Vec<u8>,
        stamp: Option<Stamp>,
    ) -> bool {
        self.next_sequence = self.next_sequence.wrapping_add(1);
        let header = Header {
            direction,
            hops: 0,
            origin: self.id,
            destination,
            sequence: self.next_sequence,
            cost: 0,
        };
        self.report(if stamp.is_some() {
            Event::Held(header.id())
        } else {
            Event::Control { to: destination }
        });
        self.forward(Packet { header, body, stamp, arrived: now })
    }

    /// Sends on a packet that this node holds. Says whether it got as far as the queue.
    pub fn forward(&mut self, packet: Packet) -> bool {
        let header = packet.header;
        if u32::from(header.hops) >= self.hop_limit {
            self.release(&packet, Some(Cause::NoRoute));
            return false;
        }
        if let Some(to) = self.backhaul_hop(&header) {
            let kind = Kind::Routed(Header { cost: 0, ..header });
            let bytes =
                Frame { kind, protocol: self.protocol, hop_header: &[], body: &packet.body }
                    .encode();
            self.emit(Action::Backhaul { to, frame: Framed { bytes, stamps: vec![packet.stamp] } });
            self.release(&packet, None);
            return true;
        }
        let refused = self.queue.push(packet).err();
        match &refused {
            Some(packet) => self.release(packet, Some(Cause::Queue)),
            None => self.report(Event::Queue { length: self.queue.len() }),
        }
        refused.is_none()
    }

    fn backhaul_hop(&self, header: &Header) -> Option<NodeId> {
        if self.peers.is_empty() || self.peers.contains(&header.destination) {
            return self.peers.iter().copied().find(|&peer| peer == header.destination);
        }
        let back = self.reverse.next_hop(header.destination, header.origin);
        back.filter(|hop| header.direction == Direction::Down && self.peers.contains(hop))
    }

    /// Queues a message for one neighbour or for all. Says whether there was room.
    pub fn send_one_hop(&mut self, to: NodeId, body: Vec<u8>) -> bool {
        if self.peers.contains(&to) {
            self.report(Event::Control { to });
            let frame =
                Frame { kind: Kind::OneHop, protocol: self.protocol, hop_header: &[], body: &body };
            self.emit(Action::Backhaul {
                to,
                frame: Framed { bytes: frame.encode(), stamps: Vec::new() },
            });
            return true;
        }
        let room = self.one_hop.len() < ONE_HOP_CAPACITY;
        if room {
            self.report(Event::Control { to });
            self.one_hop.push_back((to, body));
        }
        room
    }

    /// The other gateways on this node's backhaul.
    pub fn peers(&self) -> &[NodeId] {
        &self.peers
    }

    pub fn one_hop_waiting(&self) -> usize {
        self.one_hop.len()
    }

    // Packets going out.

    /// Lets go of a packet that this node held: to the next hop, or for a cause.
    pub fn release(&mut self, packet: &Packet, cause: Option<Cause>) {
        self.account(packet, Event::Released(packet.header.id(), cause));
    }

    /// Reports a step in a packet's journey, if it carries data.
    pub fn account(&mut self, packet: &Packet, event: Event) {
        if packet.stamp.is_some() {
            self.report(event);
        }
    }

    pub fn release_front(&mut self, cause: Option<Cause>) -> Option<Packet> {
        let packet = self.queue.pop()?;
        self.release(&packet, cause);
        self.report(Event::Queue { length: self.queue.len() });
        Some(packet)
    }

    pub(super) fn next_hop(&mut self, now: Time, header: &Header, arrived: Time) -> Hop {
        match header.direction {
            Direction::Up => {
                self.routing.next_hop(now, header.destination, arrived, header.origin == self.id)
            }
            Direction::Down => (self.reverse.next_hop(header.destination, header.origin))
                .map_or(Hop::Unreachable, |neighbour| Hop::Through(neighbour, 0.0)),
        }
    }

    pub(super) fn ask_route(&mut self, header: &Header) {
        if !std::mem::replace(&mut self.awaiting_route, true) {
            let discover = header.origin == self.id;
            self.emit(Action::FindRoute { destination: header.destination, discover });
        }
    }

    /// The next hop has acknowledged none of a packet's tries.
    pub(super) fn handle_loss(&mut self, now: Time, header: &Header, next_hop: NodeId) {
        self.give_up_route(header, next_hop);
        let backlogged = self.queue.front().is_some();
        self.with_tree(|tree| tree.count_loss(now, next_hop, backlogged));
    }

    /// Tells the host's routing protocol, if there is one, that this packet's route has failed.
    fn give_up_route(&mut self, header: &Header, next_hop: NodeId) {
        if self.routing.is_host() && header.direction == Direction::Up {
            self.emit(Action::RouteError { destination: header.destination, next_hop });
        }
    }

    pub(super) fn next_beacon(&self) -> Option<Time> {
        match &self.routing {
            Routing::Learning(tree) => Some(tree.next_beacon()),
            _ => None,
        }
    }

    pub(super) fn beacon_if_due(&mut self, now: Time) -> Option<Vec<u8>> {
        self.next_beacon().filter(|&due| due <= now)?;
        self.with_tree(|tree| tree.beacon(now))
    }

    pub(super) fn one_hop_front(&self) -> Option<(NodeId, &[u8])> {
        self.one_hop.front().map(|(to, body)| (*to, body.as_slice()))
    }

    pub(super) fn release_one_hop(&mut self) {
        self.one_hop.pop_front();
    }

    pub(super) fn count_transmissions(
        &mut self,
        now: Time,
        to: NodeId,
        transmissions: u8,
        acknowledged: bool,
    ) {
        let weight = if self.sends_trains && !acknowledged { FAILURES_PER_TRAIN } else { 1 };
        self.with_tree(|tree| tree.count(now, to, weight * transmissions, acknowledged));
    }
}
