//! Follows every copy of each data packet, to tell which packets were really lost, and why.
//!
//! A node cannot know this. One that gets no acknowledgement may have got its frame across all the
//! same, and ns-3 now and then takes another frame's acknowledgement for its own.

use super::results::Drops;
use crate::base::{Cause, Duration, PacketId, Time};
use std::collections::{HashMap, VecDeque};

/// How long a packet may be in no node's care, as it is on a backhaul, before it counts as lost.
const GRACE: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
struct Journey {
    copies: u32,
    arrived: bool,
    /// Why the copy that was last to be discarded was. A node that was not acknowledged gives up
    /// after the next one took the frame, so its reason counts only if there is no other.
    cause: Option<Cause>,
    last_released: Time,
    began: Time,
    /// The length of the longest path that a copy has set out on.
    links: u8,
    /// Summed over every link on which a copy was sent.
    bytes: u64,
}

#[derive(Debug, Default)]
pub struct Ledger {
    journeys: HashMap<PacketId, Journey>,
    unattended: VecDeque<(Time, PacketId)>,
    pub drops: Drops,
    /// The measuring window, as far as it has been read.
    window: (Time, Time),
    /// What the packets that were lost within it had cost by then, and those lost since.
    dropped_bytes: (u64, u64),
}

impl Ledger {
    pub fn held(&mut self, now: Time, packet: PacketId) {
        let new = Journey { began: now, ..Journey::default() };
        self.journeys.entry(packet).or_insert(new).copies += 1;
    }

    /// A copy set out on the `link`th link of its path.
    pub fn sent(&mut self, packet: PacketId, link: u8, bytes: usize) {
        if let Some(journey) = self.journeys.get_mut(&packet) {
            journey.links = journey.links.max(link);
            journey.bytes += bytes as u64;
        }
    }

    /// For the first copy to arrive over the air: when the journey began, and its number of links.
    pub fn arrived(&mut self, packet: PacketId) -> Option<(Time, u8)> {
        let journey = self.journeys.get_mut(&packet)?;
        let first = !std::mem::replace(&mut journey.arrived, true);
        (first && journey.links > 0).then_some((journey.began, journey.links))
    }

    pub fn released(&mut self, now: Time, packet: PacketId, cause: Option<Cause>) {
        if let Some(journey) = self.journeys.get_mut(&packet) {
            journey.copies = journey.copies.saturating_sub(1);
            journey.last_released = now;
            journey.cause = if cause == Some(Cause::Link) {
                journey.cause.or(cause)
            } else {
                cause.or(journey.cause)
            };
            if journey.copies == 0 {
                self.unattended.push_back((now, packet));
            }
        }
        self.settle(now);
    }

    /// Closes the journeys of which no copy has turned up for the whole grace period.
    pub fn settle(&mut self, now: Time) {
        while let Some(&(since, packet)) =
            self.unattended.front().filter(|(since, _)| now - *since >= GRACE)
        {
            self.unattended.pop_front();
            let over = |journey: &Journey| journey.copies == 0 && journey.last_released == since;
            if self.journeys.get(&packet).is_some_and(over)
                && let Some(journey) =
                    self.journeys.remove(&packet).filter(|journey| !journey.arrived)
            {
                self.drops.count(journey.cause.unwrap_or(Cause::Link));
                match self.window {
                    (start, _) if since < start => {}
                    (_, end) if since <= end => self.dropped_bytes.0 += journey.bytes,
                    _ => self.dropped_bytes.1 += journey.bytes,
                }
            }
        }
    }

    /// The measuring window starts, or has been read up to a later end, which is the present.
    pub fn set_window(&mut self, start: Time, end: Time) {
        let (within, since) = self.dropped_bytes;
        self.dropped_bytes = (if start == self.window.0 { within + since } else { 0 }, 0);
        self.window = (start, end);
    }

    /// What the packets that were lost from the window's start to `end` had cost: D times hops_D
    /// (Karenos et al. 2005, 4.4). `end` is that of the window, or the present.
    pub fn dropped_bytes(&self, end: Time) -> u64 {
        let in_grace = self.journeys.values().filter(|journey| {
            journey.copies == 0
                && !journey.arrived
                && (self.window.0..=end).contains(&journey.last_released)
        });
        let (within, since) = self.dropped_bytes;
        within
            + if end > self.window.1 { since } else { 0 }
            + in_grace.map(|journey| journey.bytes).sum::<u64>()
    }

    /// Packets that have neither arrived nor been counted as lost.
    pub fn in_transit(&self) -> u64 {
        self.journeys.values().filter(|journey| !journey.arrived).count() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::NodeId;

    const PACKET: PacketId = PacketId { origin: NodeId(1), sequence: 7 };

    /// The origin's frame reaches a relay, and then each lets go of it in this order.
    fn drops(first: Option<Cause>, second: Option<Cause>, arrives: bool) -> Drops {
        let mut ledger = Ledger::default();
        ledger.held(Time(0), PACKET);
        ledger.held(Time(0), PACKET);
        ledger.released(Time(1), PACKET, first);
        if arrives {
            ledger.arrived(PACKET);
        }
        ledger.released(Time(2), PACKET, second);
        ledger.settle(Time(2) + GRACE);
        assert!(ledger.journeys.is_empty());
        ledger.drops
    }

    #[test]
    fn a_lost_acknowledgement_is_no_lost_packet() {
        assert_eq!(drops(Some(Cause::Link), None, true), Drops::default());
    }

    #[test]
    fn a_packet_is_lost_once_and_where_it_got_furthest() {
        let overflow = Drops { queue: 1, ..Drops::default() };
        assert_eq!(drops(Some(Cause::Queue), Some(Cause::Link), false), overflow);
        assert_eq!(drops(Some(Cause::Link), Some(Cause::Queue), false), overflow);
    }

    #[test]
    fn a_false_acknowledgement_is_a_loss_on_the_link() {
        assert_eq!(drops(None, None, false), Drops { link: 1, ..Drops::default() });
    }
}
