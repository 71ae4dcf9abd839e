//! Radios that sleep, and batteries that run out.

use super::*;

const LINE: &str = "--transport best-effort --topology line:3 --routing static";
const DIAMOND: &str = "src,dst,pdr\n0,1,1\n1,0,1\n0,2,1\n2,0,1\n1,3,1\n3,1,1\n2,3,1\n3,2,1\n";
/// Of a CC2420 that listens, and of ns-3's Wi-Fi radio.
const WATTS: [(&str, f64); 2] = [("lr-wpan", 0.0564), ("wifi", 0.819)];

fn of_node(result: &Value, node: usize, key: &str) -> f64 {
    result["nodes"][node][key].as_f64().unwrap_or_else(|| panic!("node {node} has no {key}"))
}

#[test]
fn an_idle_radio_is_on_for_its_checks_and_a_sink_stays_on_unless_told() {
    for (interval, medium) in [(0.1, "fast"), (0.5, "stock"), (2.0, "fast")] {
        let flags = format!("{LINE} --sources 1 --rate 1/600 --duration 600 --medium {medium}");
        let result = run(&format!("{flags} --wake-interval {interval}"));
        assert_near(of_node(&result, 2, "duty_cycle") * interval / 0.011, 1.0, 0.05);
        assert_eq!(of_node(&result, 0, "duty_cycle"), 1.0);
    }
    let scenario = "wake_interval = '500ms'\nset.sleep.sinks = true\nnode.2.sleep.always_on = true";
    let files = folder(&[("s.toml", scenario)]);
    let result = parse(&wsn_in(files.path(), &format!("run s.toml --json {LINE} --rate 1/100")));
    assert!(of_node(&result, 0, "duty_cycle") < 0.05 && of_node(&result, 2, "duty_cycle") == 1.0);
}

#[test]
fn a_node_that_stays_on_lasts_for_its_battery_over_its_power() {
    for (radio, watts) in WATTS {
        let joules = 100.0 * watts;
        let result = run(&format!(
            "--transport best-effort --topology line:3 --radio {radio} --rate 0.1 --duration 120 \
             --battery {joules} --battery 2=mains"
        ));
        assert_near(figure(&result, "lifetime"), 100.0, 0.5);
        assert_near(of_node(&result, 1, "energy"), joules, 1e-4 * joules);
        assert!([0, 2].iter().all(|&node| result["nodes"][node]["death_time"].is_null()));
        assert_eq!(figure(&result, "cut_off_time"), figure(&result, "lifetime"));
    }
}

#[test]
fn a_harvester_brings_a_node_back_but_not_while_it_has_failed() {
    let flags =
        format!("{LINE} --rate 1 --duration 40 --battery 2=0.282 --set battery.harvest=28.2");
    // It loses 28.2 mW while up, and gains as much while down: 15 % of its battery in 1.5 s.
    let outage = run(&flags)["nodes"][2]["outages"][0].clone();
    assert_near(outage["start"].as_f64().unwrap(), 10.0, 0.05);
    assert_near(outage["end"].as_f64().unwrap(), 12.0, 0.5);
    let failed = run(&format!("{flags} --fail 2@11"));
    assert_near(failed["flows"][1]["generated"].as_f64().unwrap(), 10.0, 1.0);
    assert_near(of_node(&failed, 2, "battery_left"), 30.0 * 0.0282, 0.002);
}

#[test]
fn a_death_that_routing_mends_cuts_no_one_off() {
    let files = folder(&[("net", DIAMOND)]);
    let flags = "run --json --topology net --transport best-effort --sources 3 --rate 1 \
                 --duration 200 --wake-interval 0.125";
    let run = |batteries: &str| parse(&wsn_in(files.path(), &format!("{flags} {batteries}")));
    let parent = run("")["nodes"][3]["parent"].as_u64().unwrap();
    let one = run(&format!("--battery {parent}=0.3"));
    assert!(one["summary"]["cut_off_time"].is_null() && figure(&one, "delivery_ratio") > 0.97);
    let both = run(&format!("--battery {parent}=0.3 --battery {}=1", 3 - parent));
    assert_eq!(figure(&both, "cut_off_time"), of_node(&both, 3 - parent as usize, "death_time"));
}

