//! A folder that is used again holds one run or one study, and all of the user's own files.

use super::*;

#[test]
fn a_new_run_takes_away_all_of_the_old_one_and_nothing_else() {
    let own = "mkdir -p figures; for name in notes.txt mine.pcap figures/mine.svg figures/mine.csv; do echo mine >$name; done";
    let fresh = folder(&[]);
    succeed(fresh.path(), &format!("{own}; wsn {RUN} --out ."));
    // A folder from an earlier release has no checksums.
    for release in ["true", "rm checksums.txt"] {
        let out = folder(&[]);
        succeed(
            out.path(),
            &format!("{own}; wsn {RUN} --topology line:3 --pcap --out . && wsn report ."),
        );
        assert!(out.path().join("node-2-0.pcap").exists());
        succeed(
            out.path(),
            &format!("cp figures/drops.svg figures/kept.svg; {release}; wsn {RUN} --out ."),
        );
        let mut left = contents(out.path());
        assert!(left.remove("figures/kept.svg").is_some());
        assert!(left == contents(fresh.path()), "{:?}", left.keys());
    }
}

#[test]
fn runs_and_studies_are_refused_each_others_folders() {
    let files = folder(&[("s.toml", STUDY), ("other.toml", STUDY)]);
    let setup = format!(
        "wsn sweep s.toml --out study && wsn sweep s.toml --commands --out planned && wsn {RUN} --out run"
    );
    succeed(files.path(), &setup);
    let before = contents(files.path());
    let stored = runs(&files.path().join("study")).remove(0);
    let compare = "compare --transport udp --topology line:2 --packets 1";
    for (command, words) in [
        (format!("{RUN} --out study"), "belongs to a study"),
        (format!("{RUN} --out planned"), "belongs to a study"),
        (format!("{RUN} --out {}", stored.display()), "belongs to a study"),
        ("sweep s.toml --out run".into(), "holds a single run"),
        ("capacity --topology line:2 --out run".into(), "holds a single run"),
        ("reproduce cpcc --out run".into(), "holds a single run"),
        ("sweep other.toml --out study".into(), "holds another study, 's'"),
        (format!("{compare} --out study"), "holds another study, 's'"),
        ("reproduce cpcc --out study".into(), "holds another study, 's'"),
    ] {
        assert_refused(&shell(files.path(), &format!("wsn {command}")), words);
    }
    assert!(contents(files.path()) == before);
    let mixed = shell(files.path(), "cp run/result.json study; wsn report study");
    assert_refused(&mixed, "both a study and a single run");
}

#[test]
fn an_edited_study_keeps_its_runs_and_loses_its_old_figures() {
    let study = |name: &str, packets: &str| {
        let figure =
            format!("[[figures]]\nname = '{name}'\ntitle = 't'\nx = 'run'\ny = ['delivered']\n");
        STUDY.replace("30", packets) + &figure
    };
    let files = folder(&[("s.toml", &study("old", "30"))]);
    let out = files.path().join("o");
    succeed(files.path(), "wsn sweep s.toml --out o");
    assert!(out.join("figures/old.svg").exists());
    fs::write(files.path().join("s.toml"), study("new", "20")).unwrap();
    succeed(files.path(), "wsn sweep s.toml --out o");
    assert_eq!(succeed(&out, "ls figures").0, "network.csv\nnetwork.svg\nnew.csv\nnew.svg\n");
    assert_eq!(succeed(&out, "ls runs/*/result.json").0.lines().count(), 4);
}

#[test]
fn a_study_in_which_every_run_fails_leaves_the_earlier_report() {
    let files = folder(&[("s.toml", STUDY)]);
    let out = files.path().join("o");
    succeed(files.path(), "wsn sweep s.toml --out o");
    let before = contents(&out);
    let failed = shell(files.path(), "WSN_SIMULATOR=/bin/false wsn sweep s.toml --out o");
    assert_eq!(failed.status.code(), Some(1));
    assert_says(&text(&failed.stderr), "if WSN_SIMULATOR names another release");
    let after = contents(&out);
    assert!(before.iter().all(|(name, bytes)| after.get(name) == Some(bytes)));
}

#[test]
fn a_users_file_with_one_of_our_names_is_not_replaced() {
    for (name, command) in [
        ("totals.csv", RUN),
        ("checksums.txt", RUN),
        ("results.csv", "sweep s.toml"),
        ("warnings.csv", "sweep s.toml"),
        ("report.html", "sweep s.toml"),
        ("study.json", "sweep s.toml"),
    ] {
        let files = folder(&[("s.toml", STUDY), (name, "mine")]);
        let output = shell(files.path(), &format!("wsn {command} --out ."));
        assert_refused(&output, &format!("wsn did not write ./{name}"));
    }
    for name in ["figures/drops.svg", "figures/drops.csv"] {
        let out = folder(&[]);
        let line = format!("mkdir figures; echo mine >{name}; wsn {RUN} --out . && wsn report .");
        assert_says(&succeed(out.path(), &line).1, &format!("{name} is not as wsn drew it"));
        succeed(out.path(), &format!("wsn {RUN} --out ."));
        assert_eq!(read(out.path().join(name)), "mine\n");
    }
}
