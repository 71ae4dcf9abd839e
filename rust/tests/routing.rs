//! The collection tree, as it is learnt and mended over the air.

use super::Harness;
use super::harness::{flow, plan};
use crate::base::{FlowPlan, NodeId, Time};
use crate::experiment::{Failure, Plan};
use crate::net::RoutingMode;

fn steady(source: u16) -> FlowPlan {
    FlowPlan { demand: Some(2.0), ..flow(source) }
}

fn network(
    plan: Plan,
    flows: impl IntoIterator<Item = FlowPlan>,
    links: &[(u16, u16, f64)],
    seed: u64,
) -> Harness {
    let mut net = Harness::new(plan, flows, seed);
    links.iter().for_each(|&(a, b, ratio)| net.join(a, b, ratio));
    net
}

fn failing(mut plan: Plan, failure: &str) -> Plan {
    plan.add_failure(Failure::parse(failure, &plan.names).unwrap()).unwrap();
    plan
}

#[test]
fn two_good_hops_beat_one_poor_one() {
    for seed in 0..10 {
        let mut net = network(
            plan("best-effort", 3, &[]),
            [steady(2)],
            &[(0, 1, 1.0), (1, 2, 1.0), (0, 2, 0.35)],
            seed,
        );
        net.finish();
        assert_eq!(net.parents(2, 0).last(), Some(&Some(1)));
    }
}

#[test]
fn a_neighbour_that_cannot_hear_us_is_never_the_parent() {
    let mut net = network(plan("best-effort", 3, &[]), [steady(2)], &[(0, 1, 1.0), (1, 2, 1.0)], 1);
    net.links.insert((0, 2), 1.0);
    assert_eq!(net.finish().summary.delivery_ratio, Some(1.0));
    assert_eq!(net.parents(2, 0), [Some(1)]);
}

#[test]
fn a_link_that_worked_only_at_first_is_not_trusted() {
    let mut net = network(
        plan("best-effort", 3, &[]),
        [steady(2)],
        &[(0, 1, 1.0), (1, 2, 1.0), (0, 2, 1.0)],
        1,
    );
    net.advance(Time(1_000_000_000));
    net.links.insert((2, 0), 0.0);
    assert_eq!(net.finish().summary.delivery_ratio, Some(1.0));
    assert_eq!(net.parents(2, 0), [Some(1)]);
}

#[test]
fn hysteresis_keeps_a_node_from_flapping_between_equal_parents() {
    let changes = |hysteresis| {
        let plan = plan("best-effort", 4, &[("routing.hysteresis", hysteresis)]);
        let mut net =
            network(plan, [steady(3)], &[(0, 1, 0.9), (0, 2, 0.9), (1, 3, 0.8), (2, 3, 0.8)], 1);
        net.finish();
        net.parents(3, 0).len() - 1
    };
    assert_eq!(changes("1.5"), 0);
    assert!(changes("0") > 0);
}

#[test]
fn when_a_parent_dies_its_child_turns_to_its_own_former_child() {
    // A ring. Node 2 can only reach the sink again through 3, which may have been routing through it.
    let ring =
        [(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 7), (7, 0)].map(|(a, b)| (a, b, 1.0));
    for seed in 0..10 {
        let mut net = network(
            failing(plan("best-effort", 8, &[]), "1@50"),
            [steady(2), steady(3)],
            &ring,
            seed,
        );
        net.finish();
        assert_eq!((net.parents(3, 0)[0], net.parents(2, 0).last()), (Some(2), Some(&Some(3))));
        assert!(net.goodput(2, 0, 90.0, 290.0) > 1.98 && net.goodput(3, 0, 90.0, 290.0) > 1.98);
    }
}

#[test]
fn nodes_that_are_cut_off_give_up_their_routes_and_regain_them() {
    // Behind node 1 lies a triangle, in which routes can chase each other.
    let links = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 2)].map(|(a, b)| (a, b, 1.0));
    for seed in 0..10 {
        let flow = FlowPlan { stop: Some(1100.0), ..steady(4) };
        let mut net =
            network(failing(plan("best-effort", 5, &[]), "1@10-900"), [flow], &links, seed);
        net.run_until(899.0);
        assert!((2..5).all(|node| net.parents(node, 0).last() == Some(&None)), "seed {seed}");
        net.finish();
        assert!(net.goodput(4, 0, 1000.0, 1100.0) > 1.98);
    }
}

#[test]
fn a_frozen_tree_is_not_mended() {
    let plan =
        Plan { routing: RoutingMode::Frozen, ..failing(plan("best-effort", 5, &[]), "1@50") };
    let mut net = network(
        plan,
        [steady(2)],
        &[(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)].map(|(a, b)| (a, b, 1.0)),
        1,
    );
    assert_eq!(net.finish().summary.delivered, 100);
    assert_eq!(net.parents(2, 0), [Some(1)]);
}

