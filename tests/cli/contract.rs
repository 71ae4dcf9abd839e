//! What outside scripts rely on: flags, JSON, traces and reproducibility.

use super::*;

const SMALL: &str = "--topology line:4 --packets 50 --rate 5";

#[test]
fn the_json_has_every_field_of_the_contract() {
    let result = run(SMALL);
    assert_eq!(
        (&result["format"], &result["version"]),
        (&1.into(), &env!("CARGO_PKG_VERSION").into())
    );
    assert!(result["ns3"].as_str().unwrap().starts_with('3'));
    let keys = "nodes sources generated delivered delivery_ratio duplicates out_of_order corrupted goodput_mean \
        goodput_min goodput_max jain latency_p50 latency_p95 control_overhead frames_sent tx_per_delivered \
        drops/queue drops/link drops/no_route drops/policy drops/node_down";
    assert!(keys.split_whitespace().all(|key| figure(&result, key) >= 0.0));
    assert!(figure(&result, "estimation_error") >= 0.0);
    let backlogged = run("--topology line:2 --packets 5");
    assert_eq!(backlogged["summary"].get("estimation_error"), Some(&Value::Null));
    assert_eq!(
        ["nodes", "sources", "generated"].map(|key| figure(&result, key)),
        [4.0, 3.0, 150.0]
    );
    let flow = &result["flows"][2];
    assert_eq!(
        ["source", "sink", "generated", "delivered"].map(|key| flow[key].as_u64().unwrap()),
        [3, 0, 50, 50]
    );
    assert_eq!(result["scenario"]["transport"], "rcrt");
    assert_eq!(result["scenario"]["parameters"]["rcrt.increase"], 0.5);
}

#[test]
fn the_same_run_gives_the_same_bytes_and_another_run_other_numbers() {
    for extra in ["", "--radio wifi --routing aodv", "--transport tcp"] {
        let [first, again] = ["--run 3", "--run=3"]
            .map(|number| wsn(&format!("run --json {SMALL} {extra} {number}")));
        assert_eq!(text(&first.stdout), text(&again.stdout));
        assert_ne!(parse(&first)["summary"], run(&format!("{SMALL} {extra} --run 4"))["summary"]);
    }
}

#[test]
fn the_table_has_labels_and_units_and_the_wall_time_stays_out_of_it() {
    let output = wsn(&format!("run {SMALL}"));
    let table = text(&output.stdout);
    let words = table.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        words.contains("Delivered 150 packets") && words.contains("Delivery ratio 100.00 %"),
        "{table}"
    );
    assert!(!table.contains("wall") && text(&output.stderr).contains("s of wall time"));
}

#[test]
fn the_traces_agree_with_the_result_and_change_nothing() {
    let out = folder(&[]);
    let result = parse(&wsn_in(out.path(), &format!("run --json {SMALL} --out here --pcap")));
    assert_eq!(result, run(SMALL));
    let file = |name| out.path().join("here").join(name);
    assert_eq!(
        serde_json::from_slice::<Value>(&std::fs::read(file("result.json")).unwrap()).unwrap(),
        result
    );
    assert_eq!(std::fs::read_dir(file("")).unwrap().count(), 2 + 6 + 4);

    // Goodput and latency, worked out again from the deliveries.
    let deliveries = rows(file("delivery.csv"));
    let of_first: Vec<_> = deliveries.iter().filter(|row| row[2] == 1.0).collect();
    assert!(of_first.iter().map(|row| row[4] as usize).eq(0..50));
    assert_near(result["flows"][0]["goodput"].as_f64().unwrap(), 50.0 / of_first[49][0], 1e-5);
    let mut latencies: Vec<_> = deliveries.iter().map(|row| row[5]).collect();
    latencies.sort_by(f64::total_cmp);
    assert_near(figure(&result, "latency_p50") / latencies[74], 1.0, 0.002);

    assert_near(rows(file("rate.csv"))[0][4], 0.5, 1e-3);
    assert!(rows(file("queue.csv")).iter().all(|row| row[2] <= 16.0));
    assert_eq!(
        rows(file("parent.csv")).iter().map(|row| (row[1], row[3])).collect::<Vec<_>>(),
        [(1.0, 0.0), (2.0, 1.0), (3.0, 2.0)]
    );
}

#[test]
fn every_transport_runs_on_every_radio() {
    for transport in transports() {
        for radio in ["lr-wpan", "tmote", "wifi"] {
            let result = run(&format!(
                "--topology line:4 --packets 20 --rate 1 --transport {transport} --radio {radio}"
            ));
            assert_eq!(figure(&result, "generated"), 60.0, "{transport} on {radio}");
            assert!(figure(&result, "delivered") >= 54.0, "{transport} on {radio}");
        }
    }
}

#[test]
fn sinks_and_sources_can_be_chosen() {
    let result = run("--topology line:7 --sink 6 --sink 0 --sources 1,5 --packets 5");
    let ends: Vec<_> = result["flows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|flow| (flow["source"].as_u64(), flow["sink"].as_u64()))
        .collect();
    assert_eq!(ends, [(Some(1), Some(0)), (Some(5), Some(6))]);
    assert_perfect(&result);
}

#[test]
fn a_topology_is_described() {
    let line = parse(&wsn("topology line:6 --json"));
    assert_eq!(
        ["nodes", "links", "reachable", "max_hops"].map(|key| line[key].as_u64().unwrap()),
        [6, 10, 6, 5]
    );
    let office = parse(&wsn("topology office --json"));
    assert_eq!((&office["nodes"], &office["reachable"]), (&40.into(), &40.into()));
    assert!((5..=7).contains(&office["max_hops"].as_u64().unwrap()));
}
