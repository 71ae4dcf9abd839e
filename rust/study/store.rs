//! Finished runs, each in a folder named by a digest of all that its result depends on.

use crate::base::{BadInput, Warning, bad_input, printable};
use crate::metrics::{Document, write_whole};
use crate::scenario::{Input, Scenario, read_file};
use sha2::{Digest, Sha256};
use std::collections::HashMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use toml::Table;

/// Names another `wsn` to do the simulating, such as a kept copy whose results are to stay valid.
const SIMULATOR: &str = "WSN_SIMULATOR";
const SCENARIO: &str = "scenario.toml";
const KEY_DIGITS: usize = 24;

pub struct Store {
    /// Absolute, and above the folder of runs.
    pub folder: PathBuf,
    simulator: PathBuf,
    digests: HashMap<PathBuf, String>,
}

/// One run of one scenario.
#[derive(Clone, Debug)]
pub struct Task {
    pub key: String,
    pub folder: PathBuf,
    /// Whether it has to leave its traces as well as its result.
    pub traces: bool,
    simulator: PathBuf,
}

fn naming(path: &Path) -> impl Fn(io::Error) -> BadInput {
    move |error| {
        bad_input!(
            "cannot use {}: {error}; check the path, and the free space",
            printable(&path.to_string_lossy())
        )
    }
}

impl Store {
    pub const RUNS: &str = "runs";

    pub fn open(folder: &Path) -> Result<Store, BadInput> {
        let simulator =
            std::env::var_os(SIMULATOR).map_or_else(std::env::current_exe, fs::canonicalize);
        let simulator = simulator.map_err(|error| {
            bad_input!("cannot find the wsn to run: {error}; check {SIMULATOR}")
        })?;
        Ok(Store {
            folder: std::path::absolute(folder).map_err(naming(folder))?,
            simulator,
            digests: HashMap::new(),
        })
    }

    fn digest(&mut self, path: &Path) -> Result<String, BadInput> {
        if !self.digests.contains_key(path) {
            let mut hasher = Sha256::new();
            File::open(path)
                .and_then(|mut file| io::copy(&mut file, &mut hasher))
                .map_err(naming(path))?;
            self.digests.insert(path.into(), format!("{:x}", hasher.finalize()));
        }
        Ok(self.digests[path].clone())
    }

    /// The program's own bytes stand for its version, as a number would not change with an edit.
    fn key(&mut self, scenario: &Scenario) -> Result<String, BadInput> {
        let mut hasher = Sha256::new();
        hasher.update(format!("{} {}", env!("WSN_NS3_VERSION"), scenario.describe()));
        for path in scenario.files().map(PathBuf::from).chain([self.simulator.clone()]) {
            hasher.update(self.digest(&path)?);
        }
        Ok(format!("{:x}", hasher.finalize())[..KEY_DIGITS].into())
    }

    /// Checks a scenario, whose paths are absolute, and gives it a folder. Also gives its warnings.
    pub fn add(
        &mut self,
        scenario: &Table,
        traces: bool,
    ) -> Result<(Task, Vec<Warning>), BadInput> {
        let resolved = Scenario::resolve(&Input::from_table(scenario.clone())?)?;
        let key = self.key(&resolved)?;
        let folder = self.folder.join(Store::RUNS).join(&key);
        if !folder.join(SCENARIO).exists() {
            write_whole(&folder, SCENARIO, &scenario.to_string()).map_err(naming(&folder))?;
        }
        Ok((Task { key, folder, traces, simulator: self.simulator.clone() }, resolved.warnings))
    }
}

/// The task of a folder, with its scenario. It is refused if anything has changed since it was planned.
pub fn check_task(folder: &Path, traces: bool) -> Result<(Task, Scenario), BadInput> {
    let scenario = Scenario::resolve(&read_file(&folder.join(SCENARIO))?)?;
    let mut store = Store::open(folder)?;
    let key = store.key(&scenario)?;
    if !folder.ends_with(&key) {
        return Err(bad_input!(
            "an input file or wsn itself has changed since this run was planned; give the study's command again"
        ));
    }
    Ok((Task { key, folder: folder.into(), traces, simulator: store.simulator }, scenario))
}

pub fn read_result(folder: &Path) -> Result<Document, String> {
    let path = folder.join(Document::FILE);
    let text = fs::read_to_string(&path).map_err(|error| error.to_string())?;
    let document: Document = serde_json::from_str(&text).map_err(|error| error.to_string())?;
    match document.format {
        Document::FORMAT => Ok(document),
        other => Err(format!("it has format {other}; use a newer wsn")),
    }
}

impl Task {
    /// Why its last attempt failed.
    pub const ERROR_FILE: &str = "error.txt";

    pub fn is_done(&self) -> bool {
        read_result(&self.folder).is_ok()
            && (!self.traces || self.folder.join("totals.csv").exists())
    }

    /// The program and its arguments.
    pub fn command(&self) -> Vec<std::ffi::OsString> {
        let words = [self.simulator.clone().into(), "task".into(), self.folder.clone().into()];
        words.into_iter().chain(self.traces.then(|| "--traces".into())).collect()
    }
}
