//! A limit on the pace of flows, and how it fades.

use crate::base::Time;

/// What a level loses in a second. At a frame a second, that lets flows speed up by 6 % a second.
pub const FADE: f64 = 0.03;
/// The shares by which the excess and its square lengthen the interval. The square cuts deep when the
/// queue is far too long, as a channel that many fight for carries much less until they are done.
const EXCESS_GAINS: (f64, f64) = (0.08, 0.01);

/// The two terms of a PI controller. The default is no limit at all.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Limit {
    /// The integral term: the square root of the seconds between the frames of a flow of weight 1.
    ///
    /// News travels in the flows' own frames, so slow flows need gentler steering. Equal steps in
    /// the root give that: they change a long interval by a smaller share than a short one.
    pub level: f64,
    /// The proportional term: by how many times its target the congested node's delay is too long.
    pub excess: f64,
}

impl Limit {
    /// The seconds between the frames of a flow of weight 1.
    pub fn interval(self) -> f64 {
        let (linear, square) = EXCESS_GAINS;
        self.level.powi(2) * (1.0 + linear * self.excess + square * self.excess.powi(2))
    }

    pub fn max(self, other: Limit) -> Limit {
        Limit { level: self.level.max(other.level), excess: self.excess.max(other.excess) }
    }
}

/// A limit as a node holds it. Every copy fades alike, so an old one that comes back does no harm.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fading {
    limit: Limit,
    since: Time,
}

impl Fading {
    pub fn at(&self, now: Time) -> Limit {
        let age = (now - self.since).as_secs_f64();
        let level = self.limit.level - FADE * age;
        if level <= 0.0 {
            return Limit::default();
        }
        Limit { level, excess: self.limit.excess * (-age / self.limit.level).exp() }
    }

    pub fn raise(&mut self, now: Time, limit: Limit) {
        *self = Fading { limit: self.at(now).max(limit), since: now };
    }
}
