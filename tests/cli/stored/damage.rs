//! Stored files that are cut, edited or missing.

use super::*;

/// Each is a command in a run's folder, and what is then said.
const DAMAGES: [(&str, &str); 6] = [
    ("sed -i '21,$d' delivery.csv", "delivery.csv has been cut or edited"),
    ("rm queue.csv", "queue.csv is missing"),
    (
        "sed -i 's/\"delivered\": 30/\"delivered\": 29/' result.json",
        "result.json has been cut or edited",
    ),
    ("truncate -s 100 result.json", "result.json has been cut or edited"),
    ("rm result.json", "result.json is missing"),
    ("sed -i '$d' checksums.txt", "checksums.txt does not list result.json"),
];

#[test]
fn a_damaged_run_of_a_study_is_never_used_and_is_run_again() {
    let files = folder(&[("s.toml", STUDY)]);
    let out = files.path().join("o");
    succeed(files.path(), "wsn sweep s.toml --out o");
    let (whole, runs) = (contents(&out), runs(&out));
    let swap = format!("cp {}/*.csv {0}/result.json {0}/checksums.txt .", runs[1].display());
    let of_studies = [("rm checksums.txt", "checksums.txt is missing"), (&swap, "of another run")];
    for (damage, words) in DAMAGES.into_iter().chain(of_studies) {
        succeed(&runs[0], damage);
        assert_refused(&shell(files.path(), "wsn report o"), words);
        let (_, said) = succeed(files.path(), "wsn sweep s.toml --out o");
        assert_says(&said, words);
        assert_says(&said, "1 runs are stored already, and 1 are left");
        assert!(contents(&out) == whole, "{damage}");
    }
}

#[test]
fn a_cluster_is_given_a_damaged_run_again_and_a_merge_does_not_use_it() {
    let files = folder(&[("s.toml", STUDY)]);
    let sweep = "wsn sweep s.toml --out o";
    let (whole, _) = succeed(files.path(), sweep);
    let (damage, words) = DAMAGES[0];
    succeed(&runs(&files.path().join("o"))[0], &format!("{damage}; truncate -s 9 scenario.toml"));
    let merged = shell(files.path(), &format!("{sweep} --merge"));
    assert_eq!(merged.status.code(), Some(1));
    assert_says(&text(&merged.stdout), words);
    assert_says(&text(&merged.stderr), "undecided");

    let (commands, said) = succeed(files.path(), &format!("{sweep} --commands"));
    assert!(commands.lines().count() == 1 && said.contains(words), "{said}");
    succeed(files.path(), &commands);
    assert_eq!(succeed(files.path(), &format!("{sweep} --merge")).0, whole);
}

#[test]
fn a_merge_does_not_judge_by_runs_that_lack_the_traces_of_a_new_claim() {
    let files = folder(&[("s.toml", STUDY.split_once("[[claims]]").unwrap().0)]);
    succeed(files.path(), "wsn sweep s.toml");
    fs::write(files.path().join("s.toml"), STUDY).unwrap();
    let merged = shell(files.path(), "wsn sweep s.toml --merge");
    assert_eq!(merged.status.code(), Some(1));
    assert_says(&text(&merged.stderr), "run 2: it has not been run with the traces");
}

#[test]
fn a_report_says_when_a_run_is_gone() {
    let files = folder(&[("s.toml", STUDY)]);
    succeed(files.path(), "wsn sweep s.toml --out o");
    fs::remove_dir_all(&runs(&files.path().join("o"))[1]).unwrap();
    assert_says(&succeed(files.path(), "wsn report o").1, "1 of 2 runs have no result");
}

#[test]
fn a_damaged_single_run_is_not_drawn() {
    let out = folder(&[]);
    for (damage, words) in DAMAGES {
        succeed(
            out.path(),
            &format!("wsn {RUN} --out . && sha256sum -c checksums.txt && {damage}"),
        );
        assert_refused(&shell(out.path(), "wsn report ."), words);
        assert!(!out.path().join("report.html").exists());
    }
}

#[test]
fn a_run_without_checksums_is_drawn_with_a_warning_unless_its_damage_shows() {
    let out = folder(&[]);
    let report = |damage: &str| {
        shell(
            out.path(),
            &format!("wsn {RUN} --out . >/dev/null 2>&1; rm checksums.txt; {damage}; wsn report ."),
        )
    };
    for (damage, words) in [("true", "stored without checksums"), ("rm *.csv", "without traces")] {
        let output = report(damage);
        assert!(output.status.success());
        assert_says(&text(&output.stderr), words);
        assert_says(&read(out.path().join("report.html")), words);
    }
    assert_refused(&report("sed -i '$d' delivery.csv"), "delivery.csv has been cut");
    assert_refused(&report("truncate -s -2 queue.csv"), "queue.csv has been cut");
    assert_refused(&report("rm rate.csv"), "rate.csv cannot be read");
}
