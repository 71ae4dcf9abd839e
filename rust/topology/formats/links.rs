//! Tables of links: a sender, a receiver, and perhaps how well the one hears the other.

use super::matrix::is_blank;
use super::measure::{Measure, Value};
use super::power::PowerColumn;
use super::reverse;
use super::samples::{Sample, Samples};
use super::titles::{Titles, has};
use crate::base::{BadInput, Name, bad_input, check_range};
use crate::input::{Row, Table, excerpt, is_number, words};
use crate::topology::scene::{Scene, Strength, check_count};
use crate::topology::{Request, Role, TopologyParams};
use std::collections::{BTreeMap, BTreeSet};

/// The titles of senders and of receivers. Those of a later set may also be something else.
const ENDS: [(&[&str], &[&str]); 3] = [
    (
        &[
            "src",
            "source",
            "from",
            "sender",
            "transmitter",
            "origin",
            "node1",
            "nodea",
            "id1",
            "child",
            "node",
            "u",
        ],
        &[
            "dst",
            "dest",
            "destination",
            "to",
            "receiver",
            "target",
            "node2",
            "nodeb",
            "id2",
            "neighbour",
            "neighbor",
            "v",
        ],
    ),
    (&["tx"], &["rx", "sink"]),
    (&["a", "i", "id"], &["b", "j"]),
];
/// Titles such as `source_file` and `tx_count` say something of an end, and do not name it.
const NO_END: [&str; 15] = [
    "tq",
    "noise",
    "file",
    "port",
    "count",
    "packets",
    "x",
    "y",
    "z",
    "lat",
    "latitude",
    "lon",
    "lng",
    "longitude",
    "time",
];
const NO_PARENT: [&str; 7] = ["", "-", "-1", "none", "null", "na", "n/a"];

pub struct Columns {
    pub from: usize,
    pub to: usize,
    pub value: Value,
    pub channel: Option<usize>,
    parent: Option<usize>,
    power: Option<usize>,
    /// Whether the ends' titles could as well be the names of nodes.
    is_doubtful: bool,
    pub rest: Titles,
}

pub fn is_measured(header: &[String]) -> bool {
    Columns::of(header).is_some_and(|columns| !matches!(columns.value, Value::Unknown))
}

/// With only the ends to go by, a heading or a row of names must not pass for a header.
pub fn is_header(cells: &[String]) -> bool {
    Columns::of(cells).is_some_and(|Columns { from, to, value, is_doubtful, parent, .. }| {
        let is_plain = !is_doubtful && !cells.iter().any(|cell| is_number(cell));
        !matches!(value, Value::Unknown)
            || (is_plain && (from.abs_diff(to) == 1 || parent == Some(to)))
    })
}

impl Columns {
    pub fn of(header: &[String]) -> Option<Columns> {
        let mut titles = Titles::new(header);
        let power = titles.take_if(PowerColumn::is_title);
        let parent = titles.take(&["parent", "nexthop"]);
        let (from, to, sets) = (1..=ENDS.len())
            .find_map(|sets| {
                let (from, to): (Vec<_>, Vec<_>) = ENDS[..sets].iter().copied().unzip();
                let mut titles = titles.clone();
                while titles.take_if(|title| has(title, &NO_END)).is_some() {}
                let ends = titles.take(&from.concat()).zip(titles.take(&to.concat()));
                ends.map(|(from, to)| (from, to, sets))
            })
            .or_else(|| Some((titles.clone().take(&[ENDS[0].0, &["id"]].concat())?, parent?, 1)))?;
        titles.take_at(from);
        titles.take_at(to);
        let (value, channel) = (Value::take(&mut titles), titles.take(&["channel", "chan", "ch"]));
        let is_doubtful = sets == ENDS.len();
        Some(Columns { from, to, value, channel, parent, power, is_doubtful, rest: titles })
    }

