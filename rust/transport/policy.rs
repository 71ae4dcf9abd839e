//! How a sink shares a total rate among its flows.

use crate::base::{NodeId, Port};

/// One flow, as a policy sees it.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    pub source: NodeId,
    pub port: Port,
    /// Packets per second; infinite for a source that always has more.
    pub demand: f64,
    pub weight: f64,
}

pub trait Policy {
    /// Writes each claim's rate. The rates add up to `total`, or to less if the rest has no taker.
    fn allocate(&self, total: f64, claims: &[Claim], rates: &mut [f64]);
}

/// Shares `total` in proportion to each claim's weight, except that none gets more than its cap;
/// what a capped claim leaves goes to the others. `terms` gives the weight and the cap.
pub fn share(
    total: f64,
    claims: &[Claim],
    rates: &mut [f64],
    terms: impl Fn(&Claim) -> (f64, f64),
) {
    let mut order: Vec<(usize, (f64, f64))> = claims.iter().map(terms).enumerate().collect();
    order.sort_by(|(_, a), (_, b)| (a.1 / a.0).total_cmp(&(b.1 / b.0)));
    let mut weights: f64 = order.iter().map(|(_, (weight, _))| weight).sum();
    let mut left = total;
    for (index, (weight, cap)) in order {
        rates[index] = (left * weight / weights.max(weight)).min(cap);
        left -= rates[index];
        weights -= weight;
    }
}
