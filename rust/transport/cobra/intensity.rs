//! A node's load, and a cluster's traffic intensity (Karenos et al. 2005, 3.2).

use crate::base::{Duration, Time};

/// Gamma, the probability that some queue holds a packet. A load above 1 counts as 1.
pub fn intensity(loads: impl Iterator<Item = f64>) -> f64 {
    1.0 - loads.map(|load| 1.0 - load.min(1.0)).product::<f64>()
}

#[derive(Default)]
pub struct LoadMeter {
    since: Time,
    arrivals: u32,
    served: u32,
    serving: Duration,
    /// 1/mu in seconds, from the last interval in which a packet was served.
    service_time: f64,
}

impl LoadMeter {
    pub fn arrive(&mut self) {
        self.arrivals += 1;
    }

    pub fn serve(&mut self, time: Duration) {
        self.served += 1;
        self.serving += time;
    }

    /// Rho = lambda/mu since the last call.
    pub fn take(&mut self, now: Time) -> f64 {
        if self.served > 0 {
            self.service_time = self.serving.as_secs_f64() / f64::from(self.served);
        }
        let lambda = f64::from(self.arrivals) / (now - self.since).as_secs_f64().max(1e-9);
        *self = LoadMeter { since: now, service_time: self.service_time, ..LoadMeter::default() };
        lambda * self.service_time
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intensity_is_one_less_the_chance_that_all_queues_are_empty() {
        assert_eq!(intensity([0.5, 0.5, 0.75].into_iter()), 0.9375);
        assert_eq!(intensity([].into_iter()), 0.0);
        assert_eq!(intensity([3.0, 3.0].into_iter()), 1.0);
    }

    #[test]
    fn load_counts_arrivals_that_were_not_served() {
        let mut meter = LoadMeter::default();
        (0..40).for_each(|_| meter.arrive());
        [10, 30].into_iter().for_each(|millis| meter.serve(Duration::from_millis(millis)));
        assert!((meter.take(Time(2_000_000_000)) - 0.4).abs() < 1e-9);
        assert_eq!(meter.take(Time(3_000_000_000)), 0.0);
    }
}
