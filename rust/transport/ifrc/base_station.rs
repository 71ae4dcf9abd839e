//! The rate r_b of a sink or gateway, and when it is broadcast (4.1.4, 4.2).

use super::rate::{Aimd, Pace};
use super::tuning::Tuning;
use super::wire::{Advert, Congested};
use crate::base::{NodeId, Rate, Time};
use std::collections::BTreeMap;

/// Bad news is broadcast twice (4.1.4).
const BEACONS_AFTER_A_CUT: usize = 2;
/// A beacon is due once this many sources have been counted, which bounds the table.
const MOST_SOURCES: usize = 4096;

#[derive(Clone, Debug)]
pub struct BaseStation {
    aimd: Aimd,
    /// Packets since the last beacon, by source.
    counts: BTreeMap<NodeId, u32>,
}

impl BaseStation {
    pub fn new(now: Time, tuning: &Tuning) -> BaseStation {
        let rate = Rate(tuning.params.radio_rate);
        let pace = Pace { rate, trough: Some(Rate(rate.0 / 2.0)) };
        BaseStation { aimd: Aimd::new(now, tuning, pace), counts: BTreeMap::new() }
    }

    /// A child has sent a packet of `source`. Returns the number of beacons to send.
    pub fn count(&mut self, now: Time, tuning: &Tuning, source: NodeId) -> usize {
        self.aimd.advance(now, tuning, None);
        let count = self.counts.entry(source).or_default();
        *count += 1;
        let due = *count >= tuning.params.beacon_packets || self.counts.len() >= MOST_SOURCES;
        if due {
            self.counts.clear();
        }
        due.into()
    }

    /// A node has crossed a threshold, and is now at `pace`. Returns the number of beacons to send.
    pub fn hear_crossing(
        &mut self,
        now: Time,
        tuning: &Tuning,
        pace: Pace,
        of_child: bool,
    ) -> usize {
        self.aimd.advance(now, tuning, None);
        if !self.aimd.limit(now, tuning, pace) && !of_child {
            return 0;
        }
        self.counts.clear();
        BEACONS_AFTER_A_CUT
    }

    /// A congested child is given r_b for its rate, which other trees' nodes then take (4.2).
    pub fn advert(&self, child: Option<Congested>) -> Advert {
        let pace = self.aimd.pace();
        Advert { pace, crossing: None, child: child.map(|child| Congested { pace, ..child }) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_beacon_follows_five_packets_of_the_fastest_source() {
        let tuning = Tuning::table_1();
        let mut base = BaseStation::new(Time(0), &tuning);
        let beacons = [1, 2, 1, 1, 2, 1, 2, 2, 1, 2]
            .map(|source| base.count(Time(0), &tuning, NodeId(source)));
        assert_eq!(beacons, [0, 0, 0, 0, 0, 0, 0, 0, 1, 0]);
    }

    #[test]
    fn a_childs_crossing_sets_the_rate_and_is_broadcast_twice() {
        let tuning = Tuning::table_1();
        let mut base = BaseStation::new(Time(0), &tuning);
        assert_eq!(base.advert(None).pace.rate.0, tuning.params.radio_rate);
        let pace = Pace { rate: Rate(0.2), trough: Some(Rate(0.2)) };
        assert_eq!(base.hear_crossing(Time(0), &tuning, pace, true), 2);
        assert_eq!(base.advert(None).pace, pace);
    }
}
