//! Shows how a batch of runs goes: as a bar on a terminal, and as lines elsewhere.

use super::note;
use crate::study::{Task, Watcher};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::sync::Mutex;
use std::time::{Duration, Instant};

const BETWEEN_LINES: Duration = Duration::from_secs(10);

pub struct Progress {
    bar: ProgressBar,
    last_line: Mutex<Option<Instant>>,
}

impl Progress {
    pub fn new() -> Progress {
        let style = ProgressStyle::with_template("{bar:30} {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Progress { bar: ProgressBar::new(0).with_style(style), last_line: Mutex::new(None) }
    }
}

impl Watcher for Progress {
    fn damaged(&self, task: &Task, damage: &str) {
        let folder = task.folder.display();
        self.bar.suspend(|| {
            note(format_args!(
                "warning: the run in {folder} is damaged, and is run again: {damage}"
            ))
        });
    }

    fn begin(&self, to_run: usize, stored: usize) {
        if stored > 0 {
            self.bar.suspend(|| {
                note(format_args!("{stored} runs are stored already, and {to_run} are left."))
            });
        }
        self.bar.inc_length(to_run as u64);
    }

    fn finished(&self, task: &Task, error: Option<&str>) {
        if let Some(error) = error {
            self.bar.suspend(|| {
                note(format_args!("warning: the run in {} failed: {error}", task.folder.display()))
            });
        }
        self.bar.inc(1);
        let (done, all) = (self.bar.position(), self.bar.length().unwrap_or(0));
        let left = self.bar.elapsed().mul_f64(all.saturating_sub(done) as f64 / done as f64);
        // A search adds runs as it goes, so it has no end to foresee.
        let message = match done < all {
            true => format!("{done} of {all} runs, about {} left", HumanDuration(left)),
            false => format!("{done} runs done"),
        };
        if let Ok(mut last) = self.last_line.lock()
            && self.bar.is_hidden()
            && last.is_none_or(|last| last.elapsed() >= BETWEEN_LINES)
        {
            *last = Some(Instant::now());
            note(format_args!("{message}"));
        }
        self.bar.set_message(message);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
