//! How many packets a flow's application had to send, whether or not the transport took them.

use crate::base::{Duration, FlowPlan};
use crate::readings::Readings;

#[derive(Clone, Copy, Debug)]
pub enum Offered {
    /// The application always has more to send, so there is no number.
    Backlogged,
    /// It has a packet at each turn of its rate. `counted` came before the turn at `next`.
    Paced { counted: u64, next: Duration, interval: Duration },
    /// A script has written this many to a socket.
    Written(u64),
}

impl Offered {
    pub fn planned(plan: &FlowPlan) -> Offered {
        plan.offer().demand.map_or(Offered::Backlogged, |demand| {
            // Its phase is drawn when it opens. One that cannot open has the mean.
            let interval = demand.interval();
            Offered::Paced { counted: 0, next: plan.starts() + interval / 2, interval }
        })
    }

    pub fn write(&mut self, packets: u64) {
        if let Offered::Written(count) = self {
            *count += packets;
        }
    }

    /// The flow has opened, perhaps not for the first time, and its turns go on from `first_turn`.
    pub fn open(
        &mut self,
        time: Duration,
        first_turn: Duration,
        plan: &FlowPlan,
        readings: &Readings,
    ) {
        let so_far = self.until(time, plan, readings);
        if let (Offered::Paced { counted, next, .. }, Some(so_far)) = (self, so_far) {
            (*counted, *next) = (so_far, first_turn);
        }
    }

    /// The packets that it had before `end`. A turn in a gap of a file of readings brings none.
    pub fn until(self, end: Duration, plan: &FlowPlan, readings: &Readings) -> Option<u64> {
        let (counted, next, interval) = match self {
            Offered::Backlogged => return None,
            Offered::Written(count) => return Some(count),
            Offered::Paced { counted, next, interval } => (counted, next, interval),
        };
        let end = plan.stops().map_or(end, |stop| stop.min(end));
        let turns = match readings {
            Readings::Generated(_) => {
                let turns = end.saturating_sub(next).as_nanos().div_ceil(interval.as_nanos());
                u64::try_from(turns).unwrap_or(u64::MAX)
            }
            Readings::Recorded(_) => {
                std::iter::successors(Some(next), |&time| Some(time + interval))
                    .take_while(|&time| time < end && !readings.has_ended(time, interval))
                    .filter(|&time| readings.value(plan.source, time, interval).is_some())
                    .count() as u64
            }
        };
        Some(counted.saturating_add(turns).min(plan.packets.unwrap_or(u64::MAX)))
    }
}
