//! Several files of readings, as loggers keep one for each node or each day.

use super::*;

const NETWORK: &str = "--transport best-effort --topology star:3 --routing static --json";
const NODE_1: &str = include_str!("inputs/readings/node-1.csv");
const NODE_2: &str = include_str!("inputs/readings/node-2.csv");

fn both(a: &str, b: &str, flags: &str) -> Output {
    let files = folder(&[("a.csv", a), ("b.csv", b)]);
    wsn_in(files.path(), &format!("run {NETWORK} --readings a.csv --readings b.csv {flags}"))
}

#[test]
fn a_repeated_flag_reads_every_file() {
    let output = both(NODE_1, NODE_2, "--readings a.csv");
    let (result, said) = (parse(&output), text(&output.stderr));
    assert_eq!(["sources", "delivered"].map(|key| figure(&result, key)), [2.0, 6.0]);
    assert_eq!(result["scenario"]["readings"], serde_json::json!(["a.csv", "b.csv"]));
    let note = "a.csv, b.csv: 6 readings from 4.5 to 12, for 2 nodes, in 3 steps of 10";
    assert!(said.contains(note) && !said.contains("warning"), "{said}");
}

#[test]
fn files_share_one_clock() {
    for (a, b, steps) in [
        // The second node starts later.
        (NODE_1, "time,node,value\n30,2,1\n40,2,2\n", "for 2 nodes, in 5 steps of 10 "),
        // Loggers are out of phase, which does not shorten the step.
        (
            "time,1\n0,1\n10,2\n20,3\n",
            "time,2\n3,1\n13,NA\n23,3\n",
            "for 2 nodes, in 3 steps of 10 ",
        ),
        // One node's log goes on, and the later part is named first.
        ("time,1\n30,1\n40,2\n", NODE_1, "for 1 node, in 5 steps of 10 "),
        // Only the second file shows that the month comes first.
        (
            "date,1\n01/12/2024,1\n",
            "date,1\n01/13/2024,2\n01/14/2024,3\n",
            "for 1 node, in 3 steps of 86400 s",
        ),
    ] {
        let output = both(a, b, "");
        let said = text(&output.stderr);
        assert!(output.status.success() && said.contains(steps), "{said}");
    }
}

#[test]
fn files_that_do_not_fit_together_are_refused() {
    for (a, b, words) in [
        (
            "time,node,temp\n0,1,20\n",
            "time,node,light\n0,2,300\n",
            "b.csv: it has 'light', and a.csv has 'temp'",
        ),
        (NODE_1, "time,2\n2024-03-14 10:00,1\n", "it is timed by dates, and a.csv by 'time'"),
        ("time (s),1\n0,1\n", "time (ms),2\n0,1\n", "it is timed by 'time (ms)'"),
        (
            NODE_1,
            "time,1\n0,7\n10,8\n",
            "line 2 of b.csv: node 1 has another reading for this time on line 2 of a.csv",
        ),
        (NODE_1, "time,1\n1,7\n11,8\n", "node 1 has readings for the same stretch of time"),
        ("date,1\n01/02/2024,1\n", "date,1\n01/03/2024,1\n", "set readings.dates"),
        (NODE_1, "time,node,value\n0,2,NA\n", "b.csv: it has no reading"),
        (NODE_1, "time,2\n0,1\n10,warm\n", "b.csv: line 3: a reading cannot be 'warm'"),
    ] {
        assert_refused(&both(a, b, ""), words);
    }
}

#[test]
fn what_holds_for_several_files_is_said_once() {
    let log = |node| format!("time,node,temp,light\n0,{node},20,300\n");
    let said = text(&both(&log(1), &log(2), "").stderr);
    assert_eq!(said.matches("is taken").count(), 1, "{said}");
    assert!(said.contains("warning: a.csv, b.csv: 'temp' is taken"), "{said}");
}

#[test]
fn a_scenario_names_one_file_or_a_list_beside_itself() {
    let files = folder(&[
        ("a.csv", NODE_1),
        ("b.csv", NODE_2),
        ("one.toml", "readings = 'a.csv'"),
        ("two.toml", "readings = ['a.csv', 'b.csv']"),
        ("none.toml", "readings = []"),
    ]);
    let path = files.path().display();
    let one = run(&format!("{path}/one.toml {NETWORK}"));
    assert_eq!(one["scenario"]["readings"], format!("{path}/a.csv"));
    assert_eq!(figure(&one, "delivered"), 3.0);
    assert_eq!(figure(&run(&format!("{path}/two.toml {NETWORK}")), "delivered"), 6.0);
    let flagged = run(&format!("{path}/two.toml {NETWORK} --readings {path}/b.csv"));
    assert_eq!(flagged["scenario"]["readings"], format!("{path}/b.csv"));
    assert_refused(&wsn(&format!("run {path}/none.toml")), "readings is empty");
}

#[test]
fn a_study_runs_again_when_any_of_the_files_changes() {
    let study = "format = 2\n[scenario]\ntransport = 'best-effort'\ntopology = 'star:3'\n\
                 routing = 'static'\nreadings = ['a.csv', 'b.csv']";
    let files = folder(&[("a.csv", NODE_1), ("b.csv", NODE_2), ("study.toml", study)]);
    let path = files.path().display();
    let stored = || {
        let output = wsn(&format!("sweep {path}/study.toml --out {path}/out"));
        assert!(output.status.success(), "{}", text(&output.stderr));
        std::fs::read_dir(files.path().join("out/runs")).unwrap().count()
    };
    assert_eq!(stored(), 1);
    std::fs::write(files.path().join("b.csv"), format!("{NODE_2}30,2,9\n")).unwrap();
    assert_eq!(stored(), 2);
}
