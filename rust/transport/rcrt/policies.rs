//! The allocation policies of Paek and Govindan 2010, 3.6.

use crate::base::choices;
use crate::transport::{Claim, Policy, share};
use std::rc::Rc;

/// What a source that always has more counts as beside stated demands, as in the authors' code.
pub const BACKLOGGED_DEMAND: f64 = 50.0;

choices! {
    pub enum PolicyName {
        Fair = "fair",
        DemandProportional = "demand-proportional",
        DemandLimited = "demand-limited",
        Weighted = "weighted",
    }
}

impl PolicyName {
    pub fn build(self) -> Rc<dyn Policy> {
        Rc::new(self)
    }
}

impl Policy for PolicyName {
    fn allocate(&self, total: f64, claims: &[Claim], rates: &mut [f64]) {
        share(total, claims, rates, |claim| match self {
            PolicyName::Fair => (1.0, f64::INFINITY),
            PolicyName::DemandProportional if claim.demand.is_infinite() => {
                (BACKLOGGED_DEMAND, f64::INFINITY)
            }
            PolicyName::DemandProportional => (claim.demand, claim.demand),
            PolicyName::DemandLimited => (1.0, claim.demand),
            PolicyName::Weighted => (claim.weight, f64::INFINITY),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Choice, NodeId};
    use proptest::prelude::*;

    fn allocate(policy: PolicyName, total: f64, flows: &[(f64, f64)]) -> Vec<f64> {
        let claim = |&(demand, weight)| Claim { source: NodeId(1), port: 0, demand, weight };
        let mut rates = vec![0.0; flows.len()];
        policy.allocate(total, &flows.iter().map(claim).collect::<Vec<_>>(), &mut rates);
        rates
    }

    #[test]
    fn the_example_of_section_3_6() {
        for (policy, expected) in [
            (PolicyName::DemandProportional, [0.8, 1.6]),
            (PolicyName::DemandLimited, [1.0, 1.4]),
            (PolicyName::Fair, [1.2, 1.2]),
            (PolicyName::Weighted, [1.8, 0.6]),
        ] {
            let rates = allocate(policy, 2.4, &[(1.0, 3.0), (2.0, 1.0)]);
            assert!(
                rates.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12),
                "{policy:?}: {rates:?}"
            );
        }
    }

    proptest! {
        #![proptest_config(crate::tests::seeded(256))]

        #[test]
        fn the_total_is_shared_out_unless_every_demand_is_met(
            total in 0.1..100.0,
            flows in prop::collection::vec((0.1..10.0, 0.1..10.0), 1..20),
        ) {
            let demands: f64 = flows.iter().map(|flow| flow.0).sum();
            for &policy in PolicyName::ALL {
                let capped = matches!(policy, PolicyName::DemandLimited | PolicyName::DemandProportional);
                let rates = allocate(policy, total, &flows);
                let expected = if capped { demands.min(total) } else { total };
                prop_assert!((rates.iter().sum::<f64>() - expected).abs() < 1e-9);
                prop_assert!(rates.iter().zip(&flows).all(|(&rate, flow)| rate > 0.0 && (!capped || rate <= flow.0)));
            }
        }
    }
}
