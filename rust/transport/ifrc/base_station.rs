//! The rate r_b of a sink or gateway, and when it is broadcast (4.1.4, 4.2).

use super::aimd::{Aimd, RateState};
use super::config::Config;
use super::wire::{Advert, Congested};
use crate::base::{NodeId, Time};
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
    pub fn new(now: Time, config: &Config) -> BaseStation {
        BaseStation { aimd: Aimd::of_base_station(now, config), counts: BTreeMap::new() }
    }

    /// A child has sent a packet of `source`. Returns the number of beacons to send.
    pub fn count(&mut self, now: Time, config: &Config, source: NodeId) -> usize {
        self.aimd.advance(now, config, None);
        let count = self.counts.entry(source).or_default();
        *count += 1;
        let due = *count >= config.params.beacon_packets || self.counts.len() >= MOST_SOURCES;
        if due {
            self.counts.clear();
        }
        due.into()
    }

    /// A node has crossed a threshold, and is now at `state`. Returns the number of beacons to send.
    pub fn hear_crossing(
        &mut self,
        now: Time,
        config: &Config,
        state: RateState,
        of_child: bool,
    ) -> usize {
        self.aimd.advance(now, config, None);
        if !self.aimd.limit(now, config, state) && !of_child {
            return 0;
        }
        self.counts.clear();
        BEACONS_AFTER_A_CUT
    }

    /// A congested child is given r_b for its rate, which other trees' nodes then take (4.2).
    pub fn advert(&self, child: Option<Congested>) -> Advert {
        let state = self.aimd.state();
        Advert { state, crossing: None, child: child.map(|child| Congested { state, ..child }) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Rate;

    #[test]
    fn a_beacon_follows_five_packets_of_the_fastest_source() {
        let config = Config::table_1();
        let mut base = BaseStation::new(Time(0), &config);
        let beacons = [1, 2, 1, 1, 2, 1, 2, 2, 1, 2]
            .map(|source| base.count(Time(0), &config, NodeId(source)));
        assert_eq!(beacons, [0, 0, 0, 0, 0, 0, 0, 0, 1, 0]);
    }

    #[test]
    fn a_childs_crossing_sets_the_rate_and_is_broadcast_twice() {
        let config = Config::table_1();
        let mut base = BaseStation::new(Time(0), &config);
        assert_eq!(base.advert(None).state.rate.0, config.params.radio_rate);
        let state = RateState { rate: Rate(0.2), r_min: Some(Rate(0.2)) };
        assert_eq!(base.hear_crossing(Time(0), &config, state, true), 2);
        assert_eq!(base.advert(None).state, state);
    }
}
