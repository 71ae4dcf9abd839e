//! RCRT's rate control, on a medium that carries 200 frames a second.

use super::Harness;
use super::harness::{flow, plan, tree_plan};
use crate::base::{Event, FlowPlan, NodeId};
use crate::experiment::Failure;

/// Four leaves behind one relay: each packet takes two turns, so 100 a second can arrive.
const FORK: [u16; 5] = [0, 1, 1, 1, 1];
const CAPACITY: f64 = 100.0;

fn until(stop: f64, source: u16) -> FlowPlan {
    FlowPlan { stop: Some(stop), ..flow(source) }
}

fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured / expected - 1.0).abs() <= tolerance, "{measured} is not near {expected}");
}

/// The rates that a source reported to its application, with their times.
fn rates(net: &Harness, source: u16) -> Vec<(f64, f64)> {
    let rate = |(time, event)| {
        if let Event::Rate { rate, .. } = event { Some((time, rate.0)) } else { None }
    };
    net.events(source).filter_map(rate).collect()
}

#[test]
fn backlogged_flows_share_most_of_the_capacity_equally() {
    let result =
        Harness::new(tree_plan("rcrt", &FORK, &[]), (2..=5).map(|source| until(600.0, source)), 1)
            .finish();
    let total = result.summary.goodput_mean.unwrap() * 4.0;
    // A sawtooth of halvings would average three quarters.
    assert!((0.75 * CAPACITY..CAPACITY).contains(&total), "{total}");
    assert!(result.summary.jain.unwrap() > 0.999);
    assert_eq!(result.summary.delivery_ratio, Some(1.0));
}

#[test]
fn each_policy_shapes_the_goodputs() {
    // Demands of 10, 40, 80 and 80, and weights of 1, 1, 1 and 2.
    let shares = |policy| {
        let flows = [(2, 10.0, 1.0), (3, 40.0, 1.0), (4, 80.0, 1.0), (5, 80.0, 2.0)].map(
            |(source, demand, weight)| FlowPlan {
                demand: Some(demand),
                weight,
                ..until(400.0, source)
            },
        );
        let mut net = Harness::new(tree_plan("rcrt", &FORK, &[("rcrt.policy", policy)]), flows, 1);
        net.finish();
        [2, 3, 4, 5].map(|source| net.goodput(source, 0, 100.0, 400.0))
    };
    let [a, b, c, d] = shares("demand-proportional");
    // A slow flow hears of each increase later, since it is told only in answer to its own packets.
    [(b, 4.0 * a), (c, 8.0 * a), (d, 8.0 * a)]
        .into_iter()
        .for_each(|(got, due)| assert_near(got, due, 0.05));
    let [a, b, c, d] = shares("demand-limited");
    [(a, 10.0), (c, b), (d, b)].into_iter().for_each(|(got, due)| assert_near(got, due, 0.03));
    let [_, b, c, d] = shares("weighted");
    [(c, b), (d, 2.0 * b)].into_iter().for_each(|(got, due)| assert_near(got, due, 0.03));
}

#[test]
fn flows_make_room_for_newcomers_and_take_it_back() {
    let visitors = (3..=5).map(|source| FlowPlan { start: 200.0, ..until(400.0, source) });
    let mut net = Harness::new(tree_plan("rcrt", &FORK, &[]), visitors.chain([until(700.0, 2)]), 1);
    net.finish();
    assert!(net.goodput(2, 0, 100.0, 200.0) > 0.75 * CAPACITY);
    assert_near(net.goodput(2, 0, 220.0, 400.0), net.goodput(5, 0, 220.0, 400.0), 0.03);
    assert!(net.goodput(2, 0, 600.0, 700.0) > 0.75 * CAPACITY);
}

#[test]
fn a_source_that_dies_while_congested_does_not_hold_the_others_down() {
    let mut plan = tree_plan("rcrt", &FORK, &[("link.retries", "0")]);
    plan.add_failure(Failure::parse("3@60", &plan.names).unwrap()).unwrap();
    let mut net = Harness::new(plan, [until(400.0, 2), until(400.0, 3)], 1);
    net.run_until(57.0);
    net.links.extend([((3, 1), 0.5), ((1, 3), 0.0)]);
    net.finish();
    let last_level = net.events(0).filter_map(|(_, event)| match event {
        Event::Congestion { source: NodeId(3), level } => Some(level),
        _ => None,
    });
    assert!(last_level.last().unwrap() > 2.0);
    assert!(net.goodput(2, 0, 300.0, 400.0) > 0.75 * CAPACITY);
}

#[test]
fn losses_that_are_repaired_quickly_are_not_taken_for_congestion() {
    let light = FlowPlan { demand: Some(2.0), ..until(1000.0, 1) };
    let mut net = Harness::new(tree_plan("rcrt", &[0], &[("link.retries", "0")]), [light], 1);
    net.join(0, 1, 0.97);
    let summary = net.finish().summary;
    assert!(summary.drops.link > 30);
    assert_near(summary.goodput_mean.unwrap(), 2.0, 0.02);
}

#[test]
fn the_papers_increase_adds_half_a_packet_a_second_to_the_total() {
    let literal = [("rcrt.fast_growth", "1"), ("rcrt.sure_shortfall", "0")];
    let mut net =
        Harness::new(tree_plan("rcrt", &[0, 0], &literal), [until(40.0, 1), until(40.0, 2)], 1);
    net.finish();
    let rates = rates(&net, 1);
    assert!(rates.len() > 10);
    for (step, pair) in (0..).zip(rates.windows(2)) {
        assert_near(pair[0].1, 0.5 + 0.25 * f64::from(step), 0.0004);
        // No sooner than three packet intervals, less the one that this source may have heard late.
        assert!(pair[1].0 - pair[0].0 > 2.0 / pair[0].1 - 0.01);
    }
}

#[test]
fn the_total_does_not_run_ahead_of_sources_that_leave_it_unused() {
    let mut net =
        Harness::new(tree_plan("rcrt", &[0], &[]), [FlowPlan { demand: Some(2.0), ..flow(1) }], 1);
    net.finish();
    assert!((2.0..4.0).contains(&rates(&net, 1).last().unwrap().1));
}

#[test]
fn one_node_sends_to_two_sinks_that_each_have_their_own_policy() {
    // Sinks 0 and 1, each behind its own relay, and sources 4 and 5, which hear both relays.
    let mut plan = plan("rcrt", 6, &[]);
    plan.sinks.insert(NodeId(1));
    plan.set_for(NodeId(1), "rcrt.policy", "weighted").unwrap();
    let flows =
        [(4, 0, 1.0), (5, 0, 3.0), (4, 1, 1.0), (5, 1, 3.0)].map(|(source, sink, weight)| {
            FlowPlan { sink: Some(NodeId(sink)), weight, ..until(400.0, source) }
        });
    let mut net = Harness::new(plan, flows, 1);
    [(0, 2), (1, 3), (2, 4), (2, 5), (3, 4), (3, 5)]
        .into_iter()
        .for_each(|(a, b)| net.join(a, b, 1.0));
    assert_eq!(net.finish().summary.delivery_ratio, Some(1.0));
    let ratio = |sink| net.goodput(5, sink, 50.0, 400.0) / net.goodput(4, sink, 50.0, 400.0);
    assert_near(ratio(0), 1.0, 0.03);
    assert_near(ratio(1), 3.0, 0.03);
}
