//! The warnings that arose in a study's runs.

use super::label::label_names;
use super::{Entry, Outcome};
use crate::base::{Choice, Stage, Warning, WarningKind, csv_text, printable};
use std::collections::BTreeMap;

impl Outcome {
    /// Without the warnings about its input, which the study has for all its runs at once.
    pub fn warnings(&self) -> Vec<Warning> {
        let all = self.result.iter().flat_map(|document| document.warnings());
        all.filter(|warning| warning.kind.stage() != Stage::Input).collect()
    }
}

/// A line for each kind of warning that these runs have, with the first as an example.
pub fn warnings_by_kind(outcomes: &[Outcome]) -> Vec<String> {
    if let [only] = outcomes {
        return only.warnings().into_iter().map(|warning| warning.message).collect();
    }
    let mut kinds = BTreeMap::<WarningKind, (usize, String)>::new();
    for outcome in outcomes {
        let mut warnings = outcome.warnings();
        warnings.sort_by_key(|warning| warning.kind);
        warnings.dedup_by_key(|warning| warning.kind);
        for warning in warnings {
            let example =
                || format!("{}: {warning}", Entry::describe(&outcome.labels, outcome.run));
            kinds.entry(warning.kind).or_insert_with(|| (0, example())).0 += 1;
        }
    }
    let line = |(runs, example)| format!("in {runs} of {} runs, such as {example}", outcomes.len());
    kinds.into_values().map(line).collect()
}

/// A row for each warning in each run's result, those about its input included.
pub fn warnings_csv(outcomes: &[Outcome]) -> String {
    let names = label_names(outcomes.iter().map(|outcome| &outcome.labels));
    let mut csv: String = names.iter().map(|name| csv_text(name) + ",").collect();
    csv += "run,kind,message\n";
    for Outcome { labels, run, result, .. } in outcomes {
        let cell = |name: &&str| {
            let label = labels.iter().find(|label| label.0 == *name);
            label.map(|label| label.1.csv()).unwrap_or_default() + ","
        };
        let cells: String = names.iter().map(cell).collect();
        for Warning { kind, message, .. } in result.iter().flat_map(|document| document.warnings())
        {
            csv += &format!("{cells}{run},{},{}\n", kind.name(), csv_text(&printable(&message)));
        }
    }
    csv
}
