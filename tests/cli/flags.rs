//! Flags that are repeated or have a unit, and names of what we do not have.

use super::*;
use serde_json::json;

const SHORT: &str = "--transport best-effort --routing static --rate 1 --packets 1";

#[test]
fn a_list_gathers_its_values_and_of_one_value_the_last_wins() {
    let lists = "--sink 0 --sink 5 --gateway 1 --gateway 4 --sources 2 --sources 3 --fail 2@50 --fail 3@60 \
                 --battery 2=7 --battery 3=8 --set link.queue=5 --set link.retries=2";
    let result = run(&format!("{SHORT} --topology star:9 --topology line:6 {lists}"));
    let scenario = &result["scenario"];
    assert_eq!(scenario["topology"], "line:6");
    assert_eq!([&scenario["sinks"], &scenario["gateways"]], [&json!([0, 5]), &json!([0, 1, 4, 5])]);
    assert_eq!(["flows", "failures"].map(|key| scenario[key].as_array().unwrap().len()), [2, 2]);
    assert_eq!(scenario["node_parameters"].as_object().unwrap().len(), 2);
    assert_eq!(["link.queue", "link.retries"].map(|key| &scenario["parameters"][key]), [5, 2]);
}

#[test]
fn the_last_list_of_transports_and_variants_wins_in_a_comparison() {
    let compare = |flags: &str| {
        let short = "--topology line:2 --routing static --packets 2 --runs 1 --jobs 1 --json";
        parse(&wsn(&format!("compare {short} {flags}")))
    };
    assert_eq!(
        compare("--transport tcp --variant tuned --transport=rcrt,udp --variant paper,tuned"),
        compare("--transport rcrt,udp --variant paper,tuned")
    );
}

#[test]
fn a_battery_may_be_a_charge_and_a_wake_interval_a_frequency() {
    let files = folder(&[("s.toml", "battery = '500mAh'\nwake_interval = '8Hz'")]);
    let scenario = files.path().join("s.toml").display().to_string();
    for (flags, joules) in [
        ("--battery 500mAh --wake-interval 8Hz", 5400.0),
        (&scenario, 5400.0),
        ("--battery 0.5Ah --set energy.voltage=3.5 --set sleep.interval=8Hz", 6300.0),
    ] {
        let result = run(&format!("{SHORT} --topology line:2 {flags}"));
        let parameters = &result["scenario"]["parameters"];
        let values = ["battery.capacity", "sleep.interval"].map(|key| &parameters[key]);
        assert_eq!(values, [joules, 0.125], "{flags}");
    }
    assert_refused(&wsn("run --duration 8Hz"), "a time with its unit");
    assert_refused(&wsn("run --wake-interval 0Hz"), "the wake interval cannot be");
    assert_refused(&wsn("run --set battery.capacity=500mAh"), "only --battery");
}

fn assert_unsupported(output: &Output, nearest: &str) {
    assert_refused(output, "is not supported");
    assert_refused(output, nearest);
    assert!(!text(&output.stderr).contains("did you mean"), "{}", text(&output.stderr));
}

#[test]
fn what_we_do_not_have_is_answered_with_the_nearest_thing() {
    for (flags, nearest) in [
        ("--traffic poisson", "sources send evenly"),
        ("--arrival poisson", "sources send evenly"),
        ("--burst 10", "[[flows]]"),
        ("--burst-size=10", "[[flows]]"),
        ("--speed 2", "a file of moves"),
        ("--until first-death", "--battery"),
        ("--runs 5", "`wsn compare` takes --runs"),
        ("--set topology.speed=2", "a file of moves"),
        ("--set traffic.model=poisson", "sources send evenly"),
        ("--set ifrc.policy=fair", "other groups have such a name"),
        ("--radio z1", "the nearest is lr-wpan"),
        ("--radio telosb", "the nearest is tmote"),
        ("--transport leach", "--transport cpcc"),
        ("--transport ctp", "--routing tree"),
        ("--transport coda", "ifrc and backpressure"),
        ("--transport tfrc", "the nearest is tcp"),
        ("--routing rpl", "--routing tree"),
        ("--routing dsdv", "the nearest is aodv"),
        ("--topology ring:9", "a table of id,x,y"),
        ("--topology-format gml", "convert it to GraphML"),
    ] {
        assert_unsupported(&wsn(&format!("run {flags}")), nearest);
    }
    for (scenario, nearest) in [
        ("traffic = 'poisson'", "sources send evenly"),
        ("speed = 2", "a file of moves"),
        ("runs = 5", "a scenario is one run"),
        ("[[jammers]]\nx = 1", "--link-loss"),
        ("[[flows]]\npriority = 1", "the weight"),
        ("[set]\nmobility.model = 'waypoint'", "a file of moves"),
        ("colour = 1", "choose from: format, transport"),
    ] {
        assert_unsupported(&wsn_in(folder(&[("s.toml", scenario)]).path(), "run s.toml"), nearest);
    }
}

#[test]
fn a_far_off_name_gets_no_suggestion() {
    for (arguments, list) in [
        ("run --banana 1", "`wsn run --help` lists all"),
        ("run --quality 1", "`wsn run --help` lists all"),
        ("run --set topology.shape=1", "`wsn transports` lists all"),
        ("run --set readings.mean=1", "`wsn transports` lists all"),
        ("run --set wifi.rate=12", "choose from: 1, 2, 5.5, 11"),
        ("run --set tcp.variant=vegas", "choose from: newreno, cubic, bbr"),
        ("run --transport banana", "choose from: rcrt, ifrc"),
        ("run --topology king:1000", "or the path of a file"),
        ("run --variant best", "choose from: "),
        ("optimise", "choose from: run, compare"),
    ] {
        assert_unsupported(&wsn(arguments), list);
    }
}

#[test]
fn a_slip_or_another_name_still_gets_its_suggestion() {
    for (arguments, meant) in [
        ("run --trasnport rcrt", "--transport"),
        ("run --raet 1", "--rate"),
        ("run --dur 5", "--duration"),
        ("run --hysteresis 2", "--set routing.hysteresis=VALUE"),
        ("compare --repeat 3", "--runs"),
        ("run --set rcrt.policy=fare", "fair"),
        ("run --set rctr.policy=fair", "rcrt.policy"),
        ("run --set rcrt.incr=1", "rcrt.increase"),
        ("run --set queue=4", "link.queue"),
        ("run --transport RCRT", "rcrt"),
        ("run --transport aimd", "aimd-bp"),
        ("run --radio 802.15.4", "lr-wpan"),
        ("run --topology grid", "grid:N"),
        ("comprae", "compare"),
    ] {
        assert_refused(&wsn(arguments), &format!("did you mean '{meant}'"));
    }
}
