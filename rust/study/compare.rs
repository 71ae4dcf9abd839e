//! Transports side by side: each one's means, and its differences from the first, run by run.

use super::capacity::Capacity;
use super::{Estimate, Outcome};
use crate::metrics::{Align, Summary, columns};
use serde::Serialize;
use serde_json::{Map, Value, json};

const SHARE: &str = "share_of_capacity";
/// The figures of the table, each with its heading and the factor to its unit there.
const SHOWN: [(&str, &str, f64); 18] = [
    ("goodput_total", "Throughput (packets/s)", 1.0),
    ("goodput_mean", "Goodput, mean (packets/s)", 1.0),
    ("goodput_min", "Goodput, lowest (packets/s)", 1.0),
    (SHARE, "Share of capacity (%)", 100.0),
    ("jain", "Fairness (Jain index)", 1.0),
    ("jain_of_demand", "Fairness by demand (Jain index)", 1.0),
    ("delivery_ratio", "Delivery (PDR, %)", 100.0),
    ("delivery_of_offered", "Delivery of offered (%)", 100.0),
    ("refused", "Refused at the source (packets)", 1.0),
    ("latency_p50", "Latency, median (ms)", 1e3),
    ("control_overhead", "Control overhead (%)", 100.0),
    ("tx_per_delivered", "Frames per packet delivered", 1.0),
    ("energy_per_delivered", "Energy per packet (mJ)", 1e3),
    ("duty_cycle", "Duty cycle, median (%)", 100.0),
    ("lifetime", "Lifetime (s)", 1.0),
    ("projected_lifetime", "Lifetime, projected (days)", 1.0 / 86400.0),
    ("cut_off_time", "Cut off after (s)", 1.0),
    ("estimation_error", "Estimation error", 1.0),
];

/// A transport, in one of its variants if it has any.
struct Contender<'a> {
    transport: String,
    variant: Option<&'a str>,
    runs: &'a [Outcome],
}

pub struct Comparison<'a> {
    contenders: Vec<Contender<'a>>,
    pub capacity: Option<Capacity>,
}

#[derive(Serialize)]
struct Column<'a> {
    transport: &'a str,
    variant: Option<&'a str>,
    means: Map<String, Value>,
    /// From the first transport, in the same runs.
    differences: Option<Map<String, Value>>,
    warnings: Vec<Value>,
}

impl Contender<'_> {
    /// With the transport between two `marks`.
    fn name(&self, mark: &str) -> String {
        let variant = self.variant.map(|name| format!(" ({name})")).unwrap_or_default();
        format!("{mark}{}{mark}{variant}", self.transport)
    }
}

impl<'a> Comparison<'a> {
    /// Of points whose first label is their transport.
    pub fn new(outcomes: &'a [Outcome], capacity: Option<Capacity>) -> Comparison<'a> {
        let contender = |runs: &'a [Outcome]| Contender {
            transport: runs[0].labels.first().map(|label| label.1.to_string()).unwrap_or_default(),
            variant: runs.iter().find_map(|outcome| outcome.result.as_ref().ok()?.variant()),
            runs,
        };
        let points = outcomes.chunk_by(|a, b| a.labels == b.labels);
        let mut contenders: Vec<_> = points.map(contender).collect();
        // A baseline is the same under each variant.
        contenders.dedup_by_key(|contender| contender.name(""));
        Comparison { contenders, capacity }
    }

    fn value(&self, outcome: &Outcome, key: &str) -> Option<f64> {
        let summary = &outcome.result.as_ref().ok()?.measurements.summary;
        if key != SHARE {
            return summary.figure(key).ok()?;
        }
        let search =
            self.capacity.as_ref()?.runs.iter().find(|search| search.run == outcome.run)?;
        Some(summary.goodput_mean? / search.rate?)
    }

    fn estimate(&self, of: &Contender, key: &str, factor: f64, paired: bool) -> Option<Estimate> {
        let first = self.contenders.first()?.runs;
        let base = |run| self.value(first.iter().find(|other| other.run == run)?, key);
        let value = |outcome: &Outcome| {
            Some(
                factor
                    * (self.value(outcome, key)? - if paired { base(outcome.run)? } else { 0.0 }),
            )
        };
        Estimate::of(of.runs.iter().filter_map(value))
            .filter(|mean| !Summary::is_censored(key) || mean.runs == of.runs.len())
    }

    pub fn json(&self) -> Value {
        let keys: Vec<_> = Summary::default()
            .figures()
            .into_iter()
            .map(|figure| figure.0)
            .chain([SHARE.into()])
            .collect();
        let all = |contender, paired| {
            keys.iter()
                .map(|key| (key.clone(), json!(self.estimate(contender, key, 1.0, paired))))
                .collect()
        };
        let warnings = |outcome: &Outcome| {
            let (run, all) = (outcome.run, outcome.warnings().into_iter());
            all.map(move |each| json!({"run": run, "kind": each.kind, "message": each.message}))
        };
        let columns = self.contenders.iter().enumerate().map(|(index, contender)| Column {
            transport: &contender.transport,
            variant: contender.variant,
            means: all(contender, false),
            differences: (index > 0).then(|| all(contender, true)),
            warnings: contender.runs.iter().flat_map(warnings).collect(),
        });
        json!({"format": 1, "transports": columns.collect::<Vec<_>>(), "capacity": self.capacity})
    }

    /// A header, and a row for each figure that any of these transports has.
    fn cells(&self, transports: &[Contender], paired: bool) -> Vec<Vec<String>> {
        let header = std::iter::once(String::new())
            .chain(transports.iter().map(|contender| contender.name("")))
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
        let runs = || self.contenders.iter().flat_map(|contender| contender.runs);
        let shown = SHOWN.iter().filter(|figure| match figure.0 {
            "projected_lifetime" => runs().any(|run| self.value(run, "lifetime").is_none()),
            key => runs().flat_map(|run| &run.result).any(|run| run.measurements.calls_for(key)),
        });
        // Beside lifetimes that were reached, it takes their unit.
        let any_died = runs().any(|run| self.value(run, "lifetime").is_some());
        let shown = shown.map(|figure| match figure.0 {
            "projected_lifetime" if any_died => {
                &("projected_lifetime", "Lifetime, reached or projected (s)", 1.0)
            }
            _ => figure,
        });
        std::iter::once(header).chain(shown.filter_map(row)).collect()
    }

    fn block(&self, transports: &[Contender], paired: bool) -> String {
        let align = [vec![Align::Left], vec![Align::Right; transports.len()]].concat();
        columns(align, &self.cells(transports, paired))
    }

    /// The means, with a row for each transport.
    pub fn markdown(&self) -> String {
        let figures = self.cells(&self.contenders, false);
        let line = |first: &str, column: usize| {
            let cells = figures[1..].iter().map(|figure| format!(" {} |", figure[column]));
            format!("| {first} |{}\n", cells.collect::<String>())
        };
        let rows = (1..).zip(&self.contenders).map(|(at, each)| line(&each.name("`"), at));
        line("Transport", 0) + &"|---".repeat(figures.len()) + "|\n" + &rows.collect::<String>()
    }

    pub fn table(&self) -> String {
        let runs = self.contenders.first().map_or(0, |contender| contender.runs.len());
        let mut text = format!(
            "Means of {runs} runs, with 95 % intervals\n\n{}",
            self.block(&self.contenders, false)
        );
        if let [first, others @ ..] = &self.contenders[..]
            && !others.is_empty()
        {
            text += &format!(
                "\nDifferences from {}, paired by run\n\n{}",
                first.name(""),
                self.block(others, true)
            );
        }
        text
    }
}
