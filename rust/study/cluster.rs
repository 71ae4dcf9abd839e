//! The runs of a study as shell commands, and as a Slurm job array over them.

use super::Task;
use crate::metrics::write_whole;
use sha2::{Digest, Sha256};
use std::ffi::OsStr;
use std::io;
use std::path::Path;

pub const COMMANDS_FILE: &str = "commands.txt";
pub const SLURM_FILE: &str = "slurm.sh";
/// Slurm's default MaxArraySize allows no more.
const MOST_ELEMENTS: usize = 1000;

fn quoted(word: &OsStr) -> String {
    let word = word.to_string_lossy();
    let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "/._-".contains(letter);
    if word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// A line for each run.
pub fn commands(tasks: &[Task]) -> String {
    let line = |task: &Task| {
        task.command().iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ") + "\n"
    };
    tasks.iter().map(line).collect()
}

/// Writes a script for sbatch, in which each element of the array takes its share of the commands.
/// Slurm limits a script's size, so they stand in a file. Its name is their digest, so that a
/// later list does not change a job that is still waiting.
pub fn write_slurm_script(folder: &Path, commands: &str) -> io::Result<()> {
    let list = format!("slurm-{}.txt", &format!("{:x}", Sha256::digest(commands))[..12]);
    write_whole(folder, &list, commands)?;
    let list = quoted(folder.join(list).as_os_str());
    let elements = commands.lines().count().clamp(1, MOST_ELEMENTS);
    let log = folder.to_string_lossy().replace('%', "%%").replace('"', "\\\"");
    let script = format!(
        r#"#!/bin/sh
#SBATCH --job-name=wsn
#SBATCH --array=1-{elements}
#SBATCH --cpus-per-task=1
#SBATCH --output="{log}/slurm-%A.log"
#SBATCH --open-mode=append
share=$(awk -v element="$SLURM_ARRAY_TASK_ID" '(NR - 1) % {elements} + 1 == element {{ print $0 " || failed=1" }}' <{list}) || exit 1
failed=0
eval "$share"
exit "$failed"
"#
    );
    write_whole(folder, SLURM_FILE, &script)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_for_100_000_runs_is_small_and_each_element_takes_its_share() {
        let folder = tempfile::Builder::new().prefix("on slurm").tempdir().unwrap();
        let commands: String = (0..100_000).map(|run| format!("echo {run}\n")).collect();
        write_slurm_script(folder.path(), &commands).unwrap();
        let script = folder.path().join(SLURM_FILE);
        assert!(script.metadata().unwrap().len() < 1000);
        let mut element = std::process::Command::new("sh");
        let output = element.arg(script).env("SLURM_ARRAY_TASK_ID", "8").output().unwrap();
        let share: String = (0..100).map(|turn| format!("{}\n", 1000 * turn + 7)).collect();
        assert!(output.status.success() && output.stdout == share.as_bytes());
    }
}
