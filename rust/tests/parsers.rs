//! No byte string panics a parser or a node, and what is written is read back.

use super::harness::{flow, plan};
use super::seeded;
use crate::base::{Duration, NodeId, Offer, Rate, Time, Variant};
use crate::experiment::Run;
use crate::net::{Beacon, Direction, Frame, Header, Kind, Packed, TxOutcome, TxStatus};
use crate::transport::stream::{Body, Message};
use crate::transport::{PROTOCOLS, Rx, weir};
use proptest::collection::vec;
use proptest::prelude::*;

/// Mostly small and extreme values, which is where lengths, types and node ids lie.
fn bytes(most: usize) -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![3 => Just(0), 3 => 0..8u8, 1 => Just(255), 2 => any::<u8>()], 0..most)
}

fn kind() -> impl Strategy<Value = Kind> {
    let routed = (any::<bool>(), any::<u8>(), 0..3u16, 0..3u16, any::<u16>(), any::<u16>())
        .prop_map(|(up, hops, origin, destination, sequence, cost)| {
            let direction = if up { Direction::Up } else { Direction::Down };
            Kind::Routed(Header {
                direction,
                hops,
                origin: NodeId(origin),
                destination: NodeId(destination),
                sequence,
                cost,
            })
        });
    prop_oneof![1 => Just(Kind::Beacon), 1 => Just(Kind::OneHop), 4 => routed]
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn whatever_parses_is_written_back_to_the_same_meaning(bytes in prop_oneof![bytes(130), vec(any::<u8>(), 0..130)]) {
        if let Some(frame) = Frame::parse(&bytes) {
            let written = frame.encode();
            prop_assert_eq!(Frame::parse(&written), Some(frame));
        }
        if let Some(message) = Message::parse(&bytes) {
            let written = message.encode();
            prop_assert_eq!(Message::parse(&written), Some(message));
        }
        if let Some(message) = weir::Message::parse(&bytes) {
            let written = message.encode();
            prop_assert_eq!(weir::Message::parse(&written), Some(message));
        }
        if let Some(packed) = Packed::parse(&[&[0x1c], &bytes[..]].concat()) {
            prop_assert!(!packed.packets.is_empty());
        }
        if let Some(beacon) = Beacon::parse(&bytes) {
            let (adverts, reports): (Vec<_>, Vec<_>) = (beacon.adverts().collect(), beacon.reports().collect());
            prop_assert_eq!(Beacon::encode(beacon.sequence, beacon.table_full, &adverts, &reports), bytes.clone());
        }
    }

    #[test]
    fn a_frame_is_read_back(kind in kind(), protocol: u8, hop_header in bytes(40), body in bytes(60)) {
        let frame = Frame { kind, protocol, hop_header: &hop_header, body: &body };
        let written = frame.encode();
        prop_assert_eq!(Frame::parse(&written), Some(frame));
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn a_node_of_any_transport_comes_to_rest_after_any_frames(
        frames in vec((kind(), bytes(24), bytes(40), 0..4u16, 0..3u16), 1..150),
        id in 0..2u16,
    ) {
        let released = PROTOCOLS.iter().filter(|protocol| !protocol.departures_from(Variant::Authors).is_empty());
        let tuned = PROTOCOLS.iter().map(|protocol| (protocol, Variant::Tuned));
        for (protocol, variant) in tuned.chain(released.map(|protocol| (protocol, Variant::Authors))) {
            let mut plan = plan(protocol.name, 3, &[]);
            plan.set_variant(variant);
            plan.add_flow(crate::base::FlowPlan { demand: Some(1.0), ..flow(1) }).unwrap();
            let mut station = Run::new(&plan, &Default::default()).station(NodeId(id), 1).unwrap();
            let mut now = Time(0);
            station.set_up(now, true);
            station.begin(now);
            for (kind, hop_header, body, from, to) in &frames {
                now = now + Duration::from_millis(200);
                let bytes = Frame { kind: *kind, protocol: protocol.number, hop_header, body }.encode();
                let rx = Rx { from: NodeId(*from), to: NodeId(*to), quality: 0 };
                station.handle(now, |node| node.handle_frame(now, &bytes, &[], rx));
                station.handle(now, |node| node.handle_tx_done(now, TxOutcome { status: TxStatus::Sent, transmissions: 1 }));
                let settled = (0..100).any(|_| {
                    station.handle_timeout(now);
                    while station.poll().is_some() {}
                    station.deadline(now).is_none_or(|deadline| deadline > now)
                });
                prop_assert!(settled, "{} keeps asking to be woken", protocol.name);
            }
        }
    }
}

#[test]
fn a_syn_has_the_documented_bytes() {
    let offer = Offer { demand: Some(Rate(2.0)), weight: 1.0 };
    let body =
        Message { connection: 0x0102, body: Body::Syn { port: 9, first: 0x0304, offer } }.encode();
    let header = Header {
        direction: Direction::Up,
        hops: 2,
        origin: NodeId(7),
        destination: NodeId(0),
        sequence: 0x0506,
        cost: 48,
    };
    let frame = Frame { kind: Kind::Routed(header), protocol: 1, hop_header: &[], body: &body };
    assert_eq!(
        frame.encode(),
        [0x11, 1, 2, 0, 7, 0, 0, 5, 6, 0, 48, 1, 1, 2, 0, 9, 3, 4, 0x88, 0, 0x80, 0]
    );
}
