//! IFRC, on a medium that carries 200 frames a second.

use super::Harness;
use super::harness::{assert_near, plan, tree_plan, until};
use crate::base::{Duration, Event, FlowPlan, NodeId};
use crate::experiment::{Failure, Plan, Route};
use crate::net::RoutingMode;
use std::collections::BTreeSet;

/// Four leaves behind one relay: each packet takes two turns.
const FORK: [u16; 5] = [0, 1, 1, 1, 1];

fn static_plan(nodes: u16, sinks: &[u16], routes: &[(u16, u16, u16)]) -> Plan {
    let route = |&(node, parent, sink)| Route {
        node: NodeId(node),
        sink: NodeId(sink),
        parent: NodeId(parent),
    };
    Plan {
        routing: RoutingMode::Static,
        routes: routes.iter().map(route).collect(),
        sinks: sinks.iter().copied().map(NodeId).collect(),
        ..plan("ifrc", nodes, &[("link.retries", "100")])
    }
}

/// Runs until all have gathered speed, spoils one link, and gives the sources that were cut.
fn slowed_by(net: &mut Harness, link: (u16, u16), sources: &[u16]) -> BTreeSet<u16> {
    net.airtime = Duration::from_micros(200);
    net.run_until(15.0);
    net.links.insert(link, 0.03);
    net.run_until(60.0);
    let was_cut = |&source: &u16| {
        let rates = net.rates(source);
        let peak = rates.iter().map(|rate| rate.1).fold(0.0, f64::max);
        rates.iter().skip_while(|rate| rate.1 < peak).any(|rate| rate.1 < 0.75 * peak)
    };
    sources.iter().copied().filter(was_cut).collect()
}

#[test]
fn congestion_at_node_16_of_section_3_1_slows_exactly_its_potential_interferers() {
    let tree = [
        (11, 10),
        (12, 10),
        (13, 11),
        (14, 12),
        (15, 12),
        (16, 14),
        (17, 14),
        (18, 15),
        (19, 15),
        (20, 16),
        (21, 16),
    ];
    let sources = tree.map(|link| link.0);
    let plan = static_plan(22, &[10], &tree.map(|(node, parent)| (node, parent, 10)));
    let mut net = Harness::new(plan, sources.map(|source| until(60.0, source)), 1);
    net.join(13, 14, 1.0);
    net.join(16, 17, 1.0);
    assert_eq!(slowed_by(&mut net, (16, 14), &sources), (12..=21).collect());
}

#[test]
fn congestion_under_one_base_station_slows_its_neighbour_in_another_tree() {
    // Figure 2: node 1 sends to 0 and hears base station 10, whose child 11 is congested.
    let routes = [(1, 0, 0), (2, 0, 0), (11, 10, 10), (12, 11, 10)];
    let sources = routes.map(|route| route.0);
    let flows = sources.map(|source| until(60.0, source));
    let mut net = Harness::new(static_plan(13, &[0, 10], &routes), flows, 1);
    net.join(1, 10, 1.0);
    assert_eq!(slowed_by(&mut net, (11, 10), &sources), [1, 11, 12].into());
}

#[test]
fn weights_scale_the_rates_behind_a_silent_relay_and_no_queue_overflows() {
    let flows =
        (2..=5).map(|source| FlowPlan { weight: (1 + source / 5).into(), ..until(600.0, source) });
    let mut net = Harness::new(tree_plan("ifrc", &FORK, &[]), flows, 1);
    let summary = net.finish().summary;
    let unit = net.goodput(2, 0, 100.0, 600.0);
    // Five units of weight share 100 packets a second, and a sawtooth averages three quarters.
    assert!((12.0..20.0).contains(&unit), "{unit}");
    for (source, weight) in [(3, 1.0), (4, 1.0), (5, 2.0)] {
        assert_near(net.goodput(source, 0, 100.0, 600.0), weight * unit, 0.05);
    }
    assert_eq!((summary.drops.queue, summary.delivery_ratio), (0, Some(1.0)));
}

#[test]
fn a_flow_takes_the_channel_back_when_others_stop_though_half_the_beacons_are_lost() {
    for loss in [0.0, 0.5] {
        let flows = (3..=5).map(|source| until(150.0, source)).chain([until(400.0, 2)]);
        let mut net = Harness::new(tree_plan("ifrc", &FORK, &[]), flows, 1);
        net.lose_control(loss);
        net.finish();
        let (shared, alone) = (net.goodput(2, 0, 50.0, 150.0), net.goodput(2, 0, 250.0, 400.0));
        assert!((14.0..25.0).contains(&shared) && alone > 2.0 * shared, "{shared}, then {alone}");
    }
}

#[test]
fn a_source_follows_its_new_parent_when_the_old_one_fails() {
    for failed in ["1@100", "2@100"] {
        let mut plan = plan("ifrc", 5, &[]);
        plan.add_failure(Failure::parse(failed, &plan.names).unwrap()).unwrap();
        let mut net = Harness::new(plan, [until(500.0, 3), until(500.0, 4)], 1);
        for relay in [1, 2] {
            [0, 3, 4].into_iter().for_each(|other| net.join(relay, other, 1.0));
        }
        net.finish();
        let goodputs = [3, 4].map(|source| net.goodput(source, 0, 300.0, 500.0));
        assert!(goodputs[0] > 25.0, "{goodputs:?}");
        assert_near(goodputs[0], goodputs[1], 0.1);
        assert!(net.events(0).any(|(_, event)| matches!(event, Event::Control { .. })));
    }
}

#[test]
fn with_a_short_queue_rates_stay_near_the_capacity() {
    // Three sources behind a relay take six turns of a medium that has 200 a second.
    let plan = tree_plan("ifrc", &[0, 1, 1, 1], &[("link.queue", "16")]);
    let mut net = Harness::new(plan, (2..=4).map(|source| until(300.0, source)), 1);
    net.finish();
    assert!(net.goodput(2, 0, 100.0, 300.0) > 0.5 * 200.0 / 6.0);
}

#[test]
fn rates_come_back_after_an_outage_that_congests_every_node() {
    let plan = tree_plan("ifrc", &FORK, &[("link.retries", "100")]);
    let mut net = Harness::new(plan, (1..=5).map(|source| until(200.0, source)), 1);
    for (time, ratio) in [(20.0, 0.0), (80.0, 1.0)] {
        net.run_until(time);
        net.join(0, 1, ratio);
        (2..=5).for_each(|leaf| net.join(1, leaf, ratio.max(0.05)));
    }
    net.finish();
    // A packet from each takes nine turns.
    for source in 1..=5 {
        let goodput = net.goodput(source, 0, 140.0, 200.0);
        assert!(goodput > 0.5 * 200.0 / 9.0, "{source}: {goodput}");
    }
}

#[test]
fn a_new_flow_at_a_relay_has_its_own_slow_start_except_as_published() {
    for (own, is_slow) in [("true", true), ("false", false)] {
        let plan = tree_plan(
            "ifrc",
            &[0, 1],
            &[("ifrc.flow_slow_start", own), ("ifrc.initial_rate", "2")],
        );
        let late = FlowPlan { start: 30.0, ..until(31.0, 1) };
        let mut net = Harness::new(plan, [until(31.0, 2), late], 1);
        net.finish();
        let first = net.rates(1)[0].1;
        assert!(if is_slow { first == 2.0 } else { first > 10.0 }, "{first}");
    }
}
