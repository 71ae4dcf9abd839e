//! FACC, on a medium that carries 200 frames a second, of which th_b leaves 184.

use super::Harness;
use super::harness::{assert_near, plan, tree_plan, until};
use crate::base::{Duration, FlowPlan, NodeId, Rate, Variant};
use crate::experiment::{Failure, Plan};
use crate::net::{Frame, Header, Kind};
use crate::transport::facc::wire::{Data, Signal};
use std::cell::RefCell;
use std::rc::Rc;

/// Four leaves behind one relay: each packet takes two turns.
const FORK: [u16; 5] = [0, 1, 1, 1, 1];
const FRAMES: f64 = 0.92 * 200.0;
const NO_SINK: (&str, &str) = ("facc.sink_shares", "false");

/// The header and the body of each routed frame that was on the air.
type Tape = Rc<RefCell<Vec<(Header, Vec<u8>)>>>;

fn record(net: &mut Harness) -> Tape {
    let tape = Tape::default();
    let writer = tape.clone();
    net.meddler = Some(Box::new(move |_, frame| {
        if let Some(Frame { kind: Kind::Routed(header), body, .. }) = Frame::parse(&frame.bytes) {
            writer.borrow_mut().push((header, body.to_vec()));
        }
        vec![Duration::ZERO]
    }));
    tape
}

fn signals(tape: &Tape) -> Vec<(Header, Signal)> {
    let signal = |(header, body): &(Header, Vec<u8>)| {
        Some((*header, Signal::parse(header.destination, body)?.0))
    };
    tape.borrow().iter().filter_map(signal).collect()
}

fn fork(settings: &[(&str, &str)], flows: impl IntoIterator<Item = FlowPlan>) -> Harness {
    Harness::new(tree_plan("facc", &FORK, settings), flows, 1)
}

#[test]
fn a_near_source_relay_holds_its_flows_to_equal_shares_of_the_threshold() {
    let demands = [(2, 30.0), (3, 50.0), (4, 125.0), (5, 125.0)];
    let flows =
        demands.map(|(source, demand)| FlowPlan { demand: Some(demand), ..until(100.0, source) });
    let mut net = fork(&[NO_SINK], flows);
    let summary = net.finish().summary;
    (2..=5).for_each(|source| assert_near(net.goodput(source, 0, 40.0, 100.0), FRAMES / 8.0, 0.06));
    assert!(summary.delivery_ratio.unwrap() > 0.95);
}

#[test]
fn a_sink_that_shares_evens_out_flows_with_no_relay_in_common() {
    // Sources at 1, 2 and 3 hops take six turns for a packet each. The nearest has a head start.
    let goodputs = |settings| {
        let late = |source| FlowPlan { start: 60.0, ..until(150.0, source) };
        let plan = tree_plan("facc", &[0, 0, 2, 0, 4, 5], settings);
        let mut net = Harness::new(plan, [until(150.0, 1), late(3), late(6)], 1);
        net.finish();
        [1, 3, 6].map(|source| net.goodput(source, 0, 130.0, 150.0))
    };
    goodputs(&[]).into_iter().for_each(|goodput| assert_near(goodput, FRAMES / 6.0, 0.08));
    let [near, _, far] = goodputs(&[NO_SINK]);
    assert!(near > 2.0 * far, "{near} and {far}");
}

#[test]
fn weights_scale_the_shares_and_a_small_demand_leaves_the_rest_to_others() {
    let light = FlowPlan { demand: Some(2.0), ..until(150.0, 2) };
    let heavy = FlowPlan { weight: 2.0, ..until(150.0, 5) };
    let mut net = fork(&[], [light, until(150.0, 3), until(150.0, 4), heavy]);
    net.finish();
    let unit = (FRAMES / 2.0 - 2.0) / 4.0;
    for (source, due) in [(2, 2.0), (3, unit), (4, unit), (5, 2.0 * unit)] {
        assert_near(net.goodput(source, 0, 80.0, 150.0), due, 0.07);
    }
}

#[test]
fn flows_make_room_and_take_it_back_though_half_the_signals_are_lost() {
    for loss in [0.0, 0.5] {
        let visitors = (3..=5).map(|source| FlowPlan { start: 70.0, ..until(170.0, source) });
        let mut net = fork(&[], visitors.chain([until(240.0, 2)]));
        net.lose_control(loss);
        net.finish();
        assert_near(net.goodput(2, 0, 55.0, 70.0), FRAMES / 2.0, 0.1);
        (2..=5).for_each(|source| {
            assert_near(net.goodput(source, 0, 130.0, 170.0), FRAMES / 8.0, 0.1)
        });
        assert_near(net.goodput(2, 0, 210.0, 240.0), FRAMES / 2.0, 0.1);
    }
}

