//! The neighbour table: what each neighbour advertises, and how good the link to it is.
//!
//! LQI cannot rank good links, so it is not used. Beacons that were heard and missed give the
//! inbound delivery ratio, and the neighbour's own count gives the outbound one.

use super::beacon::{Advert, Beacon, MAX_REPORTS, Report};
use super::estimator::{BROKEN_ETX, BeaconCounts, TrafficCounts};
use super::load::{ChannelTime, Load, Sample};
use crate::base::{Duration, NodeId, Time};

/// A longer gap in beacon numbers is taken as a restart.
const LONGEST_GAP: u8 = 32;
/// The misses that a new neighbour starts with while the tree forms,
const MISSES_AT_FIRST: f32 = 1.0;
/// and afterwards, when it has most likely been beaconing unheard.
const MISSES_LATER: f32 = 4.0;

#[derive(Clone, Debug)]
pub struct Neighbour {
    pub id: NodeId,
    pub adverts: Vec<Advert>,
    /// By any frame, an acknowledgement included.
    last_heard: Time,
    /// It has not been heard for so long that it is kept only to remember its link.
    silent: bool,
    last_beacon: Sample,
    last_sequence: u8,
    /// Beacons that it must have sent since.
    overdue: f32,
    inbound: BeaconCounts,
    outbound: Option<f32>,
    table_full: bool,
    traffic: TrafficCounts,
    /// Whether its link was usable when that was last reported.
    usable: bool,
}

impl Neighbour {
    fn new(now: Sample, id: NodeId, sequence: u8, misses: f32) -> Neighbour {
        Neighbour {
            id,
            adverts: Vec::new(),
            last_heard: now.at,
            silent: false,
            last_beacon: now,
            last_sequence: sequence.wrapping_sub(1),
            overdue: 0.0,
            inbound: BeaconCounts::new(misses),
            outbound: None,
            table_full: false,
            traffic: TrafficCounts::default(),
            usable: false,
        }
    }

    fn hear(&mut self, now: Sample, me: NodeId, beacon: &Beacon, formed_at: Time) {
        let missed = match beacon.sequence.wrapping_sub(self.last_sequence) {
            gap @ 1..=LONGEST_GAP => f32::from(gap - 1),
            // Frames that were sent while it was down say nothing about the link. Its silence still
            // counts, as the link may be so poor that all those beacons were missed.
            _ => {
                self.traffic = TrafficCounts::default();
                self.overdue
            }
        };
        self.inbound.hear(missed, self.clear_since_beacon(now, formed_at));
        self.traffic.hear_beacon(now.at - self.last_beacon.at);
        (self.last_heard, self.silent) = (now.at, false);
        (self.last_beacon, self.last_sequence, self.overdue) = (now, beacon.sequence, 0.0);
        self.table_full = beacon.table_full;
        if let Some(report) = beacon.reports().find(|report| report.neighbour == me) {
            self.outbound = Some(report.delivery);
        }
        self.adverts.clear();
        self.adverts.extend(beacon.adverts());
    }

    /// While the tree forms there is no traffic to allow for.
    fn clear_since_beacon(&self, now: Sample, formed_at: Time) -> f32 {
        if now.at <= formed_at { 1.0 } else { now.clear_since(self.last_beacon) }
    }

    /// What the link adds to the cost of a path. Each transmission beyond `reliable` counts triple.
    pub fn cost(&self, reliable: f32) -> Option<f32> {
        let etx = self.traffic.etx(self.etx_by_beacons()?);
        Some((etx + 2.0 * (etx - reliable).max(0.0)).min(etx.max(BROKEN_ETX)))
    }

    /// Says whether the link is usable, if that has changed. Only beacons count, as they try every link alike.
    fn review(&mut self) -> Option<(NodeId, bool)> {
        let usable = !self.silent && self.etx_by_beacons().is_some_and(|etx| etx < BROKEN_ETX);
        (std::mem::replace(&mut self.usable, usable) != usable).then_some((self.id, usable))
    }

    /// Expected transmissions for an acknowledged frame. `None` if it may not hear us at all.
    fn etx_by_beacons(&self) -> Option<f32> {
        let inbound = self.inbound.delivery();
        let outbound = self.outbound.or(self.table_full.then_some(inbound))?;
        Some(1.0 / (inbound * outbound)).filter(|etx| etx.is_finite())
    }
}

#[derive(Clone, Debug)]
pub struct Neighbours {
    me: NodeId,
    capacity: usize,
    formed_at: Time,
    table: Vec<Neighbour>,
    next_report: usize,
    pub channel: ChannelTime,
    load: Load,
    /// The links that have become usable or ceased to be, until someone takes them.
    pub changes: Vec<(NodeId, bool)>,
}