/// Node 3 can send through node 1 or node 2. It sends too seldom to notice that either has died.
#[test]
fn a_cut_is_the_death_of_the_last_way_that_the_routing_could_take() {
    let files = folder(&[("net", DIAMOND)]);
    let run = |flags: &str| {
        let all = "--topology net --transport best-effort --sources 3 --duration 200";
        parse(&wsn_in(files.path(), &format!("run --json {all} {flags}")))
    };
    for [first, second] in [[1, 2], [2, 1]] {
        let one = run(&format!("--rate 1/300 --battery {first}=5"));
        assert!(figure(&one, "lifetime") < 200.0 && one["summary"]["cut_off_time"].is_null());
        let both = run(&format!("--rate 1/300 --battery {first}=5 --battery {second}=8"));
        assert_eq!(figure(&both, "cut_off_time"), of_node(&both, second, "death_time"));
        let aodv = "--radio wifi --routing aodv --rate 1/10";
        let both = run(&format!("{aodv} --battery {first}=50 --battery {second}=120"));
        assert_eq!(figure(&both, "cut_off_time"), of_node(&both, second, "death_time"));
    }
    for routing in ["static", "frozen"] {
        let flags = format!("--rate 1/300 --routing {routing}");
        let parent = &run(&flags)["nodes"][3]["parent"];
        let result = run(&format!("{flags} --battery {parent}=5"));
        assert_eq!(figure(&result, "cut_off_time"), figure(&result, "lifetime"));
    }
}

/// Each second, two radios check for 2c/T, and the source repeats r packets for T/2 each. So the
/// least energy is at T = 2 sqrt(c/r).
#[test]
fn energy_is_least_at_the_interval_that_the_load_calls_for() {
    for period in [6.0, 90.0] {
        let best = 2.0 * f64::sqrt(0.011 * period);
        let energy = |interval: f64| {
            let flags = format!("--sources 2 --rate 1/{period} --packets 100");
            let result = run(&format!("{LINE} {flags} --wake-interval {interval}"));
            of_node(&result, 1, "energy") + of_node(&result, 2, "energy")
        };
        let [shorter, at_best, longer] = [0.5, 1.0, 2.0].map(|factor| energy(factor * best));
        assert!(at_best < shorter && at_best < longer, "{period}: {shorter} {at_best} {longer}");
    }
}

/// The relay comes back with no route and says so, upon which the nodes behind it give theirs up.
#[test]
fn routes_return_after_an_outage_without_waiting_out_the_hold_down() {
    let out = folder(&[]);
    let flags = "--topology line:4 --rate 1/5 --duration 400 --fail 1@50-60 --wake-interval 2";
    let result =
        parse(&wsn_in(out.path(), &format!("run --json --out . --transport best-effort {flags}")));
    let beacon = result["scenario"]["parameters"]["routing.beacon_min"].as_f64().unwrap();
    let changes = read(out.path().join("parent.csv"));
    let routed = |node: &str| {
        let last = changes.lines().rfind(|line| line.split(',').nth(1) == Some(node)).unwrap();
        assert!(!last.ends_with(','), "{changes}");
        last.split(',').next().unwrap().parse::<f64>().unwrap()
    };
    // A node that has gained a route beacons within one and a half of the shortest intervals.
    for (parent, child) in [("1", "2"), ("2", "3")] {
        assert!(routed(child) < routed(parent) + 1.5 * beacon + 2.0, "{changes}");
    }
}

#[test]
fn a_projection_from_beacons_that_still_slow_down_is_warned_of_with_its_mend() {
    let project = |times: &str| {
        let flags = "--topology line:4 --rate 1/60 --wake-interval 2 --battery 27kJ";
        let output = wsn(&format!("run --json --transport best-effort {flags} {times}"));
        (figure(&parse(&output), "projected_lifetime"), text(&output.stderr))
    };
    let (steady, _) = project("--warmup 3000 --duration 7000");
    let (early, said) = project("--duration 300");
    assert!(said.contains("a warm-up of 1024 s and a duration of at least 3072 s"), "{said}");
    let (mended, said) = project("--warmup 1024 --duration 3072");
    assert!(!said.contains("warning"), "{said}");
    assert!(early < 0.7 * steady);
    assert_near(mended / steady, 1.0, 0.1);
}

#[test]
fn a_warning_tells_an_empty_battery_from_a_failure() {
    let said = |flags| text(&wsn(&format!("run {LINE} --rate 1 --duration 20 {flags}")).stderr);
    assert!(said("--battery 0.282").contains("warning: 2 sources ran out of battery"));
    let mixed = said("--battery 2=0.282 --fail 1@10");
    assert!(mixed.contains("source 2 ran out of battery"), "{mixed}");
    assert!(mixed.contains("the flow from node 1 was interrupted"), "{mixed}");
}

