//! The `wsn` command from the outside, through real ns-3.

mod aodv;
mod audit;
mod captures;
mod collisions;
mod contract;
mod effects;
mod endings;
mod estimation;
mod files;
mod flags;
mod formats;
mod interruptions;
mod logs;
mod measures;
mod mistakes;
mod networks;
mod offered;
mod readings;
mod reports;
mod scenarios;
mod sleep;
mod snapshot;
mod soak;
mod stock;
mod stored;
mod studies;
mod testbeds;
mod tree;
mod variants;
mod warnings;
mod weir;

use serde_json::Value;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// Runs `wsn` in a folder, with arguments split at spaces.
fn wsn_in(folder: &Path, arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wsn"));
    command.current_dir(folder).args(arguments.split_whitespace()).output().unwrap()
}

fn wsn(arguments: &str) -> Output {
    wsn_in(Path::new(env!("CARGO_MANIFEST_DIR")), arguments)
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn parse(output: &Output) -> Value {
    assert!(output.status.success(), "{}", text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn run(arguments: &str) -> Value {
    parse(&wsn(&format!("run --json {arguments}")))
}

fn goodputs(result: &Value) -> Vec<f64> {
    result["flows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|flow| flow["goodput"].as_f64().unwrap())
        .collect()
}

fn of_flows(result: &Value, key: &str) -> Vec<Option<f64>> {
    result["flows"].as_array().unwrap().iter().map(|flow| flow[key].as_f64()).collect()
}

/// The messages of a result's warnings of one kind.
fn warnings_of<'a>(result: &'a Value, kind: &str) -> Vec<&'a str> {
    let all = result["warnings"].as_array().unwrap().iter();
    all.filter(|each| each["kind"] == kind).map(|each| each["message"].as_str().unwrap()).collect()
}

/// A value of the summary; `drops/queue` for one of the drops.
fn figure(result: &Value, key: &str) -> f64 {
    result["summary"]
        .pointer(&format!("/{key}"))
        .and_then(Value::as_f64)
        .unwrap_or_else(|| panic!("no {key}"))
}

fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!(
        (measured - expected).abs() <= tolerance,
        "{measured} is not within {tolerance} of {expected}"
    );
}

fn assert_perfect(result: &Value) {
    assert_eq!(figure(result, "delivery_ratio"), 1.0, "{:#}", result["summary"]);
    assert_eq!(
        ["duplicates", "out_of_order", "corrupted"].map(|key| figure(result, key)),
        [0.0; 3]
    );
}

fn assert_refused(output: &Output, words: &str) {
    let message = text(&output.stderr);
    assert!(
        output.status.code() == Some(2) && output.stdout.is_empty(),
        "{:?}: {message}",
        output.status
    );
    assert!(message.contains(words), "expected '{words}' in: {message}");
}

/// A file under `WSN_DATA`.
fn measured(file: &str) -> Option<String> {
    let folder = std::env::var("WSN_DATA").inspect_err(|_| skip("WSN_DATA is not set")).ok()?;
    Some(format!("{folder}/{file}"))
}

fn read(path: PathBuf) -> String {
    std::fs::read_to_string(path).unwrap()
}

/// A folder that holds these files.
fn folder(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

/// The rows of a trace, without its header.
fn rows(path: PathBuf) -> Vec<Vec<f64>> {
    let numbers =
        |line: &str| line.split(',').map(|field| field.parse().unwrap_or(f64::NAN)).collect();
    std::fs::read_to_string(path).unwrap().lines().skip(1).map(numbers).collect()
}

fn transports() -> Vec<String> {
    let listed = parse(&wsn("transports --json"));
    listed["transports"]
        .as_array()
        .unwrap()
        .iter()
        .map(|transport| transport["name"].as_str().unwrap().into())
        .collect()
}

/// Says that the running test is skipped, past the test runner's capture of output.
fn skip(reason: &str) {
    assert!(std::env::var_os("WSN_NO_SKIPS").is_none(), "{reason}");
    let line = format!("skipped {}: {reason}\n", std::thread::current().name().unwrap_or("a test"));
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}
