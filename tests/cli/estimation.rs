//! Readings, budgets and estimation error.

use super::*;

#[test]
fn without_congestion_no_summary_adds_error_on_either_radio() {
    for radio in ["lr-wpan", "wifi"] {
        let result =
            run(&format!("--transport cpcc --topology grid:16 --duration 100 --radio {radio}"));
        assert_eq!(figure(&result, "summary_error"), 0.0);
        assert!(figure(&result, "delivery_ratio") > 0.95);
    }
}

#[test]
fn a_budget_binds_every_transport() {
    for transport in transports() {
        let result = run(&format!(
            "--transport {transport} --topology line:3 --rate 20 --budget 200 --duration 60 --set run.drain=0"
        ));
        for node in result["nodes"].as_array().unwrap() {
            // Airtime at 250 kb/s, less each frame's preamble, and less an ACK for every frame of the others.
            let frames = node["frames_sent"].as_f64().unwrap();
            let acknowledgements = 11.0 * (figure(&result, "frames_sent") - frames);
            let bytes = node["transmit_time"].as_f64().unwrap() * 31_250.0
                - 6.0 * frames
                - acknowledgements;
            assert!(
                bytes <= 200.0 * figure(&result, "window_end") + 4.0 * 127.0,
                "{transport}: {node}"
            );
        }
        // All 2,400 packets need the last hop, where 60 s pay for 600 frames of 20 bytes.
        let packed = result["scenario"]["parameters"]["weir.pack"].as_f64().unwrap_or(1.0);
        assert!(
            (10.0..600.0 * packed).contains(&figure(&result, "delivered")),
            "{transport}: {:#}",
            result["summary"]
        );
    }
}

#[test]
fn both_shapes_of_readings_agree_and_a_node_without_any_relays() {
    let files = folder(&[
        ("wide.csv", "time,2,3\n0,1,5\n1,2,\n2,4,7\n"),
        ("long.csv", "Node;Value;Time\r\n3;7,0;2\r\n2;1;0\r\n2;2;1\r\n3;5;0\r\n2;4;2\r\n"),
    ]);
    let [wide, long] = ["wide", "long"].map(|name| {
        parse(&wsn_in(
            files.path(),
            &format!("run --json --transport best-effort --topology line:4 --readings {name}.csv"),
        ))
    });
    assert_eq!(wide["summary"], long["summary"]);
    assert_eq!(
        ["sources", "delivered", "estimation_error"].map(|key| figure(&wide, key)),
        [2.0, 5.0, 0.0]
    );
}

#[test]
fn on_the_intel_lab_under_a_tight_budget_cpcc_has_a_third_of_the_error() {
    let Some((places, readings)) =
        measured("positions/intel_mote_locs.txt").zip(measured("readings/intel_temperature.csv"))
    else {
        return;
    };
    let [cpcc, rcrt, esrt] = ["cpcc", "rcrt", "esrt"].map(|transport| {
        let network = format!("--topology {places} --set topology.range=10 --routing static");
        let flags = format!("--transport {transport} --readings {readings} --budget 20 --duration 2400 --warmup 1200");
        figure(&run(&format!("{network} {flags}")), "estimation_error")
    });
    assert!(3.0 * cpcc < rcrt.min(esrt), "{cpcc} {rcrt} {esrt}");
}
