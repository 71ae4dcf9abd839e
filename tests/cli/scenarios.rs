//! Scenario files.

use super::*;

#[test]
fn groups_have_their_own_start_stop_demand_and_packets() {
    let scenario = "transport = 'best-effort'\ntopology = 'star:4'\nrate = 2\n\
        [[flows]]\nsources = [1]\nstart = 10\nstop = 30\n\
        [[flows]]\nsources = [2, 3]\ndemand = 5\npackets = 7\n";
    let files = folder(&[("s.toml", scenario)]);
    let result = parse(&wsn_in(files.path(), "run s.toml --json --out ."));
    assert_eq!(
        [0, 1, 2].map(|flow| result["flows"][flow]["generated"].as_u64().unwrap()),
        [40, 7, 7]
    );
    assert!(
        rows(files.path().join("delivery.csv"))
            .iter()
            .all(|row| (row[2] == 1.0) == (10.0..30.1).contains(&row[0]))
    );

    let overridden = parse(&wsn_in(
        files.path(),
        "run s.toml --json --rate 1 --sources 1,2 --transport reliable",
    ));
    assert_eq!(overridden["scenario"]["transport"], "reliable");
    assert_eq!(
        overridden["scenario"]["flows"]
            .as_array()
            .unwrap()
            .iter()
            .map(|flow| flow["demand"].as_f64())
            .collect::<Vec<_>>(),
        [Some(1.0); 2]
    );
}

#[test]
fn weights_are_followed_on_a_congested_line() {
    let scenario = "topology = 'line:4'\nduration = 120\nwarmup = 40\nset.rcrt.policy = 'weighted'\n\
        flows = [{ sources = [1, 2] }, { sources = [3], weight = 2 }]";
    let goodputs =
        goodputs(&parse(&wsn_in(folder(&[("s.toml", scenario)]).path(), "run s.toml --json")));
    assert_near(goodputs[2] / goodputs[0], 2.0, 0.1);
}

#[test]
fn each_sink_of_the_tiered_example_has_its_own_policy() {
    let result = run("examples/scenarios/two-sinks.toml");
    assert_perfect(&result);
    // The four groups of seven flows demand 40, 20, 40 and 20.
    let means: Vec<f64> =
        goodputs(&result).chunks(7).map(|group| group.iter().sum::<f64>() / 7.0).collect();
    assert_near(means[0] / means[1], 2.0, 0.15);
    assert_near(means[2] / means[3], 1.0, 0.15);
}

#[test]
fn the_example_of_joining_and_leaving_opens() {
    assert_eq!(
        figure(&run("examples/scenarios/join-and-leave.toml --packets 3"), "delivered"),
        39.0 * 3.0
    );
}

#[test]
fn a_parent_list_is_followed_and_paths_are_relative_to_the_file() {
    let links = "n=3\nl0,15=0,100,100\nl1,15=100,0,100\nl2,15=100,100,0\n";
    let scenario = "\u{feff}topology = 'links.dat'\r\ntransport = 'best-effort'\r\nsources = [2]\r\nrate = 1\r\npackets = 10\r\n[parents]\r\n1 = 0\r\n2 = 1\r\n";
    let files = folder(&[("links.dat", links), ("s.toml", scenario)]);
    assert_eq!(figure(&run(&files.path().join("s.toml").to_string_lossy()), "frames_sent"), 20.0);
}

#[test]
fn units_mean_the_same_in_flags_scenarios_and_studies() {
    let keys = "topology = 'line:2'\nduration = '2min'\nwarmup = '500ms'\nrate = '1/20'\nlink_loss = '10%'\n\
        budget = '2kbps'\nfail = ['1@30s-1min']\nset.link.wait_max = '50ms'\n";
    let study = format!("[scenario]\n{keys}[grid]\nduration = ['120s', '1/30h']");
    let files = folder(&[("s.toml", keys), ("study.toml", &study)]);
    let plain = "--duration 120 --warmup 0.5 --rate 0.05 --link-loss 0.1 --budget 250 --fail 1@30-60 --set link.wait_max=0.05";
    let flags = "--duration 2min --warmup 500ms --rate 3/min --link-loss 10% --budget 250B/s --fail 1@0.5min-60 --set link.wait_max=50ms";
    let expected = run(&format!("--topology line:2 {plain}"));
    assert_eq!(run(&format!("--topology line:2 {flags}")), expected);
    assert_eq!(parse(&wsn_in(files.path(), "run s.toml --json")), expected);

    assert!(wsn_in(files.path(), "sweep study.toml --out o").status.success());
    let runs: Vec<_> = std::fs::read_dir(files.path().join("o/runs")).unwrap().collect();
    let [Ok(only)] = &runs[..] else { panic!("the two points are one run") };
    assert_eq!(
        serde_json::from_str::<Value>(&read(only.path().join("result.json"))).unwrap(),
        expected
    );
}

#[test]
fn a_scenario_that_states_only_its_format_leaves_the_rest_to_flags() {
    let files = folder(&[("s.toml", "format = 1\n")]);
    let flags = "--topology line:3 --rate 1 --packets 2 --json";
    let result = parse(&wsn_in(files.path(), &format!("run s.toml {flags}")));
    assert_eq!(figure(&result, "generated"), 4.0);
}

#[test]
fn a_failing_sink_is_warned_of_with_a_way_that_works() {
    let line = "id,x,y\n0,0,0\n1,70,0\n2,140,0\n3,210,0\n4,280,0\nserver,0,5000\n";
    let files = folder(&[("line.csv", line)]);
    let run = |flags: &str| {
        let common = "--json --transport best-effort --rate 1 --duration 200";
        let result = parse(&wsn_in(files.path(), &format!("run {common} {flags}")));
        let warnings = result["warnings"].as_array().unwrap();
        let kinds: Vec<_> = warnings.iter().map(|own| own["kind"].as_str().unwrap()).collect();
        (kinds.contains(&"sink-failure"), figure(&result, "delivery_ratio"))
    };
    let sinks = "--topology line:5 --sink 0,4";
    let (is_warned, delivered) = run(&format!("{sinks} --fail 0@50"));
    assert!(is_warned && delivered < 0.8, "{delivered}");
    assert!(run(&format!("{sinks} --battery 0=3")).0);
    for failure in ["2@50", "0@500"] {
        assert!(!run(&format!("{sinks} --fail {failure}")).0, "{failure}");
    }
    let (is_warned, delivered) = run("--topology line.csv --sink server --gateway 0,4 --fail 0@50");
    assert!(!is_warned && delivered > 0.98, "{delivered}");
}
