//! Readings from a table: a column for each node, or rows of time, node and value.

use crate::base::{BadInput, Name, Names, NodeId, bad_input, printable};
use crate::input::{Row, Table, at_line, column, excerpt, is_number, read_text, words};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const TIME: [&str; 11] = [
    "epoch",
    "time",
    "timestamp",
    "datetime",
    "date",
    "t",
    "seconds",
    "step",
    "sample",
    "round",
    "index",
];
const NODE: [&str; 10] =
    ["node", "nodeid", "mote", "moteid", "sensor", "sensorid", "id", "mac", "name", "source"];
const VALUE: [&str; 9] =
    ["value", "reading", "measurement", "val", "temperature", "temp", "humidity", "light", "data"];
const GAPS: [&str; 10] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "?"];
/// The square of a larger difference would not fit a single-precision number.
const LARGEST: f64 = 1e15;

/// One step of the file is played in each sampling interval.
pub struct Recording {
    /// Each node's steps that have a value, in order.
    values: BTreeMap<NodeId, Vec<(u64, f32)>>,
    pub steps: u64,
    pub path: String,
    /// What the user should know about how it was read.
    pub notes: Vec<String>,
}

/// The time, value and line of each reading, by node.
#[derive(Default)]
struct Samples {
    by_node: BTreeMap<Name, Vec<(f64, f32, usize)>>,
    first: Option<f64>,
    /// The times of whole rows, which have a step whether or not they hold a value.
    row_times: Vec<f64>,
    /// The titles of the columns that are of no node.
    unread: Vec<String>,
}

impl Samples {
    fn add(
        &mut self,
        table: &Table,
        row: &Row,
        node: &Name,
        time: f64,
        column: usize,
    ) -> Result<(), BadInput> {
        self.first = Some(self.first.map_or(time, |first| first.min(time)));
        if GAPS.contains(&row.cell(column).to_lowercase().as_str()) {
            return Ok(());
        }
        let value = table.number("a reading", row, column)?;
        if value.abs() > LARGEST {
            return Err(bad_input!("the reading {value:e} is beyond 1e15; change the unit"));
        }
        self.by_node.entry(node.clone()).or_default().push((time, value as f32, row.line));
        Ok(())
    }

    /// The usual time from one of a node's readings to its next.
    fn step(&mut self) -> Result<f64, BadInput> {
        let mut gaps = Vec::new();
        for (node, samples) in &mut self.by_node {
            samples.sort_by(|a, b| a.0.total_cmp(&b.0));
            if let Some(pair) =
                samples.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1)
            {
                let error = bad_input!(
                    "node {node} has another reading for this time on line {}; keep one",
                    pair[0].2
                );
                return Err(at_line(pair[1].2)(error));
            }
            gaps.extend(samples.windows(2).map(|pair| pair[1].0 - pair[0].0));
        }
        if !self.row_times.is_empty() {
            self.row_times.sort_by(f64::total_cmp);
            gaps = self.row_times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        }
        gaps.retain(|&gap| gap > 0.0);
        gaps.sort_by(f64::total_cmp);
        // Gaps only lengthen the times between readings, so a low quantile is the step.
        Ok(gaps.get(gaps.len() / 4).copied().unwrap_or(1.0))
    }
}

/// The node that a column is for: by its whole title, or by a number in it, as in "mote 7".
fn titled(names: &Names, title: &str) -> Name {
    let whole = Name::new(title);
    let digits = title.trim_start_matches(|letter: char| !letter.is_ascii_digit());
    let numbered = digits.parse().ok().map(Name::Number);
    numbered.filter(|_| names.get(&whole).is_none()).unwrap_or(whole)
}

fn long_columns(header: &[String]) -> Option<[usize; 3]> {
    let is_plain = |&at: &usize| !header[at].contains(|letter: char| letter.is_ascii_digit());
    let (time, node) = (column(header, &TIME)?, column(header, &NODE).filter(is_plain)?);
    let only_other = (0..3).find(|at| ![time, node].contains(at)).filter(|_| header.len() == 3);
    Some([time, node, only_other.or_else(|| column(header, &VALUE))?])
}

