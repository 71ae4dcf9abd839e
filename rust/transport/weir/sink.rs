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
    /// With the flow's first sequence number, which tells it from an earlier one of the same number.
    origin: (Port, u16),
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
        let id = (source, connection);
        match body {
            Body::Data { port: Some(port), .. } => self.open(cx, id, (port, sequence), sequence),
            Body::Probe { port, first, .. } => self.open(cx, id, (port, first), sequence),
            _ => {}
        }
        let Some(receiver) = self.receivers.get_mut(&id) else {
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
            cx.deliver(source, receiver.origin.0, payload);
        }
        if wants_ack {
            receiver.unacknowledged = 0;
            cx.send_down(source, acknowledgement(connection, &receiver.lists).encode());
        }
    }

    fn open(&mut self, cx: &mut Context, id: (NodeId, u16), origin: (Port, u16), next: u16) {
        if self.receivers.get(&id).is_some_and(|known| known.origin == origin) {
            return;
        }
        let of_source = self.receivers.range((id.0, 0)..=(id.0, u16::MAX));
        let earlier: Vec<_> = (of_source.filter(|(_, old)| old.origin.0 == origin.0))
            .map(|(&id, old)| (old.opened, id))
            .collect();
        if let Some((_, oldest)) = earlier.iter().min().filter(|_| earlier.len() >= REMEMBERED) {
            self.receivers.remove(oldest);
        }
        // Flows with one rate would otherwise be acknowledged all at once.
        let unacknowledged = cx.rng.u16() % (ACK_EVERY - ASK_EVERY);
        let receiver =
            Receiver { origin, opened: cx.now, lists: Reassembly::new(next), unacknowledged };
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Action, Rng, Settings};
    use crate::net::{Forwarder, Forwarding, Framing, Role, RoutingMode};

    #[test]
    fn a_source_that_restarts_and_draws_its_old_number_has_a_new_connection() {
        let (roots, peers, parents) = Default::default();
        let (framing, routing) = (Framing::LR_WPAN, RoutingMode::Static);
        let role = Role { id: NodeId(0), nodes: 2, framing, routing, roots, peers, parents };
        let settings = Settings::new(crate::node::all_groups());
        let mut net = Forwarder::new(Time(0), &role, 13, Forwarding::PLAIN, &settings, Rng::new(1));
        let (mut sink, mut rng) = (Sink::default(), Rng::new(1));
        // The second is a copy of the first.
        for sequence in [500, 500, 100] {
            let body = Body::Data { port: Some(9), payload: b"a" };
            let cx = &mut Context::new(Time(0), &mut rng, &mut net, Default::default());
            sink.handle(cx, NodeId(1), Message { connection: 7, sequence, body }, None);
        }
        let actions = std::iter::from_fn(|| net.poll());
        assert_eq!(actions.filter(|action| matches!(action, Action::Deliver { .. })).count(), 2);
    }
}
