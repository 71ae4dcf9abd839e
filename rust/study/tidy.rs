//! A study as one table: a row for each run, and a column for each label and each figure.

use super::Outcome;
use super::label::{VARIANT, label_names};
use crate::base::{csv_text, printable};
use crate::metrics::{Document, Summary};

pub fn tidy_csv(outcomes: &[Outcome]) -> String {
    let names = label_names(outcomes.iter().map(|outcome| &outcome.labels));
    let blank = Summary::default().figures();
    let figures = blank.iter().map(|(key, _)| {
        if names.contains(&key.as_str()) { format!("summary.{key}") } else { key.clone() }
    });
    let variant = if names.contains(&VARIANT) { "scenario.variant" } else { VARIANT };
    let header = names
        .iter()
        .map(|name| csv_text(name))
        .chain(["run".into(), "status".into()])
        .chain(figures)
        .chain([variant.into(), "error".into()]);

    let row = |outcome: &Outcome| {
        let label = |name: &&str| {
            outcome
                .labels
                .iter()
                .find(|label| label.0 == *name)
                .map(|label| label.1.csv())
                .unwrap_or_default()
        };
        let (status, values, error) = match &outcome.result {
            Ok(document) => (
                "ok",
                document
                    .measurements
                    .summary
                    .figures()
                    .into_iter()
                    .map(|figure| figure.1)
                    .collect(),
                "",
            ),
            Err(error) => ("failed", vec![None; blank.len()], error.as_str()),
        };
        let values = values
            .into_iter()
            .map(|value| value.map(|value| value.to_string()).unwrap_or_default());
        let cells =
            names.iter().map(label).chain([outcome.run.to_string(), status.into()]).chain(values);
        let variant = outcome.result.as_ref().ok().and_then(Document::variant).unwrap_or_default();
        cells.chain([variant, error].map(|text| csv_text(&printable(text)))).collect::<Vec<_>>()
    };
    std::iter::once(header.collect())
        .chain(outcomes.iter().map(row))
        .map(|cells: Vec<_>| cells.join(",") + "\n")
        .collect()
}
