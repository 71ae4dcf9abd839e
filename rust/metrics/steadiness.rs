//! Whether the window holds a transport's start, and not only its steady state.
//!
//! The level is the throughput of the window's second half. The first climb is over when the
//! throughput first comes up to that level, and the first overshoot when it next comes down to it.
//! A steady sawtooth has done both before the window opens, so it is never mistaken for a start.

use crate::base::Duration;

/// The run is kept in at most this many bins, which grow wider as it goes on.
const MOST_BINS: usize = 4096;
/// The throughput at a time is taken over this share of the window.
const SMOOTHING: f64 = 0.1;
/// By how much the first climb, and the first overshoot, may shift the window's throughput.
const TOLERANCES: [f64; 2] = [0.05, 0.1];
/// A shift also has to be this many standard deviations of random arrivals. That is more than the
/// usual three, as the crossings pick the time at which the shift is large.
const DEVIATIONS: f64 = 3.5;

/// A start that lies in the window. Times are seconds from the moment that sources started.
#[derive(Clone, Copy, Debug)]
pub struct Transient {
    /// The throughput of the window, and of its end alone, in packets/s.
    pub whole: f64,
    pub late: f64,
    /// When that end begins.
    pub from: f64,
    /// Whether it begins so late that there is no telling if the throughput has settled.
    pub is_ongoing: bool,
    /// A warm-up and a duration that leave it out.
    pub warmup: f64,
    pub duration: f64,
}

/// The packets delivered over time.
pub struct Throughput {
    bins: Vec<u64>,
    /// In seconds.
    width: f64,
}

impl Default for Throughput {
    fn default() -> Throughput {
        Throughput { bins: Vec::new(), width: 1.0 / 64.0 }
    }
}

impl Throughput {
    pub fn count(&mut self, time: Duration) {
        while time.as_secs_f64() >= self.width * MOST_BINS as f64 {
            self.bins = self.bins.chunks(2).map(|pair| pair.iter().sum()).collect();
            self.width *= 2.0;
        }
        let bin = (time.as_secs_f64() / self.width) as usize;
        self.bins.resize(self.bins.len().max(bin + 1), 0);
        self.bins[bin] += 1;
    }

    /// In packets/s. The packets of a bin count as evenly spread over it.
    fn rate(&self, from: f64, to: f64) -> f64 {
        let [first, last] = [from, to].map(|time| time / self.width);
        let within = |bin: usize| {
            let overlap = last.min(bin as f64 + 1.0) - first.max(bin as f64);
            self.bins.get(bin).map_or(0.0, |&packets| packets as f64 * overlap)
        };
        let bins = first as usize..(last.ceil() as usize).min(self.bins.len());
        bins.map(within).sum::<f64>() / (to - from)
    }

    /// For a window from `start` to `end`, under a load that has been the same since `origin`.
    pub fn transient(&self, [origin, start, end]: [f64; 3]) -> Option<Transient> {
        let length = Some(end - start).filter(|&length| length * SMOOTHING >= self.width)?;
        let (middle, part) = (start + length / 2.0, length * SMOOTHING);
        let (whole, level) = (self.rate(start, end), self.rate(middle, end));
        let steps = (0..).map(|step| origin + f64::from(step) * part / 4.0);
        let mut times = steps.take_while(|time| time + part <= end);
        let crossings = [true, false]
            .map(|upwards| times.find(|&time| (self.rate(time, time + part) >= level) == upwards));
        let judge = |(crossing, tolerance): (Option<f64>, f64)| {
            let from = Some(crossing?.min(end - length / 4.0)).filter(|&from| from > start)?;
            let late = self.rate(from, end);
            let noise = (whole / length * (from - start) / (end - from)).sqrt();
            let is_ongoing = from > middle;
            let warmup = if is_ongoing { end } else { from + part }.ceil();
            let shift = (late - whole).abs();
            (shift > tolerance * late.max(whole) && shift > DEVIATIONS * noise).then(|| {
                let duration = (warmup + length).ceil();
                Transient { whole, late, from, is_ongoing, warmup, duration }
            })
        };
        crossings.into_iter().zip(TOLERANCES).find_map(judge)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Rng, seconds};

    /// Packets that arrive evenly, at a rate that follows the time.
    fn following(rate: impl Fn(f64) -> f64) -> Throughput {
        let (mut throughput, mut time) = (Throughput::default(), 0.0);
        while time < 1000.0 {
            throughput.count(seconds(time));
            time += 1.0 / rate(time);
        }
        throughput
    }

    #[test]
    fn a_climb_is_found_and_the_warm_up_that_is_suggested_leaves_it_out() {
        let ramp = following(|time| time.clamp(1.0, 100.0));
        let found = ramp.transient([0.0, 0.0, 400.0]).unwrap();
        assert!((found.whole - 87.5).abs() < 0.1 && (found.late - 100.0).abs() < 0.5, "{found:?}");
        assert!(!found.is_ongoing && (100.0..=160.0).contains(&found.warmup), "{found:?}");
        assert!(ramp.transient([0.0, found.warmup, found.duration]).is_none());
        assert!(ramp.transient([0.0, 20.0, 80.0]).unwrap().is_ongoing);
    }

    #[test]
    fn an_overshoot_is_found() {
        let overshoot = following(|time| if time < 100.0 { 100.0 } else { 50.0 - time / 1e3 });
        let found = overshoot.transient([0.0, 0.0, 400.0]).unwrap();
        assert!(found.late < found.whole && found.warmup >= 100.0, "{found:?}");
    }

    #[test]
    fn a_steady_sawtooth_is_no_start_however_the_window_cuts_it() {
        let sawtooth = following(|time| 50.0 + 50.0 * (time / 100.0).fract());
        for start in (200..300).step_by(10).map(f64::from) {
            for length in [30.0, 80.0, 150.0, 500.0] {
                let found = sawtooth.transient([0.0, start, start + length]);
                assert!(found.is_none(), "from {start} for {length}: {found:?}");
            }
        }
    }

    #[test]
    fn a_few_random_arrivals_are_seldom_taken_for_a_start() {
        let mut rng = Rng::new(1);
        let mut is_flagged = |_: &u32| {
            let mut throughput = Throughput::default();
            (0..40).for_each(|_| throughput.count(rng.between(Duration::ZERO, seconds(100.0))));
            throughput.transient([0.0, 0.0, 100.0]).is_some()
        };
        assert!((0..500).filter(&mut is_flagged).count() <= 10);
    }
}