fn read_long(table: &Table, [time, node, value]: [usize; 3]) -> Result<Samples, BadInput> {
    table.check_distinct([time, node, value])?;
    let mut samples = Samples::default();
    table.each(|row| {
        samples.add(table, row, &row.name("the node", node)?, table.time(row, time)?, value)
    })?;
    Ok(samples)
}

fn read_wide(table: &Table, header: &Row, names: &Names) -> Result<Samples, BadInput> {
    let is_node = |at: usize| names.get(&titled(names, header.cell(at))).is_some();
    let time =
        column(&header.cells, &TIME).or((!is_node(0) && !is_number(header.cell(0))).then_some(0));
    let is_read = |&at: &usize| {
        Some(at) != time
            && (is_node(at) || matches!(titled(names, header.cell(at)), Name::Number(_)))
    };
    let nodes: Vec<_> = (0..header.cells.len())
        .filter(is_read)
        .map(|at| (at, titled(names, header.cell(at))))
        .collect();
    let mut seen = BTreeSet::new();
    if let Some((_, twice)) = nodes.iter().find(|(_, node)| !seen.insert(node)) {
        return Err(at_line(header.line)(bad_input!("node {twice} has two columns; keep one")));
    }
    let unread = (0..header.cells.len()).filter(|at| Some(*at) != time && !is_read(at));
    let mut samples = Samples {
        unread: unread.map(|at| excerpt(header.cell(at))).collect(),
        ..Samples::default()
    };
    table.each(|row| {
        let time = time.map_or(Ok(samples.row_times.len() as f64), |time| table.time(row, time))?;
        samples.row_times.push(time);
        nodes.iter().try_for_each(|(at, node)| samples.add(table, row, node, time, *at))
    })?;
    Ok(samples)
}

fn read(text: &str, names: &Names) -> Result<Samples, BadInput> {
    let is_wide = |cells: &[String]| {
        let nodes = cells.iter().filter(|title| names.get(&titled(names, title)).is_some()).count();
        let timed =
            cells.iter().any(|title| words(title).iter().any(|word| TIME.contains(&word.as_str())));
        let is_whole =
            |title: &String| !is_number(title) || matches!(Name::new(title), Name::Number(_));
        cells.len() > 1
            && (nodes > 0 || timed)
            && (timed || 2 * nodes >= cells.len())
            && cells.iter().all(is_whole)
    };
    // A date is no title.
    let is_title = |cell: &String| {
        !is_number(cell) && !cell.starts_with(|letter: char| letter.is_ascii_digit())
    };
    let is_titled = |cells: &[String]| cells.iter().any(is_title);
    let table = Table::new(text, |cells| {
        long_columns(cells).is_some() || (is_titled(cells) && is_wide(cells))
    });
    if let Some(header) = &table.header {
        return long_columns(&header.cells)
            .map_or_else(|| read_wide(&table, header, names), |at| read_long(&table, at));
    }
    // A first row of nothing but node ids is a header, unless the rows can be time, node and value.
    let is_long = table.width == 3
        && table.rows().take(100).all(|row| {
            matches!(Name::new(row.cell(1)), Name::Number(_)) || !is_number(row.cell(1))
        });
    match (Table::new(text, is_wide), &table.strange_header) {
        (_, None) if is_long => read_long(&table, [0, 1, 2]),
        (ref wide @ Table { header: Some(ref header), .. }, _) => read_wide(wide, header, names),
        (_, strange) => Err(bad_input!(
            "cannot tell the columns{}; give a header of time,node,value, or of time and the nodes' names",
            strange
                .as_ref()
                .map(|row| format!(" '{}' of line {}", excerpt(&row.cells.join(",")), row.line))
                .unwrap_or_default()
        )),
    }
}

impl Recording {
    pub fn load(path: &Path, names: &Names) -> Result<Recording, BadInput> {
        let (text, path) = (read_text(path)?, path.to_string_lossy().into_owned());
        let mut recording =
            Recording::parse(&text.text, names).map_err(|error| error.at(printable(&path)))?;
        recording.notes.extend(text.note.map(String::from));
        recording.notes.iter_mut().for_each(|note| *note = format!("{}: {note}", printable(&path)));
        Ok(Recording { path, ..recording })
    }

