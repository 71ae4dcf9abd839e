//! Watches a node's queue, and says what limit it needs.

use super::limit::{FADE, Limit};
use crate::base::{Duration, Time};
use crate::net::Service;

/// The service time is the mean over about this many packets. A short memory would follow every
/// burst of collisions, and cut far too deep.
const SERVICE_MEMORY: f64 = 200.0;
/// It starts from a guess in seconds, which counts as this many packets.
const FIRST_SERVICE: (f64, f64) = (0.003, 10.0);
/// A congested node holds its level, and raises it by this many times FADE for each unit of excess,
const RISE_GAIN: f64 = 0.3;
/// up to this excess.
const MOST_EXCESS: f64 = 10.0;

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

pub struct Detector {
    target: Duration,
    /// The mean time that a packet takes at the front of the queue, retries included, in seconds.
    service: f64,
    timed: f64,
    last_departure: Time,
    /// The last frame was given up. Slower flows would not mend that, and the routing may.
    cut_off: bool,
    /// It had to share the channel with much other traffic.
    pub contended: bool,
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
            cut_off: false,
            contended: false,
            last_set: None,
        }
    }

    pub fn count_departure(&mut self, now: Time, service: &Service) {
        if service.acknowledged {
            let sample = (now - service.packet.arrived.max(self.last_departure)).as_secs_f64();
            self.timed = (self.timed + 1.0).min(SERVICE_MEMORY);
            self.service += (sample - self.service) / self.timed;
        }
        self.last_departure = now;
        (self.cut_off, self.contended) = (!service.acknowledged, service.contended);
    }

    /// The limit to set, if the queue is too long. The flows through here keep to the level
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
        let target = self.target.as_secs_f64() * in_force.max(lowest);
        let delay = backlog.waiting as f64 * self.service / target;
        // The frame at the front is half gone, on average.
        let fill = (2 * backlog.waiting + backlog.frameful) as f64 / backlog.capacity as f64;
        let excess = (delay - 1.0).max(FULL_EXCESS * (fill - 1.0)).min(MOST_EXCESS);
        let last_set = self.last_set.take();
        if excess <= 0.0 || self.cut_off {
            return None;
        }
        // It raises its own level, or the steps of congested neighbours would add up and cut too deep.
        let raised = last_set.map_or(0.0, |(then, level)| {
            level + FADE * RISE_GAIN * excess * (now - then).as_secs_f64()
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
    fn ten_congested_neighbours_raise_the_level_as_fast_as_one() {
        // 0.009 a second for each of 5 units of excess.
        for neighbours in [1, 10] {
            assert!((level_of(neighbours) - 1.45).abs() < 0.01, "{}", level_of(neighbours));
        }
    }
}
