//! Weir on the ideal medium, which carries 200 frames a second, so that fair rates can be worked out.

use super::Harness;
use super::harness::{assert_near, assert_perfect, flow, plan, tree_plan, until};
use crate::base::{Duration, Event, FlowPlan, NodeId};
use crate::experiment::{Failure, Plan, Route};
use crate::metrics::Measurements;
use crate::net::{Packed, RoutingMode};
use std::cell::Cell;
use std::rc::Rc;

/// Three packets in each frame, less an ACK for every 128. The sink's rare notices are left out.
const ONE_HOP: f64 = 200.0 / (1.0 / 3.0 + 1.0 / 128.0);

fn goodputs(net: &mut Harness, sources: &[u16], start: f64, end: f64) -> Vec<f64> {
    net.run_until(end);
    sources.iter().map(|&source| net.goodput(source, 0, start, end)).collect()
}

fn packets(source: u16, count: u64, demand: Option<f64>) -> FlowPlan {
    FlowPlan { packets: Some(count), demand, ..flow(source) }
}

fn failing(mut plan: Plan, failure: &str) -> Plan {
    plan.add_failure(Failure::parse(failure, &plan.names).unwrap()).unwrap();
    plan
}

#[test]
fn near_and_far_flows_share_a_line_equally_with_and_without_packing() {
    for (pack, payloads) in [("1", 1.0), ("3", 3.0)] {
        let plan = tree_plan("weir", &[0, 1, 2, 3], &[("weir.pack", pack)]);
        let mut net = Harness::new(plan, (1..=4).map(flow), 1);
        // A frame from each source takes 1 + 2 + 3 + 4 transmissions.
        for goodput in goodputs(&mut net, &[1, 2, 3, 4], 15.0, 45.0) {
            assert_near(goodput, 20.0 * payloads, 0.1);
        }
    }
}

#[test]
fn a_small_demand_is_met_and_the_rest_is_shared_by_weight() {
    let weighted = |source, weight| FlowPlan { weight, ..flow(source) };
    let flows = [weighted(1, 1.0), weighted(2, 3.0), FlowPlan { demand: Some(10.0), ..flow(3) }];
    let mut net = Harness::new(tree_plan("weir", &[0, 0, 0], &[]), flows, 1);
    let rates = goodputs(&mut net, &[1, 2, 3], 15.0, 45.0);
    // The small flow's packets go one to a frame.
    let rest = ONE_HOP * (1.0 - 10.0 / 200.0);
    assert_near(rates[0], rest / 4.0, 0.1);
    assert_near(rates[1] / rates[0], 3.0, 0.05);
    assert_near(rates[2], 10.0, 0.01);
}

#[test]
fn flows_to_two_sinks_share_one_bottleneck_equally() {
    // Nodes 2 to 4 send to node 0 and node 5 to node 6, all through node 1.
    let route = |(node, sink, parent)| Route {
        node: NodeId(node),
        sink: NodeId(sink),
        parent: NodeId(parent),
    };
    let routes = [(1, 0, 0), (2, 0, 1), (3, 0, 1), (4, 0, 1), (1, 6, 6), (5, 6, 1)].map(route);
    let mut plan =
        Plan { routing: RoutingMode::Static, routes: routes.into(), ..plan("weir", 7, &[]) };
    plan.sinks.insert(NodeId(6));
    let mut net = Harness::new(plan, (2..=5).map(flow), 1);
    let rates = goodputs(&mut net, &[2, 3, 4], 15.0, 45.0);
    for goodput in rates.into_iter().chain([net.goodput(5, 6, 15.0, 45.0)]) {
        assert_near(goodput, 600.0 / 8.0, 0.1);
    }
}

#[test]
fn rates_settle_within_15_seconds_of_flows_joining_and_leaving() {
    let visitors = (6..=10).map(|source| FlowPlan { start: 30.0, ..until(60.0, source) });
    let flows = (1..=5).map(flow).chain(visitors);
    let mut net = Harness::new(tree_plan("weir", &[0; 10], &[]), flows, 1);
    for (change, sources) in [(0.0, 5), (30.0, 10), (60.0, 5)] {
        let present: Vec<_> = (1..=sources).collect();
        for goodput in goodputs(&mut net, &present, change + 15.0, change + 20.0) {
            assert_near(goodput, ONE_HOP / f64::from(sources), 0.1);
        }
    }
}

#[test]
fn a_line_is_shared_equally_whatever_the_queue_and_the_common_weight() {
    for (queue, weight) in [("8", 1.0), ("16", 1.0), ("128", 0.1), ("128", 100.0)] {
        let plan = tree_plan("weir", &[0, 1, 2], &[("link.queue", queue)]);
        let flows = (1..=3).map(|source| FlowPlan { weight, ..flow(source) });
        let rates = goodputs(&mut Harness::new(plan, flows, 1), &[1, 2, 3], 60.0, 120.0);
        let jain =
            rates.iter().sum::<f64>().powi(2) / rates.iter().map(|r| 3.0 * r * r).sum::<f64>();
        assert!(jain >= 0.99, "{queue}, {weight}: {rates:?}");
        // Half of what the line carries without packing.
        assert!(rates[0] > 100.0 / 6.0, "{queue}, {weight}: {rates:?}");
    }
}

#[test]
fn a_congested_relay_that_starts_a_flow_does_not_hold_all_to_its_starting_pace() {
    let flows = [flow(2), flow(3), FlowPlan { start: 30.0, ..flow(1) }];
    let mut net = Harness::new(tree_plan("weir", &[0, 1, 1], &[]), flows, 1);
    assert_near(goodputs(&mut net, &[2], 31.0, 36.0)[0], 600.0 / 4.0, 0.15);
}

