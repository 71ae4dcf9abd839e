//! A write that fails. A limit on the size of files, in blocks of 512 bytes, stands for a full disk.

use super::*;

/// The command fails with the name of a file, and changes none.
fn assert_spoils_nothing(folder: &Path, blocks: u64, command: &str, name: &str) {
    let before = contents(folder);
    let output = shell(folder, &format!("ulimit -f {blocks}; wsn {command}"));
    let said = text(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{command}: {said}");
    assert_says(&said, name);
    assert_says(&said, "free some space");
    assert!(contents(folder) == before, "{command}");
}

/// A limit that lets each figure through, but not the page that holds them all.
fn short_of_page(folder: &Path) -> u64 {
    fs::metadata(folder.join("report.html")).unwrap().len() * 3 / 4 / 512
}

#[test]
fn a_run_and_its_report_are_written_whole_or_not_at_all() {
    let out = folder(&[]);
    succeed(out.path(), &format!("wsn {RUN} --out . && wsn report . && rm -r figures"));
    assert_spoils_nothing(out.path(), short_of_page(out.path()), "report .", "./report.html");
    assert_spoils_nothing(out.path(), 4, &format!("{RUN} --packets 2 --out ."), "./result.json");
    assert_spoils_nothing(out.path(), 16, &format!("{RUN} --packets 900 --out ."), ".csv");
}

#[test]
fn a_studys_tables_and_report_are_replaced_together_or_not_at_all() {
    let files = folder(&[("s.toml", STUDY)]);
    succeed(files.path(), "wsn sweep s.toml --out o");
    let sweep = "sweep s.toml --out o --runs 1";
    assert_spoils_nothing(files.path(), 1, sweep, "cannot write o/study.json");
    assert_spoils_nothing(
        files.path(),
        short_of_page(&files.path().join("o")),
        sweep,
        "o/report.html",
    );
    succeed(files.path(), "wsn sweep s.toml --out o --runs 20 --slurm");
    assert_spoils_nothing(
        files.path(),
        1,
        "sweep s.toml --out o --runs 19 --slurm",
        "commands.txt",
    );
}

#[test]
fn a_folder_in_the_place_of_a_file_costs_no_earlier_file() {
    let out = folder(&[]);
    succeed(out.path(), &format!("wsn {RUN} --out . && rm totals.csv && mkdir totals.csv"));
    assert_spoils_nothing(out.path(), 9999, &format!("{RUN} --run 2 --out ."), "./totals.csv");
}
