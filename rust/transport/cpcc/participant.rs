//! The course of a node's part in one connection: its readings, its arrays on their way, and its end.

use super::connection::{Connection, Part, Snapshot};
use super::wire::{Data, Message};
use crate::base::{Bundles, Duration, FlowKey, NodeId, Offer, Time};
use crate::net::Packet;
use crate::transport::{Context, View};
use std::collections::VecDeque;

/// The paper's sampling interval (5.1), for a sensor that states none and has not yet read twice.
const USUAL_INTERVAL: Duration = Duration::from_secs(5);
/// A node that is leaving sends its last array up to this many times.
const LAST_TRIES: u32 = 5;

pub struct Participant {
    flow: FlowKey,
    offer: Offer,
    pub connection: Connection,
    /// Parts that wait for room in the queue.
    send_buffer: VecDeque<Part>,
    last_reading: Option<Time>,
    pub interval: Duration,
    /// The array has changed since it was last sent.
    pub fresh: bool,
    /// Sampling intervals in a row in which it was deferred.
    pub deferred: u32,
    /// When the array is looked at if no reading comes first.
    pub idle_at: Time,
    /// When the connect message is sent again, until it is answered.
    pub reconnect_at: Option<Time>,
    /// The tries that are left, once the application has closed the flow.
    pub leaving: Option<u32>,
    parent: Option<NodeId>,
}

/// The array in a packet, if it is one, with its connection.
pub fn data_of(packet: &Packet) -> Option<(FlowKey, Data)> {
    match Message::parse(&packet.body)? {
        Message::Data(data) => {
            Some((FlowKey { sink: packet.header.destination, port: data.port }, data))
        }
        _ => None,
    }
}

impl Participant {
    pub fn new(now: Time, flow: FlowKey, offer: Offer) -> Participant {
        let interval = offer.demand.map_or(USUAL_INTERVAL, |demand| demand.interval());
        Participant {
            flow,
            offer,
            connection: Connection::default(),
            send_buffer: VecDeque::new(),
            last_reading: None,
            interval,
            fresh: false,
            deferred: 0,
            idle_at: now + interval * 3 / 2,
            reconnect_at: None,
            leaving: None,
            parent: None,
        }
    }

    pub fn note_reading(&mut self, now: Time) {
        if let Some(last) = self.last_reading.replace(now).filter(|_| self.offer.demand.is_none()) {
            self.interval = (now - last).max(Duration::from_millis(1));
        }
        (self.fresh, self.idle_at) = (true, now + self.interval * 3 / 2);
    }

    pub fn leave(&mut self, now: Time) {
        (self.leaving, self.idle_at, self.reconnect_at) = (Some(LAST_TRIES), now, None);
    }

    /// Tells the last parent if there is another now.
    pub fn check_parent(&mut self, cx: &mut Context) {
        if let Some(new) = cx.parent(self.flow.sink)
            && let Some(old) = self.parent.replace(new).filter(|&old| old != new)
        {
            self.connection.change_parent();
            cx.send_one_hop(old, Message::Leave(self.flow).encode());
        }
    }

    pub fn snapshot(&mut self, view: View) -> Option<Snapshot> {
        self.connection.snapshot(view.now, view.id, self.offer.weight)
    }

    /// Whether the last array has yet to leave. The paper's send_data would not have returned.
    pub fn is_busy(&self, view: View) -> bool {
        let is_own = |packet: &Packet| {
            packet.header.origin == view.id
                && data_of(packet).is_some_and(|(flow, _)| flow == self.flow)
        };
        !self.send_buffer.is_empty() || view.queue.iter().any(is_own)
    }

    pub fn send(&mut self, mut parts: Vec<Part>) {
        self.connection.sending(&mut parts);
        (self.send_buffer, self.fresh, self.deferred) = (parts.into(), false, 0);
    }

    pub fn can_flush(&self, view: View) -> bool {
        !self.send_buffer.is_empty() && view.queue.has_room()
    }

    /// Moves parts to the queue, as far as there is room.
    pub fn flush(&mut self, cx: &mut Context, bundles: &Bundles) {
        while self.can_flush(cx.view())
            && let Some((data, stamps)) = self.send_buffer.pop_front()
        {
            let stamp = bundles.tie(cx.view().id, stamps);
            cx.send_up(self.flow.sink, Message::Data(data).encode(), Some(stamp));
        }
    }
}
