//! One value of a run, with the labels of its flow or node.

use super::Label;
use crate::base::Name;
use crate::metrics::Document;

pub struct Row {
    pub labels: Vec<(&'static str, Label)>,
    pub value: f64,
}

/// Flows count from 1, as the papers' do.
pub fn flow_labels(document: &Document, index: usize) -> Vec<(&'static str, Label)> {
    let flow = &document.measurements.flows[index];
    let numbers = [
        ("flow", Some(index as f64 + 1.0)),
        ("weight", Some(flow.weight)),
        ("demand", flow.demand),
        ("hops", flow.hops.map(|hops| hops as f64)),
    ];
    let numbers =
        numbers.into_iter().filter_map(|(name, value)| Some((name, Label::Number(value?))));
    numbers
        .chain([("node", (&flow.source).into())])
        .chain(flow.sink.as_ref().map(|sink| ("sink", sink.into())))
        .collect()
}

pub fn node_labels(node: &Name) -> Vec<(&'static str, Label)> {
    vec![("node", node.into())]
}
