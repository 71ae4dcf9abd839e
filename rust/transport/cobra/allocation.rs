//! The rate allocation policies of Karenos et al. 2005, 3.4.

use super::CobraParams;
use super::wire::{Bottleneck, FlowSpec};
use crate::base::{Rate, choices};

choices! {
    pub enum PolicyName {
        Proportional = "proportional",
        Admission = "admission",
    }
}

/// The paper's function A, in two halves: one runs in each cluster that a flow crosses, and the
/// other in the cluster where it starts.
pub trait Allocation {
    /// What a cluster has to give, from its R_est and its active flows. Less is tighter.
    fn headroom(&self, estimate: f64, flows: &[FlowSpec]) -> f64;

    /// A flow's rate, given the tightest cluster on its path if any is loaded. `None` refuses it.
    fn allocate(&self, flow: FlowSpec, bottleneck: Option<Bottleneck>) -> Option<Rate>;

    /// Whether a new flow has to discover its path first, and takes from the headroom if admitted.
    fn reserves(&self) -> bool;
}

pub fn policy(params: &CobraParams) -> Box<dyn Allocation> {
    match params.policy {
        PolicyName::Proportional => Box::new(Proportional(*params)),
        PolicyName::Admission => Box::new(Admission(*params)),
    }
}

/// R_tot.
pub fn total(flows: &[FlowSpec]) -> f64 {
    flows.iter().filter_map(|flow| flow.rate).map(|rate| rate.0).sum()
}

fn demand(flow: &FlowSpec) -> f64 {
    flow.demand.map_or(f64::INFINITY, |demand| demand.0)
}

/// A running flow's rate grows by at most this factor in a step, since silence from downstream
/// can mean lost updates as well as an idle network.
const MOST_GROWTH: f64 = 2.0;

struct Proportional(CobraParams);

impl Allocation for Proportional {
    /// R_est over the sum of the weights. What a flow with a small demand leaves may go to the rest.
    fn headroom(&self, estimate: f64, flows: &[FlowSpec]) -> f64 {
        let mut flows = flows.to_vec();
        flows.sort_by(|a, b| (demand(a) / a.weight).total_cmp(&(demand(b) / b.weight)));
        let mut weights: f64 = flows.iter().map(|flow| flow.weight).sum();
        let (mut left, mut level) = (estimate, estimate);
        for flow in &flows {
            level = left / weights.max(flow.weight);
            if !self.0.redistribute || demand(flow) >= level * flow.weight {
                break;
            }
            left -= demand(flow);
            weights -= flow.weight;
        }
        level
    }

    fn allocate(&self, flow: FlowSpec, bottleneck: Option<Bottleneck>) -> Option<Rate> {
        let Proportional(params) = self;
        let congested =
            bottleneck.is_some_and(|bottleneck| bottleneck.intensity > params.threshold);
        if let Some(demand) = flow.demand
            && !congested
            && (flow.rate.is_none() || params.release)
        {
            return Some(demand);
        }
        let level =
            bottleneck.map_or(f64::INFINITY, |bottleneck| bottleneck.headroom.max(params.min_rate));
        let most = match (flow.rate, flow.demand) {
            (Some(rate), _) => rate.0 * MOST_GROWTH,
            (None, Some(demand)) => demand.0,
            (None, None) => params.initial_rate * flow.weight,
        };
        Some(Rate((level * flow.weight).min(most).min(demand(&flow))))
    }

    fn reserves(&self) -> bool {
        false
    }
}

struct Admission(CobraParams);

impl Allocation for Admission {
    /// R_est - R_tot. The curve rises, so a rate under this leaves gamma under the threshold.
    fn headroom(&self, estimate: f64, flows: &[FlowSpec]) -> f64 {
        (estimate - total(flows)).max(0.0)
    }

    fn allocate(&self, flow: FlowSpec, bottleneck: Option<Bottleneck>) -> Option<Rate> {
        let request = flow.demand.unwrap_or(Rate(self.0.initial_rate));
        let fits = bottleneck.is_none_or(|bottleneck| request.0 < bottleneck.headroom);
        flow.rate.or(fits.then_some(request))
    }

    fn reserves(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{NodeId, Settings};

    fn params() -> CobraParams {
        CobraParams::read(&Settings::new(vec![CobraParams::group()]))
    }

    fn running(demand: f64, weight: f64) -> FlowSpec {
        FlowSpec { demand: Some(Rate(demand)), weight, rate: Some(Rate(demand)) }
    }

    fn bottleneck(intensity: f64, headroom: f64) -> Option<Bottleneck> {
        Some(Bottleneck { cluster: NodeId(0), intensity, headroom })
    }

    fn shares(estimate: f64, flows: &[FlowSpec]) -> Vec<f64> {
        let policy = Proportional(params());
        let bottleneck = bottleneck(0.99, policy.headroom(estimate, flows));
        flows.iter().map(|&flow| policy.allocate(flow, bottleneck).unwrap().0).collect()
    }

    #[test]
    fn the_flows_of_table_1_share_by_weight() {
        let flows = [1.0, 2.0, 3.0, 1.0, 2.0].map(|weight| running(35.0, weight));
        assert_eq!(shares(54.0, &flows), [6.0, 12.0, 18.0, 6.0, 12.0]);
        // 4.2: flow 1 falls to about 17 when flow 2 joins it.
        assert_eq!(shares(51.0, &flows[..2]), [17.0, 34.0]);
    }

    #[test]
    fn what_a_small_demand_leaves_goes_to_the_rest() {
        let flows = [running(35.0, 1.0), running(2.0, 5.0), running(35.0, 2.0)];
        assert_eq!(shares(32.0, &flows), [10.0, 2.0, 20.0]);
        let printed = Proportional(CobraParams { redistribute: false, ..params() });
        assert_eq!(printed.headroom(32.0, &flows), 32.0 / 8.0);
    }

    #[test]
    fn a_new_flow_gets_its_request_unless_there_is_congestion() {
        let (policy, new) = (Proportional(params()), FlowSpec { rate: None, ..running(35.0, 2.0) });
        assert_eq!(policy.allocate(new, bottleneck(0.9, 4.0)), Some(Rate(35.0)));
        assert_eq!(policy.allocate(new, bottleneck(0.96, 4.0)), Some(Rate(8.0)));
    }

    #[test]
    fn flow_4_of_table_2_fits_only_once_flow_1_has_ended() {
        let policy = Admission(params());
        let flows = [10.0, 20.0, 15.0].map(|demand| running(demand, 1.0));
        let ask = |demand, flows| {
            let new = FlowSpec { rate: None, ..running(demand, 1.0) };
            policy.allocate(new, bottleneck(0.5, policy.headroom(52.0, flows)))
        };
        assert_eq!((ask(15.0, &flows), ask(20.0, &flows)), (None, None));
        assert_eq!((ask(15.0, &flows[1..]), ask(20.0, &flows[1..])), (Some(Rate(15.0)), None));
        assert_eq!(policy.allocate(flows[0], bottleneck(1.0, 0.0)), Some(Rate(10.0)));
    }
}
