//! A limit on the bytes that a node transmits, which stands for its energy (Ahmadi et al. 2010, 3.1).

use crate::base::{Duration, Time, seconds};

/// What a node leaves unspent is saved for at most this long.
const SAVINGS: Duration = Duration::from_secs(10);

/// The MAC repeats a frame by itself, so a frame is paid for afterwards, and the next one waits
/// until that debt is cleared.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    bytes_per_second: f64,
    cleared: Time,
}

impl Budget {
    pub fn new(now: Time, bytes_per_second: f64) -> Budget {
        Budget { bytes_per_second, cleared: now }
    }

    pub fn cleared_at(&self) -> Time {
        self.cleared
    }

    pub fn spend(&mut self, now: Time, bytes: usize) {
        let oldest = Time(now.0.saturating_sub(SAVINGS.as_nanos() as u64));
        self.cleared = self.cleared.max(oldest) + seconds(bytes as f64 / self.bytes_per_second);
    }
}
