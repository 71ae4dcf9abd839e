//! CPCC and ESRT, with sensors that read once a second.

use super::Harness;
use super::harness::{assert_near, plan, tree_plan, until};
use crate::base::{Duration, Event, FlowPlan};
use crate::experiment::{Failure, Plan};

/// A relay with two chains under it.
const FORK: [u16; 7] = [0, 1, 2, 3, 1, 5, 6];

fn sensors(plan: Plan, weights: &[f64], stop: f64) -> Harness {
    let nodes = 1..plan.nodes.len() as u16;
    let sensor = |source| {
        weights.iter().map(move |&weight| FlowPlan {
            demand: Some(1.0),
            weight,
            ..until(stop, source)
        })
    };
    Harness::new(plan, nodes.flat_map(sensor), 1)
}

fn levels(net: &Harness, node: u16) -> Vec<(f64, f64)> {
    let level = |(time, event)| match event {
        Event::Congestion { level, .. } => Some((time, level)),
        _ => None,
    };
    net.events(node).filter_map(level).collect()
}

#[test]
fn an_array_larger_than_a_frame_arrives_exact_by_either_handshake_and_acknowledgement() {
    let broom: Vec<u16> = (0..40).map(|node| node.min(1)).collect();
    for settings in
        [&[][..], &[("cpcc.handshake", "true"), ("cpcc.ack", "message"), ("link.queue", "64")]]
    {
        let mut net =
            sensors(Plan { warmup: 10.0, ..tree_plan("cpcc", &broom, settings) }, &[1.0], 50.0);
        // Fast enough that 40 handshakes at once are no congestion.
        net.airtime /= 10;
        let result = net.finish();
        assert_eq!(result.summary.summary_error, Some(0.0));
        assert!(
            result.flows.iter().all(|flow| flow.goodput > Some(0.95)),
            "{settings:?}: {:?}",
            result.summary
        );
    }
}

#[test]
fn the_tolerance_rises_under_congestion_reaches_the_children_and_returns_to_zero() {
    let mut net = sensors(tree_plan("cpcc", &FORK, &[("readings.time", "30")]), &[1.0], 200.0);
    net.run_until(30.0);
    net.airtime = Duration::from_millis(400);
    net.run_until(90.0);
    net.airtime = Duration::from_millis(5);
    net.finish();
    for node in [1, 2] {
        let raised: Vec<_> =
            levels(&net, node).into_iter().filter(|&(_, level)| level > 0.0).collect();
        assert!(raised[0].0 > 30.0 && raised[raised.len() - 1].0 < 130.0, "{raised:?}");
    }
}

#[test]
fn under_a_budget_a_heavier_application_has_less_error() {
    let plan = Plan {
        warmup: 100.0,
        ..tree_plan("cpcc", &FORK, &[("link.budget", "60"), ("readings.time", "100")])
    };
    let flows = sensors(plan, &[1.0, 2.0, 3.0], 3000.0).finish().flows;
    let error = |weight| {
        flows
            .iter()
            .filter(|flow| flow.weight == weight)
            .filter_map(|flow| flow.estimation_error)
            .sum::<f64>()
    };
    assert_near(error(1.0) / error(2.0), 2.0, 0.3);
    assert_near(error(1.0) / error(3.0), 3.0, 0.3);
}

#[test]
fn a_subtree_is_heard_again_when_its_relay_dies() {
    let mut plan = plan("cpcc", 5, &[]);
    let failures = ["1@20-70", "2@120"].map(|text| Failure::parse(text, &plan.names).unwrap());
    failures.into_iter().for_each(|failure| plan.add_failure(failure).unwrap());
    let mut net = sensors(Plan { warmup: 170.0, ..plan }, &[1.0], 220.0);
    [(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)].into_iter().for_each(|(a, b)| net.join(a, b, 1.0));
    let flows = net.finish().flows;
    assert_near(flows[3].goodput.unwrap(), 1.0, 0.05);
}

#[test]
fn esrt_settles_where_the_sink_gets_what_it_requires() {
    let mut net = sensors(tree_plan("esrt", &FORK, &[("esrt.required", "0.5")]), &[1.0], 300.0);
    net.finish();
    assert_near((1..=7).map(|source| net.goodput(source, 0, 150.0, 300.0)).sum(), 3.5, 0.07);
}

#[test]
fn esrt_cuts_its_rate_under_congestion_and_recovers() {
    let mut net = sensors(tree_plan("esrt", &FORK, &[]), &[1.0], 500.0);
    net.airtime = Duration::from_millis(150);
    net.run_until(200.0);
    net.airtime = Duration::from_millis(5);
    net.finish();
    assert!(net.rates(4).iter().any(|&(time, rate)| time < 200.0 && rate < 0.5));
    assert_near(net.goodput(4, 0, 400.0, 500.0), 1.0, 0.06);
}
