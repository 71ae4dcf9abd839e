//! AIMD with backpressure, on a medium that carries 200 frames a second.

use super::Harness;
use super::harness::{tree_plan, until};

#[test]
fn a_rate_climbs_by_one_in_a_second_and_is_halved_by_an_overflow_two_hops_away() {
    let plan = tree_plan("aimd-bp", &[0, 1, 2], &[("link.retries", "30")]);
    let mut net = Harness::new(plan, [until(100.0, 3)], 1);
    net.links.insert((1, 0), 0.25);
    net.finish();
    let steps: Vec<_> = net.rates(3).windows(2).map(|pair| (pair[0].1, pair[1].1)).collect();
    assert!(steps.iter().all(|&(old, new)| new == old + 1.0 || new == old / 2.0));
    assert!(steps.iter().filter(|(old, new)| new < old).count() >= 3);
}

#[test]
fn a_flow_takes_the_channel_back_when_others_stop_though_half_the_messages_are_lost() {
    for loss in [0.0, 0.5] {
        let flows = (3..=5).map(|source| until(100.0, source)).chain([until(300.0, 2)]);
        let mut net = Harness::new(tree_plan("aimd-bp", &[0, 1, 1, 1, 1], &[]), flows, 1);
        net.lose_control(loss);
        net.finish();
        let (shared, alone) = (net.goodput(2, 0, 50.0, 100.0), net.goodput(2, 0, 180.0, 300.0));
        assert!(shared < 35.0 && alone > 60.0, "{shared}, then {alone}");
    }
}