#[test]
fn as_published_a_source_overflows_until_its_first_share_and_never_speeds_up() {
    let run = |variant| {
        let mut plan = tree_plan("facc", &[0, 0], &[]);
        plan.set_variant(variant);
        let flood = |stop, source| FlowPlan { demand: Some(500.0), ..until(stop, source) };
        let mut net = Harness::new(plan, [flood(60.0, 1), flood(20.0, 2)], 1);
        (net.finish().summary.drops.queue, net)
    };
    let (overflow, paper) = run(Variant::Paper);
    // 800 packets a second too many, for a first interval of 1 to 3 s.
    assert!((700..2600).contains(&overflow), "{overflow}");
    assert!(paper.rates(1).windows(2).all(|pair| pair[1].1 <= pair[0].1));
    // The share follows from what the channel carried, and not from the 500 that were offered.
    assert_near(paper.goodput(1, 0, 10.0, 20.0) + paper.goodput(2, 0, 10.0, 20.0), FRAMES, 0.06);
    assert_near(paper.goodput(1, 0, 50.0, 60.0), paper.goodput(1, 0, 10.0, 20.0), 0.03);

    let (overflow, tuned) = run(Variant::Tuned);
    assert_eq!(overflow, 0);
    assert_near(tuned.goodput(1, 0, 50.0, 60.0), FRAMES, 0.06);
}

#[test]
fn as_published_a_backlogged_source_starts_at_full_speed_and_loses_nothing() {
    let mut plan = tree_plan("facc", &[0], &[]);
    plan.set_variant(Variant::Paper);
    let mut net = Harness::new(plan, [until(10.0, 1)], 1);
    assert_eq!(net.finish().summary.delivery_ratio, Some(1.0));
    assert_near(net.goodput(1, 0, 0.0, 1.0), 200.0, 0.03);
    assert_near(net.goodput(1, 0, 5.0, 10.0), FRAMES, 0.03);
}

#[test]
fn each_relay_takes_one_off_the_label_and_the_last_intervals_packets_announce_the_end() {
    let by_time = FlowPlan { demand: Some(5.0), ..until(10.0, 4) };
    for flow in [FlowPlan { stop: None, packets: Some(50), ..by_time.clone() }, by_time] {
        let mut net = Harness::new(tree_plan("facc", &[0, 1, 2, 3], &[]), [flow], 1);
        let tape = record(&mut net);
        net.finish();
        let mut more = Vec::new();
        for (header, body) in tape.borrow().iter() {
            let data = Data::parse(body).unwrap().0;
            assert_eq!(data.label, 2u8.saturating_sub(header.hops));
            more.extend((header.hops == 0).then_some(data.more));
        }
        // T_c r is 10 packets.
        assert_eq!(more.len(), 50);
        assert!(more[..39].iter().all(|&more| more) && more[40..].iter().all(|&more| !more));
    }
}

#[test]
fn a_near_sink_drop_becomes_a_warning_and_then_a_control_message() {
    // Relay 2 is near-source and relay 1 near-sink, with a link that needs four tries.
    let settings =
        [NO_SINK, ("facc.label", "1"), ("link.retries", "30"), ("busy.calibrate", "false")];
    let greedy = FlowPlan { demand: Some(20.0), ..until(120.0, 3) };
    let modest = FlowPlan { demand: Some(1.0), ..until(120.0, 4) };
    let mut net = Harness::new(tree_plan("facc", &[0, 1, 2, 2], &settings), [greedy, modest], 1);
    net.links.insert((1, 0), 0.25);
    let tape = record(&mut net);
    let result = net.finish();
    let signals = signals(&tape);
    assert!(signals.len() > 4);
    for (header, signal) in &signals {
        let origin = if *signal == Signal::Warning { 1 } else { 2 };
        assert_eq!((header.origin.0, header.hops), (origin, 0));
    }
    let first_cut = signals.iter().find_map(|(header, signal)| match signal {
        Signal::Control(Rate(rate)) if header.destination.0 == 3 => Some(*rate),
        _ => None,
    });
    assert_near(first_cut.unwrap(), 0.9 * 20.0, 0.03);
    assert_eq!(result.summary.drops.queue, 0);
    assert!(result.summary.drops.policy > 0 && result.summary.delivery_ratio.unwrap() > 0.85);
    assert!(net.goodput(4, 0, 20.0, 120.0) > 0.93);
}

#[test]
fn relays_hold_back_control_messages_that_are_not_the_lowest() {
    let plan = tree_plan("facc", &[0, 1, 2, 3], &[("facc.label", "9"), ("probing.increase", "2")]);
    let mut net = Harness::new(plan, [until(200.0, 4)], 1);
    let tape = record(&mut net);
    net.finish();
    let from_sink = |hops| {
        let counts = |(header, _): &&(Header, Signal)| header.origin.0 == 0 && header.hops == hops;
        signals(&tape).iter().filter(counts).count()
    };
    assert!(
        from_sink(0) > 10 && from_sink(3) < from_sink(0),
        "{} of {}",
        from_sink(3),
        from_sink(0)
    );
}

#[test]
fn flows_to_two_sinks_carry_on_when_their_relay_fails() {
    // Sinks 0 and 1, relays 2 and 3 that reach both, and sources 4 and 5.
    for failed in ["2@80", "3@80"] {
        let mut plan: Plan = plan("facc", 6, &[]);
        plan.sinks.insert(NodeId(1));
        plan.add_failure(Failure::parse(failed, &plan.names).unwrap()).unwrap();
        let flows = [(4, 0), (4, 1), (5, 0)];
        let to = |(source, sink)| FlowPlan { sink: Some(NodeId(sink)), ..until(200.0, source) };
        let mut net = Harness::new(plan, flows.map(to), 1);
        for relay in [2, 3] {
            [0, 1, 4, 5].into_iter().for_each(|other| net.join(relay, other, 1.0));
        }
        net.finish();
        for (source, sink) in flows {
            assert_near(net.goodput(source, sink, 160.0, 200.0), FRAMES / 6.0, 0.1);
        }
    }
}