fn line(nodes: u16) -> Vec<(u16, u16, f64)> {
    (1..nodes).map(|node| (node - 1, node, 1.0)).collect()
}

#[test]
fn a_flow_goes_to_the_sink_that_it_names_or_else_the_nearest() {
    let mut plan = plan("rcrt", 6, &[]);
    plan.sinks.insert(NodeId(5));
    let flows = [steady(1), steady(4), FlowPlan { sink: Some(NodeId(5)), ..steady(1) }];
    let result = network(plan, flows, &line(6), 1).finish();
    assert_eq!(
        result.flows.iter().map(|flow| flow.sink.clone().unwrap().raw()).collect::<Vec<_>>(),
        ["0", "5", "5"]
    );
    assert!(
        result.flows.iter().all(|flow| flow.delivered == flow.generated && flow.delivered > 500)
    );
}

#[test]
fn with_more_sinks_than_a_beacon_holds_each_source_finds_its_nearest() {
    let mut plan = plan("rcrt", 46, &[]);
    plan.sinks.extend((0..46).step_by(3).map(NodeId));
    let sources = (0..46).filter(|node| node % 3 != 0);
    let mut net = network(
        plan,
        sources.map(|source| FlowPlan { packets: Some(20), ..steady(source) }),
        &line(46),
        1,
    );
    net.airtime /= 5;
    for flow in net.finish().flows {
        assert_eq!((flow.hops, flow.delivered), (Some(1), 20));
    }
}

#[test]
fn a_gateway_carries_both_directions_over_the_backhaul() {
    let mut plan = plan("rcrt", 5, &[]);
    plan.backhaul = [0, 2].map(NodeId).into();
    let result =
        network(plan, [steady(1), steady(4)], &[(0, 1, 1.0), (2, 3, 1.0), (3, 4, 1.0)], 1).finish();
    assert!(
        result.flows.iter().all(|flow| flow.delivered == flow.generated && flow.delivered > 500)
    );
}

#[test]
fn a_sink_with_a_full_neighbour_table_still_serves_everyone() {
    let star: Vec<_> = (1..30).map(|leaf| (0, leaf, 1.0)).collect();
    let result = network(
        plan("best-effort", 30, &[("routing.neighbours", "4")]),
        (1..30).map(steady),
        &star,
        1,
    )
    .finish();
    assert_eq!(result.summary.delivered, 29 * 600);
}

#[test]
fn a_detour_over_good_links_beats_a_link_that_loses_packets() {
    // Straight to the sink takes 2.5 transmissions, and round by two relays 3.
    let mut net = network(
        plan("best-effort", 4, &[("routing.reliable_etx", "1.5")]),
        [steady(3)],
        &line(4),
        1,
    );
    net.links.extend([((3, 0), 0.4), ((0, 3), 1.0)]);
    net.finish();
    assert_eq!(net.parents(3, 0).last(), Some(&Some(2)));
}

#[test]
fn a_poor_link_is_not_trusted_for_a_few_lucky_beacons_after_a_silence() {
    // Node 3 is three good hops from the sink, and one that delivers a fifth of the frames.
    for seed in 0..10 {
        let plan = plan("best-effort", 4, &[("routing.reliable_etx", "1.5")]);
        let flow = FlowPlan { stop: Some(900.0), ..steady(3) };
        let mut net = network(plan, [flow], &line(4), seed);
        net.links.extend([((3, 0), 0.2), ((0, 3), 1.0)]);
        for (until, ratio) in [(1.0, 0.0), (400.0, 1.0), (480.0, 0.2)] {
            net.run_until(until);
            net.links.insert((3, 0), ratio);
        }
        net.finish();
        assert_eq!(net.parents(3, 0), [Some(2)], "seed {seed}");
    }
}

#[test]
fn a_link_that_begins_to_lose_packets_is_left_before_beacons_could_tell() {
    for seed in 0..10 {
        let links = [(0, 1, 1.0), (1, 2, 1.0), (0, 2, 1.0)];
        let plan = plan("best-effort", 3, &[("routing.reliable_etx", "1.5")]);
        let mut net = network(plan, [steady(2)], &links, seed);
        net.run_until(200.0);
        net.links.insert((2, 0), 0.2);
        net.run_until(240.0);
        assert_eq!(net.parents(2, 0), [Some(0), Some(1)], "seed {seed}");
    }
}

#[test]
fn a_dead_parent_costs_a_few_packets() {
    let links = [(0, 1, 1.0), (1, 3, 1.0), (0, 2, 1.0), (2, 4, 1.0), (4, 3, 1.0)];
    for seed in 0..10 {
        let plan = failing(plan("best-effort", 5, &[]), "1@100");
        let drops = network(plan, [steady(3)], &links, seed).finish().summary.drops;
        // 20 failures in a row, at 5 tries for a packet.
        assert!((3..=5).contains(&drops.total()), "seed {seed}: {drops:?}");
    }
}
