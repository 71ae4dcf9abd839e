//! How a source keeps to the rate that the sink assigns.

use crate::base::{Duration, Rate, Rules, Time};
use crate::transport::{Context, TokenBucket};

#[derive(Clone, Copy, Debug)]
pub enum Pacer {
    /// The token bucket of Paek and Govindan 2010, 3.7.
    Bucket(TokenBucket),
    /// That of the authors' code.
    Timer(TokenTimer),
}

impl Pacer {
    pub fn new(cx: &mut Context, rules: Rules, rate: Rate) -> Pacer {
        match rules {
            Rules::Paper => {
                // A random phase: sources that share a rate keep the spacing that they start with.
                let phase = cx.rng.between(Duration::ZERO, rate.interval());
                Pacer::Bucket(TokenBucket::new(rate, cx.now + phase))
            }
            Rules::Authors => Pacer::Timer(TokenTimer::new(cx.now, rate)),
        }
    }

    pub fn rate(&self) -> Rate {
        match self {
            Pacer::Bucket(bucket) => bucket.rate(),
            Pacer::Timer(timer) => timer.rate,
        }
    }

    pub fn ready_at(&self) -> Time {
        match self {
            Pacer::Bucket(bucket) => bucket.ready_at(),
            Pacer::Timer(timer) => timer.ready_at(),
        }
    }

    pub fn take(&mut self, now: Time) {
        match self {
            Pacer::Bucket(bucket) => bucket.take(now),
            Pacer::Timer(timer) => timer.take(now),
        }
    }

    pub fn set_rate(&mut self, now: Time, rate: Rate) {
        match self {
            Pacer::Bucket(bucket) => bucket.set_rate(now, rate),
            Pacer::Timer(timer) => timer.set_rate(now, rate),
        }
    }
}

/// A timer that brings a token at each tick, to a source that can hold one and owe several.
#[derive(Clone, Copy, Debug)]
pub struct TokenTimer {
    rate: Rate,
    next_tick: Time,
    tokens: i64,
}

impl TokenTimer {
    /// The first rate counts as a cut, so the first packet leaves after two intervals.
    fn new(now: Time, rate: Rate) -> TokenTimer {
        TokenTimer { rate, next_tick: now + rate.interval(), tokens: -1 }
    }

    fn ready_at(&self) -> Time {
        match u32::try_from(-self.tokens) {
            Ok(owed) => self.next_tick + self.rate.interval() * owed,
            // It holds a token, which came at the last tick or before.
            Err(_) => Time(0),
        }
    }

    fn count_ticks(&mut self, now: Time) {
        if now >= self.next_tick {
            let interval = self.rate.interval().as_nanos() as u64;
            let ticks = (now.0 - self.next_tick.0) / interval + 1;
            self.next_tick = Time(self.next_tick.0 + ticks * interval);
            self.tokens = (self.tokens + ticks as i64).min(1);
        }
    }

    fn take(&mut self, now: Time) {
        self.count_ticks(now);
        self.tokens -= 1;
    }

    /// A higher rate holds from the next tick on. A lower one restarts the timer, and costs a token.
    fn set_rate(&mut self, now: Time, rate: Rate) {
        self.count_ticks(now);
        if rate < self.rate {
            self.next_tick = now + rate.interval();
            self.tokens -= 1;
        }
        self.rate = rate;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(millis: u64) -> Time {
        Time(millis * 1_000_000)
    }

    /// At one packet a second, just after its first packet.
    fn running() -> TokenTimer {
        let mut timer = TokenTimer::new(at(0), Rate(1.0));
        assert_eq!(timer.ready_at(), at(2000));
        timer.take(at(2000));
        timer
    }

    #[test]
    fn a_late_packet_does_not_move_the_ticks_and_idleness_earns_one_token() {
        let mut timer = running();
        timer.take(at(9700));
        assert_eq!(timer.ready_at(), at(10_000));
    }

    #[test]
    fn a_higher_rate_waits_for_the_next_tick() {
        let mut timer = running();
        timer.set_rate(at(2100), Rate(4.0));
        assert_eq!(timer.ready_at(), at(3000));
        timer.take(at(3000));
        assert_eq!(timer.ready_at(), at(3250));
    }

    #[test]
    fn a_cut_silences_a_backlogged_source_for_two_of_the_new_intervals() {
        let mut timer = running();
        timer.set_rate(at(2900), Rate(0.5));
        assert_eq!(timer.ready_at(), at(6900));
    }
}
