//! What an earlier run left in a script's output folder, besides its traces and captures.

use crate::base::{BadInput, bad_input, printable};
use crate::metrics::Document;
use crate::metrics::names::{FIGURES, PAGE_FILE, PAGE_MARK, SEAL_FILE, STUDY_FILE};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Its files, each with the time at which it was written.
#[derive(Default)]
pub struct EarlierRun(Vec<(PathBuf, SystemTime)>);

fn text(path: &Path) -> Option<String> {
    path.is_file().then(|| fs::read_to_string(path).ok())?
}

fn written(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|metadata| metadata.modified()).ok()
}

/// The page that `wsn report` drew, and the files of the figures that it shows.
fn report(folder: &Path) -> Vec<PathBuf> {
    let Some(page) = text(&folder.join(PAGE_FILE)).filter(|page| page.contains(PAGE_MARK)) else {
        return Vec::new();
    };
    let is_shown = |path: &PathBuf| {
        text(path).is_some_and(|svg| svg.starts_with("<svg") && page.contains(&svg))
    };
    let files = fs::read_dir(folder.join(FIGURES)).into_iter().flatten().flatten();
    let figures = files.map(|file| file.path()).filter(is_shown);
    figures
        .flat_map(|svg| [svg.with_extension("csv"), svg])
        .chain([folder.join(PAGE_FILE)])
        .collect()
}

impl EarlierRun {
    /// Files are known by their contents too, since the folder may hold the user's own.
    pub fn find(folder: &Path) -> Result<EarlierRun, BadInput> {
        if text(&folder.join(STUDY_FILE)).is_some_and(|record| record.contains("\"studies\"")) {
            return Err(bad_input!(
                "{} belongs to a study, which a single run would be mixed with; choose another folder",
                printable(&folder.to_string_lossy())
            ));
        }
        let marked = [(Document::FILE, "\"summary\""), (SEAL_FILE, Document::FILE)]
            .into_iter()
            .map(|(name, mark)| (folder.join(name), mark))
            .filter(|(path, mark)| text(path).is_some_and(|text| text.contains(mark)));
        let files = marked.map(|(path, _)| path).chain(report(folder));
        Ok(EarlierRun(files.filter_map(|path| written(&path).map(|time| (path, time))).collect()))
    }

    /// Deletes the files, except any that the script has written since.
    pub fn delete(self) -> io::Result<()> {
        for (path, _) in self.0.iter().filter(|(path, time)| written(path) == Some(*time)) {
            fs::remove_file(path).map_err(|error| {
                let path = path.display();
                io::Error::other(format!(
                    "cannot delete {path}, which is of an earlier run: {error}"
                ))
            })?;
        }
        Ok(())
    }
}
