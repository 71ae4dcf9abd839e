//! Control messages between any two nodes, kept at each hop until the next one has them (3.2).
//!
//! A message climbs towards a sink until it meets a node that knows the way down to its destination.

use super::wire::{Control, ControlType, Message};
use crate::base::{Duration, NodeId, Port, Stamp, Time};
use crate::transport::{Ageing, Context};
use std::collections::{BTreeSet, VecDeque};

/// A node keeps at most this many. Its own may take half.
const CAPACITY: usize = 256;
/// A message is given up after this many sends without an answer.
const MAX_SENDS: u8 = 64;
/// The wait before a message is sent again doubles this many times.
const MAX_BACKOFF_EXPONENT: u8 = 5;
const ENTRY_LIFETIME: Duration = Duration::from_secs(3600);
const MOST_NODES: usize = 32768;
const MOST_SEEN: usize = 1024;

struct Pending {
    message: Control,
    stamp: Option<Stamp>,
    sends: u8,
    due: Time,
}

pub struct ControlArq {
    timeout: Duration,
    buffer: VecDeque<Pending>,
    /// The neighbour through which each node's messages last came up.
    reverse_routes: Ageing<NodeId, NodeId>,
    /// By source, sequence number and hops. One that comes round again is new, except at its end.
    seen: Ageing<(NodeId, u16, u8), ()>,
    sequence: Option<u16>,
}

impl ControlArq {
    pub fn new(timeout: Duration) -> ControlArq {
        let (reverse_routes, seen) = (Ageing::new(MOST_NODES), Ageing::new(MOST_SEEN));
        ControlArq { timeout, buffer: VecDeque::new(), reverse_routes, seen, sequence: None }
    }

    pub fn has_room(&self) -> bool {
        self.buffer.len() < CAPACITY / 2
    }

    /// Whether a message from `source` to this port of `destination` is still here.
    pub fn holds(&self, source: NodeId, destination: NodeId, port: Port) -> bool {
        let mut messages = self.buffer.iter().map(|pending| &pending.message);
        messages
            .any(|held| (held.source, held.destination, held.port) == (source, destination, port))
    }

    pub fn learn(&mut self, now: Time, node: NodeId, through: NodeId) {
        self.reverse_routes.insert(node, through, now + ENTRY_LIFETIME);
    }

    /// Starts a message of the protocol's own. It has no payload, so there is no limit on these.
    pub fn signal(&mut self, cx: &mut Context, kind: ControlType, to: NodeId, port: Port) {
        let is_same = |pending: &Pending| {
            let Control { source, destination, .. } = pending.message;
            (pending.message.kind, source, destination, pending.message.port)
                == (kind, cx.view().id, to, port)
        };
        if !self.buffer.iter().any(is_same) {
            self.send(cx, kind, (to, port), Vec::new(), None);
        }
    }

    pub fn send(
        &mut self,
        cx: &mut Context,
        kind: ControlType,
        (destination, port): (NodeId, Port),
        payload: Vec<u8>,
        stamp: Option<Stamp>,
    ) {
        let sequence = self.sequence.unwrap_or_else(|| cx.rng.u16()).wrapping_add(1);
        self.sequence = Some(sequence);
        let message =
            Control { kind, source: cx.view().id, destination, port, sequence, hops: 0, payload };
        // Nodes tend to connect at the same instant.
        let spread = if kind == ControlType::Connect { self.timeout } else { Duration::ZERO };
        let due = cx.now + cx.rng.between(Duration::ZERO, spread);
        self.buffer.push_back(Pending { message, stamp, sends: 0, due });
    }

    /// Takes a message from a neighbour, and acknowledges it. Gives it back unless it is a copy, or
    /// there is no room for it.
    pub fn accept(
        &mut self,
        cx: &mut Context,
        from: NodeId,
        message: Control,
        stamp: Option<Stamp>,
    ) -> Option<Control> {
        let for_me = message.destination == cx.view().id;
        let key = (message.source, message.sequence, if for_me { u8::MAX } else { message.hops });
        let is_new = self.seen.get(cx.now, key).is_none();
        if is_new && !for_me && self.buffer.len() >= CAPACITY {
            return None;
        }
        cx.send_one_hop(
            from,
            Message::ControlAck { source: message.source, sequence: message.sequence }.encode(),
        );
        self.seen.insert(key, (), cx.now + ENTRY_LIFETIME);
        if is_new && !for_me && message.hops < u8::MAX - 1 {
            let message = Control { hops: message.hops + 1, ..message.clone() };
            self.buffer.push_back(Pending { message, stamp, sends: 0, due: cx.now });
        }
        is_new.then_some(message)
    }

    pub fn release(&mut self, source: NodeId, sequence: u16) {
        self.buffer.retain(|pending| {
            (pending.message.source, pending.message.sequence) != (source, sequence)
        });
    }

    /// The oldest message between each pair of nodes. The rest wait, so that they stay in order.
    fn active(&self) -> impl Iterator<Item = (usize, &Pending)> {
        let mut pairs = BTreeSet::new();
        let all = self.buffer.iter().enumerate();
        all.filter(move |(_, pending)| {
            pairs.insert((pending.message.source, pending.message.destination))
        })
    }

    pub fn deadline(&self) -> Option<Time> {
        self.active().map(|(_, pending)| pending.due).min()
    }

    pub fn timeout(&mut self, cx: &mut Context) {
        let due: Vec<_> = self
            .active()
            .filter(|(_, pending)| pending.due <= cx.now)
            .map(|(index, _)| index)
            .collect();
        for index in due {
            let pending = &mut self.buffer[index];
            let body = Message::Control(pending.message.clone()).encode();
            pending.due = cx.now
                + cx.rng.around(self.timeout * (1 << pending.sends.min(MAX_BACKOFF_EXPONENT)));
            // The last copy may not have left yet, as under a tight budget.
            let queued = cx.view().queue.iter().any(|packet| packet.body == body);
            if queued || (pending.sends > 0 && cx.is_signalling()) {
                continue;
            }
            pending.sends += 1;
            let to = pending.message.destination;
            let way_down = self.reverse_routes.get(cx.now, to).copied();
            match (cx.parent(to), way_down) {
                (None, Some(neighbour)) => _ = cx.send_one_hop(neighbour, body),
                _ if cx.has_route(to) => _ = cx.send_up(to, body, pending.stamp),
                _ => {
                    if let Some(&sink) = cx.sinks().first() {
                        cx.send_up(sink, body, pending.stamp);
                    }
                }
            }
        }
        self.buffer.retain(|pending| pending.sends <= MAX_SENDS);
    }
}
