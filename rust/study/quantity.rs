//! What can be asked of one run, as rows that each have a value and labels.

use super::row::{Row, flow_labels, node_labels};
use super::{Label, sawtooth, timeline};
use crate::base::{BadInput, unknown};
use crate::metrics::{Document, Summary};
use crate::scenario::all_settings;
use serde_json::json;
use std::path::Path;

/// A fixed rate is sustained if every source gets this share of it.
pub const SUSTAINED: f64 = 0.95;
/// The labels that rows can have, beside those of their run.
pub const ROW_LABELS: [&str; 9] =
    ["run", "flow", "node", "sink", "weight", "demand", "hops", "time", "cause"];

/// Each quantity beyond the summary's, with its title.
const DETAILS: [(&str, &str); 38] = [
    ("without_overflow", "Rate without overflow (packets/s)"),
    ("sustained", "Sustained rate (packets/s)"),
    ("drops", "Drops (packets)"),
    ("flow.goodput", "Goodput (packets/s)"),
    ("flow.latency_p50", "Median latency (s)"),
    ("flow.latency_p95", "95th percentile of latency (s)"),
    ("flow.jitter", "Jitter (s)"),
    ("flow.completion_time", "Completion time (s)"),
    ("flow.generated", "Generated (packets)"),
    ("flow.delivered", "Delivered (packets)"),
    ("flow.delivery_ratio", "Delivery ratio (PDR, 0 to 1)"),
    ("flow.offered", "Offered (packets)"),
    ("flow.refused", "Refused at the source (packets)"),
    ("flow.delivery_of_offered", "Delivery of offered (0 to 1)"),
    ("flow.hops", "Path (hops)"),
    ("flow.estimation_error", "Estimation error (reading's unit, squared)"),
    ("flow.summary_error", "Error of summaries (reading's unit, squared)"),
    ("node.queue_max", "Longest queue (packets)"),
    ("node.originated", "Data originated (packets)"),
    ("node.data_packets", "Data sent (packets)"),
    ("node.control_packets", "Control sent (packets)"),
    ("node.control_addressed", "Control addressed to the node (packets)"),
    ("node.frames_sent", "Sent (frames)"),
    ("node.energy", "Radio energy (J)"),
    ("node.duty_cycle", "Duty cycle (0 to 1)"),
    ("node.battery_left", "Battery left (J)"),
    ("node.death_time", "Time of death (s)"),
    ("trace.rate", "Allowed rate (packets/s)"),
    ("trace.cuts", "Cuts that end a sawtooth"),
    ("trace.received", "Received so far (packets)"),
    ("trace.latency", "Latency (s)"),
    ("trace.hop_latency", "Latency per hop (s)"),
    ("trace.queue", "Queue (packets)"),
    ("trace.generated", "Generated so far (packets)"),
    ("trace.delivered", "Delivered so far (packets)"),
    ("trace.dropped", "Dropped so far (packets)"),
    ("trace.transmissions", "Sent over a link so far (packets)"),
    ("trace.source_rate", "Total source rate (packets/s)"),
];

/// The titles of figures in the summary and of labels, where the name alone lacks a unit.
const TITLES: [(&str, &str); 40] = [
    ("goodput_mean", "Mean goodput (packets/s per flow)"),
    ("goodput_min", "Lowest goodput (packets/s)"),
    ("goodput_max", "Highest goodput (packets/s)"),
    ("goodput_total", "Throughput (packets/s)"),
    ("delivery_ratio", "Delivery ratio (PDR, 0 to 1)"),
    ("offered", "Offered (packets)"),
    ("refused", "Refused at the source (packets)"),
    ("delivery_of_offered", "Delivery of offered (0 to 1)"),
    ("jain_of_demand", "Jain's index by demand (0 to 1)"),
    ("routes_complete_time", "Until every node had a route (s)"),
    ("jain", "Jain's index (0 to 1)"),
    ("latency_p50", "Median latency (s)"),
    ("latency_p95", "95th percentile of latency (s)"),
    ("hop_delay", "Delay per hop (s)"),
    ("control_overhead", "Control packets per data packet"),
    ("tx_per_delivered", "Frames per packet delivered"),
    ("energy", "Radio energy (J)"),
    ("energy_per_delivered", "Radio energy (J per packet delivered)"),
    ("duty_cycle", "Median duty cycle (0 to 1)"),
    ("lifetime", "Until the first battery ran out (s)"),
    ("projected_lifetime", "Lifetime, reached or projected (s)"),
    ("cut_off_time", "Until a living source was cut off (s)"),
    ("estimation_error", "Estimation error (reading's unit, squared)"),
    ("summary_error", "Error of summaries (reading's unit, squared)"),
    ("wasted_bytes", "Wasted (bytes)"),
    ("queue_max", "Longest queue (packets)"),
    ("time", "Time (s)"),
    ("rate", "Offered rate (packets/s per source)"),
    ("demand", "Demand (packets/s)"),
    ("duration", "Duration (s)"),
    ("warmup", "Warm-up (s)"),
    ("payload", "Payload (bytes)"),
    ("budget", "Budget (bytes/s per node)"),
    ("wake_interval", "Wake interval (s)"),
    ("battery", "Battery (J)"),
    ("link_loss", "Link loss (0 to 1)"),
    ("node", "Node"),
    ("flow", "Flow"),
    ("transport", "Transport"),
    ("cause", "Cause"),
];

