//! A result as a table for people to read.

use super::Document;
use super::results::FlowResult;
use crate::base::{Name, printable};

/// Of more flows than this, the table shows the slowest and the fastest, so that it fits a screen.
const MOST_FLOWS: usize = 4;
/// In seconds.
const DAY: f64 = 86400.0;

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
    /// `None` for a transport that has only one form, and in a result that is older than variants.
    pub fn variant(&self) -> Option<&str> {
        self.scenario["variant"].as_str()
    }

    /// Such as "rcrt (paper)" or "tcp".
    pub fn transport(&self) -> String {
        let variant = self.variant().map(|name| format!(" ({name})")).unwrap_or_default();
        printable(&format!("{}{variant}", self.scenario["transport"].as_str().unwrap_or_default()))
    }

    pub fn title(&self) -> String {
        let summary = &self.measurements.summary;
        let text = |key: &str| self.scenario[key].as_str();
        format!(
            "{}{}: {} nodes, {} sending, {}{}, run {}, ns-{}",
            self.transport(),
            text("topology").map(|name| format!(" on {}", printable(name))).unwrap_or_default(),
            summary.nodes,
            summary.sources,
            text("radio").map(|name| format!("{name}, ")).unwrap_or_default(),
            text("routing").unwrap_or_default(),
            self.scenario["run"],
            self.ns3,
        )
    }

    /// The figures that a reader wants first.
    pub fn headline_rows(&self) -> Vec<Row> {
        let summary = &self.measurements.summary;
        let of_several = |value: Option<f64>| value.filter(|_| self.measurements.flows.len() > 1);
        // Rounded down, so that only the delivery of every packet reads as 100 %.
        let percent = |ratio: Option<f64>| ratio.map(|ratio| (ratio * 1e4 + 1e-9).floor() / 100.0);
        let refused = summary.refused.zip(summary.offered).filter(|&(refused, _)| refused > 0);
        let of_offered = refused.and_then(|(refused, offered)| {
            let unit = format!("%; sources refused {refused} of {offered} packets");
            real("Delivery of offered", percent(summary.delivery_of_offered), 2, &unit)
        });
        let by_demand = summary.jain_of_demand.filter(|_| self.measurements.demands_differ());
        let overhead = summary.control_overhead.filter(|&share| share > 0.0);
        let slept = self.measurements.has_sleep();
        let duty_cycle = summary.duty_cycle.filter(|_| slept).map(|share| share * 100.0);
        let projected = summary.projected_lifetime.filter(|_| summary.lifetime.is_none());
        let projected = projected.map(|seconds| {
            let (value, unit) =
                if seconds < DAY { (seconds, "s") } else { (seconds / DAY, "days") };
            let unit = format!("{unit}, at the pace of the window");
            row("Lifetime, projected", significant(value), &unit)
        });
        let outlived = self.measurements.has_batteries().then(|| {
            let end = summary.window_end.unwrap_or(summary.elapsed);
            row("Lifetime", format!("over {end:.0}"), "s, as no battery ran out in the window")
        });
        let rows = [
            real("Throughput", summary.goodput_total, 3, "packets/s (total goodput)"),
            real("Goodput, mean", of_several(summary.goodput_mean), 3, "packets/s per flow"),
            real("Goodput, lowest", of_several(summary.goodput_min), 3, "packets/s"),
            real("Fairness", of_several(summary.jain), 4, "Jain's index"),
            real("Fairness by demand", by_demand, 4, "Jain's index of goodput over demand"),
            real("Delivery ratio", percent(summary.delivery_ratio), 2, "% (PDR)"),
            of_offered,
            real("Latency, median", milli(summary.latency_p50), 1, "ms (end-to-end delay)"),
            real("Latency, 95th percentile", milli(summary.latency_p95), 1, "ms"),
            real("Control overhead", overhead.map(|share| share * 100.0), 1, "% of data packets"),
            real("Radio energy", milli(summary.energy_per_delivered), 2, "mJ per packet delivered"),
            real("Duty cycle, median", duty_cycle, 2, "% of the time, for which a radio is on"),
            real("Lifetime", summary.lifetime, 1, "s, until the first battery ran out")
                .or(outlived),
            projected,
            real(
                "Cut off",
                summary.cut_off_time,
                1,
                "s, until a living source had no path to its sink",
            ),
        ];
        rows.into_iter().flatten().collect()
    }

    /// The window, the account of the packets, and whichever other figures apply.
    pub fn detail_rows(&self) -> Vec<Row> {
        let summary = &self.measurements.summary;
        let count = |label, value: u64| Some(row(label, value.to_string(), "packets"));
        let if_any = |label, value| count(label, value).filter(|_| value > 0);
        let error = |label, value: Option<f64>| {
            value.map(|value| row(label, significant(value), "mean square, in the readings' unit"))
        };
        let window = summary.window_start.zip(summary.window_end).map(|(start, end)| {
            let unit = format!("s, of a run of {:.0} s", summary.elapsed);
            row("Measured", format!("{start:.0} to {end:.1}"), &unit)
        });
        let learnt = summary.routes_complete_time.filter(|&time| time > 0.0);
        let rows = [
            window,
            real("Routes complete", learnt, 1, "s after the nodes came up"),
            count("Generated", summary.generated),
            count("Delivered", summary.delivered),
            if_any("Duplicates", summary.duplicates),
            if_any("Out of order", summary.out_of_order),
            if_any("Corrupted", summary.corrupted),
            if_any("Drops: queue full", summary.drops.queue),
            if_any("Drops: link", summary.drops.link),
            if_any("Drops: no route", summary.drops.no_route),
            if_any("Drops: policy", summary.drops.policy),
            if_any("Drops: node down", summary.drops.node_down),
            if_any("Still on their way", summary.in_transit),
            real("Transmissions", summary.tx_per_delivered, 2, "frames per packet delivered"),
            error("Estimation error", summary.estimation_error),
            error("Error of summaries", summary.summary_error.filter(|&error| error > 0.0)),
        ];
        rows.into_iter().flatten().collect()
    }

    pub fn table(&self) -> String {
        let rows = [self.headline_rows(), vec![Row::default()], self.detail_rows()].concat();
        let summary = columns([Align::Left, Align::Right, Align::Left], &rows);
        format!("{}\n\n{summary}\n{}", self.title(), flows_table(&self.measurements.flows))
    }
}

