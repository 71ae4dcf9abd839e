//! How runs and transfers end, and that no lifetime or goodput depends on the drain.

use super::*;

const OUTAGE: &str = "--topology line:3 --sources 2 --rate 1 --packets 50 --routing static";
const RATES: [&str; 3] = ["goodput_total", "goodput_mean", "goodput_min"];

#[test]
fn a_death_in_the_drain_is_no_lifetime() {
    let flags = "--transport weir --topology tests/cli/inputs/one-unreachable.csv --routing static \
                 --rate 5 --wake-interval 0.125 --battery 2.8";
    let [cut, drained] =
        [0, 300].map(|drain| run(&format!("{flags} --duration 60 --set run.drain={drain}")));
    assert!(drained["summary"]["lifetime"].is_null() && figure(&drained, "elapsed") > 300.0);
    for key in ["lifetime", "projected_lifetime", "cut_off_time"] {
        assert_eq!(cut["summary"][key], drained["summary"][key], "{key}");
    }
    assert!(drained["nodes"].as_array().unwrap().iter().all(|node| node["death_time"].is_null()));
    let reached = figure(&run(&format!("{flags} --duration 200")), "lifetime");
    assert_near(figure(&drained, "projected_lifetime"), reached, 0.05 * reached);
}

/// A radio that stays on takes 56.4 mW, so 1 J lasts for 17.7 s.
#[test]
fn the_death_that_ends_a_transfer_is_its_lifetime() {
    for (transport, node) in [("best-effort", 2), ("rcrt", 1), ("rcrt", 0), ("weir", 2)] {
        let result = run(&format!("--transport {transport} {OUTAGE} --battery {node}=1"));
        assert_near(figure(&result, "lifetime"), 17.7, 0.1);
    }
}

#[test]
fn a_source_that_is_down_when_its_relay_dies_is_cut_off_when_it_comes_back() {
    for routing in ["static", "tree"] {
        let result = run(&format!(
            "--transport best-effort --topology line:3 --routing {routing} --sources 2 --rate 1 \
             --duration 40 --battery 1=1 --fail 2@17-18"
        ));
        assert_eq!(figure(&result, "cut_off_time"), 18.0, "{routing}");
    }
}

#[test]
fn a_transfer_whose_path_comes_back_finishes_and_one_that_is_given_up_reads_slower() {
    for (flags, back) in [
        ("--transport weir --wake-interval 4", 1500),
        ("--transport weir --set weir.probe=100", 1000),
        ("--transport rcrt", 500),
    ] {
        let [mended, lost] = [format!("10-{back}"), "10".into()]
            .map(|times| run(&format!("{flags} {OUTAGE} --fail 1@{times}")));
        assert_eq!(figure(&mended, "delivered"), 50.0, "{flags}");
        assert!(figure(&lost, "delivered") < 50.0);
        let rate = figure(&lost, "delivered") / figure(&lost, "elapsed");
        assert_near(figure(&lost, "goodput_total"), rate, 1e-9);
        assert_eq!([&lost, &mended].map(|each| warnings_of(each, "given-up").len()), [1, 0]);
        for key in RATES {
            assert!(figure(&lost, key) < figure(&mended, key), "{key} with {flags}");
        }
    }
}

#[test]
fn a_stalled_transfer_has_the_same_goodput_under_any_drain() {
    for flags in ["--fail 1@10", "--fail 1@10-100 --duration 60"] {
        let [cut, drained] = [0, 2000].map(|drain| {
            run(&format!("--transport weir {OUTAGE} {flags} --set run.drain={drain}"))
        });
        for key in RATES.into_iter().chain(["window_end", "energy"]) {
            assert_eq!(figure(&cut, key), figure(&drained, key), "{key} with {flags}");
        }
        let end = cut["scenario"]["flows"][0]["stop"].as_f64().unwrap_or(figure(&cut, "elapsed"));
        assert_near(figure(&cut, "goodput_min"), figure(&cut, "delivered") / end, 1e-9);
    }
    let waited = |patience| {
        let flags = format!("--transport weir {OUTAGE} --fail 1@10 --set run.patience={patience}");
        figure(&run(&flags), "elapsed")
    };
    assert_eq!(waited(120) - waited(20), 100.0);
}

#[test]
fn the_wait_for_a_transfer_that_cannot_finish_costs_no_energy_and_no_lifetime() {
    for flags in [
        "--transport rcrt --topology tests/cli/inputs/one-unreachable.csv --rate 5 --packets 50",
        "--transport reliable --topology line:4 --sources 1,3 --packets 20 --rate 1 --fail 2@2",
    ] {
        // The batteries last for 177 s.
        let [brief, long] = [40, 300].map(|patience| {
            run(&format!("{flags} --routing static --battery 10 --set run.patience={patience}"))
        });
        for key in ["window_end", "energy_per_delivered", "lifetime", "projected_lifetime"] {
            assert_eq!(brief["summary"][key], long["summary"][key], "{key} with {flags}");
        }
        assert!(long["summary"]["lifetime"].is_null());
    }
}

#[test]
fn a_transfer_whose_source_dies_reads_slower_than_one_whose_source_comes_back() {
    let paced = run("--transport best-effort --topology line:2 --rate 1 --packets 20 --fail 1@5");
    RATES.into_iter().for_each(|key| assert_eq!(figure(&paced, key), 0.25, "{key}"));
    let flags =
        "--transport reliable --topology line:3 --sources 2 --packets 1000 --routing static";
    let [dead, back] = ["1", "1-50"].map(|times| run(&format!("{flags} --fail 2@{times}")));
    assert!(RATES.into_iter().all(|key| figure(&dead, key) < figure(&back, key)));
}

#[test]
fn a_source_is_cut_off_while_its_transport_still_holds_packets() {
    let result = run(
        "--transport reliable --topology line:3 --sources 2 --packets 20 --rate 10 --fail 0@1-8 \
         --battery 1=0.3 --routing static",
    );
    assert_near(figure(&result, "cut_off_time"), 0.3 / 0.0564, 0.1);
}

#[test]
fn a_short_transfer_is_no_faster_than_its_rate_and_is_whole_in_the_totals() {
    let out = folder(&[]);
    let flags = "--transport best-effort --topology line:2 --rate 10 --packets 5";
    let result = parse(&wsn_in(out.path(), &format!("run --json --out . {flags}")));
    RATES.into_iter().for_each(|key| assert_near(figure(&result, key), 10.0, 1e-6));
    assert_eq!(rows(out.path().join("totals.csv")).last().unwrap(), &[1.0, 5.0, 5.0, 0.0, 5.0]);
}

#[test]
fn routes_are_complete_later_on_a_longer_line_and_never_with_a_node_out_of_reach() {
    let time = |flags: &str| {
        let result = run(&format!("--transport best-effort --packets 1 --topology {flags}"));
        result["summary"]["routes_complete_time"].as_f64()
    };
    let [short, long] = ["line:3", "line:20"].map(|line| time(line).unwrap());
    assert!(0.0 < short && short < long, "{short} and {long}");
    assert_eq!(time("line:3 --routing static"), Some(0.0));
    assert_eq!(time("tests/cli/inputs/one-unreachable.csv"), None);
}
