//! A study as one table: a row for each run, and a column for each label and each figure.

use super::Outcome;
use super::label::label_names;
use crate::base::{csv_text, printable};
use crate::metrics::Summary;

pub fn tidy_csv(outcomes: &[Outcome]) -> String {
    let names = label_names(outcomes.iter().map(|outcome| &outcome.labels));
    let blank = Summary::default().figures();
    let figures = blank.iter().map(|(key, _)| {
        if names.contains(&key.as_str()) { format!("summary.{key}") } else { key.clone() }
    });
    let header = names
        .iter()
        .map(|name| csv_text(name))
        .chain(["run".into(), "status".into()])
        .chain(figures)
        .chain(["error".into()]);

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
        cells.chain([csv_text(&printable(error))]).collect::<Vec<_>>()
    };
    std::iter::once(header.collect())
        .chain(outcomes.iter().map(row))
        .map(|cells: Vec<_>| cells.join(",") + "\n")
        .collect()
}
