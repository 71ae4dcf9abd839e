//! What a study ran, as it is stored beside the runs.

use super::store::read_result;
use super::{Claim, Figure, Labels, Outcome, Store, Task, Verdict, standard_figures};
use crate::base::{BadInput, Stage, bad_input, printable};
use crate::metrics::Document;
use serde::{Deserialize, Serialize};
use std::path::Path;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub labels: Labels,
    pub run: u64,
    pub key: Option<String>,
    /// Why its scenario was refused, if it has no key.
    pub refusal: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Study {
    pub name: String,
    pub title: String,
    pub setting: Option<String>,
    /// About its input. Those that arise in a run are in that run's result.
    pub warnings: Vec<String>,
    pub figures: Vec<Figure>,
    pub claims: Vec<Claim>,
    pub entries: Vec<Entry>,
    /// The runs of each point by which claims are first judged, if undecided ones get more.
    pub first_round: Option<usize>,
}

#[derive(Serialize, Deserialize)]
pub struct Record {
    format: u32,
    pub studies: Vec<Study>,
}

impl Entry {
    /// Such as "transport=rcrt, run 3".
    pub fn describe(labels: &Labels, run: u64) -> String {
        let each = labels.iter().map(|(name, label)| format!("{}={label}, ", printable(name)));
        format!("{}run {run}", each.collect::<String>())
    }
}

impl Study {
    /// Reads the results from the study's folder.
    pub fn outcomes(&self, folder: &Path) -> Vec<Outcome> {
        let outcome = |entry: &Entry| {
            let folder = match entry.key.as_deref() {
                Some("") => folder.into(),
                key => folder.join(Store::RUNS).join(key.unwrap_or_default()),
            };
            let failure = |_| {
                std::fs::read_to_string(folder.join(Task::ERROR_FILE))
                    .unwrap_or("it has not been run".into())
            };
            let result =
                entry.refusal.clone().map_or_else(|| read_result(&folder).map_err(failure), Err);
            Outcome { labels: entry.labels.clone(), run: entry.run, folder, result }
        };
        self.entries.iter().map(outcome).collect()
    }

    pub fn verdicts(&self, outcomes: &[Outcome]) -> Vec<Verdict<'_>> {
        self.claims.iter().map(|claim| claim.judge(outcomes, self.first_round)).collect()
    }

    /// The folder of one `wsn run`, as a study of that run.
    fn of_run(document: &Document) -> Study {
        let run = document.scenario["run"].as_u64().unwrap_or(1);
        Study {
            name: "run".into(),
            title: document.title(),
            setting: None,
            warnings: (document.warnings().into_iter())
                .filter(|warning| warning.kind.stage() == Stage::BeforeRun)
                .map(|warning| warning.message)
                .collect(),
            figures: standard_figures(&[&Labels::new()]),
            claims: Vec::new(),
            first_round: None,
            entries: vec![Entry {
                labels: Labels::new(),
                run,
                key: Some(String::new()),
                refusal: None,
            }],
        }
    }
}

impl Record {
    pub const FILE: &str = "study.json";
    const FORMAT: u32 = 2;

    pub fn new(studies: Vec<Study>) -> Record {
        Record { format: Record::FORMAT, studies }
    }

    /// Reads the folder of a study, or of a single run.
    pub fn read(folder: &Path) -> Result<Record, BadInput> {
        let name = printable(&folder.to_string_lossy());
        let Ok(text) = std::fs::read_to_string(folder.join(Record::FILE)) else {
            let document = read_result(folder).map_err(|error| {
                bad_input!(
                    "cannot read {} or {} in {name}: {error}; give the folder that --out filled",
                    Document::FILE,
                    Record::FILE
                )
            })?;
            return Ok(Record::new(vec![Study::of_run(&document)]));
        };
        match serde_json::from_str::<Record>(&text) {
            Ok(record) if record.format == Record::FORMAT => Ok(record),
            Ok(Record { format: 1, mut studies }) => {
                for study in &mut studies {
                    read_as_format_1(&mut study.figures, &mut study.claims)?;
                }
                Ok(Record::new(studies))
            }
            Ok(record) => Err(bad_input!("{name} has format {}; use a newer wsn", record.format)),
            Err(error) => Err(bad_input!(
                "cannot read {} in {name}: {error}; give the study's command again",
                Record::FILE
            )),
        }
    }
}

/// Gives all of a study's formulas the meaning that they had in format 1. Returns the warnings.
pub fn read_as_format_1(
    figures: &mut [Figure],
    claims: &mut [Claim],
) -> Result<Vec<String>, BadInput> {
    (figures.iter_mut().flat_map(|figure| &mut figure.y))
        .chain(claims.iter_mut().map(|claim| &mut claim.measure))
        .filter_map(|measure| measure.read_as_format_1().transpose())
        .collect()
}
