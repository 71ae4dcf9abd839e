//! The neighbour table, and link estimates from delivery counts.
//!
//! LQI cannot rank good links, so it is not used. Beacons that were heard and missed give the
//! inbound delivery ratio, and the neighbour's own count gives the outbound one.
//!
//! Acknowledgements of real traffic count only when they show a link to be far worse than that.
//! Collisions make the link in use look worse than idle ones, and a tree that heeds them changes
//! just when the network is busiest, which turns a short congestion into a long one.

use super::beacon::{Advert, Beacon, MAX_REPORTS, Report};
use crate::base::{Duration, NodeId, Time};

/// What is left of the beacon counts after each beacon: a memory of about 30.
const BEACON_MEMORY: f32 = 0.97;
/// What is left of the traffic counts after each transmission: a memory of about 200.
const TRAFFIC_MEMORY: f32 = 0.995;
/// And after each beacon, so that a link which was given up gets another chance in time.
const TRAFFIC_FADING: f32 = 0.9;
/// The estimate from beacons weighs as much as this many transmissions.
const BEACON_WEIGHT: f32 = 10.0;
/// Traffic may take this many times the transmissions that beacons predict before it is believed.
const COLLISION_ALLOWANCE: f32 = 4.0;
/// The same for a link that the neighbour has not reported on, of which traffic is the only test.
const UNREPORTED_ALLOWANCE: f32 = 1.5;
/// A link is broken after this many transmissions in a row without an acknowledgement,
const BROKEN_AFTER: u32 = 40;
/// if for this long nothing at all has been heard from the neighbour.
const BROKEN_SILENCE: Duration = Duration::from_secs(5);
/// The ETX of a broken link: any other way is better, but no route at all is worse.
pub const BROKEN_ETX: f32 = 30.0;
/// A longer gap in beacon numbers is taken as a restart.
const LONGEST_GAP: u8 = 32;

#[derive(Clone, Debug)]
pub struct Neighbour {
    pub id: NodeId,
    pub adverts: Vec<Advert>,
    /// By a beacon or an acknowledgement.
    last_heard: Time,
    last_beacon: Time,
    last_sequence: u8,
    beacons_heard: f32,
    beacons_sent: f32,
    /// Beacons that it must have sent since the last that was heard.
    overdue: f32,
    outbound: Option<f32>,
    table_full: bool,
    transmissions: f32,
    acknowledged: f32,
    failures_in_a_row: u32,
    broken: bool,
}

impl Neighbour {
    fn new(id: NodeId, sequence: u8) -> Neighbour {
        Neighbour {
            id,
            adverts: Vec::new(),
            last_heard: Time(0),
            last_beacon: Time(0),
            last_sequence: sequence.wrapping_sub(1),
            beacons_heard: 0.0,
            // One miss in advance, so that a single lucky beacon does not look like a perfect link.
            beacons_sent: 1.0,
            overdue: 0.0,
            outbound: None,
            table_full: false,
            transmissions: 0.0,
            acknowledged: 0.0,
            failures_in_a_row: 0,
            broken: false,
        }
    }

    fn hear(&mut self, now: Time, me: NodeId, beacon: &Beacon) {
        let mut gap = beacon.sequence.wrapping_sub(self.last_sequence);
        if gap == 0 || gap > LONGEST_GAP {
            *self = Neighbour::new(self.id, beacon.sequence);
            gap = 1;
        }
        (self.last_heard, self.broken) = (now, false);
        (self.last_beacon, self.last_sequence, self.overdue) = (now, beacon.sequence, 0.0);
        self.beacons_heard = self.beacons_heard * BEACON_MEMORY + 1.0;
        self.beacons_sent = self.beacons_sent * BEACON_MEMORY + f32::from(gap);
        self.transmissions *= TRAFFIC_FADING;
        self.acknowledged *= TRAFFIC_FADING;
        self.table_full = beacon.table_full;
        if let Some(report) = beacon.reports().find(|report| report.neighbour == me) {
            self.outbound = Some(report.delivery);
        }
        self.adverts.clear();
        self.adverts.extend(beacon.adverts());
    }

    fn inbound(&self) -> f32 {
        self.beacons_heard / (self.beacons_sent + self.overdue)
    }

    /// What the link adds to the cost of a path. Each transmission beyond `reliable` counts triple.
    pub fn cost(&self, reliable: f32) -> Option<f32> {
        let etx = self.etx()?;
        Some((etx + 2.0 * (etx - reliable).max(0.0)).min(etx.max(BROKEN_ETX)))
    }

