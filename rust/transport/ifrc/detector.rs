//! A node's own congestion, from its average queue length (4.1.1).

use super::config::Config;
use std::num::NonZeroU8;

/// Numbers a node's threshold crossings, so that others act once on each. It wraps round.
pub type Crossing = NonZeroU8;

/// How far the average has risen, when it has just crossed a threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// U(0): an epoch begins.
    First,
    Further,
    /// The highest U(k).
    Last,
}

#[derive(Clone, Debug, Default)]
pub struct Detector {
    average: f64,
    /// The thresholds crossed in this epoch. The node is congested if there are any.
    crossed: u32,
    serial: u8,
    /// Arrivals that found the queue over the last threshold, since that was crossed.
    unrelieved: usize,
}

impl Detector {
    pub fn average(&self) -> f64 {
        self.average
    }

    /// The latest crossing, while the node is congested.
    pub fn crossing(&self) -> Option<Crossing> {
        Crossing::new(self.serial).filter(|_| self.crossed > 0)
    }

    /// Takes the queue's length at an arrival, and says whether the rate is to be cut.
    pub fn sample(&mut self, config: &Config, length: usize) -> Option<Severity> {
        // A threshold that the queue cannot pass must not be waited for.
        let is_reachable = |&k: &u32| config.threshold(k) < (config.queue - 1) as f64;
        let last = (1..config.params.thresholds).take_while(is_reachable).count() as u32 + 1;
        let length = length as f64;
        self.average += config.queue_weight * (length - self.average);
        if self.average < config.lower {
            self.crossed = 0;
            return None;
        }
        if self.crossed == last {
            // With no threshold left to cross, a queue that stayed long would never be answered.
            self.unrelieved += usize::from(length > config.threshold(last - 1));
            if self.unrelieved < config.queue {
                return None;
            }
        } else if self.average > config.threshold(self.crossed) {
            self.crossed += 1;
        } else {
            return None;
        }
        self.unrelieved = 0;
        self.serial = self.serial % u8::MAX + 1;
        Some(match self.crossed {
            1 => Severity::First,
            crossed if crossed < last => Severity::Further,
            _ => Severity::Last,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::Severity::*;
    use super::*;

    /// The cuts that these lengths bring, when the average is the length itself.
    fn cuts(detector: &mut Detector, lengths: &[usize]) -> Vec<Severity> {
        let config = Config::of(40, 64, &[("ifrc.queue_weight", "1")]);
        lengths.iter().filter_map(|&length| detector.sample(&config, length)).collect()
    }

    #[test]
    fn each_threshold_cuts_once_in_an_epoch() {
        let mut detector = Detector::default();
        assert_eq!(cuts(&mut detector, &[8, 9, 5, 9, 16]), [First]);
        assert_eq!(cuts(&mut detector, &[17, 9, 17, 21, 22, 23, 30]), [Further, Further, Last]);
    }

    #[test]
    fn an_epoch_ends_only_under_the_lower_threshold() {
        let mut detector = Detector::default();
        cuts(&mut detector, &[9, 4]);
        assert_eq!(detector.crossing(), Crossing::new(1));
        cuts(&mut detector, &[3]);
        assert_eq!(detector.crossing(), None);
        assert_eq!(cuts(&mut detector, &[9]), [First]);
        assert_eq!(detector.crossing(), Crossing::new(2));
    }

    #[test]
    fn a_steady_queue_of_16_takes_35_arrivals_to_notice() {
        // 16 (1 - 0.98^n) > 8 from n = ln 2 / -ln 0.98 = 34.3.
        let (config, mut detector) = (Config::table_1(), Detector::default());
        assert_eq!((1..99).find(|_| detector.sample(&config, 16).is_some()), Some(35));
    }

    #[test]
    fn a_queue_that_stays_long_is_cut_again_and_one_that_drains_is_not() {
        let mut detector = Detector::default();
        cuts(&mut detector, &[30; 4]);
        assert_eq!(cuts(&mut detector, &[20; 200]), []);
        assert_eq!(cuts(&mut detector, &[30; 64 * 255]), [Last; 255]);
        assert_eq!(detector.crossing(), Crossing::new(4));
    }
}
