//! Several routed packets in one frame. docs/wire-format.md has the layout.
//!
//! Packets that follow each other in a flow form a run, and share one header. For that, their bodies
//! must open with a 32-bit counter that goes up by one, as the network's sequence number does.

use super::frame::{HAS_HOP_HEADER, PACKED};
use super::{Direction, Header, Packet};
use crate::base::{Reader, Writer};

/// The counter at the start of a body, which a run holds once.
const COUNTER_BYTES: usize = 4;
/// The frame's kind and transport, and the length of its hop header.
const OPENING_BYTES: usize = 3;
/// A run's first byte, and its fields of the network header.
const RUN_BYTES: usize = 10;
/// Each run but the last says how long its packets are.
const LENGTH_BYTES: usize = 2;

const COUNT: u8 = 0x3f;
const DOWN: u8 = 0x40;
const MORE: u8 = 0x80;

/// How many bodies of one length a run can have in a frame of `capacity` bytes.
pub fn run_capacity(capacity: usize, hop_header: usize, body: usize) -> usize {
    let room = capacity.saturating_sub(OPENING_BYTES + hop_header + RUN_BYTES + COUNTER_BYTES);
    room / body.saturating_sub(COUNTER_BYTES).max(1)
}

fn counter(body: &[u8]) -> Option<u32> {
    body.first_chunk().copied().map(u32::from_be_bytes)
}

fn follows(earlier: &Packet, later: &Packet) -> bool {
    let next = Header { sequence: earlier.header.sequence.wrapping_add(1), ..earlier.header };
    Header { cost: next.cost, ..later.header } == next
        && later.body.len() == earlier.body.len()
        && counter(&earlier.body).is_some_and(|at| at.checked_add(1) == counter(&later.body))
}

/// The runs that fit a frame, from the front of `waiting`. A run is split only if it is the first,
/// since its rest would need a header of its own all the way to the sink.
pub fn runs_that_fit<'a>(
    waiting: &'a [&'a Packet],
    capacity: usize,
    hop_header: usize,
    most: usize,
) -> Vec<&'a [&'a Packet]> {
    let (mut runs, mut packets) = (Vec::new(), 0);
    let mut room = capacity;
    for run in waiting.chunk_by(|earlier, later| follows(earlier, later)) {
        let length = run[0].body.len();
        let fitting = run_capacity(room, hop_header, length).min(most - packets).min(run.len());
        if length < COUNTER_BYTES || fitting == 0 || (fitting < run.len() && packets > 0) {
            break;
        }
        runs.push(&run[..fitting]);
        packets += fitting;
        if fitting < run.len() {
            break;
        }
        let bytes = RUN_BYTES + LENGTH_BYTES + COUNTER_BYTES + fitting * (length - COUNTER_BYTES);
        room = room.saturating_sub(bytes);
    }
    runs
}

/// Each run comes with the sender's cost to its sink.
pub fn encode(protocol: u8, hop_header: &[u8], runs: &[(&[&Packet], u16)]) -> Vec<u8> {
    let mut out = Vec::new();
    out.u8(PACKED | HAS_HOP_HEADER).u8(protocol).u8(hop_header.len() as u8).extend(hop_header);
    for (index, &(run, cost)) in runs.iter().enumerate() {
        let (first, more) = (run[0], index + 1 < runs.len());
        let down = if first.header.direction == Direction::Down { DOWN } else { 0 };
        out.u8(run.len() as u8 | down | if more { MORE } else { 0 });
        if more {
            out.u16((first.body.len() - COUNTER_BYTES) as u16);
        }
        Header { cost, ..first.header }.write(&mut out);
        out.extend(&first.body[..COUNTER_BYTES]);
        run.iter().for_each(|packet| out.extend(&packet.body[COUNTER_BYTES..]));
    }
    out
}

