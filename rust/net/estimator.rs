//! One link's ETX, from beacons and from the acknowledgements of traffic, as in CTP's estimator.
//!
//! Unlike CTP's, it allows for collisions. They make the link in use look worse than idle ones, and a
//! tree that heeds them changes just when the network is busiest. So each piece of evidence comes
//! with `clear`, the chance that the frame had the channel to itself.

use crate::base::{Duration, Time};

/// What is left of the beacon counts after each beacon: a memory of about 30.
const BEACON_MEMORY: f32 = 0.97;
/// Until this many beacons are heard, each counts in full however busy the channel is.
const FIRST_BEACONS: f32 = 5.0;
/// What is left of the traffic counts after each transmission: a memory of about 100.
const TRAFFIC_MEMORY: f32 = 0.99;
/// They also halve in this many seconds, so that a link which was given up gets another chance.
const TRAFFIC_HALF_LIFE: f32 = 600.0;
/// The estimate from beacons weighs as much as this many transmissions.
const BEACON_WEIGHT: f32 = 20.0;
/// However busy the channel, a transmission counts for this much. So a link that needs 20 tries for a
/// packet, as one with a hidden sender beside the parent does, reads as an ETX of 3.
const LEAST_WEIGHT: f32 = 0.15;
/// A link is suspect once a run of failures is this many times its ETX. On `lr-wpan`, that is all
/// the tries of one packet.
const SUSPECT_AFTER: f32 = 20.0;
/// It is then broken if no frame of the neighbour has been heard, whoever it was for, in this much
/// clear time. One that is merely congested sends all the time.
const SILENCE: Duration = Duration::from_millis(250);
/// It is broken all the same when the run has lasted this long, as it is on a link that works one way.
const LONGEST_RUN: Duration = Duration::from_secs(5);
/// A link that loses more than one packet for this many that it delivers,
const DELIVERIES_PER_LOSS: u32 = 4;
/// for this long, is a poor one whatever the cause. A burst of congestion passes sooner, but a hidden
/// sender beside the parent does not.
const LONGEST_LOSSES: Duration = Duration::from_secs(60);
/// A burst of losses, however long, is made up for by this many deliveries.
const MOST_OWED: u32 = 16;
/// The ETX of a broken link: any other way is better, but no route at all is worse.
pub const BROKEN_ETX: f32 = 30.0;

/// The share of a neighbour's beacons that arrive.
#[derive(Clone, Copy, Debug)]
pub struct BeaconCounts {
    heard: f32,
    sent: f32,
    /// The misses that it started with.
    presumed: f32,
    /// Beacons that it must have sent since the last that was heard.
    overdue: f32,
}

impl BeaconCounts {
    /// It starts with some misses, so that a few lucky beacons do not look like a good link.
    pub fn new(misses: f32) -> BeaconCounts {
        BeaconCounts { heard: 0.0, sent: misses, presumed: misses, overdue: 0.0 }
    }

    fn weight(&self, clear: f32) -> f32 {
        if self.heard < FIRST_BEACONS { 1.0 } else { clear }
    }

    pub fn hear(&mut self, missed: f32, clear: f32) {
        let weight = self.weight(clear);
        let memory = BEACON_MEMORY.powf(weight);
        self.heard = self.heard * memory + weight;
        self.sent = self.sent * memory + weight * (missed + 1.0);
        self.overdue = 0.0;
    }

    pub fn set_overdue(&mut self, missed: f32, clear: f32) {
        self.overdue = missed * self.weight(clear);
    }

    /// Whether enough of its beacons were heard or missed to judge it.
    pub fn is_tried(&self) -> bool {
        self.sent + self.overdue >= self.presumed + 2.5
    }

    pub fn delivery(&self) -> f32 {
        self.heard / (self.sent + self.overdue)
    }
}

