//! A flow's delivery ratio by the average loss interval, with the limits of the authors' code.

use crate::transport::rcrt::loss_intervals::{SHORTEST, WEIGHTS, weighted_mean};
use std::collections::VecDeque;

/// The longest that a flow's first loss interval counts as, in packets.
const LONGEST_FIRST: f64 = 10.0;
/// The same for each later one.
const LONGEST: f64 = 20.0;

#[derive(Clone, Debug, Default)]
pub struct Losses {
    /// The latest first.
    closed: VecDeque<f64>,
    /// The packets that have come since the latest loss.
    open: f64,
}

impl Losses {
    /// Counts a packet that is later than any before it, after `skipped` that have not come.
    pub fn count(&mut self, skipped: usize) {
        if skipped > 0 {
            let longest = if self.closed.is_empty() { LONGEST_FIRST } else { LONGEST };
            self.closed.truncate(WEIGHTS.len() - 1);
            self.closed.push_front((self.open + 1.0).clamp(SHORTEST, longest));
            self.open = 0.0;
        }
        self.open += 1.0;
    }

    /// p. The open interval has no limit, and takes the oldest one's place once there are two.
    pub fn delivery_ratio(&self) -> f64 {
        let (closed, count) = (self.closed.iter().copied(), self.closed.len());
        let interval = match count {
            0 => return 1.0,
            1 => weighted_mean(closed),
            _ => {
                let with_open = std::iter::once(self.open).chain(closed.clone()).take(count);
                weighted_mean(closed).max(weighted_mean(with_open))
            }
        };
        1.0 - 1.0 / interval
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The mean loss interval after these runs of packets, with a gap between each run and the next.
    fn interval(runs: &[usize]) -> f64 {
        let mut losses = Losses::default();
        for (index, &run) in runs.iter().enumerate() {
            (0..run).for_each(|packet| losses.count(if index > 0 && packet == 0 { 3 } else { 0 }));
        }
        (1e6 / (1.0 - losses.delivery_ratio())).round() / 1e6
    }

    #[test]
    fn the_first_interval_is_from_2_to_10_however_long_the_calm_after_it() {
        assert_eq!(
            [[0, 1], [4, 1], [500, 1], [4, 500]].map(|runs| interval(&runs)),
            [2.0, 5.0, 10.0, 5.0]
        );
    }

    #[test]
    fn a_later_interval_is_at_most_20_but_the_open_one_has_no_limit() {
        // (20 + 10) / 2, and then (100 + 20) / 2.
        assert_eq!((interval(&[50, 50, 1]), interval(&[50, 50, 100])), (15.0, 60.0));
    }
}
