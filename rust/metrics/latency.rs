//! The latencies of delivered packets, in little room however many there are.

use crate::base::Duration;
use std::collections::BTreeMap;

/// A bin is the leading bits of an `f32`. Without these, it is under 0.1 % wide.
const DROPPED_BITS: u32 = 13;

/// A histogram that keeps only the bins in use, since each of 10,000 flows may have one.
#[derive(Clone, Debug, Default)]
pub struct Latencies {
    bins: BTreeMap<u32, u64>,
    count: u64,
    last: Option<Duration>,
    /// The differences between one latency and the next, summed.
    variation: Duration,
}

impl Latencies {
    pub fn record(&mut self, latency: Duration) {
        *self.bins.entry(latency.as_secs_f32().to_bits() >> DROPPED_BITS).or_default() += 1;
        self.count += 1;
        self.variation += self.last.replace(latency).unwrap_or(latency).abs_diff(latency);
    }

    /// The least latency that this share of the packets stays within, in seconds.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let rank = (share * self.count as f64).ceil() as u64;
        let mut below = 0;
        let (bin, _) = self.bins.iter().find(|&(_, count)| {
            below += count;
            below >= rank
        })?;
        let middle = f32::from_bits(bin << DROPPED_BITS | 1 << (DROPPED_BITS - 1));
        Some((f64::from(middle) * 1e6).round() / 1e6)
    }

    /// The mean size of the change from one packet's latency to the next one's, in seconds.
    pub fn jitter(&self) -> Option<f64> {
        (self.count > 1).then(|| self.variation.as_secs_f64() / (self.count - 1) as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_are_by_rank_and_jitter_is_by_order_of_arrival() {
        let mut latencies = Latencies::default();
        assert_eq!((latencies.quantile(0.5), latencies.jitter()), (None, None));
        [10, 4000, 20, 30].map(Duration::from_millis).into_iter().for_each(|l| latencies.record(l));
        for (share, expected) in [(0.5, 0.02), (0.51, 0.03), (0.95, 4.0)] {
            assert!((latencies.quantile(share).unwrap() / expected - 1.0).abs() < 5e-4);
        }
        assert!((latencies.jitter().unwrap() - (3.99 + 3.98 + 0.01) / 3.0).abs() < 1e-12);
    }
}
