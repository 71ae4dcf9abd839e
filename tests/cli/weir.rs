//! Weir on real radios, where a flow can be far from a bottleneck.

use super::*;

fn goodputs(result: &Value) -> Vec<f64> {
    result["flows"]
        .as_array()
        .unwrap()
        .iter()
        .map(|flow| flow["goodput"].as_f64().unwrap())
        .collect()
}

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
        "--transport weir --topology grid:16 {sources} --packets 1500 --fail 6@12 --link-loss 0.1"
    ));
    assert!(figure(&result, "drops/node_down") + figure(&result, "drops/link") > 0.0);
    assert_perfect(&result);
}
