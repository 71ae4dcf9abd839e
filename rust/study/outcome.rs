//! What came of one run of a study.

use super::Labels;
use crate::metrics::Document;
use std::path::PathBuf;

pub struct Outcome {
    pub labels: Labels,
    pub run: u64,
    pub folder: PathBuf,
    pub result: Result<Document, String>,
}

impl Outcome {
    pub fn has_sleep(&self) -> bool {
        self.result.as_ref().is_ok_and(|document| document.measurements.has_sleep())
    }

    pub fn has_batteries(&self) -> bool {
        self.result.as_ref().is_ok_and(|document| document.measurements.has_batteries())
    }
}

/// What `name` says of these results, each answer once.
pub fn distinct<'a>(
    outcomes: impl IntoIterator<Item = &'a Outcome>,
    name: impl Fn(&Document) -> Option<String>,
) -> Vec<String> {
    let mut names = Vec::new();
    for name in outcomes.into_iter().filter_map(|outcome| name(outcome.result.as_ref().ok()?)) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}
