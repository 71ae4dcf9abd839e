//! What a node has sent towards each source in this interval, so that only news follows (IV-B5).

use super::share::MAX_FLOWS;
use super::wire::FlowName;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct ControlFilter {
    rates: BTreeMap<FlowName, f64>,
}

impl ControlFilter {
    /// Whether a control message with this rate is worth sending. If so, it is taken as sent.
    pub fn admit(&mut self, flow: FlowName, rate: f64) -> bool {
        let lower = self.rates.get(&flow).is_none_or(|&lowest| rate < lowest);
        if lower && (self.rates.len() < MAX_FLOWS || self.rates.contains_key(&flow)) {
            self.rates.insert(flow, rate);
        }
        lower
    }

    pub fn clear(&mut self) {
        self.rates.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::NodeId;

    #[test]
    fn only_a_lower_rate_for_the_same_flow_passes_until_the_interval_ends() {
        let flow = |port| FlowName { source: NodeId(1), sink: NodeId(0), port };
        let mut filter = ControlFilter::default();
        let passed = [5.0, 6.0, 5.0, 4.0].map(|rate| filter.admit(flow(1), rate));
        assert_eq!(passed, [true, false, false, true]);
        assert!(filter.admit(flow(2), 9.0));
        filter.clear();
        assert!(filter.admit(flow(1), 9.0));
    }
}
