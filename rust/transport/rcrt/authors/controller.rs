//! When the total rate changes, and when a source gets feedback.

use super::flow::{Flow, rate_of, whole_demand, whole_interval};
use super::round_trip;
use super::total::Total;
use crate::base::{Duration, Offer, Port, Rate, Rules, Time};
use crate::transport::rcrt::RcrtParams;
use crate::transport::rcrt::policies::{BACKLOGGED_DEMAND, PolicyName};
use crate::transport::stream::{
    Connection, Feedback, Novelty, Observation, RateControl, Reassembly,
};
use crate::transport::{Claim, Context, Policy};
use std::collections::BTreeMap;
use std::rc::Rc;

/// No change of the rates waits longer than this for the one before it.
const LONGEST_HOLD: Duration = Duration::from_secs(20);
/// From this many timeouts in a row, the timer may cut the rates without a packet.
const TIMEOUTS_FOR_A_CUT: u32 = 2;
/// The chance that a wrong rate is answered, and the chance that a request for feedback is.
const ANSWERED: f64 = 0.5;

pub struct Controller {
    params: RcrtParams,
    policy: Rc<dyn Policy>,
    /// Under `demand-limited`, the demand of a flow that has left still counts towards D.
    keeps_demands: bool,
    flows: BTreeMap<Connection, Flow>,
    total: Total,
    /// The latest increase, or flow that joined.
    last_rise: Time,
    /// The latest decrease, or flow that left; before either, the first flow that joined.
    last_fall: Option<Time>,
    /// The level that brought the latest decrease; 0 after an increase.
    level_at_cut: f64,
}

impl Controller {
    /// `own_policy` is one that the user wrote.
    pub fn new(params: RcrtParams, own_policy: Option<Rc<dyn Policy>>) -> Controller {
        Controller {
            params,
            keeps_demands: own_policy.is_none() && params.policy == PolicyName::DemandLimited,
            policy: own_policy.unwrap_or_else(|| params.policy.build()),
            flows: BTreeMap::new(),
            total: Total::START,
            last_rise: Time(0),
            last_fall: None,
            level_at_cut: 0.0,
        }
    }

    fn allocate(&mut self) {
        let claims: Vec<Claim> = self.flows.values().map(|flow| flow.claim).collect();
        let mut rates = vec![0.0; claims.len()];
        self.policy.allocate(self.total.rate, &claims, &mut rates);
        self.flows
            .values_mut()
            .zip(rates)
            .for_each(|(flow, rate)| flow.interval = whole_interval(rate));
    }

    fn is_calm(&self) -> bool {
        self.flows.values().all(|flow| flow.level < self.params.lower)
    }

    fn has_held(&self, now: Time, since: Option<Time>) -> bool {
        let hold = self.flows.values().map(Flow::hold_time).max().unwrap_or_default();
        since.is_none_or(|since| now - since >= hold.min(LONGEST_HOLD))
    }

    fn calls_for_decrease(&self, now: Time, flow: &Flow) -> bool {
        flow.missing > 0
            && flow.level >= self.params.upper
            && flow.level > self.level_at_cut
            && self.has_held(now, self.last_fall)
    }

    /// Makes the decrease that flow `id` calls for. `None` if it calls for none, and otherwise
    /// whether the rates have changed.
    fn consider_decrease(&mut self, now: Time, id: Connection) -> Option<bool> {
        let flow = self.flows.get(&id).filter(|flow| self.calls_for_decrease(now, flow))?;
        let (before, p) = (self.total.rate, flow.losses.delivery_ratio());
        let changed = self.total.decrease(&self.params, self.flows.len(), p);
        if changed {
            log::info!(
                "congested at {before:.2} packets/s, with p = {p:.2}; down to {:.2}",
                self.total.rate
            );
            (self.last_fall, self.level_at_cut) = (Some(now), flow.level);
            self.allocate();
        }
        Some(changed)
    }

    fn consider_increase(&mut self, now: Time) {
        let before = self.total.rate;
        if self.is_calm()
            && self.flows.values().all(|flow| flow.missing <= 1)
            && self.has_held(now, self.last_fall.max(Some(self.last_rise)))
            && self.total.increase(&self.params)
        {
            log::debug!("under-used at {before:.2} packets/s; up to {:.2}", self.total.rate);
            (self.last_rise, self.level_at_cut) = (now, 0.0);
            self.allocate();
        }
    }