/// A packed frame as it was received.
#[derive(Debug, PartialEq)]
pub struct Packed<'a> {
    pub protocol: u8,
    pub hop_header: &'a [u8],
    /// Each packet's header and body. There is at least one.
    pub packets: Vec<(Header, Vec<u8>)>,
}

impl<'a> Packed<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Packed<'a>> {
        let mut reader = Reader(bytes);
        reader.u8().filter(|&kind| kind == PACKED | HAS_HOP_HEADER)?;
        let protocol = reader.u8()?;
        let hop_bytes = reader.u8()?;
        let hop_header = reader.bytes(hop_bytes.into())?;
        let mut packets = Vec::new();
        loop {
            let first = reader.u8().filter(|first| first & COUNT != 0)?;
            let count = first & COUNT;
            let length = if first & MORE == 0 { None } else { Some(usize::from(reader.u16()?)) };
            let direction = if first & DOWN == 0 { Direction::Up } else { Direction::Down };
            let header = Header::read(direction, &mut reader)?;
            let counter = u32::from_be_bytes(reader.array()?);
            let rest = length.unwrap_or(reader.0.len() / usize::from(count));
            for step in 0..count {
                let sequence = header.sequence.wrapping_add(step.into());
                let counter = counter.checked_add(step.into())?.to_be_bytes();
                packets.push((
                    Header { sequence, ..header },
                    [counter.as_slice(), reader.bytes(rest)?].concat(),
                ));
            }
            if length.is_none() {
                return reader.rest().is_empty().then_some(Packed {
                    protocol,
                    hop_header,
                    packets,
                });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{NodeId, Time};
    use proptest::prelude::*;

    fn packet(origin: u16, sequence: u16, payload: usize) -> Packet {
        let (origin, destination) = (NodeId(origin), NodeId(0));
        let header =
            Header { direction: Direction::Up, hops: 2, origin, destination, sequence, cost: 7 };
        let body =
            [&u32::from(sequence).to_be_bytes(), &vec![sequence as u8; payload][..]].concat();
        Packet { header, body, stamp: None, arrived: Time(0) }
    }

    fn frame(packets: &[Packet], most: usize) -> Vec<u8> {
        let waiting: Vec<_> = packets.iter().collect();
        let runs: Vec<_> =
            runs_that_fit(&waiting, 116, 3, most).into_iter().map(|run| (run, 7)).collect();
        encode(13, &[1, 2, 3], &runs)
    }

    fn count(packets: &[Packet]) -> usize {
        Packed::parse(&frame(packets, 8)).unwrap().packets.len()
    }

    #[test]
    fn a_frame_holds_three_32_byte_payloads_of_one_flow_or_two_of_different_ones() {
        let one_flow = [1, 2, 3, 4].map(|sequence| packet(5, sequence, 32));
        assert_eq!((count(&one_flow), frame(&one_flow, 8).len()), (3, 116));
        assert_eq!(count(&[1, 2, 3].map(|origin| packet(origin, 9, 32))), 2);
    }

    #[test]
    fn a_later_run_goes_whole_or_waits() {
        assert_eq!(count(&[packet(1, 9, 32), packet(2, 1, 32), packet(2, 2, 32)]), 1);
    }

    proptest! {
        #[test]
        fn what_is_packed_fits_and_comes_out_as_it_went_in(
            shapes in prop::collection::vec((0..2u16, prop::sample::select(&[0, 1, 8, 32, 96][..])), 1..20),
            most in 1..=usize::from(COUNT),
        ) {
            let packets: Vec<_> =
                (0..).zip(shapes).map(|(sequence, (origin, size))| packet(origin, sequence, size)).collect();
            let bytes = frame(&packets, most);
            let unpacked = Packed::parse(&bytes).unwrap().packets;
            prop_assert!(bytes.len() <= 116 && unpacked.len() <= most);
            for (sent, (header, body)) in packets.iter().zip(unpacked) {
                prop_assert_eq!((sent.header, &sent.body), (header, &body));
            }
        }
    }
}
