//! What a figure shows, and the figures of a study that names none.

use super::label::label_names;
use super::measure::check_label;
use super::{Filter, Labels, Measure};
use crate::base::{BadInput, bad_input, printable};
use serde::{Deserialize, Serialize};

/// With more points than this, a study's own figures leave out those of single runs.
const FEW_POINTS: usize = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    #[default]
    Line,
    Bar,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    /// Of its files.
    pub name: String,
    pub title: String,
    #[serde(default)]
    pub kind: Kind,
    pub x: String,
    pub y: Vec<Measure>,
    /// What each of `y` is called.
    #[serde(default)]
    pub legend: Vec<String>,
    pub y_title: Option<String>,
    /// The labels that tell its curves apart.
    #[serde(default)]
    pub series: Vec<String>,
    #[serde(default)]
    pub only: Filter,
    #[serde(default)]
    pub log: bool,
    /// The runs of the headline claims are enough for it.
    #[serde(default)]
    pub quick: bool,
}

impl Figure {
    pub fn check(&self, points: &[&Labels]) -> Result<(), BadInput> {
        let check = || {
            if self.name.is_empty()
                || !self
                    .name
                    .chars()
                    .all(|letter| letter.is_ascii_alphanumeric() || "-_".contains(letter))
            {
                return Err(bad_input!(
                    "its name becomes that of files; use letters, digits and hyphens"
                ));
            }
            std::iter::once(&self.x)
                .chain(&self.series)
                .try_for_each(|name| check_label(name, points))?;
            self.y.iter().try_for_each(|measure| measure.check(points)).and(self.only.check(points))
        };
        check().map_err(|error| error.at(format!("the figure '{}'", printable(&self.name))))
    }

    /// A mean of sawteeth would be none, so a figure over time shows the first run alone.
    pub fn is_of_one_run(&self) -> bool {
        self.x == "time"
    }

    /// Whether it shows runs with these labels.
    pub fn uses(&self, labels: &Labels) -> bool {
        self.only.admits(labels) && self.y.iter().any(|measure| measure.uses(labels, false))
    }

    pub fn needs_traces(&self, labels: &Labels, is_first_run: bool) -> bool {
        (is_first_run || !self.is_of_one_run())
            && self.only.admits(labels)
            && self.y.iter().any(|measure| measure.uses(labels, true))
    }
}

fn figure(name: &str, title: &str, kind: Kind, x: &str, y: &str, series: &[&str]) -> Figure {
    Figure {
        name: name.into(),
        title: title.into(),
        kind,
        x: x.into(),
        y: Measure::try_from(y.to_owned()).into_iter().collect(),
        legend: Vec::new(),
        y_title: None,
        series: series.iter().map(|&name| name.into()).collect(),
        only: Filter::default(),
        log: false,
        quick: false,
    }
}

/// Comparisons along the last label that is a number, and then the course of the runs.
pub fn standard_figures(points: &[&Labels]) -> Vec<Figure> {
    let names = label_names(points.iter().copied());
    let is_number = |name: &&str| {
        points
            .iter()
            .all(|labels| labels.iter().any(|label| label.0 == *name && label.1.number().is_some()))
    };
    let along = names.iter().copied().rfind(is_number).map(|name| (name, Kind::Line));
    let mut figures = Vec::new();
    if let Some((x, kind)) = along.or(names.first().map(|&name| (name, Kind::Bar))) {
        let others: Vec<_> = names.iter().copied().filter(|&name| name != x).collect();
        let comparisons = [
            ("goodput", "Goodput", "goodput_mean"),
            ("fairness", "Fairness", "jain"),
            ("fairness-by-demand", "Fairness of goodput over demand", "jain_of_demand"),
            ("delivery", "Delivery", "delivery_ratio"),
            ("delivery-of-offered", "Delivery of what was offered", "delivery_of_offered"),
            ("median-latency", "Latency", "latency_p50"),
            ("energy", "Energy", "energy_per_delivered"),
            ("duty-cycle", "Duty cycle", "duty_cycle"),
            ("lifetime", "Lifetime", "projected_lifetime"),
        ];
        figures
            .extend(comparisons.map(|(name, title, y)| figure(name, title, kind, x, y, &others)));
    }
    if points.len() <= FEW_POINTS {
        let (rates, by) = if names.is_empty() {
            ("Each flow's rate", &["flow"][..])
        } else {
            ("Mean rate of the flows", &names[..])
        };
        // Many bars for each node would be too thin to see.
        let per_node = if points.len() <= 2 { Kind::Bar } else { Kind::Line };
        figures.extend([
            figure("rate", rates, Kind::Line, "time", "trace.rate", by),
            figure(
                "goodput-per-node",
                "Goodput of each source",
                per_node,
                "node",
                "sum(flow.goodput)",
                &names,
            ),
            figure(
                "queue",
                "The longest queue in the network",
                Kind::Line,
                "time",
                "max(trace.queue)",
                &names,
            ),
            figure(
                "queue-per-node",
                "Each node's longest queue",
                per_node,
                "node",
                "node.queue_max",
                &names,
            ),
            figure(
                "latency",
                "Latency, as the mean over the flows",
                Kind::Line,
                "time",
                "trace.latency",
                &names,
            ),
            figure("drops", "Drops by cause", Kind::Bar, "cause", "drops", &names),
        ]);
    }
    figures
}
