//! Warnings as data, and the warning of a window that is not steady.

use super::*;

const CLIMB: &str = "--transport rcrt --topology grid:9 --rate 4";

#[test]
fn a_result_stores_each_warning_that_is_printed() {
    let flags = "--transport udp --topology tests/cli/inputs/one-unreachable.csv --rate 1 \
                 --packets 5 --set rcrt.increase=1 --fail 1@2 --fail 2@5000";
    let output = wsn(&format!("run --json {flags}"));
    let (result, said) = (parse(&output), text(&output.stderr));
    let printed: Vec<_> = said.lines().filter_map(|line| line.strip_prefix("warning: ")).collect();
    let stored = result["warnings"].as_array().unwrap();
    assert_eq!(stored.iter().map(|each| &each["message"]).collect::<Vec<_>>(), printed);
    for kind in ["unreachable", "no-effect-with-transport", "flow-problem", "failure-not-reached"] {
        assert!(!warnings_of(&result, kind).is_empty(), "{kind} in {said}");
    }
    assert_eq!(run("--topology line:2 --packets 5")["warnings"], Value::Array(Vec::new()));
}

#[test]
fn a_comparison_and_its_report_give_each_kind_of_warning_of_the_runs() {
    let out = folder(&[]);
    let flags = "--transport rcrt,udp --topology grid:9 --rate 4 --duration 25 --runs 2 --out .";
    let output = wsn_in(out.path(), &format!("compare --json {flags}"));
    let transports = &parse(&output)["transports"];
    for kind in ["not-steady", "refused"] {
        assert_eq!([0, 1].map(|at| warnings_of(&transports[at], kind).len()), [2, 0], "{kind}");
    }
    for shown in [text(&output.stderr), read(out.path().join("report.html"))] {
        assert_eq!(shown.matches("in 2 of 4 runs").count(), 2, "{shown}");
        assert!(shown.contains("not steady") && shown.contains("never got into the transport"));
    }
}

#[test]
fn a_window_that_holds_the_climb_draws_a_warning_whose_warm_up_mends_it() {
    for times in ["--duration 40 --warmup 15", "--duration 100"] {
        let early = run(&format!("{CLIMB} {times}"));
        assert!(figure(&early, "goodput_mean") < 3.5);
        let advice = warnings_of(&early, "not-steady")[0].split_once("a warm-up of").unwrap().1;
        let numbers: Vec<u32> = advice.split(' ').filter_map(|word| word.parse().ok()).collect();
        let mended = run(&format!("{CLIMB} --warmup {} --duration {}", numbers[0], numbers[1]));
        assert_near(figure(&mended, "goodput_mean"), 4.0, 0.1);
        assert!(warnings_of(&mended, "not-steady").is_empty());
    }
}

#[test]
fn a_climb_is_found_beside_a_late_start_or_a_transfer_and_in_a_file_of_readings() {
    let log: String = (0..240).map(|step| format!("{step},1,2\n")).collect();
    let files = folder(&[
        (
            "late.toml",
            "duration = 60\n[[flows]]\nsources = [1]\n[[flows]]\nsources = [2]\nstart = 1",
        ),
        ("one.toml", "duration = 60\n[[flows]]\n[[flows]]\nsources = [2]\npackets = 1"),
        ("log.csv", &format!("time,1,2\n{log}")),
    ]);
    for flags in ["late.toml", "one.toml", "--readings log.csv"] {
        let command = format!("run --json --transport rcrt --topology line:3 --rate 4 {flags}");
        assert_eq!(
            warnings_of(&parse(&wsn_in(files.path(), &command)), "not-steady").len(),
            1,
            "{flags}"
        );
    }
}

#[test]
fn a_sawtooth_and_a_planned_change_of_the_load_draw_none() {
    let line = "--topology line:5 --radio tmote";
    for flags in [
        format!("--transport rcrt {line} --warmup 100 --duration 200"),
        format!("--transport ifrc {line} --warmup 100 --duration 160"),
        format!("--transport best-effort {line} --rate 2 --duration 100 --fail 2@60"),
        "tests/cli/inputs/rate-changes.toml".into(),
    ] {
        assert_eq!(warnings_of(&run(&flags), "not-steady"), [""; 0], "{flags}");
    }
}
