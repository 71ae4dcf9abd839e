//! A run's files are written aside, and take their places only when all are whole.

use crate::metrics::Document;
use crate::report;
use crate::study::{Replacement, Seal, files_of_run};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use std::fs;
use std::io;
use std::path::Path;
use std::sync::Mutex;

/// Held while files move, so that a signal cannot leave half of one run and half of another.
static MOVING: Mutex<()> = Mutex::new(());

pub struct Staging(Replacement);

impl Staging {
    /// From here on, Ctrl-C deletes what is unfinished before it ends the process.
    pub fn create(folder: &Path) -> io::Result<Staging> {
        let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP])?;
        let files = Replacement::create(folder)?;
        let unfinished = files.path().to_owned();
        std::thread::spawn(move || {
            if let Some(signal) = signals.forever().next() {
                let _held = MOVING.lock();
                _ = fs::remove_dir_all(unfinished);
                _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
        Ok(Staging(files))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    /// Adds the result and the checksums, and replaces all that an earlier run left in the folder.
    /// `key` is that of a study's run.
    pub fn publish(self, document: &Document, key: Option<&str>) -> io::Result<()> {
        self.0.write(Document::FILE, &document.json())?;
        Seal::write(self.path(), key)?;
        let earlier =
            [report::drawn_files(self.0.folder()), files_of_run(self.0.folder())].concat();
        let _held = MOVING.lock();
        self.0.publish(&earlier)
    }
}
