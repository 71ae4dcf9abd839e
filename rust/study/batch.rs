//! Runs tasks side by side, each in a process of its own.

use super::store::SIMULATOR;
use super::{Fault, Task};
use crate::metrics::write_whole;
use std::collections::BTreeMap;
use std::process::{Command, Stdio};
use std::sync::Mutex;

/// Is told how a batch goes.
pub trait Watcher: Sync {
    /// A stored run is not as it was written, and will be run again.
    fn damaged(&self, task: &Task, damage: &str);
    fn begin(&self, to_run: usize, stored: usize);
    fn finished(&self, task: &Task, error: Option<&str>);
}

/// Each once, leaving out those that are done. Also gives the number of those.
pub fn pending(tasks: &[Task], watcher: &dyn Watcher) -> (Vec<Task>, usize) {
    let mut distinct = BTreeMap::<&str, (usize, Task)>::new();
    for (order, task) in tasks.iter().enumerate() {
        distinct.entry(&task.key).or_insert((order, task.clone())).1.traces |= task.traces;
    }
    let count = distinct.len();
    let is_left = |(_, task): &(usize, Task)| {
        let fault = task.result().err();
        if let Some(Fault::Damaged(damage)) = &fault {
            watcher.damaged(task, damage);
        }
        fault.is_some()
    };
    let mut left: Vec<_> = distinct.into_values().filter(is_left).collect();
    left.sort_by_key(|&(order, _)| order);
    let stored = count - left.len();
    (left.into_iter().map(|(_, task)| task).collect(), stored)
}

fn run(task: &Task) -> Result<(), String> {
    let words = task.command();
    let output = Command::new(&words[0]).args(&words[1..]).stdin(Stdio::null()).output();
    let output = output.map_err(|error| format!("cannot start wsn: {error}"))?;
    if output.status.success() {
        return Ok(());
    }
    let said = String::from_utf8_lossy(&output.stderr);
    let cause = said.lines().rev().find_map(|line| line.strip_prefix("error: "));
    let cause = cause.map_or_else(
        || format!("it ended with {}. {}", output.status, said.lines().last().unwrap_or_default()),
        String::from,
    );
    Err(match std::env::var_os(SIMULATOR) {
        Some(_) => format!(
            "{cause} (if {SIMULATOR} names another release, give that program the study's command itself)"
        ),
        None => cause,
    })
}

/// A run that fails leaves its reason in its folder, and the rest go on.
pub fn run_all(tasks: &[Task], jobs: usize, watcher: &dyn Watcher) {
    let (left, stored) = pending(tasks, watcher);
    watcher.begin(left.len(), stored);
    let queue = Mutex::new(left.iter());
    let next = || queue.lock().ok()?.next();
    let work = || {
        while let Some(task) = next() {
            let error = run(task).err();
            // If even this cannot be written, the run counts as missing.
            _ = error.as_ref().map(|error| write_whole(&task.folder, Task::ERROR_FILE, error));
            watcher.finished(task, error.as_deref());
        }
    };
    std::thread::scope(|scope| (0..jobs.min(left.len())).for_each(|_| _ = scope.spawn(work)));
}
