//! Estimation error (Ahmadi et al. 2010, 5.1): the true readings against what the sinks believe.
//!
//! A reading is judged when its sensor takes the next, so one that arrives by then has no error.

use crate::base::{Duration, FlowId, NodeId, Time};
use crate::readings::Readings;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// Of a faster sensor's readings, evenly spaced ones about this far apart are judged.
const CLOSEST: Duration = Duration::from_millis(100);

/// Squared errors, summed over the readings that were judged.
#[derive(Clone, Copy, Debug, Default)]
pub struct Errors {
    whole: f64,
    /// The part that would be left if no value were out of date.
    summarising: f64,
    judged: u64,
    /// Readings that were taken before the sink had any value for their flow.
    unheard: u64,
    taken: u64,
}

impl Errors {
    pub fn estimation(&self) -> Option<f64> {
        (self.judged > 0).then(|| self.whole / self.judged as f64)
    }

    pub fn summary(&self) -> Option<f64> {
        (self.judged > 0).then(|| self.summarising / self.judged as f64)
    }

    pub fn unheard(&self) -> Option<f64> {
        (self.taken > 0).then(|| self.unheard as f64 / self.taken as f64)
    }

    /// `belief` is the value, with the reading that it stands for if the flow has been heard.
    fn add(&mut self, truth: f32, belief: Option<(f64, Option<f32>)>) {
        self.taken += 1;
        self.unheard += u64::from(belief.is_none_or(|(_, original)| original.is_none()));
        if let Some((value, original)) = belief {
            self.judged += 1;
            self.whole += (value - f64::from(truth)).powi(2);
            self.summarising +=
                original.map_or(0.0, |original| (value - f64::from(original)).powi(2));
        }
    }
}

struct Sensor {
    source: NodeId,
    interval: Duration,
    /// When the next reading to be judged was taken, or will be.
    next: Time,
    until: Option<Time>,
    /// The sink's value, and the reading that it stands for.
    belief: Option<(f32, f32)>,
    errors: Errors,
}

pub struct Estimation {
    readings: Readings,
    warmup: Duration,
    sensors: BTreeMap<u32, Sensor>,
    /// When each flow's next reading is judged. An entry that is out of date is passed over.
    agenda: BinaryHeap<Reverse<(Time, u32)>>,
    /// The sum and the number of the beliefs, whose mean stands in for a flow not yet heard.
    beliefs: (f64, u32),
    pub errors: Errors,
}

impl Estimation {
    pub fn new(readings: Readings, warmup: Duration) -> Estimation {
        let (sensors, agenda) = Default::default();
        Estimation {
            readings,
            warmup,
            sensors,
            agenda,
            beliefs: (0.0, 0),
            errors: Errors::default(),
        }
    }

    /// A sensor starts, or starts again with another phase.
    pub fn start(&mut self, FlowId(flow): FlowId, source: NodeId, first: Time, interval: Duration) {
        let new = Sensor {
            source,
            interval,
            next: first,
            until: None,
            belief: None,
            errors: Errors::default(),
        };
        self.sensors.entry(flow).or_insert(new).next = first;
        self.agenda.push(Reverse((first + interval, flow)));
    }

    pub fn stop(&mut self, now: Time, flow: FlowId) {
        self.sensors.entry(flow.0).and_modify(|sensor| sensor.until = Some(now));
    }

    pub fn believe(&mut self, flow: FlowId, value: f32, original: f32) {
        if let Some(sensor) = self.sensors.get_mut(&flow.0) {
            let old = sensor.belief.replace((value, original));
            self.beliefs.0 += f64::from(value) - old.map_or(0.0, |old| old.0.into());
            self.beliefs.1 += u32::from(old.is_none());
        }
    }

    /// Judges the readings that are due before `now`. Call it before anything changes.
    pub fn settle(&mut self, epoch: Time, now: Time) {
        while let Some(&Reverse((due, flow))) = self.agenda.peek().filter(|next| next.0.0 < now) {
            self.agenda.pop();
            let is_current = |sensor: &&mut Sensor| {
                sensor.next + sensor.interval == due
                    && sensor.until.is_none_or(|until| sensor.next <= until)
            };
            let Some(sensor) = self.sensors.get_mut(&flow).filter(is_current) else {
                continue;
            };
            let taken = sensor.next - epoch;
            let truth = self.readings.value(sensor.source, taken, sensor.interval);
            if let Some(truth) = truth.filter(|_| taken >= self.warmup) {
                let (sum, count) = self.beliefs;
                let own = sensor.belief.map(|(value, original)| (value.into(), Some(original)));
                let belief = own.or((count > 0).then(|| (sum / f64::from(count), None)));
                [&mut sensor.errors, &mut self.errors]
                    .into_iter()
                    .for_each(|errors| errors.add(truth, belief));
            }
            let stride = CLOSEST.as_nanos().div_ceil(sensor.interval.as_nanos().max(1)) as u32;
            sensor.next = sensor.next + sensor.interval * stride;
            self.agenda.push(Reverse((sensor.next + sensor.interval, flow)));
        }
    }

    pub fn errors_of(&self, flow: FlowId) -> Errors {
        self.sensors.get(&flow.0).map(|sensor| sensor.errors).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Name, seconds};
    use crate::readings::{Recording, Request};

    #[test]
    fn errors_are_mean_squares_of_stale_summarised_and_unheard_readings() {
        let names = ["a", "b"].map(Name::new).into_iter().collect();
        let recording =
            Recording::parse("time,a,b\n0,1,5\n1,2,\n2,4,8", &Request::new(&names)).unwrap();
        let mut estimation = Estimation::new(Readings::Recorded(recording.into()), Duration::ZERO);
        let at = |time| Time(0) + seconds(time);
        (0..2).for_each(|flow| {
            estimation.start(FlowId(flow), NodeId(flow as u16), at(0.0), seconds(1.0))
        });
        // Node a's first reading comes in time, its second never, and its third is summarised.
        estimation.believe(FlowId(0), 1.0, 1.0);
        estimation.settle(at(0.0), at(2.5));
        estimation.believe(FlowId(0), 6.0, 4.0);
        estimation.settle(at(0.0), at(9.0));
        let [a, b] = [0, 1].map(|flow| estimation.errors_of(FlowId(flow)));
        assert_eq!((a.estimation(), a.summary()), (Some(5.0 / 3.0), Some(4.0 / 3.0)));
        // Node b is never heard, and so is taken to read what a does.
        assert_eq!((b.estimation(), b.unheard()), (Some((16.0 + 4.0) / 2.0), Some(1.0)));
        assert_eq!(estimation.errors.estimation(), Some(25.0 / 5.0));
    }
}
