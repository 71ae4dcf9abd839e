//! Tables of links: sender, receiver, and a delivery ratio, an RSSI or a gain.

use super::{HIGHEST_RATIO, unmeasured};
use crate::base::{BadInput, Name, bad_input, check_range};
use crate::input::{Row, Table, column, excerpt, words};
use crate::topology::TopologyParams;
use crate::topology::scene::{Scene, Strength};
use std::collections::BTreeSet;

const FROM: [&str; 12] = [
    "src",
    "source",
    "from",
    "sender",
    "transmitter",
    "tx",
    "origin",
    "node1",
    "nodea",
    "child",
    "node",
    "a",
];
const TO: [&str; 13] = [
    "dst",
    "dest",
    "destination",
    "to",
    "receiver",
    "rx",
    "target",
    "node2",
    "nodeb",
    "neighbour",
    "neighbor",
    "b",
    "sink",
];
const RATIO: [&str; 12] = [
    "pdr",
    "prr",
    "deliveryratio",
    "delivery",
    "ratio",
    "success",
    "reception",
    "quality",
    "reliability",
    "probability",
    "prob",
    "p",
];
const NO_PARENT: [&str; 7] = ["", "-", "-1", "none", "null", "na", "n/a"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Ratio,
    /// In dBm, which for a sender at 0 dBm is also the gain.
    Signal,
    Loss,
}

pub struct Columns {
    pub from: usize,
    pub to: usize,
    pub value: (Measure, usize),
    pub channel: Option<usize>,
    parent: Option<usize>,
}

impl Columns {
    pub fn of(header: &[String]) -> Option<Columns> {
        let measures = [
            (Measure::Ratio, &RATIO[..]),
            (Measure::Signal, &["rssi", "gain", "rss", "signal", "dbm"]),
            (Measure::Loss, &["pathloss", "attenuation"]),
        ];
        let value = measures
            .into_iter()
            .find_map(|(measure, titles)| Some((measure, column(header, titles)?)))?;
        let parent = column(header, &["parent", "nexthop"]);
        let (from, to) = (column(header, &FROM)?, column(header, &TO).or(parent)?);
        (from != to && ![from, to].contains(&value.1)).then(|| Columns {
            from,
            to,
            value,
            channel: column(header, &["channel", "chan", "ch"]),
            parent,
        })
    }

    /// Whether the ratios are percentages without a sign: by their title, or since they can only be.
    pub fn is_percent(&self, table: &Table, notes: &mut Vec<String>) -> bool {
        let title = table.header.as_ref().map_or("", |header| header.cell(self.value.1));
        if title.contains('%')
            || words(title).iter().any(|word| word.starts_with("perc") || word == "pct")
        {
            return true;
        }
        let values =
            table.rows().take(2000).filter_map(|row| table.marked("", &row, self.value.1).ok());
        let values: Vec<_> =
            values.filter(|&(value, signed)| !signed && value > 0.0).map(|value| value.0).collect();
        let is_percent = self.value.0 == Measure::Ratio
            && values.iter().all(|&value| value >= 1.0)
            && 2 * values.iter().filter(|&&value| value > 10.0).count() > values.len();
        notes.extend(is_percent.then(|| {
            "most delivery ratios are far above 1, so they are taken as percentages".into()
        }));
        is_percent
    }

    pub fn ratio(&self, table: &Table, row: &Row, is_percent: bool) -> Result<f64, BadInput> {
        let (value, signed) = table.marked("the delivery ratio", row, self.value.1)?;
        let ratio = if signed || is_percent { value / 100.0 } else { value };
        match (0.0..=HIGHEST_RATIO).contains(&ratio) {
            true => Ok(ratio.min(1.0)),
            false => Err(bad_input!(
                "the delivery ratio cannot be {}; give one from 0 to 1, or from 0 % to 100 %",
                excerpt(row.cell(self.value.1))
            )),
        }
    }

    /// `None` if the row names no channel.
    pub fn channel(&self, table: &Table, row: &Row) -> Result<Option<u32>, BadInput> {
        let Some(at) = self.channel.filter(|&at| !row.cell(at).is_empty()) else {
            return Ok(None);
        };
        let channel = table.number("the channel", row, at)?;
        check_range("the channel", channel, 11.0..=26.0, "").map(|()| Some(channel as u32))
    }
}

pub fn noise_note(params: &TopologyParams) -> String {
    format!(
        "senders are taken to have 0 dBm, and receivers a noise floor of {} dBm (topology.noise)",
        params.noise
    )
}

