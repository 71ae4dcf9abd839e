//! What a folder of `--out` holds, and whether a run or a study may be written to it.

use super::store::is_key;
use super::stored::TRACES;
use super::{Record, Store};
use crate::base::{BadInput, bad_input, printable};
use crate::metrics::Document;
use crate::metrics::names::{PAGE_FILE, PAGE_MARK, SEAL_FILE};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

pub const RESULTS_FILE: &str = "results.csv";
pub const WARNINGS_FILE: &str = "warnings.csv";
/// Where `wsn reproduce` leaves the files of its studies.
pub const EXPERIMENTS: &str = "experiments";

/// In order.
pub fn names(folder: &Path) -> io::Result<Vec<String>> {
    let names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.sort();
    Ok(names)
}

/// The start of a file. It is empty if there is no such file.
pub fn opening(path: &Path) -> String {
    let mut bytes = Vec::new();
    if path.is_file() {
        _ = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut bytes));
    }
    String::from_utf8_lossy(&bytes).into()
}

pub fn has_our_page(folder: &Path) -> bool {
    opening(&folder.join(PAGE_FILE)).contains(PAGE_MARK)
}

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

fn has_stored_runs(folder: &Path) -> bool {
    names(&folder.join(Store::RUNS)).is_ok_and(|names| names.iter().any(|name| is_key(name)))
}

fn not_ours(path: &Path) -> BadInput {
    bad_input!(
        "wsn did not write {}, and would replace it; move it, or choose another --out",
        shown(path)
    )
}

/// Refuses to write over a file that has one of our names, but not the `mark` of our contents.
fn spare(folder: &Path, name: &str, mark: &str) -> Result<(), BadInput> {
    let text = opening(&folder.join(name));
    if text.is_empty() || text.contains(mark) { Ok(()) } else { Err(not_ours(&folder.join(name))) }
}

/// Whether `wsn run` may write to a folder. It may replace an earlier run.
pub fn check_for_run(folder: &Path) -> Result<(), BadInput> {
    let whole = fs::canonicalize(folder).unwrap_or_default();
    let is_stored_run = whole.file_name().is_some_and(|name| is_key(&name.to_string_lossy()))
        && whole.parent().is_some_and(|parent| parent.ends_with(Store::RUNS));
    if is_stored_run || has_stored_runs(folder) || folder.join(Record::FILE).exists() {
        return Err(bad_input!(
            "{} belongs to a study, which a single run would be mixed with; choose another --out",
            shown(folder)
        ));
    }
    let is_there = |name: &&str| !opening(&folder.join(name)).is_empty();
    if is_there(&Document::FILE) || TRACES.iter().all(is_there) {
        return Ok(());
    }
    let taken = TRACES.into_iter().chain([SEAL_FILE]).find(is_there);
    taken.map_or(Ok(()), |name| Err(not_ours(&folder.join(name))))
}

/// Whether a study's runs may be stored in a folder.
pub fn check_for_store(folder: &Path) -> Result<(), BadInput> {
    if folder.join(Document::FILE).exists() {
        return Err(bad_input!(
            "{} holds a single run, which a study would be mixed with; choose another --out, or move {} away",
            shown(folder),
            Document::FILE
        ));
    }
    Ok(())
}

/// Whether the study of this name, or else those of `wsn reproduce`, may write a report to a folder.
/// Another study's record is all that says what its runs are, so it is not replaced.
pub fn check_for_study(folder: &Path, name: Option<&str>) -> Result<(), BadInput> {
    check_for_store(folder)?;
    let Some(earlier) = Record::stored(folder) else {
        if !has_stored_runs(folder) {
            spare(folder, Record::FILE, "\"studies\"")?;
        }
        spare(folder, PAGE_FILE, PAGE_MARK)?;
        spare(folder, RESULTS_FILE, "run,status,")?;
        return spare(folder, WARNINGS_FILE, "run,kind,message");
    };
    let is_own = |own: &str| match name {
        Some(name) => own == name,
        None => own
            .split_once('-')
            .is_some_and(|(paper, _)| folder.join(EXPERIMENTS).join(paper).is_dir()),
    };
    match earlier.studies.iter().find(|study| !is_own(&study.name)) {
        None => Ok(()),
        Some(other) => Err(bad_input!(
            "{} holds another study, '{}'; choose another --out, and copy the folder '{}' there to reuse its runs",
            shown(folder),
            printable(&other.name),
            Store::RUNS
        )),
    }
}