    /// Learns from a packet, and adapts the rates. Says whether the packet has brought a decrease.
    fn adapt(&mut self, cx: &mut Context, id: Connection, seen: &Observation) -> Option<bool> {
        let frozen = !self.is_calm();
        let flow = self.flows.get_mut(&id)?;
        flow.note_lists(seen.lists);
        match seen.novelty {
            Novelty::Newest { skipped } => flow.losses.count(skipped),
            Novelty::Repair => {}
            Novelty::Repeat | Novelty::Acknowledged => return Some(false),
        }
        flow.timeouts = 0;
        if let Some(held) = seen.data.held {
            flow.round_trip.sample(cx.now, seen.data.feedback_id, held, frozen);
        }
        flow.update_level(self.params.gain);
        cx.report_congestion(id.source, flow.level);
        if seen.data.retransmission || !echoes_its_rate(flow, seen) {
            return Some(false);
        }
        let decreased = self.consider_decrease(cx.now, id);
        if decreased.is_none() {
            self.consider_increase(cx.now);
        }
        Some(decreased == Some(true))
    }
}

fn echoes_its_rate(flow: &Flow, seen: &Observation) -> bool {
    Rate::encode(seen.data.rate) == Rate::encode(Some(rate_of(flow.interval)))
}

/// Whether a packet that showed no loss and brought no decrease is answered.
fn is_answered(cx: &mut Context, flow: &Flow, seen: &Observation) -> bool {
    let was_acknowledged = |first: u16| (seen.data.sequence.wrapping_sub(first) as i16) < 0;
    flow.round_trip.feedback_allowed(cx.now, flow.interval)
        && (flow.unacknowledged.is_some_and(was_acknowledged)
            || (!echoes_its_rate(flow, seen) && cx.rng.unit() < ANSWERED)
            || (seen.data.wants_feedback && cx.rng.unit() < ANSWERED))
}

impl RateControl for Controller {
    const RULES: Rules = Rules::Authors;

    fn join(&mut self, cx: &mut Context, id: Connection, port: Port, offer: Offer) {
        let demand = offer.demand.map_or(BACKLOGGED_DEMAND, |demand| whole_demand(demand).0);
        self.flows
            .insert(id, Flow::new(Claim { source: id.source, port, demand, weight: offer.weight }));
        self.total.join(&self.params, demand);
        self.last_rise = cx.now;
        self.last_fall.get_or_insert(cx.now);
        self.allocate();
    }

    fn leave(&mut self, cx: &mut Context, id: Connection) {
        let Some(flow) = self.flows.remove(&id) else {
            return;
        };
        if self.flows.is_empty() {
            self.total.restart();
        } else {
            let demand = if self.keeps_demands { 0.0 } else { flow.claim.demand };
            self.total.leave(rate_of(flow.interval).0, demand);
        }
        self.last_fall = Some(cx.now);
    }

    fn observe(&mut self, cx: &mut Context, id: Connection, seen: Observation) -> bool {
        let (Some(decreased), Some(flow)) = (self.adapt(cx, id, &seen), self.flows.get_mut(&id))
        else {
            return false;
        };
        let shows_loss = matches!(seen.novelty, Novelty::Newest { skipped: 1.. });
        let answered = shows_loss || decreased || is_answered(cx, flow, &seen);
        if answered && flow.timer.is_none() {
            flow.start_timer(cx.now);
        }
        answered
    }

    fn rate(&self, id: Connection) -> Option<Rate> {
        self.flows.get(&id).map(|flow| rate_of(flow.interval))
    }

    fn observe_fin(&mut self, now: Time, id: Connection, lists: &Reassembly) {
        if let Some(flow) = self.flows.get_mut(&id) {
            flow.note_lists(lists);
            if !std::mem::replace(&mut flow.ending, true) {
                flow.timeouts = 0;
            }
            flow.start_timer(now);
        }
    }

    fn complete_feedback(&mut self, now: Time, id: Connection, feedback: &mut Feedback) {
        if let Some(flow) = self.flows.get_mut(&id) {
            flow.round_trip.feedback_sent(now, feedback.id);
            flow.unacknowledged = Some(feedback.next_expected);
            let rtt = flow.round_trip.mean().map(|mean| Duration::from_millis(mean as u64));
            feedback.rtt = rtt.or(Some(round_trip::UNKNOWN));
        }
    }

    fn deadline(&self) -> Option<Time> {
        self.flows.values().filter_map(|flow| flow.timer).min()
    }

    fn timeout(&mut self, cx: &mut Context) -> Vec<Connection> {
        let now = cx.now;
        let has_gaps_when_due = |(&id, flow): (&Connection, &mut Flow)| {
            flow.timer.take_if(|due| *due <= now).filter(|_| flow.missing > 0).map(|_| id)
        };
        let unrepaired: Vec<_> = self.flows.iter_mut().filter_map(has_gaps_when_due).collect();
        for &id in &unrepaired {
            let Some(flow) = self.flows.get_mut(&id) else { continue };
            flow.timeouts += 1;
            flow.update_level(self.params.gain);
            flow.start_timer(now);
            cx.report_congestion(id.source, flow.level);
            if flow.timeouts >= TIMEOUTS_FOR_A_CUT && self.consider_decrease(now, id).is_some() {
                self.flows.entry(id).and_modify(|flow| flow.timeouts = 0);
            }
        }
        unrepaired
    }
}
