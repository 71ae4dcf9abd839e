//! What the figures promise: one window, no part for the drain, and no flattery of a slow transfer.

use super::*;

const WINDOWED: [&str; 12] = [
    "goodput_total",
    "goodput_mean",
    "goodput_min",
    "goodput_max",
    "jain",
    "control_overhead",
    "control_bytes",
    "frames_sent",
    "tx_per_delivered",
    "energy",
    "energy_per_delivered",
    "window_end",
];

#[test]
fn no_rate_or_energy_depends_on_the_drain() {
    for load in [
        "--transport tcp --duration 10 --warmup 4",
        "--transport reliable --rate 40 --duration 10 --radio wifi --link-loss 0.3",
        "--transport tcp --packets 150",
        "--transport rcrt --packets 30 --fail 4@5",
        "--transport best-effort --packets 100 --duration 30",
    ] {
        let [cut, drained] =
            [0, 200].map(|drain| run(&format!("--topology line:5 {load} --set run.drain={drain}")));
        for key in WINDOWED {
            assert_eq!(figure(&cut, key), figure(&drained, key), "{key} with {load}");
        }
        assert_eq!(of_flows(&cut, "goodput"), of_flows(&drained, "goodput"), "{load}");
    }
}

#[test]
fn the_warm_up_and_what_follows_add_up_to_the_whole() {
    let [whole, first, second] = ["--duration 30", "--duration 12", "--duration 30 --warmup 12"]
        .map(|span| run(&format!("--topology line:4 --transport aimd-bp --rate 30 {span}")));
    for key in ["frames_sent", "control_bytes", "energy"] {
        assert_near(figure(&first, key) + figure(&second, key), figure(&whole, key), 1e-6);
    }
}

#[test]
fn a_transfer_that_finishes_later_never_reads_as_faster() {
    let mut finishes = ["tcp", "rcrt", "reliable"].map(|transport| {
        let result = run(&format!("--topology grid:16 --packets 60 --transport {transport}"));
        let times: Vec<_> = of_flows(&result, "completion_time").into_iter().flatten().collect();
        let last = times.iter().copied().fold(0.0, f64::max);
        assert_eq!(times.len(), 15);
        assert_near(figure(&result, "goodput_total"), 900.0 / last, 1e-3 * 900.0 / last);
        // Every flow delivers as much, and some are done long before the others.
        let [rates, squares] =
            [-1, -2].map(|power| times.iter().map(|t| t.powi(power)).sum::<f64>());
        assert_near(figure(&result, "jain"), rates * rates / (15.0 * squares), 1e-9);
        (last, ["goodput_total", "goodput_mean", "goodput_min"].map(|key| figure(&result, key)))
    });
    finishes.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert!((0..3).all(|key| finishes.is_sorted_by(|sooner, later| sooner.1[key] > later.1[key])));
}

#[test]
fn a_flow_that_dies_shows_in_the_lowest_goodput_and_the_fairness() {
    let load = "--transport best-effort --rate 2 --packets 200";
    // It delivers 20 packets in the 100 s that the other four take for their 200.
    let result = run(&format!("--topology star:6 {load} --fail 3@10"));
    assert_near(figure(&result, "goodput_min"), 0.2, 0.005);
    assert_near(figure(&result, "goodput_total"), 8.2, 0.05);
    assert_near(figure(&result, "jain"), 8.2 * 8.2 / (5.0 * 16.04), 0.005);
    assert_eq!(of_flows(&result, "completion_time").iter().position(Option::is_none), Some(2));
    for failure in ["1@10", "0@10"] {
        let alone = run(&format!("--topology line:2 {load} --fail {failure}"));
        assert_near(figure(&alone, "goodput_min"), 0.2, 0.005);
    }
}

#[test]
fn flows_that_take_turns_do_not_add_their_rates() {
    let scenario = "format = 1\ntopology = 'star:3'\ntransport = 'best-effort'\nrate = 10\n\
        [[flows]]\nsources = [1]\nstart = 5\nstop = 15\n[[flows]]\nsources = [2]\nstart = 15\nstop = 25";
    let result = parse(&wsn_in(folder(&[("s.toml", scenario)]).path(), "run s.toml --json"));
    assert_eq!(["window_start", "window_end"].map(|key| figure(&result, key)), [5.0, 25.0]);
    assert_near(figure(&result, "goodput_total"), 10.0, 0.11);
    assert_near(figure(&result, "goodput_mean"), 10.0, 0.11);
}

/// ns-3's LinearWifiTxCurrentModel gives 1.212 A at 24.5 dBm, and 0.367 A at 14.5.
#[test]
fn wifis_transmit_current_follows_its_power() {
    for (flags, amperes) in [
        ("--topology star:2", 1.212),
        ("--topology star:2 --set topology.power=-10", 0.367),
        ("--topology links.csv --set topology.power=-10", 0.367),
        ("--topology star:2 --set energy.wifi_transmit=380", 0.38),
    ] {
        let result = parse(&wsn_in(
            folder(&[("links.csv", "src,dst,pdr\n0,1,1\n1,0,1")]).path(),
            &format!("run --json --radio wifi --transport best-effort --duration 1 {flags}"),
        ));
        let of = |key: &str| result["nodes"][1][key].as_f64().unwrap();
        let rest = 0.313 * of("receive_time") + 0.273 * of("listen_time");
        assert_near((of("energy") / 3.0 - rest) / of("transmit_time"), amperes, 0.001);
    }
}

#[test]
fn the_table_leads_with_the_main_figures_and_fits_a_screen() {
    let table = text(&wsn("run --packets 5").stdout);
    let lines: Vec<_> = table.lines().collect();
    assert!(lines.len() <= 24 && lines.iter().all(|line| line.len() <= 80), "{table}");
    assert!(lines[2].starts_with("Throughput") && table.contains("PDR"), "{table}");
    assert!(["Estimation", "Duplicates", "node down"].iter().all(|idle| !table.contains(idle)));
}
