//! The sink's control loop: when the total rate changes, and which source is told (Paek and
//! Govindan 2010, 3.5 and 3.6).

use super::RcrtParams;
use super::adaptation::Adaptation;
use super::congestion::Detector;
use crate::base::{Duration, Offer, Port, Rate, Time};
use crate::transport::stream::{Connection, INITIAL_RTT, Novelty, Observation, RateControl};
use crate::transport::{Claim, Context, Policy};
use std::collections::BTreeMap;
use std::rc::Rc;

/// Flows that join bring their initial rate only up to this total, as in the authors' code.
pub const MAX_INITIAL_TOTAL: f64 = 25.0;
/// The step of a rate on the air, with a little to spare.
const WIRE_PRECISION: f64 = 4e-4;

/// What a flow has shown of the latest decrease.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Evidence {
    /// No new packet has come at the lowered rate.
    None,
    Obeying,
    /// It has lost a packet that was sent at the lowered rate.
    StillLosing,
}

struct Flow {
    claim: Claim,
    rate: f64,
    detector: Detector,
    evidence: Evidence,
    rate_limited: bool,
}

pub struct Controller {
    params: RcrtParams,
    policy: Rc<dyn Policy>,
    flows: BTreeMap<Connection, Flow>,
    adaptation: Adaptation,
    last_change: Time,
    last_decrease: Option<Time>,
}

impl Controller {
    pub fn new(params: RcrtParams, policy: Rc<dyn Policy>) -> Controller {
        Controller {
            params,
            policy,
            flows: BTreeMap::new(),
            adaptation: Adaptation::START,
            last_change: Time(0),
            last_decrease: None,
        }
    }

    /// R.
    fn total(&self) -> f64 {
        self.flows.values().map(|flow| flow.rate).sum()
    }

    fn allocate(&mut self, now: Time, total: f64) {
        let total = total.max(self.params.min_rate * self.flows.len() as f64);
        let claims: Vec<Claim> = self.flows.values().map(|flow| flow.claim).collect();
        let mut rates = vec![0.0; claims.len()];
        self.policy.allocate(total, &claims, &mut rates);
        self.flows.values_mut().zip(rates).for_each(|(flow, rate)| flow.rate = rate);
        self.last_change = now;
    }

    /// Three times the largest RTT: long enough for a decision to show its effect.
    fn hold_time(&self) -> Duration {
        self.flows.values().filter_map(|flow| flow.detector.rtt).max().unwrap_or(INITIAL_RTT) * 3
    }

    fn consider_decrease(&mut self, now: Time, interval: Duration, delivery_ratio: f64) {
        let wait = self.hold_time() + interval * self.params.decrease_wait;
        if self.last_decrease.is_some_and(|last| now - last < wait) {
            return;
        }
        let total = self.adaptation.decrease(self.total(), delivery_ratio);
        log::info!(
            "congested at {:.2} packets/s, with p = {delivery_ratio:.2}; down to {total:.2}",
            self.total()
        );
        self.allocate(now, total);
        self.last_decrease = Some(now);
        self.flows.values_mut().for_each(|flow| flow.evidence = Evidence::None);
    }

    fn consider_increase(&mut self, now: Time, interval: Duration) {
        let waited = now - self.last_change;
        if waited >= interval * 3
            && self.flows.values().all(|flow| flow.detector.allows_increase(&self.params))
            && waited >= interval * 3 + self.hold_time()
            && (!self.params.validate || self.flows.values().any(|flow| flow.rate_limited))
        {
            let total = self.adaptation.increase(&self.params, self.total());
            log::debug!("under-used at {:.2} packets/s; up to {total:.2}", self.total());
            self.allocate(now, total);
        }
    }
}

impl RateControl for Controller {
    fn join(&mut self, cx: &mut Context, id: Connection, port: Port, offer: Offer) {
        let demand = offer.demand.map_or(f64::INFINITY, |demand| demand.0);
        let total = self.total();
        // Once the capacity is known, a newcomer shares it.
        let brings = !self.adaptation.knows_capacity() && total <= MAX_INITIAL_TOTAL;
        let claim = Claim { source: id.source, port, demand, weight: offer.weight };
        let detector = Detector::new(&self.params);
        self.flows.insert(
            id,
            Flow { claim, rate: 0.0, detector, evidence: Evidence::Obeying, rate_limited: false },
        );
        self.allocate(
            cx.now,
            total + if brings { self.params.initial_rate.min(demand) } else { 0.0 },
        );
    }

    fn leave(&mut self, _: &mut Context, id: Connection) {
        // Its share goes with it, since the others may not be able to use that part of the network.
        self.flows.remove(&id);
        if self.flows.is_empty() {
            self.adaptation = Adaptation::START;
        }
    }

    fn observe(&mut self, cx: &mut Context, id: Connection, seen: Observation) -> bool {
        let calm = self.flows.values().all(|flow| flow.detector.level < self.params.lower);
        let Some(flow) = self.flows.get_mut(&id) else {
            return false;
        };
        flow.detector.observe(&self.params, flow.rate, &seen, calm);
        flow.rate_limited = seen.data.rate_limited;
        cx.report_congestion(id.source, flow.detector.level);

        let in_use = seen.data.rate.map_or(0.0, |rate| rate.0);
        let obeys = in_use <= flow.rate * (1.0 + WIRE_PRECISION);
        flow.evidence = match (flow.evidence, seen.novelty) {
            (Evidence::None, Novelty::Newest { .. }) if obeys => Evidence::Obeying,
            (Evidence::Obeying, Novelty::Newest { skipped: 1.. }) => Evidence::StillLosing,
            (unchanged, _) => unchanged,
        };
        let fresh = flow.evidence == Evidence::StillLosing || !self.params.fresh_losses;
        let (rate, delivery_ratio) = (Rate(flow.rate), flow.detector.losses.delivery_ratio());
        if flow.detector.level <= self.params.upper {
            self.consider_increase(cx.now, rate.interval());
        } else if obeys && fresh {
            self.consider_decrease(cx.now, rate.interval(), delivery_ratio);
        }

        // A source that is too fast is always told. Telling every source of each small increase
        // would cost a feedback for every few packets, and all at the same moment.
        let shortfall = self.rate(id).map_or(0.0, |assigned| 1.0 - in_use / assigned.0);
        shortfall.abs() > WIRE_PRECISION
            && (shortfall < 0.0 || shortfall >= cx.rng.unit() * self.params.sure_shortfall)
    }

    fn rate(&self, id: Connection) -> Option<Rate> {
        self.flows.get(&id).map(|flow| Rate(flow.rate))
    }
}
