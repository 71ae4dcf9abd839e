//! The forwarding queue: one drop-tail FIFO for both directions, as on the papers' motes.

use super::Packet;
use std::collections::VecDeque;

/// The packet being transmitted stays at the front until its fate is known.
#[derive(Clone, Debug)]
pub struct Queue {
    packets: VecDeque<Packet>,
    capacity: usize,
}

impl Queue {
    pub fn new(capacity: usize) -> Queue {
        Queue { packets: VecDeque::new(), capacity }
    }

    pub fn len(&self) -> usize {
        self.packets.len()
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn has_room(&self) -> bool {
        self.len() < self.capacity
    }

    pub fn iter(&self) -> impl Iterator<Item = &Packet> {
        self.packets.iter()
    }

    pub(super) fn get(&self, place: usize) -> Option<&Packet> {
        self.packets.get(place)
    }

    pub(super) fn front(&self) -> Option<&Packet> {
        self.packets.front()
    }

    /// Gives the packet back if there is no room.
    pub(super) fn push(&mut self, packet: Packet) -> Result<(), Packet> {
        if !self.has_room() {
            return Err(packet);
        }
        self.packets.push_back(packet);
        Ok(())
    }

    pub(super) fn pop(&mut self) -> Option<Packet> {
        self.packets.pop_front()
    }
}
