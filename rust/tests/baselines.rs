//! The fixed-rate transports, and through them the forwarding layer and the metrics.

use super::Harness;
use super::harness::{flow, tree_plan};
use crate::base::{Duration, FlowPlan};
use crate::experiment::Failure;
use crate::metrics::Measurements;

fn at_rate(source: u16, rate: f64, stop: f64) -> FlowPlan {
    FlowPlan { demand: Some(rate), stop: Some(stop), ..flow(source) }
}

fn assert_all_accounted_for(Measurements { summary, .. }: &Measurements) {
    let drops = summary.drops;
    let lost = drops.queue + drops.link + drops.no_route + drops.policy + drops.node_down;
    assert_eq!(summary.generated, summary.delivered + lost, "{summary:?}");
    assert_eq!((summary.duplicates, summary.corrupted, summary.in_transit), (0, 0, 0));
}

#[test]
fn a_source_keeps_to_its_rate_and_each_hop_takes_one_airtime() {
    for transport in ["best-effort", "reliable"] {
        let summary =
            Harness::new(tree_plan(transport, &[0, 1, 2], &[]), [at_rate(3, 4.0, 1000.0)], 1)
                .finish()
                .summary;
        // A reliable source loses up to a second to its handshake.
        assert!((3995..=4000).contains(&summary.generated));
        assert_eq!(summary.delivered, summary.generated);
        assert!((summary.goodput_mean.unwrap() - 4.0).abs() < 0.006);
        assert!((summary.latency_p50.unwrap() - 0.015).abs() < 2e-5);
    }
}

#[test]
fn retries_leave_the_loss_that_chance_predicts_and_no_copies() {
    let mut net = Harness::new(
        tree_plan("best-effort", &[0], &[("link.retries", "2")]),
        [at_rate(1, 10.0, 2000.0)],
        1,
    );
    net.join(0, 1, 0.5);
    let result = net.finish();
    // A packet is lost only if all three transmissions are: 1/8, with a deviation of 0.0023.
    assert!((result.summary.delivery_ratio.unwrap() - 0.875).abs() < 0.01);
    assert_all_accounted_for(&result);
}

#[test]
fn an_overloaded_relay_loses_packets_from_its_queue() {
    let plan = tree_plan("best-effort", &[0, 1, 1, 1], &[]);
    let result = Harness::new(plan, (2..=4).map(|source| at_rate(source, 50.0, 20.0)), 1).finish();
    // The sources take 150 of the medium's 200 turns a second, which leaves the relay 50.
    assert!((result.summary.goodput_mean.unwrap() * 3.0 - 50.0).abs() < 2.0);
    assert!(result.summary.drops.queue > 1900);
    assert_all_accounted_for(&result);
}

#[test]
fn a_failing_relay_loses_what_it_held() {
    let mut plan = tree_plan("best-effort", &[0, 1, 1, 1], &[]);
    plan.add_failure(Failure::parse("1@5-10", &plan.names).unwrap()).unwrap();
    let result = Harness::new(plan, (2..=4).map(|source| at_rate(source, 60.0, 20.0)), 1).finish();
    assert!((14..=16).contains(&result.summary.drops.node_down) && result.summary.drops.link > 0);
    assert_all_accounted_for(&result);
}

#[test]
fn the_hop_limit_ends_a_journey() {
    let plan = tree_plan("best-effort", &[0, 1, 2], &[("routing.hop_limit", "2")]);
    let result = Harness::new(plan, [at_rate(2, 1.0, 10.0), at_rate(3, 1.0, 10.0)], 1).finish();
    assert_eq!(
        (result.flows[0].delivered, result.flows[1].delivered, result.summary.drops.no_route),
        (10, 0, 10)
    );
}

#[test]
fn a_backlogged_source_fills_the_link_without_loss() {
    let backlogged = FlowPlan { stop: Some(10.0), ..flow(1) };
    let summary =
        Harness::new(tree_plan("best-effort", &[0], &[]), [backlogged], 1).finish().summary;
    assert_eq!((summary.generated, summary.delivered), (2000, 2000));
}

#[test]
fn the_warm_up_and_the_drain_are_left_out_of_goodput() {
    let mut plan = tree_plan("best-effort", &[0], &[]);
    plan.warmup = 10.0;
    let mut net = Harness::new(plan, [at_rate(1, 10.0, 20.0)], 1);
    // The first ten seconds' packets arrive at once, the next five seconds' too, and the rest late.
    net.meddler = Some(Box::new(|now, _| {
        vec![Duration::from_millis(if now.0 < 15_000_000_000 { 0 } else { 5500 })]
    }));
    net.run_until(30.0);
    let summary = net.finish().summary;
    assert_eq!(summary.delivered, 200);
    assert!((summary.goodput_mean.unwrap() - 5.0).abs() <= 0.1);
    assert!(summary.latency_p95.unwrap() > 5.0);
}

#[test]
fn the_metrics_see_reordering_that_the_transport_lets_through() {
    let mut net = Harness::new(tree_plan("best-effort", &[0], &[]), [at_rate(1, 10.0, 10.0)], 1);
    let late = |sequence| if sequence % 10 == 0 { 250 } else { 0 };
    net.meddler = Some(Box::new(move |_, frame| {
        vec![Duration::from_millis(late(frame.stamps[0].unwrap().sequence))]
    }));
    assert_eq!(net.finish().summary.out_of_order, 10);
}