    pub fn parse(text: &str, names: &Names) -> Result<Recording, BadInput> {
        let mut samples = read(text, names)?;
        let (step, first) = (samples.step()?, samples.first.unwrap_or(0.0));
        let (mut values, mut strangers) = (BTreeMap::new(), Vec::new());
        for (name, samples) in samples.by_node {
            let stepped = samples
                .iter()
                .map(|&(time, value, _)| (((time - first) / step).round() as u64, value));
            let mut stepped: Vec<_> = stepped.collect();
            stepped.dedup_by_key(|sample| sample.0);
            match names.get(&name) {
                Some(node) => _ = values.insert(node, stepped),
                None => strangers.push(name),
            }
        }
        let last = values
            .values()
            .filter_map(|own: &Vec<(u64, f32)>| own.last())
            .map(|sample| sample.0)
            .max();
        let last = last.ok_or_else(|| {
            bad_input!(
                "it has no reading for any node of the network; name the nodes as the topology does"
            )
        })?;
        let note = (!strangers.is_empty()).then(|| {
            format!("the network lacks {}, whose readings are left out", Name::list(strangers))
        });
        let unread = (!samples.unread.is_empty()).then(|| {
            format!("columns that name no node are left out: {}", samples.unread.join(", "))
        });
        Ok(Recording {
            values,
            steps: last.saturating_add(1),
            path: String::new(),
            notes: note.into_iter().chain(unread).collect(),
        })
    }

    pub fn has(&self, node: NodeId) -> bool {
        self.values.contains_key(&node)
    }

    pub fn value(&self, node: NodeId, step: u64) -> Option<f32> {
        let own = self.values.get(&node)?;
        Some(own[own.binary_search_by_key(&step, |sample| sample.0).ok()?].1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<Recording, BadInput> {
        Recording::parse(text, &["1", "2", "5"].map(Name::new).into_iter().collect())
    }

    #[test]
    fn columns_and_rows_give_the_same_readings_and_gaps() {
        for text in [
            "epoch,2,5\n0,1.5,10\n1,,11\n2,3,NaN\n3,4,13",
            "Lab 7\nMote 5;Time (s);Mote 2;mote9\n13;190;4\n10;100;1,5;7\n11;130;n/a\n;160;3",
            "2,5\n1.5,10\n,11\n3,\n4,13",
            "0 2 1.5\n0 5 10\n30 5 11\n60 2 3\n90 2 4\n90 5 13",
            "Value,NodeID,Timestamp\n1.5,2,2004-03-01 00:00:00\n10,5,2004-03-01 00:00:02\n11,5,2004-03-01 00:00:31\n\
             3,2,2004-03-01T00:00:59\n4,2,2004-03-01 00:01:29\n13,5,2004-03-01 00:01:30",
        ] {
            let recording = parse(text).unwrap();
            let own = |node| [0, 1, 2, 3].map(|step| recording.value(NodeId(node), step));
            assert_eq!(own(1), [Some(1.5), None, Some(3.0), Some(4.0)], "{text}");
            assert_eq!(own(2), [Some(10.0), Some(11.0), None, Some(13.0)], "{text}");
            assert!(recording.steps == 4 && !recording.has(NodeId(0)));
        }
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (text, expected) in [
            ("time,1,2\n0,1,2\n1,warm,2", "line 3: a reading cannot be 'warm'"),
            ("time,1,1\n0,1,2", "line 1: node 1 has two columns"),
            (
                "time,node,value\n0,1,2\n0,1,3",
                "line 3: node 1 has another reading for this time on line 2",
            ),
            ("time,1\n01/02/2024,2\n3,4", "line 2: the time cannot be"),
            ("time,8,9\n0,1,2", "it has no reading for any node"),
            ("", "cannot tell the columns"),
        ] {
            let message = parse(text).err().unwrap().0;
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
