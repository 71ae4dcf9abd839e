//! The nodes whose batteries hold, over time.

use super::chart::{Chart, Series};
use crate::base::printable;
use crate::metrics::Document;
use crate::study::{Estimate, Kind, Outcome, axis_title, distinct};

/// A staircase: each change has the count before it and the count after.
fn steps(document: &Document) -> Vec<(f64, Estimate)> {
    let nodes = &document.measurements.nodes;
    let outages = nodes.iter().flat_map(|node| &node.outages);
    let mut changes: Vec<_> = outages
        .flat_map(|outage| [Some((outage.start, -1.0)), outage.end.map(|end| (end, 1.0))])
        .flatten()
        .collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut alive = nodes.iter().filter(|node| node.battery_left.is_some()).count() as f64;
    let mut points = vec![(0.0, alive)];
    for (time, change) in changes {
        points.extend([(time, alive), (time, alive + change)]);
        alive += change;
    }
    let summary = &document.measurements.summary;
    let last = points.last().map_or(0.0, |point| point.0);
    points.push((summary.window_end.unwrap_or(summary.elapsed).max(last), alive));
    points.into_iter().filter_map(|(time, alive)| Some((time, Estimate::of([alive])?))).collect()
}

/// Of each point's first run. `None` if no node has a battery.
pub(super) fn chart(outcomes: &[Outcome]) -> Option<Chart> {
    let first = outcomes.first()?.run;
    let shown = || outcomes.iter().filter(|each| each.run == first && each.has_batteries());
    let series = |outcome: &Outcome| {
        let labels = outcome.labels.iter().map(|(name, label)| match name.as_str() {
            "case" | "transport" | "variant" => label.to_string(),
            _ => format!("{} {label}", printable(name)),
        });
        let points = steps(outcome.result.as_ref().ok()?);
        Some(Series { name: labels.collect::<Vec<_>>().join(", "), points })
    };
    let variants = distinct(shown(), |document| document.variant().map(|_| document.transport()));
    shown().next().map(|_| Chart {
        caption: format!("Nodes whose battery is not empty, even if they have failed. Those on mains are left out. Run {first}."),
        variants: variants.join(", "),
        kind: Kind::Line,
        marked: false,
        log: false,
        whole: true,
        x_title: axis_title("time"),
        y_title: "Batteries not empty (nodes)".into(),
        categories: Vec::new(),
        series: shown().filter_map(series).collect(),
    })
}