    /// The value's column, once the numbers have settled what it holds.
    pub fn scale(
        &mut self,
        table: &Table,
        params: &TopologyParams,
        scene: &mut Scene,
    ) -> Result<Value, BadInput> {
        table.check_distinct([self.from, self.to].into_iter().chain(self.value.columns()))?;
        let value = self.value.settle(table, &mut self.rest, params, scene)?;
        if let Some(at) = self.power.filter(|_| !value.measure().is_relative()) {
            self.check_one_power(table, at)?;
            scene.pass_over(format_args!(
                "'{}', since the links are given as they are at that power",
                excerpt(&table.titles()[at])
            ));
            self.power = None;
        }
        Ok(value)
    }

    /// The mean of a link over several powers would be true of none.
    fn check_one_power(&self, table: &Table, at: usize) -> Result<(), BadInput> {
        let mut powers = BTreeMap::new();
        table.each(|row| {
            let link = [self.from, self.to].map(|end| row.cell(end).to_owned());
            check_count("links", powers.len())?;
            match powers.insert(link, row.cell(at).to_owned()) {
                Some(other) if other != row.cell(at) => Err(bad_input!(
                    "this link was measured at a power of both {} and {}; keep the rows of one power",
                    excerpt(&other),
                    excerpt(row.cell(at))
                )),
                _ => Ok(()),
            }
        })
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
        _ => scene.node(row.name("the parent", at)?)?,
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
pub fn is_flag(table: &Table, from: usize, at: usize) -> bool {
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

pub fn names_no_parent(cell: &str) -> bool {
    NO_PARENT.contains(&cell.to_lowercase().as_str())
}

/// The column that says whether a link holds both ways, as GraphML and Gephi have it.
fn take_direction(table: &Table, rest: &mut Titles) -> Option<usize> {
    let at = rest.clone().take(&["directed"]).or_else(|| {
        let is_direction = |row: Row, at| row.cell(at).to_lowercase().ends_with("directed");
        rest.clone().take(&["type"]).filter(|&at| table.rows().all(|row| is_direction(row, at)))
    });
    rest.take_at(at?)
}

/// Any text is a name, so a gap or a row of units would quietly become a node.
fn warn_of_stray_names(scene: &mut Scene) {
    let is_stray =
        |node: &usize| matches!(scene.name(*node), Name::Text(text) if Role::of(text).is_none());
    let strays: Vec<_> = (0..scene.nodes()).filter(is_stray).collect();
    if (1..=3).contains(&strays.len()) && 2 * strays.len() <= scene.nodes() {
        let nodes = scene.list(strays);
        scene
            .warnings
            .push(format!("among numbered nodes it has {nodes}; check that this is meant"));
    }
}

/// No radio hears another at 0 dBm: it is what logs write for a link that was not heard.
fn is_unheard(value: Value, table: &Table, row: &Row) -> bool {
    matches!(value, Value::Column(Measure::Rssi, at)
        if is_blank(row.cell(at)) || table.number("", row, at).is_ok_and(|dbm| dbm == 0.0))
}

/// The column for the way back. A row's own transmit power does not hold for that way.
fn take_reverse(table: &Table, columns: &mut Columns, value: Value) -> Option<(Value, usize)> {
    let (Value::Column(measure, forward), None) = (value, columns.power) else { return None };
    let at = reverse::column(&table.titles()[forward], &columns.rest)?;
    table.rows().find(|row| is_number(row.cell(at)))?;
    Some((Value::Column(measure, at), columns.rest.take_at(at)?))
}

pub fn read(table: &Table, request: &Request, scene: &mut Scene) -> Result<(), BadInput> {
    let params = &request.params;
    let mut columns = Columns::of(table.titles()).ok_or_else(|| {
        bad_input!(
            "'{}' names no sender and receiver; call them src and dst",
            excerpt(&table.titles().join(","))
        )
    })?;
    let direction = take_direction(table, &mut columns.rest);
    let value = columns.scale(table, params, scene)?;
    let reverse = take_reverse(table, &mut columns, value);
    let power = columns.power.map(|at| PowerColumn::new(table, at)).transpose()?;
    let is_relative = value.measure().is_relative();
    let powers = if is_relative { std::mem::take(&mut scene.powers) } else { BTreeMap::new() };
    let parent =
        columns.parent.map(|at| (at, at != columns.to && is_flag(table, columns.from, at)));
    let (mut samples, mut unsent) = (Samples::new(request.channel()), 0);
    let mut unheard = 0;
    let powered =
        |strength, sender, own: Option<f64>| match (strength, own.or(powers.get(&sender).copied()))
        {
            (Strength::SnrDb(snr_db), Some(dbm)) => Strength::SnrDb(snr_db + dbm),
            _ => strength,
        };
    // With a column for the way back: the links that have a row, and what that column gives.
    let (mut listed, mut ways_back) = (BTreeSet::new(), Vec::new());
    table.each(|row| {
        let from = scene.node(row.name("the sender", columns.from)?)?;
        // A root is listed with the others, and has no parent.
        if columns.parent == Some(columns.to) && names_no_parent(row.cell(columns.to)) {
            return Ok(());
        }
        let to = scene.node(row.name("the receiver", columns.to)?)?;
        // The diagonal of what was a matrix may hold any number, or none.
        let is_entry = |at| is_number(row.cell(at)) || is_blank(row.cell(at));
        if from == to && value.columns().into_iter().all(is_entry) {
            return Ok(());
        }
        if let Some((back, at)) = reverse {
            let channel = columns.channel(table, row)?;
            check_count("links", listed.len().max(ways_back.len()))?;
            listed.insert(((from, to), channel));
            if !is_blank(row.cell(at))
                && !is_unheard(back, table, row)
                && let Some((strength, weight)) = back.sample(table, row, params)?
            {
                let sample =
                    Sample { strength: powered(strength, to, None), weight, line: row.line };
                ways_back.push(((to, from), channel, sample));
            }
        }
        if is_unheard(value, table, row) {
            unheard += 1;
            return Ok(());
        }
        let Some((strength, weight)) = value.sample(table, row, params)? else {
            unsent += 1;
            return Ok(());
        };
        let channel = columns.channel(table, row)?;
        if let Some((at, is_flag)) =
            parent.filter(|_| channel.is_none_or(|own| own == request.channel()))
        {
            read_parent(scene, row, at, is_flag, (from, to))?;
        }
        let own = power.as_ref().map(|power| power.dbm(table, row)).transpose()?.flatten();
        let cell = direction.map(|at| row.cell(at).to_lowercase());
        let is_mutual = reverse.is_none()
            && matches!(cell.as_deref(), Some("undirected" | "false" | "no" | "0"));
        [(from, to), (to, from)].into_iter().take(1 + usize::from(is_mutual)).try_for_each(|link| {
            let strength = powered(strength, link.0, own);
            samples.add(link, channel, Sample { strength, weight, line: row.line })
        })
    })?;
    for (link, channel, sample) in ways_back {
        if !listed.contains(&(link, channel)) {
            samples.add(link, channel, sample)?;
        }
    }
    samples.finish(scene)?;
    scene.notes.extend(reverse.map(|(_, at)| {
        let title = excerpt(&table.titles()[at]);
        format!("'{title}' is taken for the way back, unless that has a row of its own")
    }));
    warn_of_stray_names(scene);
    scene.notes.extend(value.measure().note(power.is_some() || !powers.is_empty(), params));
    if unsent > 0 {
        scene.pass_over(format_args!("{unsent} rows in which nothing was sent"));
    }
    if unheard > 0 {
        scene.pass_over(format_args!("{unheard} rows whose RSSI is 0 or missing"));
    }
    columns.rest.pass_over(scene);
    Ok(())
}
