//! What the applications offered, and what was refused before any transport carried it.

use super::*;

const ALARM: &str = "tests/cli/inputs/alarm.toml";

fn words(output: &Output) -> String {
    text(&output.stdout).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// 24 sources offer 30 packets each, and four of them 100 alarms more.
#[test]
fn a_transport_that_refuses_alarms_does_not_look_better_than_one_that_loses_a_few() {
    let [rcrt, baseline] = ["rcrt", "best-effort"].map(|transport| {
        let result = run(&format!("{ALARM} --transport {transport}"));
        assert_eq!(
            of_flows(&result, "offered"),
            [&[Some(30.0); 24][..], &[Some(100.0); 4]].concat()
        );
        assert_eq!(figure(&result, "refused") + figure(&result, "generated"), 1120.0);
        assert_eq!(figure(&result, "delivery_of_offered"), figure(&result, "delivered") / 1120.0);
        result
    });
    assert!(figure(&rcrt, "delivery_ratio") > figure(&baseline, "delivery_ratio"));
    assert!(figure(&rcrt, "delivery_of_offered") < 0.7);
    assert!(figure(&baseline, "delivery_of_offered") > 0.95 && figure(&baseline, "refused") == 0.0);
    assert!(warnings_of(&rcrt, "refused")[0].contains("of the 400 packets of 4 flows"));
    assert!(warnings_of(&baseline, "refused").is_empty());

    let shares = of_flows(&rcrt, "goodput").into_iter().zip(of_flows(&rcrt, "demand"));
    let shares: Vec<_> =
        shares.map(|(goodput, demand)| goodput.unwrap() / demand.unwrap()).collect();
    assert_near(figure(&rcrt, "jain_of_demand"), audit::jain(&shares), 1e-9);
}

#[test]
fn the_table_the_comparison_and_the_report_show_refusals_whenever_there_are_any() {
    let out = folder(&[]);
    for (rate, refuses) in [("20", true), ("0.2", false)] {
        let load = format!("--topology line:3 --rate {rate} --duration 10");
        let transport = if refuses { "rcrt" } else { "udp" };
        let run = |command: String| words(&wsn_in(out.path(), &command));
        let table = run(format!("run {load} --transport {transport} --out one{rate}"));
        assert_eq!(table.contains("% (PDR) Delivery of offered"), refuses, "{table}");
        assert_eq!(table.contains("of 400 packets") && table.contains("Refused"), refuses);
        let both = format!("--transport best-effort,{transport} --runs 1 --out two{rate}");
        let comparison = run(format!("compare {load} {both}"));
        for row in ["Delivery of offered (%)", "Refused at the source"] {
            assert_eq!(comparison.contains(row), refuses, "{comparison}");
        }
        run(format!("report one{rate}"));
        for (folder, cell) in [("one", "<td>"), ("two", "<th>")] {
            let page = read(out.path().join(format!("{folder}{rate}/report.html")));
            assert_eq!(page.contains(&format!("{cell}Delivery of offered")), refuses);
        }
    }
}

#[test]
fn a_flow_that_could_send_nothing_has_not_finished() {
    for transport in ["tcp", "rcrt"] {
        let flags = "--topology line:2 --rate 1 --duration 5 --fail 0@0-8";
        let result = run(&format!("--transport {transport} {flags}"));
        assert_eq!(["offered", "refused"].map(|key| figure(&result, key)), [5.0; 2]);
        assert_eq!(figure(&result, "delivery_of_offered"), 0.0);
        assert_eq!(result["flows"][0]["status"], "never-connected");
        assert!(warnings_of(&result, "flow-problem")[0].contains("sent nothing"));
    }
}

#[test]
fn each_kind_of_source_offers_what_the_manual_says() {
    let files = folder(&[
        ("gaps.csv", "time,1,2\n0,1,1\n1,,2\n2,3,3\n3,,4\n4,5,5\n"),
        ("mixed.toml", "[[flows]]\nsources = [1]\n[[flows]]\nsources = [2]\ndemand = 2"),
    ]);
    let run = |flags: &str| {
        let all = "run --json --transport best-effort --topology star:3";
        parse(&wsn_in(files.path(), &format!("{all} {flags}")))
    };
    for (flags, offered, refused) in [
        ("--rate 1 --readings gaps.csv", [3.0, 5.0], [0.0; 2]),
        ("--rate 2 --duration 20 --fail 1@5", [40.0; 2], [30.0, 0.0]),
        ("--rate 2 --packets 20 --fail 1@5-30", [20.0; 2], [0.0; 2]),
        ("--rate 2 --packets 2000 --fail 1@5 --fail 2@5", [2000.0; 2], [1990.0; 2]),
        ("--rate 2 --packets 100 --duration 5", [10.0; 2], [0.0; 2]),
    ] {
        let result = run(flags);
        assert_eq!(of_flows(&result, "offered"), offered.map(Some), "{flags}");
        assert_eq!(of_flows(&result, "refused"), refused.map(Some), "{flags}");
    }
    let backlogged = run("--packets 5");
    for key in ["offered", "refused", "delivery_of_offered", "jain_of_demand"] {
        assert_eq!(backlogged["summary"].get(key), Some(&Value::Null));
    }
    let mixed = run("mixed.toml --duration 2");
    assert_eq!(of_flows(&mixed, "offered"), [None, Some(4.0)]);
    assert_eq!(figure(&mixed, "offered"), 4.0);
    assert_eq!(
        Some(figure(&mixed, "delivery_of_offered")),
        of_flows(&mixed, "delivery_of_offered")[1]
    );
}

#[test]
fn a_file_of_readings_is_offered_once_and_without_its_gaps() {
    let row = |step| format!("{step},{step},{}\n", if step % 2 == 0 { "1" } else { "" });
    let files =
        folder(&[("log.csv", &format!("time,1,2\n{}", (0..40).map(row).collect::<String>()))]);
    let run = |flags: &str| {
        let all = "run --json --topology star:3 --routing static --readings log.csv";
        parse(&wsn_in(files.path(), &format!("{all} {flags}")))
    };
    assert_eq!(figure(&run("--transport best-effort --rate 1"), "jain_of_demand"), 1.0);
    let dead = run("--transport best-effort --rate 1 --fail 1@10");
    assert_eq!(["window_end", "goodput_total"].map(|key| figure(&dead, key)), [40.0, 30.0 / 40.0]);
    let blinks: String = (1..20).map(|at| format!(" --fail 1@{at}.5-{at}.6")).collect();
    let restarted = run(&format!("--transport best-effort --rate 1 {blinks}"));
    assert_eq!(of_flows(&restarted, "offered"), [Some(40.0), Some(20.0)]);
    let throttled = run("--transport rcrt --rate 4");
    assert!(
        figure(&throttled, "refused") > 0.0 && throttled["flows"][0]["completion_time"].is_null()
    );
}

#[test]
fn a_burst_that_waits_at_its_source_is_warned_of() {
    for (transport, warnings) in [("rcrt", 1), ("best-effort", 0)] {
        let result =
            run(&format!("--transport {transport} --topology line:2 --rate 20 --packets 50"));
        assert_eq!(warnings_of(&result, "held-back").len(), warnings);
        assert_eq!(of_flows(&result, "completion_time")[0] > Some(5.0), warnings == 1);
    }
}

#[test]
fn flows_that_get_all_of_different_demands_are_treated_fairly() {
    let scenario = "tests/cli/inputs/rate-changes.toml";
    let result = run(scenario);
    assert_near(figure(&result, "jain"), 2.1 * 2.1 / (2.0 * 4.01), 1e-3);
    assert_near(figure(&result, "jain_of_demand"), 1.0, 1e-4);
    assert!(words(&wsn(&format!("run {scenario}"))).contains("Fairness by demand 1.0000"));
    let out = folder(&[]);
    let flags = format!("--transport udp,best-effort --runs 1 --out {}", out.path().display());
    assert!(words(&wsn(&format!("compare {scenario} {flags}"))).contains("Fairness by demand"));
    assert!(out.path().join("figures/fairness-by-demand.svg").exists());
}
