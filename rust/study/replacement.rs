//! Files that are written aside, and replace an earlier set only when all are whole.

use super::Record;
use super::folder::{names, opening};
use super::seal::Seal;
use super::stored::{TRACES, parse_result};
use crate::metrics::Document;
use crate::metrics::names::{PAGE_FILE, SEAL_FILE};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// The files that say what the rest are. They go first and come last, so that a set which is
/// interrupted on its way cannot pass for whole.
const LEADING: [&str; 3] = [PAGE_FILE, Record::FILE, Document::FILE];

pub struct Replacement {
    aside: TempDir,
    folder: PathBuf,
}

fn naming(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

/// The files of a folder and of those within it, by their paths from `root`.
fn files_under(root: &Path, within: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in names(&root.join(within))?.iter().map(|name| within.join(name)) {
        match root.join(&path).is_dir() {
            true => files.extend(files_under(root, &path)?),
            false => files.push(path),
        }
    }
    Ok(files)
}

/// Such as `node-3-0.pcap`.
fn is_capture(name: &str) -> bool {
    let numbers = name.strip_prefix("node-").and_then(|rest| rest.strip_suffix(".pcap"));
    numbers
        .and_then(|numbers| numbers.split_once('-'))
        .is_some_and(|(node, device)| node.parse::<u32>().is_ok() && device.parse::<u32>().is_ok())
}

/// The traces and captures of the run that a folder holds.
pub fn files_of_run(folder: &Path) -> Vec<String> {
    let seal = Seal::read(folder);
    let has_result = seal.is_none() && parse_result(folder).is_ok();
    let is_its = |name: &String| match is_capture(name) {
        true => seal.as_ref().map_or(has_result, |seal| seal.lists(name)),
        false => {
            name == SEAL_FILE
                || TRACES.contains(&name.as_str())
                    && opening(&folder.join(name)).starts_with("time_s,")
        }
    };
    names(folder).unwrap_or_default().into_iter().filter(is_its).collect()
}

impl Replacement {
    pub fn create(folder: &Path) -> io::Result<Replacement> {
        let aside = fs::create_dir_all(folder)
            .and_then(|()| tempfile::Builder::new().prefix(".partial-").tempdir_in(folder));
        Ok(Replacement { aside: aside.map_err(naming(folder))?, folder: folder.into() })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Where the new files are written.
    pub fn path(&self) -> &Path {
        self.aside.path()
    }

    /// `name` may begin with a folder.
    pub fn write(&self, name: &str, text: &str) -> io::Result<()> {
        let path = self.path().join(name);
        (path.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| fs::write(&path, text))
            .map_err(naming(&self.folder.join(name)))
    }

    /// Moves the new files into place, and deletes the `earlier` ones.
    pub fn publish(self, earlier: &[String]) -> io::Result<()> {
        let rank = |path: &PathBuf| LEADING.iter().position(|name| path == Path::new(name));
        let mut new = files_under(self.path(), Path::new(""))?;
        new.sort_by_key(rank);
        for target in new.iter().map(|name| self.folder.join(name)) {
            if target.is_dir() {
                return Err(naming(&target)(io::ErrorKind::IsADirectory.into()));
            }
            target.parent().map_or(Ok(()), fs::create_dir_all).map_err(naming(&target))?;
        }
        // A study's record stays until it is replaced, as nothing else says what its runs are.
        let leading =
            new.iter().filter(|name| rank(name).is_some() && *name != Path::new(Record::FILE));
        for name in leading.cloned().chain(earlier.iter().map(PathBuf::from)) {
            let path = self.folder.join(name);
            match fs::remove_file(&path) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => {
                    return Err(naming(&path)(error));
                }
                _ => {}
            }
        }
        for name in &new {
            let target = self.folder.join(name);
            fs::rename(self.path().join(name), &target).map_err(naming(&target))?;
        }
        // A folder such as that of the figures goes with the last of its files.
        for within in earlier.iter().filter_map(|name| Some(name.rsplit_once('/')?.0)) {
            _ = fs::remove_dir(self.folder.join(within));
        }
        Ok(())
    }
}
