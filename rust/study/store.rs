//! Finished runs, each in a folder named by a digest of all that its result depends on.

use super::folder::check_for_store;
use super::stored::{Expected, Fault, read_run};
use crate::base::{BadInput, Warning, bad_input, printable};
use crate::metrics::{Document, write_whole};
use crate::scenario::{Input, Scenario, read_file};
use crate::sim::{Digests, Environment};
use sha2::{Digest, Sha256};
use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use toml::Table;

/// Names another `wsn` to do the simulating, such as a kept copy whose results are to stay valid.
pub const SIMULATOR: &str = "WSN_SIMULATOR";
const SCENARIO: &str = "scenario.toml";
const KEY_DIGITS: usize = 24;

pub struct Store {
    /// Absolute, and above the folder of runs.
    pub folder: PathBuf,
    pub environment: Environment,
    simulator: PathBuf,
    /// What all its runs depend on, each by a name that a message can use.
    shared: Vec<(String, String)>,
    digests: Digests,
    added: HashSet<String>,
}

/// One run of one scenario.
#[derive(Clone, Debug)]
pub struct Task {
    pub key: String,
    pub folder: PathBuf,
    /// Whether it has to leave its traces as well as its result.
    pub traces: bool,
    /// The words that start the simulator with the planner's settings of ns-3.
    launcher: Vec<OsString>,
}

/// All that a run's result depends on.
struct Origin {
    key: String,
    /// What its scenario file does not say.
    conditions: Vec<(String, String)>,
}

pub fn is_key(name: &str) -> bool {
    name.len() == KEY_DIGITS && name.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// A condition as a comment in a run's scenario file, from which a task can tell what has changed.
fn comment((name, value): &(String, String)) -> String {
    printable(format!("# {name}: {value}").trim_end()) + "\n"
}

impl Store {
    pub const RUNS: &str = "runs";

    pub fn open(folder: &Path) -> Result<Store, BadInput> {
        check_for_store(folder)?;
        Store::at(folder)
    }

    fn at(folder: &Path) -> Result<Store, BadInput> {
        let simulator =
            std::env::var_os(SIMULATOR).map_or_else(std::env::current_exe, fs::canonicalize);
        let simulator = simulator.map_err(|error| {
            bad_input!("cannot find the wsn to run: {error}; check {SIMULATOR}")
        })?;
        let folder = std::path::absolute(folder).map_err(|error| {
            bad_input!(
                "cannot use {}: {error}; check the path",
                printable(&folder.to_string_lossy())
            )
        })?;
        let (environment, mut digests) = (Environment::read()?, Digests::default());
        // The programs' own bytes stand for their versions, as a number would not change with an edit.
        let programs = [("wsn itself", digests.of(&simulator)?), ("ns-3", digests.of_ns3()?)];
        let shared = programs.into_iter().chain(environment.variables());
        let shared = shared.map(|(name, value)| (name.into(), value)).collect();
        Ok(Store { folder, environment, simulator, shared, digests, added: HashSet::new() })
    }

    fn origin(&mut self, scenario: &Scenario) -> Result<Origin, BadInput> {
        let mut conditions = self.shared.clone();
        for path in scenario.files().map(Path::new) {
            let name = printable(&path.to_string_lossy());
            if !path.is_file() {
                return Err(bad_input!(
                    "each run of a study reads {name}; save it as a file first"
                ));
            }
            conditions.push((name, self.digests.of(path)?));
        }
        let all = serde_json::json!([self.digests.describe(scenario)?, conditions]);
        let key = format!("{:x}", Sha256::digest(all.to_string()))[..KEY_DIGITS].into();
        Ok(Origin { key, conditions })
    }

    fn task(&self, key: String, folder: PathBuf, traces: bool) -> Task {
        let set = self.environment.variables().into_iter().filter(|(_, value)| !value.is_empty());
        let mut launcher: Vec<_> =
            set.map(|(name, value)| format!("{name}={value}").into()).collect();
        if !launcher.is_empty() {
            launcher.insert(0, "env".into());
        }
        launcher.push(self.simulator.clone().into());
        Task { key, folder, traces, launcher }
    }

    fn resolve(&self, input: &Input) -> Result<Scenario, BadInput> {
        let mut scenario = Scenario::resolve(input)?;
        scenario.warnings.extend(self.environment.warnings(&scenario));
        Ok(scenario)
    }

    /// Checks a scenario, whose paths are absolute, and gives it a folder. Also gives its warnings.
    pub fn add(
        &mut self,
        scenario: &Table,
        traces: bool,
    ) -> Result<(Task, Vec<Warning>), BadInput> {
        let resolved = self.resolve(&Input::from_table(scenario.clone())?)?;
        let Origin { key, conditions } = self.origin(&resolved)?;
        let folder = self.folder.join(Store::RUNS).join(&key);
        let text = format!("{}\n{scenario}", conditions.iter().map(comment).collect::<String>());
        let is_there = || fs::read(folder.join(SCENARIO)).is_ok_and(|old| old == text.as_bytes());
        if !self.added.contains(&key) && !is_there() {
            write_whole(&folder, SCENARIO, &text).map_err(|error| {
                bad_input!("{error}; free some space, or choose another folder")
            })?;
        }
        self.added.insert(key.clone());
        Ok((self.task(key, folder, traces), resolved.warnings))
    }
}

/// The task of a folder, with its scenario. It is refused if anything has changed since it was planned.
pub fn check_task(folder: &Path, traces: bool) -> Result<(Task, Scenario), BadInput> {
    let mut store = Store::at(folder)?;
    let scenario = store.resolve(&read_file(&folder.join(SCENARIO))?)?;
    let Origin { key, conditions } = store.origin(&scenario)?;
    if !folder.ends_with(&key) {
        let planned = fs::read_to_string(folder.join(SCENARIO)).unwrap_or_default();
        let changed = conditions.iter().find(|condition| !planned.contains(&comment(condition)));
        return Err(bad_input!(
            "{} has changed since this run was planned; restore that, or give the study's command again",
            changed.map_or("its scenario", |(name, _)| name)
        ));
    }
    Ok((store.task(key, folder.into(), traces), scenario))
}

impl Task {
    /// Why its last attempt failed.
    pub const ERROR_FILE: &str = "error.txt";

    pub fn result(&self) -> Result<Document, Fault> {
        read_run(&self.folder, Expected { key: Some(&self.key), traces: self.traces })
    }

    /// The program and its arguments.
    pub fn command(&self) -> Vec<OsString> {
        let words = ["task".into(), self.folder.clone().into()];
        let words = self.launcher.iter().cloned().chain(words);
        words.chain(self.traces.then(|| "--traces".into())).collect()
    }
}
