//! What the commands that make many runs share.

mod publish;

pub use publish::{Tables, publish, would_lose_results};

use super::progress::Progress;
use super::run::inform;
use super::{Error, note, warn};
use crate::base::BadInput;
use crate::study::{Design, Entry, Outcome, Store, Study, Task, run_all, warnings_by_kind};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

#[derive(clap::Args)]
pub struct Batch {
    /// Runs of each point, which differ in their run number
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=100_000))]
    pub runs: Option<u64>,
    /// Runs at a time [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Keep the runs and the report in this folder, and resume from it
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

impl Batch {
    pub fn jobs(&self) -> usize {
        self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
    }

    /// The studies of these designs, and all their runs.
    pub fn plan(
        &self,
        designs: &[Design],
        store: &mut Store,
    ) -> Result<(Vec<Study>, Vec<Task>), BadInput> {
        let plans = designs.iter().map(|design| design.plan(self.runs, store));
        let (studies, tasks): (Vec<_>, Vec<_>) =
            plans.collect::<Result<Vec<_>, _>>()?.into_iter().unzip();
        Ok((studies, tasks.concat()))
    }

    /// Runs what was planned, and then the further runs that undecided claims may have.
    pub fn run(
        &self,
        designs: &[Design],
        store: &mut Store,
        (studies, tasks): (Vec<Study>, Vec<Task>),
    ) -> Result<Vec<Study>, BadInput> {
        run_all(&tasks, self.jobs(), &Progress::new());
        if !designs.iter().any(Design::has_second_round) {
            return Ok(studies);
        }
        let (longer, all) = self.plan(designs, store)?;
        if all.len() > tasks.len() {
            note(format_args!("Some claims are undecided, and get more runs."));
            run_all(&all, self.jobs(), &Progress::new());
        }
        Ok(longer)
    }

    /// The store in --out, or else in a folder that lasts as long as the second value.
    pub fn passing_store(&self) -> Result<(Store, Option<TempDir>), Error> {
        if let Some(folder) = &self.out {
            return Ok((open_store(folder)?, None));
        }
        let folder = tempfile::Builder::new().prefix("wsn-").tempdir()?;
        Ok((open_store(folder.path())?, Some(folder)))
    }
}

/// Also says what the environment sets for its runs.
pub fn open_store(folder: &Path) -> Result<Store, BadInput> {
    Store::open(folder).inspect(|store| inform(store.environment.notes()))
}

/// Names what was refused or is doubtful, before anything runs.
pub fn forewarn(study: &Study) {
    warn(&study.warnings);
    let points = study.entries.chunk_by(|a, b| a.labels == b.labels);
    let refusal = |entry: &Entry| {
        Some(format!(
            "{} cannot run: {}",
            Entry::describe(&entry.labels, entry.run),
            entry.refusal.as_ref()?
        ))
    };
    warn(points.filter_map(|runs| runs.iter().find_map(refusal)));
}

/// Passes on the warnings of the runs, and gives an error that names the runs without a result.
pub fn review(outcomes: &[Outcome]) -> Result<(), Error> {
    let name = |outcome: &Outcome| Entry::describe(&outcome.labels, outcome.run);
    warn(warnings_by_kind(outcomes));

    let failures: Vec<_> = outcomes
        .iter()
        .filter_map(|outcome| {
            Some(format!("\n  {}: {}", name(outcome), outcome.result.as_ref().err()?))
        })
        .collect();
    match failures.len() {
        0 => Ok(()),
        count => Err(Error::Failed(format!(
            "{count} of {} runs have no result, such as{}",
            outcomes.len(),
            failures[..count.min(10)].concat()
        ))),
    }
}
