//! Rate adaptation: AIMD on the total of all flows (Paek and Govindan 2010, 3.5).

use super::RcrtParams;
use super::loss_intervals::LossIntervals;
use crate::base::{Duration, Offer, Port, Rate, Time};
use crate::transport::stream::{Connection, INITIAL_RTT, Novelty, Observation, RateControl};
use crate::transport::{Claim, Context, Policy};
use std::collections::BTreeMap;
use std::rc::Rc;

/// This many losses in a row, unrepaired, block any increase.
const BURST: usize = 3;
/// Flows that join bring their initial rate only up to this total, as in the authors' code.
const MAX_INITIAL_TOTAL: f64 = 25.0;
/// The step of a rate on the air, with a little to spare.
const WIRE_PRECISION: f64 = 4e-4;

struct Flow {
    claim: Claim,
    rate: f64,
    /// C.
    level: f64,
    rtt: Option<Duration>,
    losses: LossIntervals,
    burst: bool,
    rate_limited: bool,
}

pub struct Controller {
    params: RcrtParams,
    policy: Rc<dyn Policy>,
    flows: BTreeMap<Connection, Flow>,
    /// R, the sum of the flows' rates.
    total: f64,
    /// No congestion has been seen since the first flow joined.
    starting: bool,
    last_change: Time,
    last_decrease: Option<Time>,
    q: f64,
    cut_level: f64,
}

/// M = p / (2 - p): the factor that leaves room for the repair traffic at delivery ratio `p`.
fn decrease_factor(p: f64) -> f64 {
    p / (2.0 - p)
}

impl Controller {
    pub fn new(params: RcrtParams, policy: Rc<dyn Policy>) -> Controller {
        Controller {
            params,
            policy,
            flows: BTreeMap::new(),
            total: 0.0,
            starting: true,
            last_change: Time(0),
            last_decrease: None,
            q: 1.0,
            cut_level: 0.0,
        }
    }

    fn set_total(&mut self, now: Time, total: f64) {
        let total = total.max(self.params.min_rate * self.flows.len() as f64);
        let claims: Vec<Claim> = self.flows.values().map(|flow| flow.claim).collect();
        let mut rates = vec![0.0; claims.len()];
        self.policy.allocate(total, &claims, &mut rates);
        self.total = rates.iter().sum();
        self.flows.values_mut().zip(rates).for_each(|(flow, rate)| flow.rate = rate);
        self.last_change = now;
    }

    /// Three times the largest RTT: long enough for a decision to show its effect.
    fn hold_time(&self) -> Duration {
        self.flows.values().filter_map(|flow| flow.rtt).max().unwrap_or(INITIAL_RTT) * 3
    }

    fn is_close(&self, in_use: Option<Rate>, assigned: f64) -> bool {
        let tolerance = self.params.rate_tolerance.max(WIRE_PRECISION);
        in_use.is_some_and(|rate| (rate.0 / assigned - 1.0).abs() <= tolerance)
    }

    fn decrease(&mut self, now: Time, delivery_ratio: f64, level: f64) {
        if self.last_decrease.is_some_and(|last| now - last < self.hold_time()) {
            return;
        }
        if self.params.worse && level <= self.cut_level {
            return;
        }
        self.cut_level = level;
        let mut p = delivery_ratio;
        if self.params.discount {
            p = if p < self.q { p / self.q } else { 1.0 };
            self.q = p;
        }
        let factor = decrease_factor(p).max(0.5);
        log::debug!(
            "congested: total {:.2} packets/s times {factor:.3} level {level:.1}",
            self.total
        );
        self.starting = false;
        self.last_decrease = Some(now);
        self.set_total(now, self.total * factor);
    }

    fn increase(&mut self, now: Time, interval: Duration) {
        let waited = now - self.last_change;
        if waited < interval * 3 || waited < interval * 3 + self.hold_time() {
            return;
        }
        let calm = self.flows.values().all(|flow| flow.level < self.params.lower && !flow.burst);
        if calm && self.flows.values().any(|flow| flow.rate_limited) {
            self.q = 1.0;
            self.cut_level = 0.0;
            let growth = if self.starting { self.params.startup_growth - 1.0 } else { 0.0 };
            self.set_total(now, self.total + self.params.increase.max(self.total * growth));
        }
    }
}

impl RateControl for Controller {
    fn join(&mut self, cx: &mut Context, id: Connection, port: Port, offer: Offer) {
        let demand = offer.demand.map_or(f64::INFINITY, |demand| demand.0);
        let flow = Flow {
            claim: Claim { source: id.source, port, demand, weight: offer.weight },
            rate: 0.0,
            level: 0.0,
            rtt: None,
            losses: LossIntervals::new(self.params.max_loss_interval),
            burst: false,
            rate_limited: false,
        };
        self.flows.insert(id, flow);
        // Once the capacity is known, a newcomer shares it.
        let brings = self.starting && self.total <= MAX_INITIAL_TOTAL;
        let extra = if brings { self.params.initial_rate.min(demand) } else { 0.0 };
        self.set_total(cx.now, self.total + extra);
    }

    fn leave(&mut self, _: &mut Context, id: Connection) {
        // Its share goes with it, since the others may not be able to use that part of the network.
        self.flows.remove(&id);
        self.total = self.flows.values().map(|flow| flow.rate).sum();
        self.starting |= self.flows.is_empty();
    }

    fn observe(&mut self, cx: &mut Context, id: Connection, seen: Observation) -> bool {
        let calm =
            !self.params.freeze || self.flows.values().all(|flow| flow.level < self.params.lower);
        let Some(flow) = self.flows.get_mut(&id) else {
            return false;
        };
        if calm || flow.rtt.is_none() {
            flow.rtt = seen.rtt;
        }
        flow.burst = seen.lists.longest_gap() >= BURST;
        flow.rate_limited = seen.data.rate_limited;
        if let Novelty::Newest { skipped } = seen.novelty {
            flow.losses.count(skipped);
        }
        let (out_of_order, missing) = (seen.lists.out_of_order(), seen.lists.missing_count());
        let sample = self.params.sample.round_trips(
            out_of_order,
            missing,
            flow.rate,
            flow.rtt.unwrap_or(INITIAL_RTT),
            self.params.floor,
        );
        flow.level += self.params.gain * (sample - flow.level);
        cx.report_congestion(id.source, flow.level);

        let (level, rate, delivery_ratio) = (flow.level, flow.rate, flow.losses.delivery_ratio());
        if level <= self.params.upper {
            self.increase(cx.now, Rate(rate).interval());
        } else if missing > 0 && !seen.data.retransmission && self.is_close(seen.data.rate, rate) {
            self.decrease(cx.now, delivery_ratio, level);
        }
        self.rate(id).is_some_and(|assigned| !self.is_close(seen.data.rate, assigned.0))
    }

    fn rate(&self, id: Connection) -> Option<Rate> {
        self.flows.get(&id).map(|flow| Rate(flow.rate))
    }
}
