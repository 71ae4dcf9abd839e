//! Backpressure, on a medium that carries 200 frames a second.

use super::Harness;
use super::harness::{assert_near, tree_plan, until};
use crate::base::{FlowPlan, Variant};

#[test]
fn congestion_at_a_relay_cuts_its_upstream_source_by_the_share_and_no_other() {
    for (cut, kept) in [("0.25", 0.75), ("0.5", 0.5)] {
        // Relay 1 needs four tries for a packet. Source 3 hears it, but sends straight to the sink.
        let settings =
            [("backpressure.cut", cut), ("link.retries", "30"), ("busy.calibrate", "false")];
        let flows = [2, 3].map(|source| FlowPlan { demand: Some(20.0), ..until(30.0, source) });
        let mut net = Harness::new(tree_plan("backpressure", &[0, 1, 0], &settings), flows, 1);
        net.links.insert((1, 0), 0.25);
        net.join(1, 3, 1.0);
        net.finish();
        let first_cut = net.rates(2).into_iter().find(|rate| rate.1 < 20.0).unwrap().1;
        assert!((first_cut / 20.0 - kept).abs() < 0.01, "{first_cut}");
        assert!(net.rates(3).iter().all(|rate| rate.1 == 20.0));
    }
}

#[test]
fn a_cut_starts_from_the_limit_as_published_and_else_from_what_the_channel_carried() {
    for (variant, start) in [(Variant::Paper, 1000.0), (Variant::Tuned, 200.0)] {
        let mut plan = tree_plan("backpressure", &[0], &[]);
        plan.set_variant(variant);
        let mut net = Harness::new(plan, [FlowPlan { demand: Some(1000.0), ..until(20.0, 1) }], 1);
        net.finish();
        let first_cut = net.rates(1).into_iter().find(|rate| rate.1 < 1000.0).unwrap().1;
        assert_near(first_cut, 0.75 * start, 0.03);
    }
}

#[test]
fn pressure_travels_hop_by_hop_from_a_slow_link_to_the_source() {
    let settings = [("link.retries", "30"), ("busy.calibrate", "false")];
    let source = FlowPlan { demand: Some(25.0), ..until(200.0, 4) };
    let mut net = Harness::new(tree_plan("backpressure", &[0, 1, 2, 3], &settings), [source], 1);
    net.links.insert((1, 0), 0.25);
    net.finish();
    // Four turns of 5 ms and three waits of 16 ms let at most 14.7 packets a second through.
    assert!(net.rates(4).last().unwrap().1 < 20.0);
    assert!((7.0..14.7).contains(&net.goodput(4, 0, 50.0, 200.0)));
}

#[test]
fn a_flow_takes_the_channel_back_when_others_stop_though_half_the_messages_are_lost() {
    for loss in [0.0, 0.5] {
        let flows = (3..=5).map(|source| until(100.0, source)).chain([until(240.0, 2)]);
        let mut net = Harness::new(tree_plan("backpressure", &[0, 1, 1, 1, 1], &[]), flows, 1);
        net.lose_control(loss);
        let summary = net.finish().summary;
        let (shared, alone) = (net.goodput(2, 0, 50.0, 100.0), net.goodput(2, 0, 150.0, 240.0));
        assert!(shared < 35.0 && alone > 60.0, "{shared}, then {alone}");
        assert!(summary.delivery_ratio.unwrap() > 0.9);
    }
}
