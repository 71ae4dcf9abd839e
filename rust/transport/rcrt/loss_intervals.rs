//! A flow's delivery ratio by the average loss interval (Paek and Govindan 2010, 3.5).

use std::collections::VecDeque;

pub const WEIGHTS: [f64; 8] = [1.0, 1.0, 1.0, 1.0, 0.8, 0.6, 0.4, 0.2];
/// One packet lost and one received: a gap is one loss event, however long it is.
pub const SHORTEST: f64 = 2.0;

#[derive(Clone, Debug)]
pub struct LossIntervals {
    /// s_1 to s_n, the latest first.
    closed: VecDeque<f64>,
    /// s_0, the packets since the latest loss.
    open: f64,
    longest: f64,
}

pub fn weighted_mean(intervals: impl Iterator<Item = f64>) -> f64 {
    let terms = intervals.zip(WEIGHTS);
    let (sum, weights) = terms.fold((0.0, 0.0), |(sum, all), (s, w)| (sum + s * w, all + w));
    sum / weights
}

impl LossIntervals {
    /// An interval above `longest` counts as `longest`.
    pub fn new(longest: f64) -> LossIntervals {
        LossIntervals { closed: VecDeque::new(), open: 0.0, longest }
    }

    /// Counts a packet that came, the first time it was sent, after `skipped` that did not.
    pub fn count(&mut self, skipped: usize) {
        if skipped > 0 {
            self.closed.truncate(WEIGHTS.len() - 1);
            self.closed.push_front(self.open.clamp(SHORTEST, self.longest));
            self.open = 1.0;
        }
        self.open += 1.0;
    }

    /// The paper's p: 1 if nothing was ever lost.
    pub fn delivery_ratio(&self) -> f64 {
        if self.closed.is_empty() {
            return 1.0;
        }
        let closed = self.closed.iter().copied();
        // As in TFRC, each interval moves down one weight when the open one is counted.
        let with_open =
            weighted_mean(std::iter::once(self.open.min(self.longest)).chain(closed.clone()));
        1.0 - 1.0 / weighted_mean(closed).max(with_open)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One loss after each of these intervals, then `tail` more packets.
    fn history(intervals: &[usize], tail: usize) -> LossIntervals {
        let mut losses = LossIntervals::new(1e6);
        for (index, &interval) in intervals.iter().enumerate() {
            // Apart from the first, an interval opens with its lost packet and the one that showed it.
            (if index == 0 { 0 } else { 2 }..interval).for_each(|_| losses.count(0));
            losses.count(1);
        }
        (0..tail).for_each(|_| losses.count(0));
        losses
    }

    #[test]
    fn one_loss_in_ten_gives_nine_tenths() {
        assert!((history(&[10; 12], 0).delivery_ratio() - 0.9).abs() < 1e-12);
        assert_eq!(history(&[], 100).delivery_ratio(), 1.0);
    }

    #[test]
    fn recent_intervals_weigh_most_and_the_ninth_not_at_all() {
        // (4 x 5 + (0.8 + 0.6 + 0.4 + 0.2) x 20) / 6 = 10.
        let losses = history(&[1000, 20, 20, 20, 20, 5, 5, 5, 5], 0);
        assert!((losses.delivery_ratio() - 0.9).abs() < 1e-12);
    }

    #[test]
    fn a_long_open_interval_counts() {
        // (70 + 5 x 10) / 6 = 20.
        assert!((history(&[10; 8], 68).delivery_ratio() - 0.95).abs() < 1e-12);
    }
}
