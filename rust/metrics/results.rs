//! The result of a run, as it is stored. docs/results.md defines each field.

use crate::base::{BadInput, Cause, Name, unknown};
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Document {
    pub format: u32,
    pub version: String,
    pub ns3: String,
    pub scenario: serde_json::Value,
    #[serde(flatten)]
    pub measurements: Measurements,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measurements {
    pub summary: Summary,
    pub flows: Vec<FlowResult>,
    pub nodes: Vec<NodeResult>,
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
}

impl Summary {
    /// Whether a figure is the time of something that may come after the end of a run. A mean over
    /// only the runs that saw it would be too low.
    #[cfg(feature = "cli")]
    pub fn is_censored(key: &str) -> bool {
        matches!(key, "lifetime" | "projected_lifetime" | "cut_off_time" | "node.death_time")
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
    fn words(self) -> &'static str {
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

/// The end of a warning about these flows.
fn undelivered(flows: &[&FlowResult]) -> String {
    match flows.iter().map(|flow| flow.generated - flow.delivered).sum::<u64>() {
        0 => String::new(),
        1 => "; 1 packet was not delivered".into(),
        missing => format!("; {missing} packets were not delivered"),
    }
}

impl Document {
    pub const FORMAT: u32 = 1;
    /// Its name in an output folder.
    pub const FILE: &str = "result.json";

    pub fn new(ns3: &str, scenario: &impl Serialize, measurements: Measurements) -> Document {
        Document {
            format: Document::FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            ns3: ns3.into(),
            scenario: json!(scenario),
            measurements,
        }
    }

    pub fn json(&self) -> String {
        format!("{:#}\n", json!(self))
    }

    /// What a reader has to know before trusting the figures.
    pub fn warnings(&self) -> Vec<String> {
        let Measurements { summary, flows, nodes } = &self.measurements;
        if summary.formation_time.is_none() {
            return vec![
                "the simulation ended before routes had formed, so no source started; \
                         let it run longer, or shorten routing.formation"
                    .into(),
            ];
        }
        let emptied = nodes.iter().filter(|node| node.death_time.is_some());
        let emptied: BTreeSet<_> = emptied.map(|node| &node.node).collect();
        let (ran_out, others): (Vec<_>, Vec<_>) = flows
            .iter()
            .partition(|flow| flow.status == Status::Interrupted && emptied.contains(&flow.source));
        let sources: BTreeSet<_> = ran_out.iter().map(|flow| &flow.source).collect();
        let deaths = sources.first().map(|first| match sources.len() {
            1 => format!("source {first} ran out of battery{}", undelivered(&ran_out)),
            count => format!("{count} sources ran out of battery{}", undelivered(&ran_out)),
        });
        let mut alike = BTreeMap::<_, Vec<&FlowResult>>::new();
        for flow in others {
            alike.entry((flow.status, flow.obstacle)).or_default().push(flow);
        }
        let problems = alike.into_iter().filter_map(|((status, obstacle), flows)| {
            Some(format!(
                "{} from {} {}{}{}",
                if flows.len() == 1 { "the flow" } else { "each flow" },
                Name::list(flows.iter().map(|flow| flow.source.clone())),
                status.problem()?,
                obstacle.map(|obstacle| format!(": {}", obstacle.words())).unwrap_or_default(),
                undelivered(&flows),
            ))
        });
        let unmeasured = flows.iter().filter(|flow| flow.goodput.is_none()).count();
        let warm_up = (unmeasured > 0).then(|| {
            format!(
                "{unmeasured} of {} flows have no goodput, as they did not run past the warm-up",
                flows.len()
            )
        });
        deaths.into_iter().chain(problems).chain(warm_up).chain(self.early_projection()).collect()
    }

    /// Warns of a lifetime that is projected from beacons which were still slowing down. Asleep, they
    /// can take more energy than all else.
    fn early_projection(&self) -> Option<String> {
        /// In a window of this many of the longest intervals, the few beacons too many do not matter.
        const AMPLE: f64 = 50.0;
        let summary = &self.measurements.summary;
        summary.projected_lifetime.filter(|_| summary.lifetime.is_none())?;
        let routing = |key: &str| self.scenario["parameters"][format!("routing.{key}")].as_f64();
        let (shortest, longest) = (routing("beacon_min")?, routing("beacon_max")?);
        // A script's sockets start while the tree still forms. The intervals that then double add
        // up to about the longest.
        let settled = (routing("formation")? - summary.formation_time?).max(0.0) + longest;
        let (start, end) = (summary.window_start?, summary.window_end?);
        let slows = self.scenario["routing"] == "tree" && shortest < longest;
        (slows && self.measurements.has_sleep() && start < settled && end - start < AMPLE * longest)
            .then(|| {
                format!(
                    "the projected lifetime is too short, as beacons were still slowing down in the window; \
                     give a warm-up of {} s and a duration of at least {} s",
                    settled.ceil(),
                    (settled + 2.0 * longest).ceil()
                )
            })
    }

    /// What is wrong with a result that an earlier release stored.
    #[cfg(feature = "cli")]
    pub fn caveat(&self) -> Option<&'static str> {
        self.measurements.summary.window_end.is_none().then_some(
            "an earlier wsn made this result: its overhead, frames and energy include the warm-up \
             and the drain, and its total and mean goodput mix different spans; run it again",
        )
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