#[test]
fn a_flow_of_the_least_weight_is_not_parked_on_a_silent_network() {
    let light = FlowPlan { weight: 0.001, ..packets(1, 2, None) };
    let mut net = Harness::new(tree_plan("weir", &[0], &[]), [light], 1);
    assert_eq!(goodputs(&mut net, &[1], 0.0, 16.0), [2.0 / 16.0]);
}

#[test]
fn a_lone_packet_is_not_held_back() {
    let plan = tree_plan("weir", &[0, 1, 2], &[]);
    let summary = Harness::new(plan, [packets(3, 50, Some(0.5))], 1).finish().summary;
    assert_near(summary.latency_p95.unwrap(), 3.0 * 0.005, 0.001);
}

#[test]
fn a_sockets_first_packet_goes_at_once() {
    let mut net = Harness::new(tree_plan("weir", &[0], &[]), [], 1);
    net.write_to_socket(1, &[b"a"]);
    net.run_until(0.006);
    assert_eq!(net.goodput(1, 0, 0.0, 1.0), 1.0);
}

#[test]
fn a_relay_packs_the_packets_of_different_flows() {
    let flows = (2..=9).map(|source| packets(source, 300, Some(12.0)));
    let mut net = Harness::new(tree_plan("weir", &[0, 1, 1, 1, 1, 1, 1, 1, 1], &[]), flows, 1);
    let mixed = Rc::new(Cell::new(0));
    let count = mixed.clone();
    net.meddler = Some(Box::new(move |_, frame| {
        if let Some(Packed { packets, .. }) = Packed::parse(&frame.bytes) {
            assert!(packets.len() <= 3);
            count.set(count.get() + u32::from(packets[0].0.origin != packets[1].0.origin));
        }
        vec![Duration::ZERO]
    }));
    assert_perfect(&net.finish(), 8 * 300);
    assert!(mixed.get() > 0);
}

#[test]
fn a_lossy_link_costs_only_its_airtime() {
    let plan = tree_plan("weir", &[0, 0, 0], &[("link.wait_min", "0"), ("link.wait_max", "0")]);
    let mut net = Harness::new(plan, (1..=3).map(flow), 1);
    net.links.insert((3, 0), 0.5);
    // A frame from each source takes 1 + 1 + 2 transmissions, and their 9 packets some control.
    let frames = 4.0 + 9.0 / 128.0;
    for goodput in goodputs(&mut net, &[1, 2, 3], 15.0, 60.0) {
        assert_near(goodput, 600.0 / frames, 0.15);
    }
}

#[test]
fn a_dead_link_slows_no_other_flow() {
    let plan = failing(tree_plan("weir", &[0, 0, 2], &[]), "2@20");
    let mut net = Harness::new(plan, [flow(1), flow(3)], 1);
    net.join(1, 3, 1.0);
    // Node 3 goes on trying, at most every 16 ms on average.
    assert!(goodputs(&mut net, &[1], 40.0, 60.0)[0] > ONE_HOP * (1.0 - 5.0 / 21.0));
}

#[test]
fn what_a_relay_dies_with_is_sent_again() {
    let plan = failing(tree_plan("weir", &[0, 1, 1, 1], &[]), "1@20-30");
    let result = Harness::new(plan, (2..=4).map(|source| packets(source, 3000, None)), 1).finish();
    assert!(result.summary.drops.node_down > 0);
    assert_perfect(&result, 9000);
}

#[test]
fn sequence_numbers_wrap_under_loss() {
    let plan = tree_plan("weir", &[0], &[("link.retries", "0")]);
    let mut net = Harness::new(plan, [packets(1, 70_000, None)], 1);
    net.join(0, 1, 0.7);
    let result = net.finish();
    assert!(result.summary.drops.link > 100);
    assert_perfect(&result, 70_000);
}

#[test]
fn the_first_and_the_last_packet_may_be_lost_and_each_is_sent_again_once() {
    let mut net = Harness::new(tree_plan("weir", &[0], &[("weir.pack", "1")]), [], 1);
    net.write_to_socket(1, &[b"a", b"b", b"c", b"d", b"e"]);
    let mut to_lose = vec![0, 4];
    net.meddler = Some(Box::new(move |_, frame| {
        let sequence = frame.stamps.first().copied().flatten().map(|stamp| stamp.sequence);
        let lost = to_lose.extract_if(.., |at| Some(*at) == sequence).count() > 0;
        if lost { vec![] } else { vec![Duration::ZERO] }
    }));
    net.run_until(30.0);
    assert_eq!(net.goodput(1, 0, 0.0, 30.0) * 30.0, 5.0);
    // The second packet reached a sink that did not know the flow yet.
    assert_eq!(net.events(1).filter(|(_, event)| matches!(event, Event::Held(_))).count(), 5 + 3);
}

#[test]
fn after_the_sink_restarts_nothing_is_missing_and_only_the_unacknowledged_comes_twice() {
    let plan = failing(tree_plan("weir", &[0, 1], &[]), "0@30-50");
    let Measurements { summary, flows, .. } =
        Harness::new(plan, [packets(2, 1000, Some(10.0))], 1).finish();
    assert_eq!((summary.delivered, summary.corrupted, flows[0].status.problem()), (1000, 0, None));
    assert!(summary.duplicates <= 128);
}
