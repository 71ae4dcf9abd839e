//! Watches a node's queue and its frames' delay, and says what limit it needs.

use super::limit::{FADE, Limit};
use crate::base::{Duration, Time};
use crate::net::{Direction, LinkState, Service};

/// The service time is the mean over about this many packets. A short memory would follow every
/// burst of collisions, and cut far too deep.
const SERVICE_MEMORY: f64 = 200.0;
/// It starts from a guess in seconds, which counts as this many packets.
const FIRST_SERVICE: (f64, f64) = (0.003, 10.0);
/// A congested node holds its level, and raises it by this many times FADE for each unit of excess,
const RISE_GAIN: f64 = 0.3;
/// up to this excess.
const MOST_EXCESS: f64 = 10.0;
/// The rise slows as the queue falls under its recent mean, and stops at this share of it. The flows
/// are then slow enough, and a level that rose until the queue had drained would take long to fade.
const DRAINING: f64 = 0.75;
/// What a node saw stays news for this many turns of a flow of weight 1, or seconds if that is longer.
const RECENT_TURNS: f64 = 3.0;

/// A queue that is over half full is too long whatever its delay. A full one has this excess.
const FULL_EXCESS: f64 = 5.0;

/// The queue at one moment.
#[derive(Clone, Copy)]
pub struct Backlog {
    /// The packets that wait behind the frame at the front.
    pub waiting: usize,
    pub capacity: usize,
    /// The packets that such a frame holds.
    pub frameful: usize,
}

/// A moving average over time of a value that changes in steps.
#[derive(Default)]
struct RecentMean {
    mean: f64,
    value: f64,
    since: Time,
}

impl RecentMean {
    /// Takes the new value, and gives the mean over about the last `memory` seconds.
    fn step(&mut self, now: Time, value: f64, memory: f64) -> f64 {
        let kept = (-(now - self.since).as_secs_f64() / memory).exp();
        *self =
            RecentMean { mean: self.value + kept * (self.mean - self.value), value, since: now };
        self.mean
    }
}

pub struct Detector {
    target: Duration,
    /// The mean time that a packet takes at the front of the queue, retries included, in seconds.
    service: f64,
    timed: f64,
    last_departure: Time,
    /// When the last frame towards a sink left, and how long it was tried for.
    last_frame: (Time, Duration),
    /// How the link fared with it.
    pub link: LinkState,
    waiting: RecentMean,
    /// When it last looked, and the level that it set, if it was congested then.
    last_set: Option<(Time, f64)>,
}

impl Detector {
    /// `target` is the queueing delay to keep under at a level of 1.
    pub fn new(target: Duration) -> Detector {
        let (service, timed) = FIRST_SERVICE;
        Detector {
            target,
            service,
            timed,
            last_departure: Time(0),
            last_frame: (Time(0), Duration::ZERO),
            link: LinkState::default(),
            waiting: RecentMean::default(),
            last_set: None,
        }
    }

    pub fn count_departure(&mut self, now: Time, service: &Service) {
        if service.acknowledged {
            let sample = (now - service.packet.arrived.max(self.last_departure)).as_secs_f64();
            self.timed = (self.timed + 1.0).min(SERVICE_MEMORY);
            self.service += (sample - self.service) / self.timed;
        }
        if service.packet.header.direction == Direction::Up {
            self.last_frame = (now, now - service.started);
        }
        (self.last_departure, self.link) = (now, service.link);
    }

