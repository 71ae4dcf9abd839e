//! Stored runs: what they depend on, damage to them, and folders that are used again.

mod damage;
mod environment;
mod folders;
mod keys;
mod warnings;
mod writes;

use super::*;
use std::collections::BTreeMap;
use std::fs;

const RUN: &str = "run --transport tcp --topology line:2 --routing static --packets 30";
/// Its claim reads the traces of both runs.
const STUDY: &str = "format = 2\nruns = 2\n\
    [scenario]\ntransport = 'tcp'\ntopology = 'line:2'\nrouting = 'static'\npackets = 30\n\
    [[claims]]\nclaim = 'c'\nmeasure = 'max(trace.received)'\nat_least = 1\n";

/// Runs a line of shell in a folder, where `wsn` is the program.
fn shell(folder: &Path, line: &str) -> Output {
    let programs = Path::new(env!("CARGO_BIN_EXE_wsn")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    Command::new("sh").current_dir(folder).env("PATH", path).args(["-c", line]).output().unwrap()
}

/// What a command that succeeds printed, and what it said.
fn succeed(folder: &Path, line: &str) -> (String, String) {
    let output = shell(folder, line);
    assert!(output.status.success(), "{line}: {}", text(&output.stderr));
    (text(&output.stdout), text(&output.stderr))
}

/// Every file within a folder, by its path from there.
fn contents(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let (paths, _) = succeed(folder, "find . -type f");
    paths.lines().map(|path| (path[2..].into(), fs::read(folder.join(path)).unwrap())).collect()
}

/// The folders of a study's runs, in its order.
fn runs(study: &Path) -> Vec<PathBuf> {
    let record: Value = serde_json::from_str(&read(study.join("study.json"))).unwrap();
    let entries = record["studies"][0]["entries"].as_array().unwrap();
    entries.iter().map(|entry| study.join("runs").join(entry["key"].as_str().unwrap())).collect()
}

fn assert_says(said: &str, words: &str) {
    assert!(said.contains(words), "expected '{words}' in: {said}");
}
