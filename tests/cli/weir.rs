//! Weir on real radios, where a flow can be far from a bottleneck.

use super::*;

#[test]
fn a_flow_far_from_the_bottleneck_gets_what_it_would_alone() {
    let line = "--transport weir --topology line:12 --sink 0,11 --duration 30 --warmup 15";
    let alone = goodputs(&run(&format!("{line} --sources 10")))[0];
    let rates = goodputs(&run(&format!("{line} --sources 1,2,3,4,5,10")));
    assert_near(rates[5], alone, 0.05 * alone);
    rates[..5].iter().for_each(|&rate| assert_near(rate, rates[0], 0.1 * rates[0]));
    assert!(rates[0] < alone / 5.0);
}

#[test]
fn every_packet_arrives_once_and_in_order_when_a_relay_dies() {
    let sources = "--sources 7,10,11,13,14,15";
    let result = run(&format!(
        "--transport weir --topology grid:16 {sources} --packets 1500 --fail 9@12 --link-loss 0.1"
    ));
    assert!(figure(&result, "drops/node_down") + figure(&result, "drops/link") > 0.0);
    assert_perfect(&result);
}

#[test]
fn a_weak_link_slows_the_flows_behind_it_and_not_those_three_hops_away() {
    // Node 2 reaches node 1 at the edge of its range, and node 3 is on the sink's other side.
    let links = "src,dst,rssi\n0,1,-80\n1,0,-80\n1,2,-97.5\n2,1,-97.5\n0,3,-80\n3,0,-80\n";
    let files = folder(&[("links.csv", links)]);
    let rates = |sources: &str| {
        let flags = "--transport weir --topology links.csv --duration 60 --warmup 20";
        goodputs(&parse(&wsn_in(files.path(), &format!("run --json {flags} --sources {sources}"))))
    };
    let (weak, far, both) = (rates("2")[0], rates("3")[0], rates("2,3"));
    assert!(weak < far / 10.0, "{weak} {far}");
    assert!(both[0] > 0.7 * weak && both[1] > 0.5 * far, "{weak} {far} {both:?}");
}

#[test]
fn the_burst_of_first_packets_does_not_slow_the_start() {
    // On this floor that burst fills a relay's queue past the threshold.
    let floor =
        "--transport weir --topology office --set topology.seed=6 --run 6 --set weir.pack=1";
    let goodput = |from: u32, to: u32| {
        figure(&run(&format!("{floor} --warmup {from} --duration {to}")), "goodput_mean")
    };
    let (early, steady) = (goodput(10, 15), goodput(25, 40));
    assert!(early > 0.9 * steady, "{early} {steady}");
}

#[test]
fn a_crowded_cell_does_not_collapse() {
    let total = |topology: &str| {
        let result =
            run(&format!("--transport weir --topology {topology} --duration 35 --warmup 20"));
        assert!(figure(&result, "latency_p95") < 1.5);
        figure(&result, "goodput_total")
    };
    let (few, many) = (total("star:10"), total("star:100"));
    assert!(many > 0.8 * few, "{few} {many}");
}