    /// Expected transmissions for an acknowledged frame. `None` if it may not hear us at all.
    fn etx(&self) -> Option<f32> {
        let outbound = self.outbound.or(self.table_full.then(|| self.inbound()))?;
        let by_beacons = Some(1.0 / (self.inbound() * outbound)).filter(|etx| etx.is_finite())?;
        let by_traffic =
            (self.transmissions + BEACON_WEIGHT) / (self.acknowledged + BEACON_WEIGHT / by_beacons);
        let allowance =
            if self.outbound.is_some() { COLLISION_ALLOWANCE } else { UNREPORTED_ALLOWANCE };
        Some(by_beacons.max(if self.broken { BROKEN_ETX } else { by_traffic / allowance }))
    }
}

#[derive(Clone, Debug)]
pub struct Neighbours {
    me: NodeId,
    capacity: usize,
    table: Vec<Neighbour>,
    next_report: usize,
}

impl Neighbours {
    pub fn new(me: NodeId, capacity: usize) -> Neighbours {
        Neighbours { me, capacity, table: Vec::new(), next_report: 0 }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Neighbour> {
        self.table.iter()
    }

    pub fn is_full(&self) -> bool {
        self.table.len() >= self.capacity
    }

    /// Takes in a beacon. In a full table a newcomer displaces the weakest neighbour that is not
    /// `pinned`, if that one is poor or the newcomer is `promising`.
    pub fn hear(
        &mut self,
        now: Time,
        from: NodeId,
        beacon: &Beacon,
        promising: impl FnOnce() -> bool,
        pinned: impl Fn(NodeId) -> bool,
    ) {
        if let Some(known) = self.table.iter_mut().find(|known| known.id == from) {
            return known.hear(now, self.me, beacon);
        }
        if self.is_full() {
            let weakest = (self.table.iter().enumerate())
                .filter(|(_, known)| known.beacons_sent + known.overdue >= 4.0 && !pinned(known.id))
                .min_by(|(_, a), (_, b)| a.inbound().total_cmp(&b.inbound()));
            match weakest {
                Some((index, known)) if known.inbound() < 0.4 || promising() => {
                    self.table.swap_remove(index);
                }
                _ => return,
            }
        }
        let mut newcomer = Neighbour::new(from, beacon.sequence);
        newcomer.hear(now, self.me, beacon);
        self.table.push(newcomer);
    }

    /// Counts the transmissions of one unicast frame, of which only the last can have succeeded.
    pub fn count(&mut self, now: Time, to: NodeId, transmissions: u8, acknowledged: bool) {
        let Some(neighbour) = self.table.iter_mut().find(|known| known.id == to) else {
            return;
        };
        for _ in 0..transmissions {
            neighbour.transmissions = neighbour.transmissions * TRAFFIC_MEMORY + 1.0;
            neighbour.acknowledged *= TRAFFIC_MEMORY;
        }
        if acknowledged {
            neighbour.acknowledged += 1.0;
            neighbour.failures_in_a_row = 0;
            neighbour.last_heard = now;
        } else {
            neighbour.failures_in_a_row += u32::from(transmissions);
        }
        neighbour.broken = neighbour.failures_in_a_row >= BROKEN_AFTER
            && now - neighbour.last_heard >= BROKEN_SILENCE;
    }

    /// Counts silence against each neighbour, or one that was heard once would look good for ever.
    /// `surely_sent` gives the beacons that are due by now from one last heard at a given time.
    pub fn count_overdue(&mut self, surely_sent: impl Fn(Time) -> usize) {
        for neighbour in &mut self.table {
            neighbour.overdue = surely_sent(neighbour.last_beacon) as f32;
        }
    }

    pub fn expire(&mut self, now: Time, silence: Duration) {
        self.table.retain(|neighbour| now - neighbour.last_heard < silence);
    }

    /// The reports for one beacon. A long table is reported in turns.
    pub fn next_reports(&mut self) -> Vec<Report> {
        let count = self.table.len().min(MAX_REPORTS);
        let first = self.next_report % self.table.len().max(1);
        self.next_report = first + count;
        let turn = self.table.iter().cycle().skip(first).take(count);
        turn.map(|known| Report { neighbour: known.id, delivery: known.inbound() }).collect()
    }
}
