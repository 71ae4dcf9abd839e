//! Per-flow state, and the fair share that follows from it (IV-B and V).

use super::estimate::{ArrivalRate, Traffic};
use super::wire::{Data, FlowName};
use crate::base::{Duration, Time};
use crate::transport::Load;
use std::collections::BTreeMap;

/// Flows past this many get no state, and so no share, until others have been forgotten.
pub const MAX_FLOWS: usize = 1024;
/// Control intervals without a packet after which a flow is forgotten.
const LIFETIME: u32 = 15;
/// Stands in for a lower c_b, by which equation 5 would divide.
const LEAST_BUSY: f64 = 0.001;

/// Equation 5: by how much traffic of `total` may change. It is the node's part, in proportion to
/// its traffic, of the neighbourhood's available bandwidth in equation 2.
fn traffic_change(load: Load, total: f64) -> f64 {
    let busy = load.busy.max(LEAST_BUSY);
    (load.threshold - busy) / busy * total
}

/// Equations 6 and 8: F, for a unit of weight. `claims` is J, with each flow counted by its weight.
///
/// `app_limited` has the traffic and the claim of each flow that wants no more than it has. What those
/// leave of their shares goes to the others.
fn fair_share(
    load: Load,
    total: f64,
    mut claims: f64,
    mut app_limited: Vec<(f64, f64)>,
) -> Option<f64> {
    let mut available = total + traffic_change(load, total);
    app_limited.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    for (traffic, claim) in app_limited {
        let is_last = claim > claims * (1.0 - 1e-9);
        if is_last || traffic / claim >= available / claims {
            break;
        }
        (available, claims) = (available - traffic, claims - claim);
    }
    (claims > 0.0).then(|| available / claims)
}

#[derive(Default)]
struct Flow {
    weight: f64,
    more: bool,
    app_limited: bool,
    rate: ArrivalRate,
    incoming: Traffic,
    outgoing: Traffic,
    /// Whether it takes the channel twice here: once in, and once out.
    passes: bool,
    /// Intervals that have ended since its last packet.
    idle: u32,
}

#[derive(Default)]
pub struct Shares {
    flows: BTreeMap<FlowName, Flow>,
    unit: Option<f64>,
}

impl Shares {
    pub fn is_empty(&self) -> bool {
        self.flows.is_empty()
    }

    /// A packet has come from a neighbour or from the application.
    pub fn arrive(&mut self, now: Time, name: FlowName, data: Data, constant: Duration) {
        if self.flows.len() >= MAX_FLOWS && !self.flows.contains_key(&name) {
            return;
        }
        let flow = self.flows.entry(name).or_default();
        (flow.weight, flow.more, flow.app_limited, flow.idle) =
            (data.weight, data.more, data.app_limited, 0);
        flow.rate.count(now, constant);
        flow.incoming.count(now);
    }

    /// A relayed packet has had its turn on the radio. One that leaves by a backhaul has none.
    pub fn depart(&mut self, now: Time, name: FlowName, acknowledged: bool) {
        if let Some(flow) = self.flows.get_mut(&name) {
            flow.passes = true;
            if acknowledged {
                flow.outgoing.count(now);
            }
        }
    }

    pub fn retain(&mut self, keep: impl Fn(FlowName) -> bool) {
        self.flows.retain(|&name, _| keep(name));
    }

    /// Ends an interval. With `literal`, unequal weights are summed as equation 8 is printed.
    pub fn allocate(&mut self, now: Time, load: Load, literal: bool) {
        let (mut total, mut claims, mut app_limited) = (0.0, 0.0, Vec::new());
        for flow in self.flows.values_mut() {
            let (incoming, outgoing) = (flow.incoming.read(now), flow.outgoing.read(now));
            if let Some(incoming) = incoming.filter(|_| flow.idle == 0) {
                let traffic =
                    incoming + if flow.passes { outgoing.unwrap_or(incoming) } else { 0.0 };
                total += traffic;
                // Equation 4.
                let crossings = if flow.passes && !literal { 2.0 } else { 1.0 };
                if flow.more {
                    claims += crossings * flow.weight;
                    app_limited
                        .extend(flow.app_limited.then_some((traffic, crossings * flow.weight)));
                }
            }
            flow.idle += 1;
        }
        self.flows.retain(|_, flow| flow.idle <= LIFETIME);
        self.unit = fair_share(load, total, claims, app_limited);
    }

    /// Equation 9: the share of a flow with this weight, if the last interval gave one.
    pub fn share(&self, weight: f64) -> Option<f64> {
        self.unit.map(|unit| unit * weight)
    }

