//! Reads a stored run, and refuses one whose files are not as they were written.

use super::Task;
use super::seal::Seal;
use crate::metrics::Document;
use crate::metrics::names::SEAL_FILE;
use std::fs;
use std::path::Path;

const DELIVERIES: &str = "delivery.csv";
pub const TRACES: [&str; 6] =
    ["rate.csv", "queue.csv", DELIVERIES, "congestion.csv", "parent.csv", "totals.csv"];

/// Why a folder gives no result.
#[derive(Debug)]
pub enum Fault {
    NotRun,
    /// It is whole, but was run without the traces that are now needed.
    NoTraces,
    Damaged(String),
}

/// What a run's folder has to hold.
#[derive(Clone, Copy, Default)]
pub struct Expected<'a> {
    /// With a key, the run has to be sealed, and under that key. Without one it may be a script's
    /// or an earlier release's, which have no seal.
    pub key: Option<&'a str>,
    pub traces: bool,
}

/// The result as it stands, unchecked.
pub fn parse_result(folder: &Path) -> Result<Document, String> {
    let text =
        fs::read_to_string(folder.join(Document::FILE)).map_err(|error| error.to_string())?;
    let document: Document = serde_json::from_str(&text).map_err(|error| error.to_string())?;
    match document.format {
        Document::FORMAT => Ok(document),
        other => Err(format!("it has format {other}; use a newer wsn")),
    }
}

pub fn has_traces(folder: &Path) -> bool {
    TRACES.iter().any(|name| folder.join(name).exists())
}

/// The damage that shows without checksums.
fn check_unsealed_traces(folder: &Path, document: &Document) -> Result<(), String> {
    for name in TRACES {
        let bytes = fs::read(folder.join(name))
            .map_err(|error| format!("{name} cannot be read: {error}"))?;
        let lines = || bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
        if !bytes.ends_with(b"\n")
            || name == DELIVERIES && lines() <= document.measurements.summary.delivered
        {
            return Err(format!("{name} has been cut"));
        }
    }
    Ok(())
}

pub fn read_run(folder: &Path, expected: Expected) -> Result<Document, Fault> {
    let parse = || {
        parse_result(folder)
            .map_err(|error| Fault::Damaged(format!("{} cannot be read: {error}", Document::FILE)))
    };
    let Some(seal) = Seal::read(folder) else {
        if !folder.join(Document::FILE).exists() {
            return Err(Fault::NotRun);
        }
        if expected.key.is_some() {
            return Err(Fault::Damaged(format!("{SEAL_FILE} is missing")));
        }
        let document = parse()?;
        if has_traces(folder) {
            check_unsealed_traces(folder, &document).map_err(Fault::Damaged)?;
        }
        return Ok(document);
    };
    let traces: Vec<_> = TRACES.into_iter().filter(|name| seal.lists(name)).collect();
    for name in std::iter::once(Document::FILE).chain(traces.iter().copied()) {
        seal.check(folder, name).map_err(Fault::Damaged)?;
    }
    if expected.key.is_some_and(|key| seal.key.as_deref() != Some(key)) {
        return Err(Fault::Damaged("its files are those of another run".into()));
    }
    if expected.traces && traces.len() < TRACES.len() {
        return Err(Fault::NoTraces);
    }
    parse()
}

impl Fault {
    /// With the reason why the last attempt at the run failed, if the folder has one.
    pub fn explain(self, folder: &Path) -> String {
        match (self, fs::read_to_string(folder.join(Task::ERROR_FILE)).ok()) {
            (Fault::Damaged(damage), None) => format!("it is damaged: {damage}"),
            (Fault::Damaged(damage), Some(failure)) => {
                format!("it is damaged: {damage}. Its last attempt failed: {failure}")
            }
            (_, Some(failure)) => failure,
            (Fault::NotRun, None) => "it has not been run".into(),
            (Fault::NoTraces, None) => "it has not been run with the traces that are needed".into(),
        }
    }
}
