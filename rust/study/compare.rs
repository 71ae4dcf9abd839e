//! Transports side by side: each one's means, and its differences from the first, run by run.

use super::capacity::Capacity;
use super::{Estimate, Outcome};
use crate::metrics::{Align, Summary, columns};
use serde::Serialize;
use serde_json::{Map, Value, json};

const SHARE: &str = "share_of_capacity";
/// The figures of the table, each with its heading and the factor to its unit there.
const SHOWN: [(&str, &str, f64); 11] = [
    ("goodput_total", "Throughput (packets/s)", 1.0),
    ("goodput_mean", "Goodput, mean (packets/s)", 1.0),
    ("goodput_min", "Goodput, lowest (packets/s)", 1.0),
    (SHARE, "Share of capacity (%)", 100.0),
    ("jain", "Fairness (Jain index)", 1.0),
    ("delivery_ratio", "Delivery (PDR, %)", 100.0),
    ("latency_p50", "Latency, median (ms)", 1e3),
    ("control_overhead", "Control overhead (%)", 100.0),
    ("tx_per_delivered", "Frames per packet delivered", 1.0),
    ("energy_per_delivered", "Energy per packet (mJ)", 1e3),
    ("estimation_error", "Estimation error", 1.0),
];

pub struct Comparison<'a> {
    pub transports: &'a [&'a str],
    pub outcomes: &'a [Outcome],
    pub capacity: Option<Capacity>,
}

#[derive(Serialize)]
struct Column<'a> {
    transport: &'a str,
    means: Map<String, Value>,
    /// From the first transport, in the same runs.
    differences: Option<Map<String, Value>>,
}

impl Comparison<'_> {
    fn value(&self, outcome: &Outcome, key: &str) -> Option<f64> {
        let summary = &outcome.result.as_ref().ok()?.measurements.summary;
        if key != SHARE {
            return summary.figure(key).ok()?;
        }
        let search =
            self.capacity.as_ref()?.runs.iter().find(|search| search.run == outcome.run)?;
        Some(summary.goodput_mean? / search.rate?)
    }

    fn runs_of(&self, transport: &str) -> impl Iterator<Item = &Outcome> {
        self.outcomes.iter().filter(move |outcome| {
            outcome.labels.iter().any(|label| label.1.to_string() == transport)
        })
    }

    fn estimate(&self, transport: &str, key: &str, factor: f64, paired: bool) -> Option<Estimate> {
        let base =
            |run| self.value(self.runs_of(self.transports[0]).find(|other| other.run == run)?, key);
        let value = |outcome: &Outcome| {
            Some(
                factor
                    * (self.value(outcome, key)? - if paired { base(outcome.run)? } else { 0.0 }),
            )
        };
        Estimate::of(self.runs_of(transport).filter_map(value))
    }

    pub fn json(&self) -> Value {
        let keys: Vec<_> = Summary::default()
            .figures()
            .into_iter()
            .map(|figure| figure.0)
            .chain([SHARE.into()])
            .collect();
        let all = |transport, paired| {
            keys.iter()
                .map(|key| (key.clone(), json!(self.estimate(transport, key, 1.0, paired))))
                .collect()
        };
        let column = |(index, &transport)| Column {
            transport,
            means: all(transport, false),
            differences: (index > 0).then(|| all(transport, true)),
        };
        let transports: Vec<_> = self.transports.iter().enumerate().map(column).collect();
        json!({"format": 1, "transports": transports, "capacity": self.capacity})
    }

    /// A header, and a row for each figure that any of these transports has.
    fn cells(&self, transports: &[&str], paired: bool) -> Vec<Vec<String>> {
        let header = std::iter::once(String::new())
            .chain(transports.iter().map(|&name| name.into()))
            .collect();
        let row = |&(key, heading, factor): &(&str, &str, f64)| {
            let estimates: Vec<_> = transports
                .iter()
                .map(|transport| self.estimate(transport, key, factor, paired))
                .collect();
            let cells = estimates
                .iter()
                .map(|estimate| estimate.map_or("-".into(), |estimate| estimate.to_string()));
            estimates
                .iter()
                .any(Option::is_some)
                .then(|| std::iter::once(heading.into()).chain(cells).collect())
        };
        std::iter::once(header).chain(SHOWN.iter().filter_map(row)).collect()
    }

    fn block(&self, transports: &[&str], paired: bool) -> String {
        let align = [vec![Align::Left], vec![Align::Right; transports.len()]].concat();
        columns(align, &self.cells(transports, paired))
    }

    /// The means, with a row for each transport.
    pub fn markdown(&self) -> String {
        let figures = self.cells(self.transports, false);
        let line = |first: &str, column: usize| {
            let cells = figures[1..].iter().map(|figure| format!(" {} |", figure[column]));
            format!("| {first} |{}\n", cells.collect::<String>())
        };
        let rows = (1..).zip(self.transports).map(|(at, name)| line(&format!("`{name}`"), at));
        line("Transport", 0) + &"|---".repeat(figures.len()) + "|\n" + &rows.collect::<String>()
    }

    pub fn table(&self) -> String {
        let runs = self.outcomes.len() / self.transports.len();
        let mut text = format!(
            "Means of {runs} runs, with 95 % intervals\n\n{}",
            self.block(self.transports, false)
        );
        if let [first, others @ ..] = self.transports
            && !others.is_empty()
        {
            text += &format!(
                "\nDifferences from {first}, paired by run\n\n{}",
                self.block(others, true)
            );
        }
        text
    }
}
