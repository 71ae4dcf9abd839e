//! A run's files are written aside, and take their places only when all are whole.

use crate::metrics::Document;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use tempfile::TempDir;

/// Held while files move, so that a signal cannot leave half of one run and half of another.
static MOVING: Mutex<()> = Mutex::new(());

pub struct Staging {
    aside: TempDir,
    folder: PathBuf,
}

impl Staging {
    /// From here on, Ctrl-C deletes what is unfinished before it ends the process.
    pub fn create(folder: &Path) -> io::Result<Staging> {
        let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP])?;
        fs::create_dir_all(folder)?;
        let aside = tempfile::Builder::new().prefix(".partial-").tempdir_in(folder)?;
        let unfinished = aside.path().to_owned();
        std::thread::spawn(move || {
            if let Some(signal) = signals.forever().next() {
                let _held = MOVING.lock();
                _ = fs::remove_dir_all(unfinished);
                _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
        Ok(Staging { aside, folder: folder.into() })
    }

    pub fn path(&self) -> &Path {
        self.aside.path()
    }

    /// The result moves last, as the sign that the rest is there.
    pub fn publish(self) -> io::Result<()> {
        let _held = MOVING.lock();
        let names = fs::read_dir(self.path())?.map(|entry| Ok(entry?.file_name()));
        let mut names = names.collect::<io::Result<Vec<_>>>()?;
        names.sort_by_key(|name| name == Document::FILE);
        names.iter().try_for_each(|name| fs::rename(self.path().join(name), self.folder.join(name)))
    }
}
