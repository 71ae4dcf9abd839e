//! The runs of a study as shell commands, and as a Slurm job array over them.

use super::Task;
use super::batch::pending;
use std::ffi::OsStr;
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

/// A line for each run that is still to do.
pub fn commands(tasks: &[Task]) -> String {
    let line = |task: &Task| {
        task.command().iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ") + "\n"
    };
    pending(tasks).0.iter().map(line).collect()
}

/// A script for sbatch, in which each element of the array takes its share of the commands.
pub fn slurm_script(folder: &Path, commands: &str) -> String {
    let elements = commands.lines().count().clamp(1, MOST_ELEMENTS);
    let log = folder.to_string_lossy().replace('%', "%%").replace('"', "\\\"");
    format!(
        r#"#!/bin/sh
#SBATCH --job-name=wsn
#SBATCH --array=1-{elements}
#SBATCH --cpus-per-task=1
#SBATCH --output="{log}/slurm-%A.log"
#SBATCH --open-mode=append
awk -v element="$SLURM_ARRAY_TASK_ID" '(NR - 1) % {elements} + 1 == element {{ print $0 " || failed=1" }}
    END {{ print "exit ${{failed:-0}}" }}' <<'COMMANDS' | sh
{commands}COMMANDS
"#
    )
}
