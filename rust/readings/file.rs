//! A user's file of readings, as a run plays it, and what they should know of how it was read.

use super::titles::quoted;
use super::{layout, shapes};
use crate::base::{BadInput, Name, Names, NodeId, bad_input, printable};
use crate::input::{DateOrder, read_text};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

/// What loggers commonly write for a missing value. Each could be a reading too.
const MARKERS: [f32; 8] =
    [-999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -100_000.0, -32768.0];

pub struct Request<'a> {
    pub names: &'a Names,
    /// `None` for the only one, or a usual one.
    pub quantity: Option<&'a str>,
    pub dates: DateOrder,
}

impl<'a> Request<'a> {
    pub fn new(names: &'a Names) -> Request<'a> {
        Request { names, quantity: None, dates: DateOrder::Auto }
    }
}

/// One step of the file is played in each sampling interval.
pub struct Recording {
    /// Each node's steps that have a value, in order.
    values: BTreeMap<NodeId, Vec<(u64, f32)>>,
    pub steps: u64,
    pub path: String,
    /// `None` if the file does not name it.
    pub quantity: Option<String>,
    /// Whether it has dates such as 01/02/2024.
    pub has_year_last: bool,
    /// How it was read.
    pub notes: Vec<String>,
    /// What was left out, chosen unasked, or looks wrong.
    pub warnings: Vec<String>,
}

impl Recording {
    pub fn load(path: &Path, request: &Request) -> Result<Recording, BadInput> {
        let (text, path) = (read_text(path)?, path.to_string_lossy().into_owned());
        let mut recording =
            Recording::parse(&text.text, request).map_err(|error| error.at(printable(&path)))?;
        recording.notes.extend(text.note.map(String::from));
        for remark in recording.notes.iter_mut().chain(&mut recording.warnings) {
            *remark = format!("{}: {remark}", printable(&path));
        }
        Ok(Recording { path, ..recording })
    }

    pub fn parse(text: &str, request: &Request) -> Result<Recording, BadInput> {
        let layout = layout::recognise(text, request.names)?;
        let mut samples = shapes::read(&layout, request)?;
        let (series, basis) = samples.place()?;
        let (mut values, mut strangers) = (BTreeMap::new(), Vec::new());
        for (name, own) in series {
            match request.names.get(&name) {
                Some(node) => _ = values.insert(node, own),
                None => strangers.push(name),
            }
        }
        let last =
            values.values().filter_map(|own: &Vec<(u64, f32)>| own.last()).map(|last| last.0).max();
        let last = last.ok_or_else(|| match strangers.is_empty() {
            true => bad_input!("it has no reading for any node, only titles or gaps; add some"),
            false => bad_input!(
                "it has no reading for any node of the network, only for {}; name the nodes as the topology does",
                Name::list(strangers.clone())
            ),
        })?;
        let mut recording = Recording {
            values,
            steps: last.saturating_add(1),
            path: String::new(),
            quantity: samples.quantity,
            has_year_last: samples.has_year_last,
            notes: layout.assumed.into_iter().collect(),
            warnings: samples.warnings,
        };
        recording.notes.push(format!("{} {basis}", recording.summary()));
        if !samples.unread.is_empty() {
            recording
                .notes
                .push(format!("columns that are passed over: {}", quoted(&samples.unread)));
        }
        if !strangers.is_empty() {
            recording.warnings.push(format!(
                "the network lacks {}, whose readings are left out",
                Name::list(strangers)
            ));
        }
        if request.quantity.is_some() && recording.quantity.is_none() {
            recording.warnings.push(
                "the quantity has no effect: the file has one, which it does not name".into(),
            );
        }
        recording.warnings.extend(recording.doubts());
        Ok(recording)
    }

    fn all(&self) -> impl Iterator<Item = (u64, f32)> {
        self.values.values().flatten().copied()
    }

    fn summary(&self) -> String {
        let [least, most] = [f32::min, f32::max]
            .map(|pick| self.all().map(|own| own.1).reduce(pick).unwrap_or(0.0));
        let counted =
            |count: u64, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        format!(
            "{}{} from {least} to {most}, for {}, in {}",
            counted(self.all().count() as u64, "reading"),
            self.quantity
                .as_ref()
                .map(|name| format!(" of {}", quoted([name])))
                .unwrap_or_default(),
            counted(self.values.len() as u64, "node"),
            counted(self.steps, "step"),
        )
    }

    /// What is played as it stands, and may not be meant so.
    fn doubts(&self) -> Vec<String> {
        let marked: Vec<_> =
            self.all().map(|own| own.1).filter(|value| MARKERS.contains(value)).collect();
        let markers = marked.first().map(|marker| {
            format!("readings such as {marker} are sent as they are, {} in all; if they mark gaps, write NA in their place", marked.len())
        });
        let mut filled: Vec<_> = self.all().map(|own| own.0).collect();
        filled.sort_unstable();
        filled.dedup();
        let silence = (self.steps > 100 && 2 * (filled.len() as u64) < self.steps).then(|| {
            format!("only {} of its {} steps hold a reading, and the run waits through the others; look for a stray time", filled.len(), self.steps)
        });
        markers.into_iter().chain(silence).collect()
    }

    pub fn has(&self, node: NodeId) -> bool {
        self.values.contains_key(&node)
    }

    /// How many readings a node has in these steps.
    pub fn count(&self, node: NodeId, steps: Range<u64>) -> usize {
        let before =
            |step| self.values.get(&node).map_or(0, |own| own.partition_point(|own| own.0 < step));
        before(steps.end).saturating_sub(before(steps.start))
    }

    pub fn value(&self, node: NodeId, step: u64) -> Option<f32> {
        let own = self.values.get(&node)?;
        Some(own[own.binary_search_by_key(&step, |sample| sample.0).ok()?].1)
    }
}