/// What an axis of this quantity or label is called, with its unit.
pub fn axis_title(name: &str) -> String {
    let known =
        DETAILS.iter().chain(&TITLES).find(|known| known.0 == name).map(|known| known.1.into());
    known.unwrap_or_else(|| match all_settings().spec(name) {
        Ok(spec) if !spec.unit.is_empty() => format!("{name} ({})", spec.unit),
        _ if name == "case" => String::new(),
        _ => name.into(),
    })
}

pub fn check_quantity(name: &str) -> Result<(), BadInput> {
    let summary = Summary::default().figures().into_iter().map(|figure| figure.0);
    let all: Vec<_> = summary.chain(DETAILS.map(|detail| detail.0.into())).collect();
    if all.iter().any(|known| known == name) {
        Ok(())
    } else {
        Err(unknown("quantity", name, &all))
    }
}

pub fn is_traced(name: &str) -> bool {
    name.starts_with("trace.")
}

/// The lowest demand if every flow got enough of its own, and otherwise 0.
pub fn sustained(document: &Document) -> Option<f64> {
    let flows = &document.measurements.flows;
    let demands = flows.iter().map(|flow| flow.demand).collect::<Option<Vec<_>>>()?;
    let holds =
        flows.iter().zip(&demands).all(|(flow, demand)| flow.goodput >= Some(SUSTAINED * demand));
    demands.into_iter().reduce(f64::min).map(|rate| if holds { rate } else { 0.0 })
}

/// `folder` holds the run's traces.
pub fn rows(name: &str, document: &Document, folder: &Path) -> Vec<Row> {
    let found = &document.measurements;
    let row = |labels, value: Option<f64>| Some(Row { labels, value: value? });
    match name.split_once('.').unwrap_or((name, "")) {
        ("trace", "cuts") => sawtooth::rows(document, folder),
        ("trace", field) => timeline::rows(field, document, folder),
        ("flow", field) => {
            let value = |index: usize| match (&found.flows[index], field) {
                (flow, "delivery_ratio") => {
                    (flow.generated > 0).then(|| flow.delivered as f64 / flow.generated as f64)
                }
                (flow, _) => json!(flow)[field].as_f64(),
            };
            (0..found.flows.len())
                .filter_map(|index| row(flow_labels(document, index), value(index)))
                .collect()
        }
        ("node", field) => found
            .nodes
            .iter()
            .filter_map(|node| row(node_labels(&node.node), json!(node)[field].as_f64()))
            .collect(),
        ("drops", "") => {
            let cause = |(key, value): (String, _)| {
                row(
                    vec![("cause", Label::Text(key.strip_prefix("drops.")?.replace('_', " ")))],
                    value,
                )
            };
            found.summary.figures().into_iter().filter_map(cause).collect()
        }
        ("without_overflow", "") => {
            let rate = found.flows.iter().filter_map(|flow| flow.demand).reduce(f64::min);
            row(
                Vec::new(),
                rate.map(|rate| if found.summary.drops.queue == 0 { rate } else { 0.0 }),
            )
            .into_iter()
            .collect()
        }
        ("sustained", "") => row(Vec::new(), sustained(document)).into_iter().collect(),
        _ => row(Vec::new(), found.summary.figure(name).ok().flatten()).into_iter().collect(),
    }
}