#[test]
fn the_reliable_transports_deliver_everything_asleep() {
    let flags = "--topology line:5 --wake-interval 0.5 --packets 15 --link-loss 0.2 --fail 0@3-9";
    for transport in ["rcrt", "reliable", "weir"] {
        assert_eq!(figure(&run(&format!("--transport {transport} {flags}")), "delivered"), 60.0);
    }
    for (transport, radio) in
        [("rcrt", "tmote"), ("reliable", "lr-wpan"), ("tcp", "lr-wpan"), ("weir", "lr-wpan")]
    {
        let result = run(&format!(
            "--transport {transport} --radio {radio} --topology line:5 --wake-interval 1 \
             --rate 1/20 --packets 8 --link-loss 0.2 --routing static"
        ));
        assert_perfect(&result);
        // No timeout is so short that packets are sent again for nothing.
        assert!(of_node(&result, 4, "originated") <= 10.0, "{transport}: {}", result["nodes"][4]);
    }
}

#[test]
fn tutornet_does_as_well_as_ctp() {
    let Some(tutornet) = measured("links/tutornet_phd_01.dat") else { return };
    for interval in [0.5, 1.0] {
        let result = run(&format!(
            "--topology {tutornet} --transport best-effort --rate 1/300 --duration 20min \
             --wake-interval {interval}"
        ));
        assert!(figure(&result, "delivery_ratio") >= 0.95 && figure(&result, "duty_cycle") <= 0.05);
    }
}

#[test]
fn defaults_follow_the_interval_unless_they_are_set() {
    let flags = "--topology line:2 --packets 1 --wake-interval 1 --set routing.formation=20";
    let parameters = &run(flags)["scenario"]["parameters"];
    let keys = ["routing.beacon_min", "routing.formation", "recovery.handshake_timeout"];
    assert_eq!(keys.map(|key| parameters[key].as_f64().unwrap()), [16.0, 20.0, 16.0]);
    let said = wsn("run --transport ifrc --topology line:2 --packets 1 --wake-interval 0.1");
    assert!(text(&said.stderr).contains("overhears little, so under ifrc"));
}

#[test]
fn cobra_warns_of_its_slow_start_and_carries_the_load_after_it() {
    let flags = "run --json --transport cobra --topology line:5 --rate 1/10 --wake-interval 4";
    // Five rounds and an interval, each of 8 wake intervals.
    let said = text(&wsn(&format!("{flags} --routing static --duration 100")).stderr);
    assert!(said.contains("takes about 192 s to start"), "{said}");
    for mend in ["--routing static --warmup 192 --duration 600", "--duration 400"] {
        let output = wsn(&format!("{flags} {mend}"));
        assert!(!text(&output.stderr).contains("to start"));
        assert_near(figure(&parse(&output), "goodput_mean"), 0.1, 0.015);
    }
}

#[test]
fn a_lower_power_takes_the_datasheets_current_and_reaches_less_far() {
    let files = folder(&[("s.toml", "node.1.phy.power = -10")]);
    let run = |flags: &str| {
        let all = "--transport best-effort --packets 50 --set energy.lr_wpan_listen=0 \
                   --set energy.lr_wpan_receive=0";
        wsn_in(files.path(), &format!("run s.toml --json {all} {flags}"))
    };
    for battery in ["", "--battery 1"] {
        let result = parse(&run(&format!("--topology star:3 {battery}")));
        let current =
            |node| of_node(&result, node, "energy") / of_node(&result, node, "transmit_time");
        assert_near(current(1) / 3.0, 0.0112, 1e-7);
        assert_near(current(2) / 3.0, 0.0174, 1e-7);
    }
    // The sink is 70 m away, and -10 dBm reaches 46 m.
    assert_refused(&run("--topology line:2"), "phy.power");
    let places = "id,x,y\n0,0,0\n1,70,0\n2,-70,0\n";
    std::fs::write(files.path().join("places.csv"), places).unwrap();
    let flows = &parse(&run("--topology places.csv"))["flows"];
    assert_eq!([0, 1].map(|flow| flows[flow]["delivered"].as_u64().unwrap()), [0, 50]);
}

