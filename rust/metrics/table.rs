//! A result as a table for people to read.

use super::Document;
use crate::base::{Name, printable};

/// With more flows than this, the table leaves them to the JSON.
const MOST_FLOWS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    Right,
}

/// Lays rows out in columns, each as wide as its widest cell.
pub fn columns<Row: AsRef<[String]>>(align: impl AsRef<[Align]>, rows: &[Row]) -> String {
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| Some(row.as_ref().get(column)?.chars().count()))
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..align.as_ref().len()).map(width).collect();
    let line = |row: &Row| {
        let cells =
            row.as_ref().iter().zip(&widths).zip(align.as_ref()).map(|((cell, &width), align)| {
                match align {
                    Align::Left => format!("{cell:<width$}"),
                    Align::Right => format!("{cell:>width$}"),
                }
            });
        format!("{}\n", cells.collect::<Vec<_>>().join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

fn number(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| format!("{value:.decimals$}"))
}

/// Three significant figures, or all the whole ones.
pub fn significant(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if size < 1e-4 => format!("{value:.2e}"),
        size => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
    }
}

impl Document {
    pub fn title(&self) -> String {
        let summary = &self.measurements.summary;
        let text = |key: &str| self.scenario[key].as_str();
        format!(
            "{}{}: {} nodes, {} sending, {}{} routing, run {}, ns-{}",
            text("transport").unwrap_or_default(),
            text("topology").map(|name| format!(" on {}", printable(name))).unwrap_or_default(),
            summary.nodes,
            summary.sources,
            text("radio").map(|name| format!("{name}, ")).unwrap_or_default(),
            text("routing").unwrap_or_default(),
            self.scenario["run"],
            self.ns3,
        )
    }

    /// A label, a value and a unit for each figure.
    pub fn summary_rows(&self) -> Vec<[String; 3]> {
        let summary = &self.measurements.summary;
        let count =
            |label: &str, value: u64, unit: &str| [label.into(), value.to_string(), unit.into()];
        let real = |label: &str, value, decimals, unit: &str| {
            [label.into(), number(value, decimals), unit.into()]
        };
        let error = |label: &str, value: Option<f64>, unit: &str| {
            [label.into(), value.map_or("-".into(), significant), unit.into()]
        };
        let scaled = |value: Option<f64>, factor: f64| value.map(|value| value * factor);
        // Rounded down, so that only the delivery of every packet reads as 100 %.
        let delivery = summary.delivery_ratio.map(|ratio| (ratio * 1e4 + 1e-9).floor() / 100.0);
        vec![
            count("Generated", summary.generated, "packets"),
            count("Delivered", summary.delivered, "packets"),
            real("Delivery ratio", delivery, 2, "%"),
            count("Duplicates", summary.duplicates, "packets"),
            count("Out of order", summary.out_of_order, "packets"),
            count("Corrupted", summary.corrupted, "packets"),
            real("Goodput, mean", summary.goodput_mean, 3, "packets/s per flow"),
            real("Goodput, lowest", summary.goodput_min, 3, "packets/s"),
            real("Goodput, highest", summary.goodput_max, 3, "packets/s"),
            real("Fairness", summary.jain, 4, "Jain index"),
            real("Latency, median", scaled(summary.latency_p50, 1e3), 1, "ms"),
            real("Latency, 95th percentile", scaled(summary.latency_p95, 1e3), 1, "ms"),
            real("Delay per hop, mean", scaled(summary.hop_delay, 1e3), 1, "ms"),
            count("Wasted", summary.wasted_bytes, "bytes of control and of lost packets"),
            real(
                "Control overhead",
                scaled(summary.control_overhead, 100.0),
                1,
                "% of packets generated",
            ),
            error(
                "Estimation error",
                summary.estimation_error,
                "mean square, in the readings' unit",
            ),
            error("Error of summaries", summary.summary_error, "mean square"),
            count("Frames sent", summary.frames_sent, "frames"),
            real("Transmissions", summary.tx_per_delivered, 2, "frames per packet delivered"),
            count("Drops: queue full", summary.drops.queue, "packets"),
            count("Drops: link", summary.drops.link, "packets"),
            count("Drops: no route", summary.drops.no_route, "packets"),
            count("Drops: policy", summary.drops.policy, "packets"),
            count("Drops: node down", summary.drops.node_down, "packets"),
            real(
                "Radio energy",
                scaled(summary.energy_per_delivered, 1e3),
                2,
                "mJ per packet delivered",
            ),
            real("Simulated time", Some(summary.elapsed), 1, "s since sources started"),
        ]
    }

    pub fn table(&self) -> String {
        let (title, flows) = (format!("{}\n\n", self.title()), &self.measurements.flows);
        let summary = columns([Align::Left, Align::Right, Align::Left], &self.summary_rows());
        if flows.len() > MOST_FLOWS {
            return format!("{title}{summary}\nThe JSON result lists the {} flows.\n", flows.len());
        }

        let header =
            ["Source", "Sink", "Generated", "Delivered", "Goodput (packets/s)"].map(String::from);
        let rows = flows.iter().map(|flow| {
            [
                flow.source.to_string(),
                flow.sink.as_ref().map_or("-".into(), Name::to_string),
                flow.generated.to_string(),
                flow.delivered.to_string(),
                number(flow.goodput, 3),
            ]
        });
        let rows: Vec<_> = std::iter::once(header).chain(rows).collect();
        format!("{title}{summary}\n{}", columns([Align::Right; 5], &rows))
    }
}
