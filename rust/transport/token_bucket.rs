//! A token bucket that holds one token, so that packets leave evenly spaced.

use crate::base::{Rate, Time};

#[derive(Clone, Copy, Debug)]
pub struct TokenBucket {
    rate: Rate,
    /// When the next token is complete.
    full_at: Time,
}

impl TokenBucket {
    /// A bucket whose first token is complete at `full_at`.
    pub fn new(rate: Rate, full_at: Time) -> TokenBucket {
        TokenBucket { rate, full_at }
    }

    pub fn rate(&self) -> Rate {
        self.rate
    }

    pub fn ready_at(&self) -> Time {
        self.full_at
    }

    pub fn take(&mut self, now: Time) {
        self.full_at = now + self.rate.interval();
    }

    /// The part of a token that has gathered is kept, and the rest gathers at the new rate.
    pub fn set_rate(&mut self, now: Time, rate: Rate) {
        if now < self.full_at {
            self.full_at = now + (self.full_at - now).mul_f64(self.rate.0 / rate.0);
        }
        self.rate = rate;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_a_token_is_kept_when_the_rate_changes() {
        let mut bucket = TokenBucket::new(Rate(1.0), Time(0));
        bucket.take(Time(0));
        bucket.set_rate(Time(500_000_000), Rate(0.25));
        assert_eq!(bucket.ready_at(), Time(2_500_000_000));
    }

    #[test]
    fn idleness_earns_no_burst() {
        let mut bucket = TokenBucket::new(Rate(2.0), Time(0));
        bucket.take(Time(60_000_000_000));
        assert_eq!(bucket.ready_at(), Time(60_500_000_000));
    }
}