    /// The limit to set, if the node is congested. The flows through here keep to the level
    /// `in_force`. The new limit starts from the `nearby` one, so that faster flows around are slowed
    /// step by step, and not at once to the pace of a far bottleneck.
    pub fn judge(
        &mut self,
        now: Time,
        backlog: Backlog,
        in_force: f64,
        nearby: f64,
    ) -> Option<Limit> {
        // No flow through here can be faster than this node.
        let lowest = (self.service * backlog.frameful as f64).sqrt();
        let (scale, waiting) = (in_force.max(lowest), backlog.waiting as f64);
        let queueing = waiting * self.service / scale;
        // Among hundreds of neighbours the channel collapses before any of them has a queue, so the
        // last frame's tries count too. Those are no quicker for fast flows, so their scale is 1 or more.
        let frame_scale = scale.max(1.0);
        let recent = RECENT_TURNS * frame_scale.powi(2);
        let (ended, took) = self.last_frame;
        let counts = self.link.contended && (now - ended).as_secs_f64() < recent;
        let contention = if counts { took.as_secs_f64() / frame_scale } else { 0.0 };
        let delay = queueing.max(contention) / self.target.as_secs_f64();
        // The frame at the front is half gone, on average.
        let fill = (2 * backlog.waiting + backlog.frameful) as f64 / backlog.capacity as f64;
        let excess = (delay - 1.0).max(FULL_EXCESS * (fill - 1.0)).min(MOST_EXCESS);
        let last_set = self.last_set.take();
        // Slower flows move the queue more slowly, so the mean is over `scale` seconds.
        let trend = (waiting + 1.0) / (self.waiting.step(now, waiting, scale) + 1.0);
        // Slower flows would not mend a dead link, and the routing may.
        if excess <= 0.0 || self.link.seems_dead {
            return None;
        }
        let rise = RISE_GAIN * excess * ((trend - DRAINING) / (1.0 - DRAINING)).clamp(0.0, 1.0);
        // It raises its own level, or the steps of congested neighbours would add up and cut too deep.
        let raised = last_set.map_or(0.0, |(then, level)| {
            level + FADE * rise * (now - then).as_secs_f64().min(recent)
        });
        let level = raised.max(nearby).max(lowest);
        self.last_set = Some((now, level));
        Some(Limit { level, excess })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The level after full queues have taken turns for 10 s, each hearing the last one's limit.
    fn level_of(neighbours: usize) -> f64 {
        let full = Backlog { waiting: 128, capacity: 128, frameful: 0 };
        let mut nodes: Vec<_> =
            (0..neighbours).map(|_| Detector::new(Duration::from_secs(1))).collect();
        (0..=1000).fold(1.0, |level, turn| {
            let now = Time(0) + Duration::from_millis(10 * turn as u64);
            nodes[turn % neighbours].judge(now, full, level, level).unwrap().level
        })
    }

    #[test]
    fn a_long_queue_that_drains_holds_the_level_and_does_not_raise_it() {
        let mut detector = Detector::new(Duration::from_millis(1));
        let mut judge = |tenth: u64, waiting: f64| {
            let backlog = Backlog { waiting: waiting as usize, capacity: 10_000, frameful: 1 };
            detector.judge(Time(0) + Duration::from_millis(100 * tenth), backlog, 1.0, 1.0).unwrap()
        };
        let full: Vec<_> = (0..=50).map(|tenth| judge(tenth, 4000.0)).collect();
        // It halves every second.
        let draining: Vec<_> = (1..=50)
            .map(|tenth| judge(50 + tenth, 4000.0 * (-0.1 * tenth as f64).exp2()))
            .collect();
        assert!((full[50].level - 1.45).abs() < 0.01);
        assert_eq!((draining[49].level, draining[49].excess), (draining[9].level, MOST_EXCESS));
    }

    #[test]
    fn a_slow_frame_on_a_busy_channel_is_congestion_without_a_queue_until_it_is_old_news() {
        let excess = |contended, seconds_later| {
            let link = LinkState { contended, seems_dead: false };
            let last_frame = (Time(0), Duration::from_millis(750));
            let mut detector =
                Detector { last_frame, link, ..Detector::new(Duration::from_millis(250)) };
            let empty = Backlog { waiting: 0, capacity: 128, frameful: 3 };
            let now = Time(0) + Duration::from_secs(seconds_later);
            detector.judge(now, empty, 1.0, 1.0).map(|limit| limit.excess)
        };
        assert_eq!([excess(true, 1), excess(false, 1), excess(true, 60)], [Some(2.0), None, None]);
    }

    #[test]
    fn an_idle_spell_between_two_long_queues_counts_as_three_seconds() {
        let full = Backlog { waiting: 128, capacity: 128, frameful: 0 };
        let mut detector = Detector::new(Duration::from_secs(1));
        let levels = [0, 600].map(|second| {
            detector.judge(Time(0) + Duration::from_secs(second), full, 1.0, 1.0).unwrap().level
        });
        assert!((levels[1] - levels[0] - 3.0 * 0.009 * 5.0).abs() < 1e-9, "{levels:?}");
    }

    #[test]
    fn ten_congested_neighbours_raise_the_level_as_fast_as_one() {
        // 0.009 a second for each of 5 units of excess.
        for neighbours in [1, 10] {
            assert!((level_of(neighbours) - 1.45).abs() < 0.01, "{}", level_of(neighbours));
        }
    }
}
