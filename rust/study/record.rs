//! What a study ran, as it is stored beside the runs.

use super::seal::Seal;
use super::stored::{Expected, Fault, has_traces, parse_result, read_run};
use super::{Claim, Figure, Labels, Outcome, Store, Verdict, standard_figures};
use crate::base::{BadInput, Stage, bad_input, printable};
use crate::metrics::Document;
use crate::metrics::names::SEAL_FILE;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub labels: Labels,
    pub run: u64,
    pub key: Option<String>,
    /// Why its scenario was refused, if it has no key.
    pub refusal: Option<String>,
    /// Whether the study reads its traces. An earlier release's record does not say.
    #[serde(default)]
    pub traces: bool,
    /// Whether it is stored with checksums, as an earlier release's run is not.
    #[serde(default)]
    pub sealed: bool,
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

    /// A single run has an empty key, and lies in the folder itself.
    fn folder(&self, study: &Path) -> PathBuf {
        match self.key.as_deref() {
            Some("") => study.into(),
            key => study.join(Store::RUNS).join(key.unwrap_or_default()),
        }
    }

    fn result(&self, folder: &Path) -> Result<Document, Fault> {
        let key = self.key.as_deref().filter(|_| self.sealed);
        read_run(folder, Expected { key, traces: self.traces })
    }
}

impl Study {
    /// Reads the results from the study's folder.
    pub fn outcomes(&self, folder: &Path) -> Vec<Outcome> {
        let outcome = |entry: &Entry| {
            let folder = entry.folder(folder);
            let read = || entry.result(&folder).map_err(|fault| fault.explain(&folder));
            let result = entry.refusal.clone().map_or_else(read, Err);
            Outcome { labels: entry.labels.clone(), run: entry.run, folder, result }
        };
        self.entries.iter().map(outcome).collect()
    }

    pub fn verdicts(&self, outcomes: &[Outcome]) -> Vec<Verdict<'_>> {
        self.claims.iter().map(|claim| claim.judge(outcomes, self.first_round)).collect()
    }

    /// What a reader cannot be sure of in the runs that have no checksums.
    pub fn doubts(&self, outcomes: &[Outcome]) -> Vec<String> {
        let is_unsealed =
            |outcome: &&Outcome| outcome.result.is_ok() && Seal::read(&outcome.folder).is_none();
        let unsealed: Vec<_> = outcomes.iter().filter(is_unsealed).collect();
        let lacks_traces = |outcome: &&&Outcome| {
            let Outcome { labels, run, folder, .. } = outcome;
            let is_read = self.claims.iter().any(|claim| claim.uses(labels, true))
                || self
                    .figures
                    .iter()
                    .any(|figure| figure.needs_traces(labels, *run == outcomes[0].run));
            is_read && !has_traces(folder)
        };
        let doubts = [
            (
                unsealed.len(),
                "stored without checksums, by a script or an earlier wsn, so an edit would not be noticed",
            ),
            (
                unsealed.iter().filter(lacks_traces).count(),
                "without traces, and so left out of the figures and claims that read traces",
            ),
        ];
        let line = |(count, doubt)| match (count, outcomes.len()) {
            (0, _) => None,
            (_, 1) => Some(format!("the run is {doubt}")),
            (_, all) => Some(format!("{count} of {all} runs are {doubt}")),
        };
        doubts.into_iter().filter_map(line).collect()
    }

    /// The folder of one `wsn run`, as a study of that run.
    fn of_run(document: &Document) -> Study {
        let run = document.scenario["run"].as_u64().unwrap_or(1);
        Study {
            name: "run".into(),
            title: document.title(),
            setting: None,
            warnings: (document.warnings().into_iter())
                .filter(|warning| warning.kind.stage() == Stage::Input)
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
                traces: false,
                sealed: false,
            }],
        }
    }
}

impl Record {
    pub const FILE: &str = crate::metrics::names::STUDY_FILE;
    const FORMAT: u32 = 2;

    pub fn new(studies: Vec<Study>) -> Record {
        Record { format: Record::FORMAT, studies }
    }

    /// Reads the folder of a study, or of a single run. It is refused if any run is damaged.
    pub fn read(folder: &Path) -> Result<Record, BadInput> {
        let name = printable(&folder.to_string_lossy());
        if !folder.join(Record::FILE).exists() {
            return Record::of_run(folder, &name);
        }
        if parse_result(folder).is_ok() {
            return Err(bad_input!(
                "{name} holds both a study and a single run; move {} or {} away",
                Record::FILE,
                Document::FILE
            ));
        }
        let record = Record::parse(folder)?;
        let damage = |entry: &Entry| {
            let own = entry.key.as_ref().map(|_| entry.folder(folder))?;
            let Err(Fault::Damaged(damage)) = entry.result(&own) else { return None };
            let run = Entry::describe(&entry.labels, entry.run);
            Some(format!("\n  {run}, in {}: {damage}", printable(&own.to_string_lossy())))
        };
        let entries = record.studies.iter().flat_map(|study| &study.entries);
        let damages: Vec<_> = entries.filter_map(damage).collect();
        if damages.is_empty() {
            return Ok(record);
        }
        Err(bad_input!(
            "{name} has damaged runs; give the study's command again, which runs them anew, or delete their folders to draw the rest. There are {}, such as{}",
            damages.len(),
            damages[..damages.len().min(10)].concat()
        ))
    }

    /// The record of the study that a folder holds, if it has one that can be read.
    pub fn stored(folder: &Path) -> Option<Record> {
        Record::parse(folder).ok()
    }

    fn of_run(folder: &Path, name: &str) -> Result<Record, BadInput> {
        match read_run(folder, Expected::default()) {
            Ok(document) => Ok(Record::new(vec![Study::of_run(&document)])),
            Err(Fault::Damaged(damage)) => {
                let other = Seal::read(folder)
                    .map(|_| format!(", or delete {SEAL_FILE} if a script has replaced the run"));
                Err(bad_input!(
                    "the run in {name} is damaged: {damage}; give its command again{}",
                    other.unwrap_or_default()
                ))
            }
            Err(_) => Err(bad_input!(
                "cannot find {} or {} in {name}; give the folder that --out filled",
                Document::FILE,
                Record::FILE
            )),
        }
    }

    fn parse(folder: &Path) -> Result<Record, BadInput> {
        let name = printable(&folder.to_string_lossy());
        let text = std::fs::read(folder.join(Record::FILE)).map_err(serde_json::Error::io);
        match text.and_then(|text| serde_json::from_slice::<Record>(&text)) {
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