/// A label, a value and a unit.
type Row = [String; 3];

fn row(label: &str, value: String, unit: &str) -> Row {
    [label.into(), value, unit.into()]
}

/// No row for a figure that does not apply.
fn real(label: &str, value: Option<f64>, decimals: usize, unit: &str) -> Option<Row> {
    value.map(|value| row(label, format!("{value:.decimals$}"), unit))
}

fn milli(value: Option<f64>) -> Option<f64> {
    value.map(|value| value * 1e3)
}

/// All flows if they are few. Otherwise those that stand out, with a caption that says how.
fn shown_flows(flows: &[FlowResult]) -> (Vec<&FlowResult>, String) {
    let mut shown: Vec<_> = flows.iter().collect();
    if flows.len() <= MOST_FLOWS {
        return (shown, String::new());
    }
    shown.sort_by(|a, b| a.goodput.unwrap_or(0.0).total_cmp(&b.goodput.unwrap_or(0.0)));
    let most_refused = shown.drain(1..flows.len() - 1).max_by_key(|flow| flow.refused);
    let is_worst = |flow: &&FlowResult| shown.iter().all(|other| other.refused < flow.refused);
    let most_refused = most_refused.filter(is_worst).filter(|flow| flow.refused > Some(0));
    let which = match most_refused {
        Some(_) => "The slowest, the fastest and the most refused",
        None => "The slowest and the fastest",
    };
    shown.extend(most_refused);
    (shown, format!("{which} of {} flows; the JSON has all\n", flows.len()))
}

fn flows_table(flows: &[FlowResult]) -> String {
    type Cell = fn(&FlowResult) -> String;
    let all: [(&str, bool, Cell); 8] = [
        ("Source", true, |flow| flow.source.to_string()),
        ("Sink", true, |flow| flow.sink.as_ref().map_or("-".into(), Name::to_string)),
        ("Refused", flows.iter().any(|flow| flow.refused > Some(0)), |flow| {
            flow.refused.map_or("-".into(), |refused| refused.to_string())
        }),
        ("Generated", true, |flow| flow.generated.to_string()),
        ("Delivered", true, |flow| flow.delivered.to_string()),
        ("Packets/s", true, |flow| number(flow.goodput, 3)),
        ("Median ms", true, |flow| number(milli(flow.latency_p50), 1)),
        ("Done in s", flows.iter().any(|flow| flow.completion_time.is_some()), |flow| {
            number(flow.completion_time, 1)
        }),
    ];
    let applying = || all.iter().filter(|column| column.1);
    let header: Vec<String> = applying().map(|column| column.0.into()).collect();
    let (shown, caption) = shown_flows(flows);
    let cells = |flow| applying().map(|column| column.2(flow)).collect();
    let align = vec![Align::Right; header.len()];
    let rows: Vec<_> = [header].into_iter().chain(shown.into_iter().map(cells)).collect();
    caption + &columns(align, &rows)
}