impl Neighbours {
    pub fn new(me: NodeId, capacity: usize, formed_at: Time) -> Neighbours {
        Neighbours {
            me,
            capacity,
            formed_at,
            table: Vec::new(),
            next_report: 0,
            channel: ChannelTime::default(),
            load: Load::default(),
            changes: Vec::new(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Neighbour> + Clone {
        self.table.iter().filter(|known| !known.silent)
    }

    pub fn is_full(&self) -> bool {
        self.iter().count() >= self.capacity
    }

    fn sample(&self, now: Time) -> Sample {
        Sample { at: now, channel: self.channel }
    }

    /// Takes in a beacon. In a full table a newcomer displaces a silent neighbour, or else the
    /// weakest that is not `pinned`, if that one is poor or the newcomer is `promising`.
    pub fn hear(
        &mut self,
        now: Time,
        from: NodeId,
        beacon: &Beacon,
        promising: impl FnOnce() -> bool,
        pinned: impl Fn(NodeId) -> bool,
    ) {
        let busy = self.sample(now);
        self.load.update(busy);
        if let Some(known) = self.table.iter_mut().find(|known| known.id == from) {
            known.hear(busy, self.me, beacon, self.formed_at);
            return self.changes.extend(known.review());
        }
        if self.table.len() >= self.capacity {
            let worth =
                |known: &Neighbour| if known.silent { 0.0 } else { known.inbound.delivery() };
            let weakest = (self.table.iter().enumerate())
                .filter(|(_, known)| known.inbound.is_tried() && !pinned(known.id))
                .min_by(|(_, a), (_, b)| worth(a).total_cmp(&worth(b)));
            match weakest {
                Some((index, known)) if worth(known) < 0.4 || promising() => {
                    let displaced = self.table.swap_remove(index);
                    self.changes.extend(displaced.usable.then_some((displaced.id, false)));
                }
                _ => return,
            }
        }
        let misses = if now < self.formed_at { MISSES_AT_FIRST } else { MISSES_LATER };
        let mut newcomer = Neighbour::new(busy, from, beacon.sequence, misses);
        newcomer.hear(busy, self.me, beacon, self.formed_at);
        self.changes.extend(newcomer.review());
        self.table.push(newcomer);
    }

    /// Counts the transmissions of one unicast frame, of which only the last can have succeeded.
    pub fn count(&mut self, now: Time, to: NodeId, transmissions: u8, acknowledged: bool) {
        self.load.update(self.sample(now));
        let Some(neighbour) = self.table.iter_mut().find(|known| known.id == to) else {
            return;
        };
        neighbour.traffic.count(now, transmissions, acknowledged, self.load.clear_now());
        if acknowledged {
            neighbour.last_heard = now;
        } else if let Some(etx) = neighbour.etx_by_beacons() {
            neighbour.traffic.judge(now, neighbour.last_heard, etx, self.load.clear_lately());
        }
    }

    pub fn count_loss(&mut self, now: Time, to: NodeId, backlogged: bool) {
        if let Some(neighbour) = self.table.iter_mut().find(|known| known.id == to) {
            neighbour.traffic.count_loss(now, backlogged);
        }
    }

    /// Notes that a neighbour is alive and within range.
    pub fn overhear(&mut self, now: Time, from: NodeId) {
        if let Some(neighbour) = self.table.iter_mut().find(|known| known.id == from) {
            neighbour.last_heard = now;
        }
    }

    /// Counts silence against each neighbour, or one that was heard once would look good for ever.
    /// `surely_sent` gives the beacons that are due by now from one last heard at a given time.
    pub fn count_silence(
        &mut self,
        now: Time,
        longest: Duration,
        surely_sent: impl Fn(Time) -> usize,
    ) {
        let busy = self.sample(now);
        for neighbour in &mut self.table {
            neighbour.silent = now - neighbour.last_heard >= longest;
            neighbour.overdue = surely_sent(neighbour.last_beacon.at) as f32;
            let clear = neighbour.clear_since_beacon(busy, self.formed_at);
            neighbour.inbound.set_overdue(neighbour.overdue, clear);
            self.changes.extend(neighbour.review());
        }
    }

    /// The reports for one beacon. A long table is reported in turns.
    pub fn next_reports(&mut self) -> Vec<Report> {
        let known = self.iter().count();
        let (first, count) = (self.next_report % known.max(1), known.min(MAX_REPORTS));
        self.next_report = first + count;
        let turn = self.iter().cycle().skip(first).take(count);
        turn.map(|known| Report { neighbour: known.id, delivery: known.inbound.delivery() })
            .collect()
    }
}
