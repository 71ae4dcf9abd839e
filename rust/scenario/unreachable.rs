//! What would bring unreachable nodes into a network, found by trying it.

use super::Network;
use crate::base::{Warning, WarningKind};
use crate::experiment::Plan;
use crate::topology::{self, Graph, Request, Topology};

/// In dB.
const POWER_STEPS: [f64; 5] = [3.0, 6.0, 10.0, 20.0, 30.0];

impl Network {
    /// Names the nodes that reach no sink, if there are any, with the likely remedies.
    pub fn unreachable_warning(&self, plan: &Plan) -> Option<Warning> {
        let nodes = self.unreachable();
        (!nodes.is_empty()).then(|| {
            let verb = if nodes.len() == 1 { "is" } else { "are" };
            let when = if self.changes() { " at the start" } else { "" };
            // The remedies are tried at full power.
            let remedies = match plan.nodes.iter().any(|&node| plan.power_of(node) < 0.0) {
                true => vec![self.one_way(plan), Some("A higher phy.power may help".into())],
                false => vec![
                    self.one_way(plan),
                    self.better_channel(plan),
                    self.more_power(plan),
                    self.better_sink(plan),
                ],
            };
            let remedies: Vec<_> = remedies.into_iter().flatten().collect();
            let remedies = if remedies.is_empty() {
                "Give those a --sink of their own, or add links".into()
            } else {
                remedies.join(". ")
            };
            WarningKind::Unreachable.says(format!(
                "{} {verb} unreachable{when}: no path of two-way links leads to a sink. {remedies}",
                plan.names.list(&nodes)
            ))
        })
    }

    fn reached(&self) -> usize {
        self.paths.iter().flatten().count()
    }

    fn reached_in(&self, topology: &Topology, plan: &Plan) -> usize {
        if topology.names != self.topology.names {
            return 0;
        }
        let roots: Vec<_> = plan.sinks.union(&plan.backhaul).map(|root| root.index()).collect();
        Graph::new(topology, &self.propagation).paths(&roots).iter().flatten().count()
    }

    fn gain(&self, mend: String, reached: usize) -> Option<String> {
        (reached > self.reached())
            .then(|| format!("With {mend}, {reached} of {} nodes are reached", self.paths.len()))
    }

    fn one_way(&self, plan: &Plan) -> Option<String> {
        let is_out = |index: usize| self.paths[index].is_none();
        let (from, to, _) = self
            .graph
            .links()
            .filter(|&(from, to, _)| is_out(from) != is_out(to))
            .max_by(|a, b| a.2.total_cmp(&b.2))?;
        let [from, to] = [from, to].map(|index| plan.names.of(super::network::node(index)));
        Some(format!(
            "A link is one-way: {to} hears {from}, but acknowledgements need the way back too"
        ))
    }

    fn better_channel(&self, plan: &Plan) -> Option<String> {
        self.channel?;
        let text = crate::input::read_text(std::path::Path::new(&self.spec)).ok()?.text;
        let reached = |&channel: &u32| {
            let request = Request {
                spec: &self.spec,
                channel: Some(channel),
                radio: self.propagation,
                params: self.params,
            };
            Some((self.reached_in(&topology::parse(&text, &request).ok()?, plan), channel))
        };
        let (reached, channel) = self.topology.channels.iter().filter_map(reached).max()?;
        self.gain(format!("--radio-channel {channel}"), reached)
    }

    /// The least step that does as much as any.
    fn more_power(&self, plan: &Plan) -> Option<String> {
        let mut best = (self.reached(), 0.0);
        for step in POWER_STEPS {
            let request = Request {
                spec: &self.spec,
                channel: self.channel,
                radio: self.propagation,
                params: self.params,
            };
            let Some(louder) = topology::louder(&self.topology, &request, step) else { break };
            let reached = self.reached_in(&louder, plan);
            best = if reached > best.0 { (reached, step) } else { best };
            if reached == self.paths.len() {
                break;
            }
        }
        self.gain(format!("--set topology.power={}", self.params.power + best.1), best.0)
    }

    /// A node of the largest part that is cut off.
    fn better_sink(&self, plan: &Plan) -> Option<String> {
        const TRIED: usize = 20;
        let size =
            |node: &crate::base::NodeId| self.graph.paths(&[node.index()]).iter().flatten().count();
        let (reached, sink) = self
            .unreachable()
            .iter()
            .take(TRIED)
            .rev()
            .map(|node| (size(node), *node))
            .max_by_key(|found| found.0)?;
        self.gain(format!("--sink {}", plan.names.of(sink)), reached)
    }
}
