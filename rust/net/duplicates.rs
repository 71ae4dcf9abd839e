//! Suppression of the copies that arise when an acknowledgement is lost and the frame is sent again.

use super::Header;
use crate::base::{NodeId, PacketId};
use std::collections::{BTreeMap, VecDeque};

/// A relay remembers the packets of this many frames.
const RELAY_MEMORY: usize = 32;

#[derive(Clone, Debug)]
pub struct Duplicates {
    memory: usize,
    relayed: VecDeque<(PacketId, u8)>,
    /// For each origin, its newest sequence number and a bit for that and each one before it.
    received: BTreeMap<NodeId, (u16, u128)>,
}

impl Duplicates {
    /// For frames of up to `pack` packets.
    pub fn new(pack: usize) -> Duplicates {
        Duplicates {
            memory: RELAY_MEMORY * pack,
            relayed: VecDeque::new(),
            received: BTreeMap::new(),
        }
    }

    /// Whether a packet to be forwarded is new. One that comes back round a loop has crossed more
    /// links, and counts as new so that it survives the loop's repair.
    pub fn is_new_in_transit(&mut self, header: &Header) -> bool {
        let key = (header.id(), header.hops);
        if self.relayed.contains(&key) {
            return false;
        }
        self.relayed.truncate(self.memory - 1);
        self.relayed.push_front(key);
        true
    }

    /// Whether this packet was forwarded before, when it had crossed fewer links.
    pub fn has_come_round(&self, header: &Header) -> bool {
        self.relayed.iter().any(|&(id, hops)| id == header.id() && hops < header.hops)
    }

    /// Whether a packet for this node is new, whichever way its copies came.
    pub fn is_new_at_destination(&mut self, header: &Header) -> bool {
        let (newest, seen) = self.received.entry(header.origin).or_insert((header.sequence, 0));
        let behind = u32::from(newest.wrapping_sub(header.sequence));
        if let Some(bit) = 1u128.checked_shl(behind) {
            let new = *seen & bit == 0;
            *seen |= bit;
            return new;
        }
        // It is ahead, or so far behind that the origin must have restarted.
        let ahead = u32::from(header.sequence.wrapping_sub(*newest));
        *seen = seen.checked_shl(ahead).unwrap_or(0) | 1;
        *newest = header.sequence;
        true
    }
}
