//! Files that get their name only once they are whole.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// A file under a temporary name, which is deleted unless it is published.
pub(super) struct Draft {
    path: PathBuf,
    temporary: PathBuf,
    writer: BufWriter<File>,
    /// The first failure, kept for the end so that the run's own result is not lost with it.
    error: Option<io::Error>,
}

fn naming(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
}

impl Draft {
    pub fn create(folder: &Path, name: &str) -> io::Result<Draft> {
        fs::create_dir_all(folder).map_err(naming(folder))?;
        let path = folder.join(name);
        let temporary = folder.join(format!("{name}.{}.partial", std::process::id()));
        let writer = BufWriter::new(File::create(&temporary).map_err(naming(&path))?);
        Ok(Draft { path, temporary, writer, error: None })
    }

    pub fn write(&mut self, text: fmt::Arguments) {
        if self.error.is_none() {
            self.error = self.writer.write_fmt(text).err();
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.error.take().map_or_else(|| self.writer.flush(), Err).map_err(naming(&self.path))
    }

    pub fn publish(self) -> io::Result<()> {
        fs::rename(&self.temporary, &self.path).map_err(naming(&self.path))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.temporary);
    }
}

/// Writes a file whole or not at all.
pub fn write_whole(folder: &Path, name: &str, text: &str) -> io::Result<()> {
    let mut draft = Draft::create(folder, name)?;
    draft.write(format_args!("{text}"));
    draft.flush()?;
    draft.publish()
}

/// What an output folder may hold besides a result and its traces. Both `wsn` and a script's helper
/// have to know these, so as not to mix two runs.
pub mod names {
    pub const STUDY_FILE: &str = "study.json";
    /// `sha256sum -c` reads it.
    pub const SEAL_FILE: &str = "checksums.txt";
    pub const PAGE_FILE: &str = "report.html";
    pub const FIGURES: &str = "figures";
    /// Near its start, each page of ours has these words.
    pub const PAGE_MARK: &str = "content=\"default-src 'none'; style-src 'unsafe-inline'\"";
}
