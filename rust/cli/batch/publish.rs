//! The files that a study leaves beside its runs.

use super::review;
use crate::base::printable;
use crate::cli::run::inform;
use crate::cli::{Error, note, warn};
use crate::metrics::names::PAGE_FILE;
use crate::report;
use crate::study::folder::{RESULTS_FILE, WARNINGS_FILE};
use crate::study::{Label, Outcome, Record, Replacement, Study, tidy_csv, warnings_csv};
use std::path::Path;

const CLAIMS_FILE: &str = "claims.md";

#[derive(Clone, Copy)]
pub enum Tables<'a> {
    OfOneStudy,
    /// Each study has a table under its own name, and their `claims` are in Markdown.
    OfPapers {
        claims: &'a str,
    },
}

impl Tables<'_> {
    fn name(self, study: &Study) -> String {
        match self {
            Tables::OfOneStudy => RESULTS_FILE.into(),
            // An earlier study's name comes from a file that anyone may have written.
            Tables::OfPapers { .. } => format!("{}.csv", study.name.replace('/', "-")),
        }
    }
}

/// Whether none of these runs has a result, while the folder's report has some.
pub fn would_lose_results(folder: &Path, outcomes: &[Outcome]) -> bool {
    let has_any = |outcomes: &[Outcome]| outcomes.iter().any(|outcome| outcome.result.is_ok());
    let had_any = |record: Record| record.studies.iter().any(|own| has_any(&own.outcomes(folder)));
    !has_any(outcomes) && Record::stored(folder).is_some_and(had_any)
}

/// Reviews the runs of these studies. Then stores their tables, record and report in place
/// of the folder's earlier ones. `outcomes` are each study's.
pub fn publish(
    folder: &Path,
    studies: Vec<Study>,
    outcomes: Vec<Vec<Outcome>>,
    tables: Tables,
) -> Result<(), Error> {
    let record = Record::new(studies);
    let files = Replacement::create(folder).and_then(|files| {
        files.write(Record::FILE, &format!("{}\n", serde_json::json!(record)))?;
        warn(report::draw(&record, &outcomes, &files)?);
        Ok(files)
    });
    let mut all = Vec::new();
    let mut texts = Vec::new();
    for (study, mut outcomes) in record.studies.iter().zip(outcomes) {
        texts.push((tables.name(study), tidy_csv(&outcomes)));
        if let Tables::OfPapers { .. } = tables {
            let label = ("study".to_owned(), Label::Text(study.name.clone()));
            outcomes.iter_mut().for_each(|outcome| outcome.labels.insert(0, label.clone()));
        }
        all.extend(outcomes);
    }
    texts.push((WARNINGS_FILE.into(), warnings_csv(&all)));
    if let Tables::OfPapers { claims } = tables {
        texts.push((CLAIMS_FILE.into(), claims.into()));
    }
    let reviewed = review(&all);
    if would_lose_results(folder, &all) {
        note(format_args!("No run has a result, so the earlier report and tables are kept."));
        return reviewed;
    }

    let files = files?;
    texts.iter().try_for_each(|(name, text)| files.write(name, text))?;
    let earlier = Record::stored(folder).map(|record| record.studies).unwrap_or_default();
    let stale = earlier.iter().map(|study| tables.name(study));
    files.publish(&stale.chain(report::drawn_files(folder)).collect::<Vec<_>>())?;

    let is_gone = |old: &&Study| record.studies.iter().all(|new| new.title != old.title);
    inform(earlier.iter().filter(is_gone).map(|old| {
        format!(
            "'{}' is no longer in this folder's report; its runs are kept",
            printable(&old.title)
        )
    }));
    let is_warned = record.studies.iter().any(|study| !study.warnings.is_empty())
        || all.iter().any(|outcome| !outcome.warnings().is_empty());
    if is_warned {
        note(format_args!("Each run's warnings are in {}", folder.join(WARNINGS_FILE).display()));
    }
    note(format_args!("The report is {}", folder.join(PAGE_FILE).display()));
    reviewed
}