/// The column holds the sender's parent, or says whether this row's receiver is that.
fn read_parent(
    scene: &mut Scene,
    row: &Row,
    at: usize,
    is_flag: bool,
    (from, to): (usize, usize),
) -> Result<(), BadInput> {
    let parent = match row.cell(at).to_lowercase().as_str() {
        "1" | "true" | "yes" | "y" | "x" if is_flag => to,
        cell if is_flag || NO_PARENT.contains(&cell) => return Ok(()),
        _ => scene.node(Name::new(row.cell(at)))?,
    };
    match (parent != from).then(|| scene.parents.insert(from, parent)).flatten() {
        Some(other) if other != parent => Err(bad_input!(
            "node {} has two parents, {} and {}; keep one",
            scene.name(from),
            scene.name(other),
            scene.name(parent)
        )),
        _ => Ok(()),
    }
}

/// Zeros and ones could be names. They are flags if as names they would give a node two parents.
fn is_flag(table: &Table, from: usize, at: usize) -> bool {
    let title = table.header.as_ref().map(|header| words(header.cell(at))).unwrap_or_default();
    let cells: BTreeSet<_> =
        table.rows().map(|row| (row.cell(from).to_owned(), row.cell(at).to_lowercase())).collect();
    let has = |words: &[&str]| cells.iter().any(|(_, cell)| words.contains(&cell.as_str()));
    let are_bits = cells.iter().all(|(_, cell)| ["0", "1", ""].contains(&cell.as_str()));
    let has_both =
        cells.iter().any(|(node, cell)| cell == "0" && cells.contains(&(node.clone(), "1".into())));
    title.iter().any(|word| word == "is")
        || has(&["true", "false", "yes", "no"])
        || (are_bits && has_both)
}

pub fn read(table: &Table, channel: u32, params: &TopologyParams) -> Result<Scene, BadInput> {
    let mut scene = Scene::default();
    let columns = match &table.header {
        Some(header) => Columns::of(&header.cells).ok_or_else(|| {
            bad_input!(
                "line {}: the header '{}' lacks src, dst or pdr; rename the columns",
                header.line,
                excerpt(&header.cells.join(","))
            )
        })?,
        None => {
            let is_signal =
                table.rows().all(|row| table.number("", &row, 2).is_ok_and(|value| value < 0.0));
            let (measure, title) = if is_signal {
                (Measure::Signal, "RSSI")
            } else {
                (Measure::Ratio, "delivery ratio")
            };
            let parent = (table.width > 3).then_some(3);
            scene.notes.push(format!(
                "there is no header, so the columns are taken as src, dst, {title}{}",
                parent.map_or("", |_| ", parent")
            ));
            Columns { from: 0, to: 1, value: (measure, 2), channel: None, parent }
        }
    };
    table.check_distinct([columns.from, columns.to, columns.value.1])?;
    let is_percent = columns.is_percent(table, &mut scene.notes);
    let parent =
        columns.parent.map(|at| (at, at != columns.to && is_flag(table, columns.from, at)));
    let mut channels = BTreeSet::new();
    scene.links = Some(Default::default());
    table.each(|row| {
        let from = scene.node(row.name("the sender", columns.from)?)?;
        let to = scene.node(row.name("the receiver", columns.to)?)?;
        let strength = match columns.value {
            (Measure::Ratio, _) => Strength::Ratio(columns.ratio(table, row, is_percent)?),
            (measure, at) => {
                let sign = if measure == Measure::Loss { -1.0 } else { 1.0 };
                let signal = sign * table.number("the signal", row, at)?;
                check_range("the signal", signal, -1000.0..=10.0, "dBm")?;
                Strength::SnrDb(signal - params.noise)
            }
        };
        let measured_on = columns.channel(table, row)?;
        channels.extend(measured_on);
        if measured_on.is_some_and(|own| own != channel) {
            return Ok(());
        }
        parent.map_or(Ok(()), |(at, is_flag)| {
            read_parent(&mut scene, row, at, is_flag, (from, to))
        })?;
        scene.link(from, to, strength, row.line)
    })?;
    if !channels.is_empty() && !channels.contains(&channel) {
        return Err(unmeasured(channel, &channels));
    }
    scene.channels = channels.into_iter().collect();
    scene.notes.extend((columns.value.0 != Measure::Ratio).then(|| noise_note(params)));
    scene.mirror(false);
    Ok(scene)
}
