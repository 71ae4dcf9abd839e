//! Radios, links, routing and failures, against what can be worked out beforehand.

use super::*;

const NO_RETRIES: &str = "--set link.retries=0 --set lr-wpan.mac_retries=0";

fn pair(up: u32, down: u32) -> tempfile::TempDir {
    folder(&[("pair.dat", &format!("n=2\nl0,15=0,{down}\nl1,15={up},0\n"))])
}

#[test]
fn a_link_delivers_its_measured_ratio() {
    for (percent, extra) in [(20, ""), (55, "--payload 90"), (90, "--medium stock"), (100, "")] {
        let arguments = format!(
            "run --json --topology pair.dat --transport best-effort --routing static --packets 10000 {NO_RETRIES} {extra}"
        );
        let result = parse(&wsn_in(pair(percent, 100).path(), &arguments));
        // Three deviations of 10,000 trials are at most 0.015.
        assert_near(
            figure(&result, "delivery_ratio"),
            f64::from(percent) / 100.0,
            if percent == 100 { 0.0 } else { 0.015 },
        );
    }
}

#[test]
fn on_wifi_a_measured_link_takes_the_transmissions_that_its_ratio_predicts() {
    let arguments = "run --json --topology pair.dat --radio wifi --transport best-effort --routing static --packets 3000";
    assert_near(
        figure(&parse(&wsn_in(pair(80, 50).path(), arguments)), "tx_per_delivered"),
        1.0 / (0.8 * 0.5),
        0.12,
    );
}

#[test]
fn link_loss_comes_on_top() {
    let result = run(&format!(
        "--topology line:3 --sources 2 --transport best-effort --routing static --rate 20 --packets 5000 --link-loss 0.2 {NO_RETRIES}"
    ));
    assert_near(figure(&result, "delivery_ratio"), 0.8 * 0.8, 0.02);
}

#[test]
fn a_tmote_carries_95_packets_a_second_over_one_hop() {
    let result = run("--topology line:2 --radio tmote --transport best-effort --duration 60");
    assert_near(figure(&result, "goodput_mean"), 95.0, 1.0);
}

#[test]
fn every_lost_packet_has_a_cause() {
    for setting in [
        "--transport best-effort",
        "--transport udp",
        "--transport best-effort --radio wifi --set wifi.rts=true",
        "--transport udp --radio wifi --routing aodv",
    ] {
        let result = run(&format!(
            "--topology line:6 --rate 60 --duration 12 --link-loss 0.1 --fail 2@4-7 {setting}"
        ));
        let lost: f64 = result["summary"]["drops"]
            .as_object()
            .unwrap()
            .values()
            .map(|count| count.as_f64().unwrap())
            .sum();
        assert_eq!(figure(&result, "generated"), figure(&result, "delivered") + lost, "{setting}");
        assert!(
            ["queue", "link"].iter().all(|cause| figure(&result, &format!("drops/{cause}")) > 0.0),
            "{setting}"
        );
    }
}

#[test]
fn rcrt_delivers_everything_in_each_routing_mode_and_on_both_radios() {
    for setting in [
        "",
        "--routing frozen",
        "--routing static",
        "--radio wifi",
        "--radio wifi --routing aodv --set wifi.rts=true",
    ] {
        assert_perfect(&run(&format!(
            "--topology grid:16 --packets 60 --link-loss 0.15 {setting}"
        )));
    }
}

#[test]
fn the_tree_mends_itself_round_a_dead_relay_and_a_frozen_one_does_not() {
    // Node 3 is two good hops from the sink through node 1, and three through nodes 2 and 4.
    let ring = "n=5\nl0,15=0,100,0,0,100\nl1,15=100,0,0,100,0\nl2,15=0,0,0,100,100\nl3,15=0,100,100,0,0\nl4,15=100,0,100,0,0\n";
    let files = folder(&[("ring.dat", ring)]);
    let delivery = |routing| {
        let arguments = format!(
            "run --json --topology ring.dat --transport best-effort --sources 3 --rate 2 --duration 200 --fail 1@50 --routing {routing}"
        );
        figure(&parse(&wsn_in(files.path(), &arguments)), "delivery_ratio")
    };
    assert!(delivery("tree") > 0.95);
    assert_near(delivery("frozen"), 0.25, 0.005);
}

#[test]
fn a_gateway_shortens_the_way() {
    let hops = |gateway| {
        figure(
            &run(&format!(
                "--topology line:8 --sources 7 --transport reliable --rate 2 --packets 200 {gateway}"
            )),
            "tx_per_delivered",
        )
    };
    assert!(hops("") > 7.0 && hops("--gateway 6") < 2.0);
}

#[test]
fn unreachable_nodes_are_named_and_the_run_ends_without_them() {
    let files = folder(&[("cut.dat", "n=3\nl0,15=0,100,100\nl1,15=100,0,0\nl2,15=0,0,0\n")]);
    for command in ["topology cut.dat --json", "run --topology cut.dat --packets 10 --json"] {
        let output = wsn_in(files.path(), command);
        assert!(
            text(&output.stderr).starts_with("warning: node 2 is unreachable"),
            "{}",
            text(&output.stderr)
        );
        let result = parse(&output);
        assert!(
            result["reachable"] == 2
                || result["flows"][1]["status"] == "never-connected"
                    && figure(&result, "delivered") == 10.0
        );
    }
}

#[test]
fn a_backlogged_source_without_a_route_does_not_hang_the_run() {
    let files = folder(&[("cut.dat", "n=3\nl0,15=0,100,0\nl1,15=100,0,0\nl2,15=0,0,0\n")]);
    for setting in [
        "--transport best-effort",
        "--transport udp --routing static",
        "--transport best-effort --radio wifi --routing aodv",
    ] {
        let result = parse(&wsn_in(
            files.path(),
            &format!("run --json --topology cut.dat --duration 5 {setting}"),
        ));
        assert!(result["flows"][1]["generated"].as_u64().unwrap() <= 2, "{setting}");
    }
}

#[test]
fn on_wifi_the_fast_medium_changes_no_result() {
    for network in ["line:30 --sink 8 --sink 22", "office", "line:16 --sources 15 --routing aodv"] {
        let scenario = format!(
            "--radio wifi --transport best-effort --rate 3 --duration 3 --set routing.formation=3 --topology {network}"
        );
        assert_eq!(
            run(&scenario)["summary"],
            run(&format!("{scenario} --medium stock"))["summary"]
        );
    }
}

#[test]
fn the_fast_medium_without_its_cut_off_gives_the_stock_result() {
    let scenario =
        "--topology grid:16 --transport best-effort --rate 15 --duration 5 --routing static";
    assert_eq!(
        run(&format!("{scenario} --set medium.cutoff=1000"))["summary"],
        run(&format!("{scenario} --medium stock"))["summary"]
    );
}

#[test]
fn the_engine_changes_no_result_in_a_large_network() {
    let scenario = "--topology grid:1000 --sink 200,220,800,820 --routing static \
                    --transport best-effort --rate 1 --duration 0.02";
    let fast = run(&format!("{scenario} --set medium.cutoff=1000"));
    assert!(figure(&fast, "delivered") > 15.0);
    assert_eq!(fast["summary"], run(&format!("{scenario} --medium stock"))["summary"]);
}