/// How the unicast frames to a neighbour have fared.
#[derive(Clone, Copy, Debug, Default)]
pub struct TrafficCounts {
    /// Each counts by its chance of having met no other frame.
    transmissions: f32,
    acknowledged: f32,
    /// The transmissions since the last acknowledgement, and when the first of them failed.
    failures: Option<(u32, Time)>,
    /// The deliveries that would make up for recent losses, and since when some have been owed.
    losses: Option<(u32, Time)>,
    broken: bool,
}

impl TrafficCounts {
    /// Counts the transmissions of one frame, of which only the last can have succeeded.
    pub fn count(&mut self, now: Time, transmissions: u8, acknowledged: bool, clear: f32) {
        for _ in 0..transmissions {
            self.transmissions = self.transmissions * TRAFFIC_MEMORY + clear.max(LEAST_WEIGHT);
            self.acknowledged *= TRAFFIC_MEMORY;
        }
        if acknowledged {
            self.acknowledged += 1.0;
            (self.failures, self.broken) = (None, false);
            self.losses = self.losses.filter(|l| l.0 > 1).map(|(owed, since)| (owed - 1, since));
        } else if transmissions > 0 {
            self.failures.get_or_insert((0, now)).0 += u32::from(transmissions);
        }
    }

    /// A packet was lost for all its retries.
    pub fn count_loss(&mut self, now: Time, backlogged: bool) {
        // Where tries are few, a link loses packets long before its ETX looks bad. So with no
        // backlog to blame, a loss counts as a run that makes a link suspect.
        if !backlogged {
            let run = self.failures.map_or(0, |(run, _)| run);
            self.transmissions += (SUSPECT_AFTER - run as f32).max(0.0);
        }
        let (owed, since) = self.losses.unwrap_or((0, now));
        self.losses = Some(((owed + DELIVERIES_PER_LOSS).min(MOST_OWED), since));
        if now - since >= LONGEST_LOSSES {
            // As many failures as the counts remember.
            self.transmissions += 1.0 / (1.0 - TRAFFIC_MEMORY);
            self.losses = None;
        }
    }

    /// Decides after a failure whether the link is broken.
    pub fn judge(&mut self, now: Time, last_heard: Time, by_beacons: f32, clear: f32) {
        let is_suspect = |&(run, _): &(u32, Time)| run as f32 >= SUSPECT_AFTER * by_beacons;
        if let Some((_, since)) = self.failures.filter(is_suspect) {
            let silence = (now - since.max(last_heard)).mul_f32(clear);
            self.broken |= silence >= SILENCE || now - since >= LONGEST_RUN;
        }
    }

    /// A beacon of the neighbour was heard, this long after the last. The link gets another try, but
    /// its run of failures stands until a frame is acknowledged.
    pub fn hear_beacon(&mut self, after: Duration) {
        let left = 0.5f32.powf(after.as_secs_f32() / TRAFFIC_HALF_LIFE);
        self.transmissions *= left;
        self.acknowledged *= left;
        self.broken = false;
    }

    /// The ETX, given that which the beacons predict. Traffic can only raise it.
    pub fn etx(&self, by_beacons: f32) -> f32 {
        let by_traffic =
            (self.transmissions + BEACON_WEIGHT) / (self.acknowledged + BEACON_WEIGHT / by_beacons);
        by_beacons.max(if self.broken { BROKEN_ETX } else { by_traffic })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// When the ETX first passes 3, on a jammed channel on which one packet in `every` is lost.
    fn seconds_until_poor(every: u64) -> Option<u64> {
        let mut link = TrafficCounts::default();
        (0..2400).find_map(|packet| {
            let (now, lost) = (Time(packet * 250_000_000), packet % every == 0);
            link.count(now, if lost { 20 } else { 8 }, !lost, 0.05);
            if lost {
                link.count_loss(now, true);
            }
            (link.etx(1.0) > 3.0).then_some(packet / 4)
        })
    }

    #[test]
    fn under_congestion_only_heavy_loss_that_lasts_a_minute_counts() {
        assert_eq!((seconds_until_poor(4), seconds_until_poor(12)), (Some(60), None));
    }
}
