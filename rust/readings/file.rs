//! A user's files of readings, as a run plays them, and what the user should know of how they were read.

use super::layout::{self, Layout};
use super::remarks::{Remarks, in_files};
use super::samples::Samples;
use super::titles::quoted;
use super::{shapes, timing};
use crate::base::{BadInput, Name, Names, NodeId, bad_input, printable};
use crate::input::{DateOrder, Text, read_text};
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

/// What loggers commonly write for a missing value. Each could be a reading too.
const MARKERS: [f32; 8] =
    [-999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0, -100_000.0, -32768.0];

/// For the text of all the files together.
const MOST_BYTES: usize = 256 << 20;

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
    pub paths: Vec<String>,
    /// `None` if the file does not name it.
    pub quantity: Option<String>,
    /// Whether it has dates such as 01/02/2024.
    pub has_year_last: bool,
    /// How it was read.
    pub notes: Vec<String>,
    /// What was left out, chosen unasked, or looks wrong.
    pub warnings: Vec<String>,
}

/// What one file's dates leave open, those of another may tell.
fn order_of_dates(layouts: &[Layout], given: DateOrder) -> Result<DateOrder, BadInput> {
    match layouts {
        [_] => Ok(given),
        _ => given.told_by(layouts.iter().flat_map(|layout| timing::dates(&layout.sheet))),
    }
}

impl Recording {
    /// Several files are read as one log, on one clock. A path that comes again adds nothing.
    pub fn load(given: &[impl AsRef<Path>], request: &Request) -> Result<Recording, BadInput> {
        let (mut paths, mut texts, mut bytes) = (Vec::new(), Vec::new(), 0);
        for path in given.iter().map(AsRef::as_ref) {
            let name = path.to_string_lossy().into_owned();
            if paths.contains(&name) {
                continue;
            }
            let text = read_text(path)?;
            bytes += text.text.len();
            if bytes > MOST_BYTES && !texts.is_empty() {
                return Err(bad_input!(
                    "the files of readings are over the limit of 256 MiB together; give fewer"
                ));
            }
            paths.push(name);
            texts.push(text);
        }
        let files: Vec<_> = paths.iter().map(|path| printable(path)).collect();
        let files: Vec<_> = files.iter().map(String::as_str).collect();
        Ok(Recording { paths, ..Recording::read(&files, &texts, request)? })
    }

    #[cfg(any(test, feature = "fuzzing"))]
    pub fn parse(text: &str, request: &Request) -> Result<Recording, BadInput> {
        Recording::read(&[""], &[Text { text: text.into(), note: None }], request)
    }

    /// `files` are the names of the `texts`, for messages.
    fn read(files: &[&str], texts: &[Text], request: &Request) -> Result<Recording, BadInput> {
        let mut layouts = Vec::new();
        for (&file, text) in files.iter().zip(texts) {
            layouts.push(layout::recognise(&text.text, request.names).map_err(in_files(&[file]))?);
        }
        let dates = order_of_dates(&layouts, request.dates).map_err(in_files(files))?;
        let request = &Request { dates, ..*request };
        let (mut notes, mut warnings) = (Remarks::default(), Remarks::default());
        let mut all = Samples::default();
        for ((&file, text), layout) in files.iter().zip(texts).zip(layouts) {
            let mut samples = shapes::read(&layout, request).map_err(in_files(&[file]))?;
            let unread = Some(&samples.unread).filter(|unread| !unread.is_empty());
            let unread = unread.map(|own| format!("columns that are passed over: {}", quoted(own)));
            let own = [layout.assumed, unread, text.note.map(String::from)];
            notes.add(&[file], own.into_iter().flatten());
            warnings.add(&[file], std::mem::take(&mut samples.warnings));
            all.join(file, samples).map_err(in_files(&[file]))?;
        }
        let whole = Recording::of(all, request).map_err(in_files(files))?;
        notes.add(files, whole.notes);
        warnings.add(files, whole.warnings);
        Ok(Recording { notes: notes.texts(), warnings: warnings.texts(), ..whole })
    }

    fn of(mut samples: Samples, request: &Request) -> Result<Recording, BadInput> {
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
            paths: Vec::new(),
            quantity: samples.quantity,
            has_year_last: samples.has_year_last,
            notes: Vec::new(),
            warnings: samples.warnings,
        };
        recording.notes.push(format!("{} {basis}", recording.summary()));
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