    /// The flow's share, if it arrives faster than that.
    pub fn exceeded(&self, name: FlowName) -> Option<f64> {
        let flow = self.flows.get(&name)?;
        let rate = flow.rate.get()?;
        self.share(flow.weight).filter(|&share| rate > share)
    }

    /// The lesser of the flow's rate and its share, if its rate is known.
    pub fn allowed(&self, name: FlowName) -> Option<f64> {
        self.exceeded(name).or(self.flows.get(&name)?.rate.get())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{NodeId, seconds};

    fn name(source: u16) -> FlowName {
        FlowName { source: NodeId(source), sink: NodeId(0), port: 1 }
    }

    /// Node c of the paper's Figure 1, after one second: its own flow, then three that it relays,
    /// each with its rate, its weight and its header bit.
    fn node_c(flows: [(u32, f64, bool); 4], busy: f64, literal: bool) -> Shares {
        let mut shares = Shares::default();
        for (source, (rate, weight, more)) in (0..).zip(flows) {
            for packet in 0..=rate {
                let now = Time(0) + seconds(f64::from(packet) / f64::from(rate));
                let data = Data { more, app_limited: false, label: 1, port: 1, weight };
                shares.arrive(now, name(source), data, seconds(1.0));
                if source > 0 {
                    shares.depart(now, name(source), true);
                }
            }
        }
        shares.allocate(Time(0) + seconds(1.0), Load { busy, threshold: 0.92 }, literal);
        shares
    }

    fn assert_is(value: Option<f64>, expected: f64) {
        assert!((value.unwrap() - expected).abs() < 1e-6, "{value:?} is not {expected}");
    }

    #[test]
    fn three_relayed_flows_and_an_own_one_count_as_seven() {
        // S = 10 + 2 (5 + 5 + 20) = 70, and the channel could carry twice as much.
        let flows = [10, 5, 5, 20].map(|rate| (rate, 1.0, true));
        assert_is(node_c(flows, 0.46, false).share(1.0), 20.0);
        let full = node_c(flows, 1.0, false);
        assert_is(full.exceeded(name(3)), 9.2);
        assert_eq!(full.exceeded(name(1)), None);
        assert_is(full.allowed(name(3)), 9.2);
        assert_is(full.allowed(name(1)), 5.0);
    }

    #[test]
    fn a_flow_that_is_ending_leaves_its_share_to_the_others() {
        let flows = [(10, 1.0, true), (10, 1.0, true), (10, 1.0, true), (10, 1.0, false)];
        assert_is(node_c(flows, 0.92, false).share(1.0), 70.0 / 5.0);
    }

    #[test]
    fn weighted_shares_add_up_to_the_traffic_unless_equation_8_is_taken_literally() {
        let flows = [(10, 1.0, true), (10, 1.0, true), (10, 1.0, true), (10, 2.0, true)];
        assert_is(node_c(flows, 0.92, false).share(2.0), 2.0 * 70.0 / 9.0);
        assert_is(node_c(flows, 0.92, true).share(2.0), 2.0 * 70.0 / 5.0);
    }

    #[test]
    fn what_an_app_limited_flow_leaves_goes_to_the_others() {
        // Four flows with 2, 40, 29 and 29, of which the first two want no more.
        let full = Load { busy: 0.92, threshold: 0.92 };
        assert_is(fair_share(full, 100.0, 4.0, vec![(40.0, 1.0), (2.0, 1.0)]), 98.0 / 3.0);
        let half = Load { busy: 0.46, ..full };
        assert_is(fair_share(half, 42.0, 2.0, vec![(40.0, 1.0), (2.0, 1.0)]), 82.0);
    }

    #[test]
    fn an_idle_channel_gives_a_finite_share() {
        let share = node_c([(10, 1.0, true); 4], 0.0, false).share(1.0).unwrap();
        assert!(share.is_finite() && share > 1000.0);
    }

    #[test]
    fn the_table_is_bounded_and_empties() {
        let mut shares = Shares::default();
        let data = Data { more: true, app_limited: false, label: 1, port: 1, weight: 1.0 };
        (0..2000).for_each(|source| shares.arrive(Time(0), name(source), data, seconds(1.0)));
        assert_eq!(shares.flows.len(), MAX_FLOWS);
        let load = Load { busy: 0.5, threshold: 0.92 };
        (0..=LIFETIME).for_each(|_| shares.allocate(Time(1), load, false));
        assert!(shares.is_empty());
    }
}
