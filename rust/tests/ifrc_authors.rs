//! IFRC under its authors' rules, on a medium that carries 200 frames a second unless a test slows it.

use super::Harness;
use super::harness::{assert_near, tree_plan, until};
use crate::base::{Duration, Event, FlowPlan, Variant};
use crate::experiment::Plan;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

fn authors(parents: &[u16], settings: &[(&str, &str)]) -> Plan {
    let mut plan = tree_plan("ifrc", parents, settings);
    plan.set_variant(Variant::Authors);
    plan
}

#[test]
fn slow_start_adds_phi_with_each_packet_and_a_weight_sends_that_many_at_once() {
    let mut net =
        Harness::new(authors(&[0], &[]), [FlowPlan { weight: 2.0, ..until(200.0, 1) }], 1);
    net.finish();
    let rates: Vec<_> = net.rates(1).iter().map(|(_, rate)| (rate * 1e4 / 2.0).round()).collect();
    assert_eq!(rates[..4], [200.0, 225.0, 250.0, 275.0]);
    let is_packet = |(time, event)| matches!(event, Event::Generated { .. }).then_some(time);
    let times: Vec<_> = net.events(1).filter_map(is_packet).collect();
    let millis = [0, 1, 2, 3].map(|index| ((times[index + 1] - times[index]) * 1e3).round());
    assert!((25.0..=50.0).contains(&times[0]));
    assert_eq!(millis, [0.0, 44_444.0, 0.0, 40_000.0]);
}

#[test]
fn a_node_stays_at_r_init_until_it_hears_its_parent() {
    let mut net = Harness::new(authors(&[0], &[]), [until(1000.0, 1)], 1);
    net.lose_control(1.0);
    assert_eq!(net.finish().summary.delivered, 20);
    assert_eq!(net.rates(1).len(), 1);
}

#[test]
fn every_frame_has_32_bytes_beside_its_payload_and_the_average_counts_the_new_packet() {
    let mut net = Harness::new(authors(&[0], &[]), [until(150.0, 1)], 1);
    let sizes = Rc::new(RefCell::new(BTreeSet::new()));
    let noted = sizes.clone();
    net.meddler = Some(Box::new(move |_, frame| {
        noted.borrow_mut().insert(frame.bytes.len());
        vec![Duration::ZERO]
    }));
    net.finish();
    assert_eq!(*sizes.borrow(), [32, 32 + 32].into());
    let levels: Vec<_> = net
        .events(1)
        .filter_map(|(_, event)| match event {
            Event::Congestion { level, .. } => Some(level),
            _ => None,
        })
        .collect();
    // In hundredths, rounded down: 3, then 3 + 0.97 x 3, then 3 + 0.97 x 5.
    assert_eq!(levels[..3], [0.03, 0.05, 0.07]);
}

#[test]
fn the_first_congestion_takes_every_flow_behind_a_relay_to_a_second_slow_start() {
    let flows = (2..=5).map(|source| until(2500.0, source));
    let mut net = Harness::new(authors(&[0, 1, 1, 1, 1], &[]), flows, 1);
    // Each packet takes two of 10 turns a second, which leaves at most 1.25 packets/s to a flow.
    net.airtime = Duration::from_millis(100);
    net.finish();
    for source in 2..=5 {
        let steps: Vec<_> =
            net.rates(source).iter().map(|(_, rate)| (rate * 1e4).round()).collect();
        let fall = steps.windows(2).position(|pair| pair[1] < 0.1 * pair[0]).unwrap();
        assert!((9000.0..16_000.0).contains(&steps[fall]), "{}", steps[fall]);
        assert!((211.0..=214.0).contains(&steps[fall + 1]), "{}", steps[fall + 1]);
        assert_eq!(steps[steps.len() - 1] - steps[steps.len() - 2], 25.0);
    }
}

#[test]
fn with_a_stable_epsilon_each_congestion_halves_the_rate_once() {
    // The weight is that of the paper's two-node experiment (6.2), and epsilon is under its bound.
    let plan = authors(&[0], &[("ifrc.queue_weight", "0.3"), ("ifrc.epsilon", "0.005")]);
    let mut net = Harness::new(plan, [until(4000.0, 1)], 1);
    // A beacon follows three packets, so 7.5 of the 10 turns in a second are for data.
    net.airtime = Duration::from_millis(100);
    assert_eq!(net.finish().summary.drops.queue, 0);
    let rates: Vec<_> = net.rates(1).into_iter().filter(|&(time, _)| time > 3000.0).collect();
    let cuts: Vec<_> = rates.windows(2).filter(|pair| pair[1].1 < 0.9 * pair[0].1).collect();
    assert!(cuts.len() > 5, "{cuts:?}");
    for cut in cuts {
        assert!(cut[0].1 > 7.5, "{cut:?}");
        assert_near(cut[1].1, cut[0].1 / 2.0, 0.01);
    }
}

#[test]
fn a_lone_source_is_held_to_the_base_stations_60_packets_a_second() {
    let plan = authors(&[0], &[("ifrc.initial_rate", "10")]);
    let mut net = Harness::new(plan, [until(100.0, 1)], 1);
    net.finish();
    // Its timer counts whole milliseconds, and 1/60 s has 16.
    assert_near(net.goodput(1, 0, 50.0, 100.0), 62.5, 0.002);
}
