//! The result of a run, as it is stored. docs/results.md defines each field.

use super::steadiness::Transient;
use crate::base::{BadInput, Cause, Name, Warning, unknown};
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Document {
    pub format: u32,
    pub version: String,
    pub ns3: String,
    /// ns-3's global values and attribute defaults that had been changed, by name.
    #[serde(default)]
    pub ns3_settings: BTreeMap<String, String>,
    pub scenario: serde_json::Value,
    #[serde(flatten)]
    pub measurements: Measurements,
    /// `None` in a result from before warnings were stored. [`Document::warnings`] covers both.
    #[serde(rename = "warnings")]
    pub(super) stored_warnings: Option<Vec<Warning>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measurements {
    pub summary: Summary,
    pub flows: Vec<FlowResult>,
    pub nodes: Vec<NodeResult>,
    /// A result stores these two only as warnings.
    #[serde(skip)]
    pub(super) transient: Option<Transient>,
    /// The seconds after the window that the total and the mean goodput count too.
    #[serde(skip)]
    pub(super) overtime: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Summary {
    pub nodes: usize,
    pub sources: usize,
    pub generated: u64,
    pub delivered: u64,
    pub delivery_ratio: Option<f64>,
    pub duplicates: u64,
    pub out_of_order: u64,
    pub corrupted: u64,
    pub goodput_total: Option<f64>,
    pub goodput_mean: Option<f64>,
    pub goodput_min: Option<f64>,
    pub goodput_max: Option<f64>,
    pub jain: Option<f64>,
    pub latency_p50: Option<f64>,
    pub latency_p95: Option<f64>,
    /// A data packet's time in the network over the links that it crossed: the mean, in seconds.
    pub hop_delay: Option<f64>,
    /// Bytes above the network header in control packets, once for each link.
    pub control_bytes: u64,
    /// The same for data packets that were then lost.
    pub dropped_bytes: u64,
    /// Their sum: W of Karenos et al. 2005, 4.4.
    pub wasted_bytes: u64,
    pub control_overhead: Option<f64>,
    pub frames_sent: u64,
    pub tx_per_delivered: Option<f64>,
    pub drops: Drops,
    pub in_transit: u64,
    pub queue_max: usize,
    pub contention_factor: Option<u64>,
    pub estimation_error: Option<f64>,
    pub summary_error: Option<f64>,
    pub unheard_ratio: Option<f64>,
    pub energy: f64,
    pub energy_per_delivered: Option<f64>,
    pub duty_cycle: Option<f64>,
    /// When the first battery ran out.
    pub lifetime: Option<f64>,
    /// The same, or if none did, when the first would at the pace of the window.
    pub projected_lifetime: Option<f64>,
    /// When a battery first cut off a source that lived on.
    pub cut_off_time: Option<f64>,
    pub formation_time: Option<f64>,
    pub elapsed: f64,
    /// Neither is in a result from before the figures had one window.
    pub window_start: Option<f64>,
    pub window_end: Option<f64>,
    /// These three leave out the flows that are backlogged.
    pub offered: Option<u64>,
    pub refused: Option<u64>,
    pub delivery_of_offered: Option<f64>,
    /// Jain's index over each flow's goodput as a share of its demand.
    pub jain_of_demand: Option<f64>,
    /// When the last node first had a route, from the start of the simulation.
    pub routes_complete_time: Option<f64>,
}

impl Summary {
    /// Whether a figure is the time of something that may come after the end of a run. A mean over
    /// only the runs that saw it would be too low.
    #[cfg(feature = "cli")]
    pub fn is_censored(key: &str) -> bool {
        matches!(
            key,
            "lifetime"
                | "projected_lifetime"
                | "cut_off_time"
                | "routes_complete_time"
                | "node.death_time"
        )
    }

    /// Every value by its name in the JSON, such as `jain` or `drops.queue`.
    pub fn figures(&self) -> Vec<(String, Option<f64>)> {
        let mut figures = Vec::new();
        for (prefix, fields) in [("", json!(self)), ("drops.", json!(self.drops))] {
            let numbers =
                fields.as_object().into_iter().flatten().filter(|(_, value)| !value.is_object());
            figures
                .extend(numbers.map(|(name, value)| (format!("{prefix}{name}"), value.as_f64())));
        }
        figures
    }

    pub fn figure(&self, key: &str) -> Result<Option<f64>, BadInput> {
        let figures: BTreeMap<_, _> = self.figures().into_iter().collect();
        figures
            .get(key)
            .copied()
            .ok_or_else(|| unknown("result", key, &figures.keys().collect::<Vec<_>>()))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Drops {
    pub queue: u64,
    pub link: u64,
    pub no_route: u64,
    pub policy: u64,
    pub node_down: u64,
}

impl Drops {
    pub fn total(&self) -> u64 {
        self.queue + self.link + self.no_route + self.policy + self.node_down
    }

    pub fn count(&mut self, cause: Cause) {
        *match cause {
            Cause::Queue => &mut self.queue,
            Cause::Link => &mut self.link,
            Cause::NoRoute => &mut self.no_route,
            Cause::Policy => &mut self.policy,
            Cause::NodeDown => &mut self.node_down,
        } += 1;
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FlowResult {
    pub source: Name,
    pub sink: Option<Name>,
    pub weight: f64,
    pub demand: Option<f64>,
    pub hops: Option<usize>,
    pub generated: u64,
    pub delivered: u64,
    pub offered: Option<u64>,
    pub refused: Option<u64>,
    pub delivery_of_offered: Option<f64>,
    pub goodput: Option<f64>,
    pub latency_p50: Option<f64>,
    pub latency_p95: Option<f64>,
    pub jitter: Option<f64>,
    pub completion_time: Option<f64>,
    pub estimation_error: Option<f64>,
    pub summary_error: Option<f64>,
    pub status: Status,
    pub abandoned: u64,
    pub obstacle: Option<Obstacle>,
    /// The seconds that its packets took to get into the transport, if they were far behind their
    /// rate. A result stores it only as a warning.
    #[serde(skip)]
    pub(super) held_back: Option<f64>,
}

/// What stood in the way of a flow when the run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Obstacle {
    SourceDown,
    SinkDown,
    RelayDown,
    NoRoute,
}

impl Obstacle {
    pub(super) fn words(self) -> &'static str {
        match self {
            Obstacle::SourceDown => "its source was down",
            Obstacle::SinkDown => "its sink was down",
            Obstacle::RelayDown => "a node on its route was down",
            Obstacle::NoRoute => "no route led to its sink",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Finished,
    Interrupted,
    Unfinished,
    NeverConnected,
    NeverStarted,
}

impl Status {
    /// What went wrong with a flow, if anything.
    pub fn problem(self) -> Option<&'static str> {
        match self {
            Status::Finished => None,
            Status::Interrupted => Some("was interrupted when a node went down"),
            Status::Unfinished => Some("was still sending or recovering when the run ended"),
            Status::NeverConnected => Some("sent nothing, as it was never answered or admitted"),
            Status::NeverStarted => Some("never started"),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NodeResult {
    pub node: Name,
    pub position: Option<[f64; 2]>,
    pub parent: Option<Name>,
    /// Its parent when the first battery ran out, if one did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent_at_first_death: Option<Name>,
    pub queue_max: usize,
    pub originated: u64,
    pub data_packets: u64,
    pub control_packets: u64,
    pub control_addressed: u64,
    pub frames_sent: u64,
    pub transmit_time: f64,
    pub receive_time: f64,
    pub listen_time: f64,
    pub busy_time: f64,
    #[serde(default)]
    pub sleep_time: f64,
    pub duty_cycle: Option<f64>,
    pub energy: f64,
    pub battery_left: Option<f64>,
    pub death_time: Option<f64>,
    #[serde(default)]
    pub outages: Vec<Outage>,
}

/// A time for which a node's battery was empty.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Outage {
    pub start: f64,
    /// `None` if it was not recharged.
    pub end: Option<f64>,
}

impl Measurements {
    pub fn has_sleep(&self) -> bool {
        self.nodes.iter().any(|node| node.sleep_time > 0.0)
    }

    pub fn has_batteries(&self) -> bool {
        self.nodes.iter().any(|node| node.battery_left.is_some())
    }

    /// Whether a table of several runs should have this figure of the summary for this run's sake.
    /// Some would only repeat another, or say that nothing happened.
    #[cfg(feature = "cli")]
    pub fn calls_for(&self, key: &str) -> bool {
        match key {
            "refused" | "delivery_of_offered" => self.summary.refused > Some(0),
            "jain_of_demand" => self.demands_differ(),
            "duty_cycle" => self.has_sleep(),
            "projected_lifetime" => self.has_batteries(),
            _ => true,
        }
    }

    pub(super) fn demands_differ(&self) -> bool {
        self.flows.windows(2).any(|pair| pair[0].demand != pair[1].demand)
    }
}

/// `None` of nothing.
pub fn share(part: u64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

/// Of an even number of values, the mean of the middle two.
pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some((values[(values.len() - 1) / 2] + upper) / 2.0)
}

/// Jain's index: 1 if all are equal, 1/n if one has everything, and none if all are zero.
pub fn jain(values: &[f64]) -> Option<f64> {
    let squares: f64 = values.iter().map(|value| value * value).sum();
    (squares > 0.0)
        .then(|| (values.iter().sum::<f64>().powi(2) / (values.len() as f64 * squares)).min(1.0))
}

impl Document {
    pub const FORMAT: u32 = 1;
    /// Its name in an output folder.
    pub const FILE: &str = "result.json";

    pub fn new(ns3: &str, scenario: &impl Serialize, measurements: Measurements) -> Document {
        let document = Document {
            format: Document::FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            ns3: ns3.into(),
            ns3_settings: BTreeMap::new(),
            scenario: json!(scenario),
            measurements,
            stored_warnings: None,
        };
        Document { stored_warnings: Some(document.warnings()), ..document }
    }

    pub fn json(&self) -> String {
        format!("{:#}\n", json!(self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jains_index_spans_its_range() {
        assert_eq!(jain(&[2.0, 2.0, 2.0]), Some(1.0));
        assert_eq!(jain(&[5.0, 0.0, 0.0, 0.0]), Some(0.25));
        assert_eq!(jain(&[1.0, 3.0]), Some(0.8));
        assert_eq!(jain(&[0.0]), None);
    }
}
