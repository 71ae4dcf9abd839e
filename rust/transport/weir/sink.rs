//! The sink's end of every flow to it. It puts packets in order and says which are missing.

use super::wire::{Body, MAX_GAPS, Message};
use crate::base::{NodeId, Payload, Port, Stamp, Time};
use crate::transport::Context;
use crate::transport::stream::Reassembly;
use std::collections::BTreeMap;

/// A flow is acknowledged after this many packets, so that its source can let go of them.
const ACK_EVERY: u16 = 128;
/// While one is missing, after this many, as the request or the repair may be lost too.
const ASK_EVERY: u16 = 16;
/// Connections from one port that are remembered, so that their stragglers are recognised.
const REMEMBERED: usize = 4;

struct Receiver {
    port: Port,
    opened: Time,
    lists: Reassembly,
    unacknowledged: u16,
}

#[derive(Default)]
pub struct Sink {
    /// By source and connection.
    receivers: BTreeMap<(NodeId, u16), Receiver>,
}

impl Sink {
    pub fn handle(
        &mut self,
        cx: &mut Context,
        source: NodeId,
        message: Message,
        stamp: Option<Stamp>,
    ) {
        let Message { connection, sequence, body } = message;
        if let Body::Data { port: Some(port), .. } | Body::Probe { port, .. } = body {
            self.open(cx, (source, connection), port, sequence);
        }
        let Some(receiver) = self.receivers.get_mut(&(source, connection)) else {
            cx.send_down(source, Message { connection, sequence, body: Body::Unknown }.encode());
            return;
        };
        let missing = receiver.lists.missing_count();
        let wants_ack = match body {
            Body::Data { payload, .. } => {
                receiver.lists.insert(sequence, Payload { bytes: payload.to_vec(), stamp });
                receiver.unacknowledged += 1;
                let every = if receiver.lists.missing_count() > 0 { ASK_EVERY } else { ACK_EVERY };
                receiver.lists.missing_count() > missing || receiver.unacknowledged >= every
            }
            Body::Probe { end, .. } => {
                receiver.lists.skip_to(sequence);
                receiver.lists.expect_until(end);
                true
            }
            Body::Ack { .. } | Body::Unknown => false,
        };
        while let Some(payload) = receiver.lists.pop_in_order() {
            cx.deliver(source, receiver.port, payload);
        }
        if wants_ack {
            receiver.unacknowledged = 0;
            cx.send_down(source, acknowledgement(connection, &receiver.lists).encode());
        }
    }

    fn open(&mut self, cx: &mut Context, id: (NodeId, u16), port: Port, first: u16) {
        if self.receivers.contains_key(&id) {
            return;
        }
        let of_source = self.receivers.range((id.0, 0)..=(id.0, u16::MAX));
        let earlier: Vec<_> = (of_source.filter(|(_, old)| old.port == port))
            .map(|(&id, old)| (old.opened, id))
            .collect();
        if let Some((_, oldest)) = earlier.iter().min().filter(|_| earlier.len() >= REMEMBERED) {
            self.receivers.remove(oldest);
        }
        // Flows with one rate would otherwise be acknowledged all at once.
        let unacknowledged = cx.rng.u16() % (ACK_EVERY - ASK_EVERY);
        let receiver =
            Receiver { port, opened: cx.now, lists: Reassembly::new(first), unacknowledged };
        self.receivers.insert(id, receiver);
    }
}

fn acknowledgement(connection: u16, lists: &Reassembly) -> Message<'static> {
    let missing: Vec<u16> = lists.missing().collect();
    let gaps = missing.chunk_by(|a, b| a.wrapping_add(1) == *b);
    let gaps = gaps.map(|gap| (gap[0], gap.len() as u16)).take(MAX_GAPS).collect();
    let known = (lists.missing_count() + lists.out_of_order()) as u16;
    let sequence = lists.next_expected();
    Message { connection, sequence, body: Body::Ack { end: sequence.wrapping_add(known), gaps } }
}
