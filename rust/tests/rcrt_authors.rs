//! RCRT under its authors' rules, on a medium that carries 200 frames a second.

use super::Harness;
use super::harness::{assert_near, assert_perfect, tree_plan, until};
use super::reliability::{losing, packets, transmissions};
use crate::base::{Event, FlowPlan, Variant};
use crate::experiment::{Failure, Plan};
use crate::transport::stream::Body;
use std::cell::RefCell;
use std::rc::Rc;

fn authors(parents: &[u16]) -> Plan {
    let mut plan = tree_plan("rcrt", parents, &[]);
    plan.set_variant(Variant::Authors);
    plan
}

/// Loses the messages that `lose` picks, and gives the times of those that `note` picks.
fn watch(
    net: &mut Harness,
    note: fn(&Body) -> bool,
    lose: fn(f64, &Body, Option<u32>) -> bool,
) -> Rc<RefCell<Vec<f64>>> {
    let times = Rc::new(RefCell::new(Vec::new()));
    let noted = times.clone();
    losing(net, move |time, body, sequence| {
        noted.borrow_mut().extend(note(body).then_some(time));
        lose(time, body, sequence)
    });
    times
}

#[track_caller]
fn assert_spaced(times: &[f64], gap: f64) {
    assert!(times.len() > 2, "{times:?}");
    times.windows(2).for_each(|pair| assert_near(pair[1] - pair[0], gap, 0.001));
}

#[test]
fn a_backlogged_flow_climbs_by_2_in_whole_milliseconds_up_to_50_packets_a_second() {
    let mut net = Harness::new(authors(&[0]), [until(120.0, 1)], 1);
    net.finish();
    let intervals: Vec<_> = net.rates(1).iter().map(|(_, rate)| (1000.0 / rate).round()).collect();
    // 0.5, 2.5, 4.5, 6.5 and 8.5 packets/s.
    assert_eq!(intervals[..5], [2000.0, 400.0, 222.0, 153.0, 117.0]);
    assert_near(net.goodput(1, 0, 100.0, 120.0), 50.0, 0.002);
}

#[test]
fn rates_follow_the_demands_and_stop_at_them() {
    let flows = [(1, 1.0), (2, 10.0)]
        .map(|(source, demand)| FlowPlan { demand: Some(demand), ..until(200.0, source) });
    let mut net = Harness::new(authors(&[0, 0]), flows, 1);
    net.finish();
    for (source, demand) in [(1, 1.0), (2, 10.0)] {
        assert_near(net.rates(source).last().unwrap().1, demand, 0.0004);
    }
}

#[test]
fn backlogged_flows_share_most_of_the_capacity_equally() {
    // Four leaves behind one relay: each packet takes two turns, so 100 a second can arrive.
    let flows = (2..=5).map(|source| until(600.0, source));
    let summary = Harness::new(authors(&[0, 1, 1, 1, 1]), flows, 1).finish().summary;
    let total = summary.goodput_mean.unwrap() * 4.0;
    assert!((60.0..100.0).contains(&total), "{total}");
    assert!(summary.jain.unwrap() > 0.99 && summary.drops.queue > 0);
    assert_eq!(summary.delivery_ratio, Some(1.0));
}

#[test]
fn the_timer_repeats_feedback_each_rto_and_cuts_the_rate_with_no_packet_arriving() {
    let mut net = Harness::new(authors(&[0]), [packets(1, 100, 0.5)], 1);
    // The packet after 19 others is lost, the next shows that, and nothing more gets through.
    let feedback = watch(
        &mut net,
        |body| matches!(body, Body::Feedback(feedback) if !feedback.nacks.is_empty()),
        |_, _, sequence| sequence.is_some_and(|sequence| sequence == 19 || sequence > 20),
    );
    net.run_until(50.0);
    // Two frames of 5 ms make the RTT, and the RTO is 100 ms more.
    assert_spaced(&feedback.borrow()[..4], 0.110);
    let levels: Vec<_> = net
        .events(0)
        .filter_map(|(_, event)| match event {
            Event::Congestion { level, .. } if level > 0.0 => Some(level),
            _ => None,
        })
        .collect();
    // F + G - 2 is 0, so the samples are the counts of timeouts: 1, 2 and 3.
    assert_eq!(levels[..3], [0.5, 1.25, 2.125]);
    // A first loss interval counts as 10, so p is 0.9.
    assert_near(net.rates(1)[1].1, 0.5 * 0.9 / 1.1, 0.001);
}

#[test]
fn a_source_stalls_at_50_packets_and_probes_every_two_rtts() {
    let mut net = Harness::new(authors(&[0]), [packets(1, 100, 0.5)], 1);
    losing(&mut net, |time, body, _| {
        matches!(body, Body::Feedback(_)) && (3.0..200.0).contains(&time)
    });
    net.run_until(200.0);
    let sent = transmissions(&net);
    assert_spaced(&sent[..50], 2.0);
    // The only RTT that it was told is the 5 s in the answer to its SYN.
    assert_spaced(&sent[49..], 10.0);
    assert_perfect(&net.finish(), 100);
}

#[test]
fn a_syn_is_repeated_every_2_s_and_a_fin_every_20() {
    let mut net = Harness::new(authors(&[0]), [packets(1, 3, 1.0)], 1);
    let times = watch(
        &mut net,
        |body| matches!(body, Body::Syn { .. } | Body::Fin { .. }),
        |time, body, _| time < 7.0 || (time < 70.0 && matches!(body, Body::Fin { .. })),
    );
    assert_perfect(&net.finish(), 3);
    let (syns, fins): (Vec<_>, Vec<_>) = times.borrow().iter().partition(|&&time| time < 10.0);
    assert_spaced(&syns, 2.0);
    assert_spaced(&fins, 20.0);
}

#[test]
fn a_syn_that_the_parent_does_not_acknowledge_is_repeated_at_once() {
    let mut net = Harness::new(authors(&[0]), [packets(1, 3, 1.0)], 1);
    net.join(0, 1, 0.0);
    net.run_until(3.0);
    // Five tries and their four waits take under 0.15 s.
    assert!(net.events(1).filter(|(_, event)| matches!(event, Event::Control { .. })).count() > 13);
}

#[test]
fn nothing_is_lost_when_the_sink_restarts_and_a_dead_source_does_not_hold_the_other_down() {
    let mut plan = authors(&[0, 0]);
    for failure in ["0@30-50", "2@100"] {
        plan.add_failure(Failure::parse(failure, &plan.names).unwrap()).unwrap();
    }
    let mut net = Harness::new(plan, [packets(1, 2000, 5.0), packets(2, 2000, 5.0)], 1);
    assert_eq!(net.finish().flows[0].delivered, 2000);
    assert_near(net.goodput(1, 0, 200.0, 300.0), 5.0, 0.01);
}