#[test]
fn the_first_backoff_is_as_long_as_its_exponent_says() {
    let latency = |exponent: u32| {
        let flags = format!("--sources 1 --rate 5 --duration 60 --set csma.min_be={exponent}");
        figure(&run(&format!("{LINE} {flags}")), "hop_delay")
    };
    // From 0 to 31 slots of 320 us, against none.
    assert_near(latency(5) - latency(0), 15.5 * 320e-6, 5e-4);
}

#[test]
fn the_report_maps_the_energy_and_plots_the_nodes_alive() {
    let out = folder(&[]);
    let flags = format!("{LINE} --rate 1 --duration 20 --battery 1=0.282 --battery 2=0.564");
    parse(&wsn_in(out.path(), &format!("run --json --out . {flags}")));
    assert!(wsn_in(out.path(), "report .").status.success());
    let steps = rows(out.path().join("figures/nodes-alive.csv"));
    let steps: Vec<_> = steps.iter().take(5).map(|row| [row[1].round(), row[2]]).collect();
    assert_eq!(steps, [[0.0, 2.0], [5.0, 2.0], [5.0, 1.0], [10.0, 1.0], [10.0, 0.0]]);
    let chart = read(out.path().join("figures/nodes-alive.svg"));
    let ticks: Vec<f64> = chart.lines().filter_map(|line| line.parse().ok()).collect();
    assert!(ticks.contains(&1.0) && ticks.iter().all(|tick| tick.fract() == 0.0), "{ticks:?}");
    assert_near(rows(out.path().join("figures/energy-map.csv"))[2][3], 0.564, 1e-4);
}

#[test]
fn the_map_shades_by_power_while_up_and_keeps_the_tree_of_the_dead() {
    let out = folder(&[]);
    let flags = "--rate 1 --warmup 8 --duration 20 --battery 1=0.282 --battery 2=0.564";
    let result = parse(&wsn_in(out.path(), &format!("run --json --out . {LINE} {flags}")));
    for node in [1, 2] {
        assert!(result["nodes"][node]["parent"].is_null());
        assert_eq!(result["nodes"][node]["parent_at_first_death"], node - 1);
    }
    assert!(wsn_in(out.path(), "report .").status.success());
    let map = read(out.path().join("figures/energy-map.csv"));
    let powers: Vec<_> = map.lines().filter_map(|line| line.rsplit(',').next()).collect();
    // Node 1 died in the warm-up, and node 2 was up for a sixth of the window.
    assert_eq!(powers[2], "");
    assert_near(powers[3].parse().unwrap(), 56.4, 0.5);
}

#[test]
fn a_comparison_gives_reached_and_projected_lifetimes_in_one_unit() {
    // Listening is free, and the battery is enough for a transfer under `udp` but not under `tcp`.
    let flags = "compare --transport udp,tcp --topology line:2 --packets 200 --runs 1 --markdown \
                 --set energy.lr_wpan_listen=0 --battery 0.027";
    let table = text(&wsn(flags).stdout);
    let cells = |start: &str| -> Vec<_> {
        table.lines().find(|line| line.starts_with(start)).unwrap().split(" | ").collect()
    };
    let at = |heading| cells("| Transport").iter().position(|cell| cell.starts_with(heading));
    let [reached, either] =
        ["Lifetime (s)", "Lifetime, reached or projected (s)"].map(|name| at(name).expect(&table));
    assert_eq!(cells("| `udp`")[reached], "-");
    assert_eq!(cells("| `tcp`")[reached], cells("| `tcp`")[either].trim_end_matches(" |"));
}

#[test]
fn mistakes_are_refused() {
    for (flags, words) in [
        ("--wake-interval 1 --radio wifi", "needs 802.15.4"),
        ("--wake-interval 10ms", "at least twice sleep.check"),
        ("--wake-interval 1e-12", "at least twice sleep.check"),
        ("--set sleep.interval=1e-12", "at least twice sleep.check"),
        ("--wake-interval 2min", "the wake interval cannot be 120"),
        ("--battery 0", "a battery cannot be 0"),
        ("--battery -1", "a battery cannot be -1"),
        ("--battery nan", "a battery cannot be NaN"),
        ("--battery 2500mV", "such as 100, 27kJ"),
        ("--battery 7=1", "the battery '7=1': node 7 is not in the network"),
        ("--set csma.min_be=6", "above csma.max_be"),
        ("--set phy.power=3", "phy.power cannot be 3"),
    ] {
        assert_refused(&wsn(&format!("run --topology line:2 {flags}")), words);
    }
}
