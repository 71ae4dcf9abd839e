//! A run's traces as rows at even steps of time.

use super::Label;
use super::row::{Row, flow_labels, node_labels};
use crate::metrics::Document;
use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

/// A run is cut into at most this many steps, of 1, 2 or 5 times a power of ten.
const MOST_STEPS: f64 = 500.0;
/// The seconds over which the sources' rate is taken.
const WINDOW: usize = 2;
const TOTALS: [&str; 4] = ["generated", "delivered", "dropped", "transmissions"];

/// Calls `visit` with each line's time, the text between its first and last comma, and its last number.
fn read(folder: &Path, name: &str, mut visit: impl FnMut(f64, &str, f64)) {
    let lines = File::open(folder.join(name))
        .into_iter()
        .flat_map(|file| BufReader::new(file).lines().map_while(Result::ok));
    for line in lines {
        if let Some((time, (middle, last))) =
            line.split_once(',').and_then(|(time, rest)| Some((time, rest.rsplit_once(',')?)))
            && let (Ok(time), Ok(last)) = (time.parse(), last.parse())
        {
            visit(time, middle, last);
        }
    }
}

/// The samples of each flow or node, in order of time.
fn samples(
    folder: &Path,
    name: &str,
    count: usize,
    owner: impl Fn(&str) -> Option<usize>,
) -> Vec<Vec<(f64, f64)>> {
    let mut all = vec![Vec::new(); count];
    read(folder, name, |time, middle, value| {
        if let Some(own) = owner(middle).and_then(|index| all.get_mut(index)) {
            own.push((time, value));
        }
    });
    all
}

/// The samples of each flow in a trace of flows.
pub fn flow_samples(document: &Document, folder: &Path, name: &str) -> Vec<Vec<(f64, f64)>> {
    let flows = document.measurements.flows.len();
    samples(folder, name, flows, |middle| middle.split(',').next()?.parse().ok())
}

/// The time of each step, and the samples up to its start and up to its end.
fn steps(samples: &[(f64, f64)], elapsed: f64) -> impl Iterator<Item = (f64, usize, usize)> {
    let mut tenths =
        (0..10).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let step = tenths.find(|step| elapsed * 10.0 / step <= MOST_STEPS).unwrap_or(f64::MAX);
    let time = move |index: i64| index as f64 * step / 10.0;
    let before = |time: f64| samples.partition_point(|sample| sample.0 <= time);
    (0..=(elapsed * 10.0 / step).ceil() as i64)
        .map(move |index| (time(index), before(time(index - 1)), before(time(index))))
}

pub fn timed(mut labels: Vec<(&'static str, Label)>, time: f64, value: f64) -> Row {
    labels.push(("time", Label::Number(time)));
    Row { labels, value }
}

/// The lengths of each node's queue.
pub fn queue_samples(document: &Document, folder: &Path) -> Vec<Vec<(f64, f64)>> {
    let nodes = &document.measurements.nodes;
    let index: HashMap<_, _> =
        nodes.iter().enumerate().map(|(index, node)| (node.node.csv(), index)).collect();
    samples(folder, "queue.csv", nodes.len(), |name| index.get(name).copied())
}

/// The longest that each queue was in each step.
fn queues(document: &Document, folder: &Path) -> Vec<Row> {
    let (nodes, all) = (&document.measurements.nodes, queue_samples(document, folder));
    let mut rows = Vec::new();
    for (node, own) in nodes.iter().zip(&all).filter(|(_, own)| !own.is_empty()) {
        rows.extend(steps(own, document.measurements.summary.elapsed).map(|(time, from, to)| {
            let longest =
                own[from.saturating_sub(1)..to].iter().map(|sample| sample.1).fold(0.0, f64::max);
            timed(node_labels(&node.node), time, longest)
        }));
    }
    rows
}

fn flows(field: &str, document: &Document, folder: &Path) -> Vec<Row> {
    let (flows, elapsed) = (&document.measurements.flows, document.measurements.summary.elapsed);
    let of_flows = |name| flow_samples(document, folder, name);
    let (deliveries, rates) = (of_flows("delivery.csv"), of_flows("rate.csv"));
    let is_paced = rates.iter().any(|own| !own.is_empty());
    let mut rows = Vec::new();
    for (index, flow) in flows.iter().enumerate() {
        let last = deliveries[index].last().map_or(0.0, |sample| sample.0);
        let plan = &document.scenario["flows"][index];
        let (start, stop) = (plan["start"].as_f64().unwrap_or(0.0), plan["stop"].as_f64());
        let own = if field == "rate" { &rates[index] } else { &deliveries[index] };
        let value = |(time, from, to): (f64, usize, usize)| {
            let latency = || {
                (from < to).then(|| {
                    own[from..to].iter().map(|sample| sample.1).sum::<f64>() / (to - from) as f64
                })
            };
            let value = match field {
                "rate" if !is_paced || time < start || time > stop.unwrap_or(last) => return None,
                "rate" => own[..to].last().map_or(0.0, |sample| sample.1),
                "received" => (from < own.len()).then_some(to as f64)?,
                "latency" => latency()?,
                _ => latency()? / flow.hops.filter(|&hops| hops > 0)? as f64,
            };
            Some(timed(flow_labels(document, index), time, value))
        };
        rows.extend(steps(own, elapsed).filter_map(value));
    }
    rows
}

fn totals(field: &str, folder: &Path) -> Vec<Row> {
    let column = TOTALS.iter().position(|&name| name == field);
    let mut seconds = Vec::new();
    read(folder, "totals.csv", |time, middle, last| {
        let value = middle.split(',').nth(column.unwrap_or(0)).and_then(|text| text.parse().ok());
        seconds.push((time, value.unwrap_or(last)));
    });
    let stride = (seconds.len() / MOST_STEPS as usize).max(1);
    let row = |(index, &(time, value)): (usize, &(f64, f64))| match column {
        Some(_) => Some(timed(Vec::new(), time, value)),
        None => {
            let (then, earlier) = seconds[index.checked_sub(WINDOW.max(stride))?];
            Some(timed(Vec::new(), time, (value - earlier) / (time - then)))
        }
    };
    seconds.iter().enumerate().step_by(stride).filter_map(row).collect()
}

/// No rows if the run has no traces.
pub fn rows(field: &str, document: &Document, folder: &Path) -> Vec<Row> {
    match field {
        "queue" => queues(document, folder),
        "rate" | "received" | "latency" | "hop_latency" => flows(field, document, folder),
        _ => totals(field, folder),
    }
}
