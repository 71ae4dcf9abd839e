//! An application's packet, and the stamp by which the metrics recognise it.

use super::{FlowId, FlowKey, NodeId, Reader, Time};

/// The bytes that an application sent.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Payload {
    pub bytes: Vec<u8>,
    pub stamp: Option<Stamp>,
}

/// A frame on its way between two nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Framed {
    pub bytes: Vec<u8>,
    /// One for each routed packet in it, in their order. A control packet has `None`.
    pub stamps: Vec<Option<Stamp>>,
}

/// The measuring instrument's record of a payload, like a line in a testbed's log.
///
/// It travels beside the frame as an ns-3 tag and takes no airtime, so that applications may send
/// any bytes at all. A protocol keeps it with the payload, and must never look inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    pub flow: FlowId,
    /// The packet's place in its flow, from 0.
    pub sequence: u32,
    pub sent: Time,
    /// Of the bytes. For a reading that may be summarised on its way, the bits of the reading.
    pub digest: u32,
}

impl Stamp {
    pub const BYTES: usize = 20;

    /// FNV-1a over the addresses and the bytes, so that a packet in the wrong hands fails too.
    pub fn digest(source: NodeId, flow: FlowKey, bytes: &[u8]) -> u32 {
        let addresses = [source.0, flow.sink.0, flow.port].map(u16::to_be_bytes);
        let all = addresses.as_flattened().iter().chain(bytes);
        all.fold(0x811c_9dc5, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
    }

    /// The form that C++ carries. No stamp is all zeros.
    pub fn pack(stamp: Option<Stamp>) -> [u8; Stamp::BYTES] {
        let mut bytes = [0; Stamp::BYTES];
        if let Some(stamp) = stamp {
            bytes[0..4].copy_from_slice(&(stamp.flow.0 + 1).to_be_bytes());
            bytes[4..8].copy_from_slice(&stamp.sequence.to_be_bytes());
            bytes[8..16].copy_from_slice(&stamp.sent.0.to_be_bytes());
            bytes[16..].copy_from_slice(&stamp.digest.to_be_bytes());
        }
        bytes
    }

    pub fn unpack(bytes: &[u8; Stamp::BYTES]) -> Option<Stamp> {
        let mut reader = Reader(bytes);
        Some(Stamp {
            flow: FlowId(u32::from_be_bytes(reader.array()?).checked_sub(1)?),
            sequence: u32::from_be_bytes(reader.array()?),
            sent: Time(u64::from_be_bytes(reader.array()?)),
            digest: u32::from_be_bytes(reader.array()?),
        })
    }
}
