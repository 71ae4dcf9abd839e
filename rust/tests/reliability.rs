//! End-to-end recovery: whatever the network does, every packet arrives once, in order and intact.

use super::harness::{assert_perfect, flow, tree_plan};
use super::{Harness, seeded};
use crate::base::{Choice, Duration, Event, FlowPlan, Rng, Time, Variant, seconds};
use crate::experiment::Failure;
use crate::metrics::Measurements;
use crate::net::Frame;
use crate::transport::stream::{Body, Message};
use proptest::prelude::*;

pub fn packets(source: u16, count: u64, demand: f64) -> FlowPlan {
    FlowPlan { packets: Some(count), demand: Some(demand), ..flow(source) }
}

/// Loses the messages that `lose` picks, with no help from link retries.
pub fn losing(net: &mut Harness, mut lose: impl FnMut(f64, &Body, Option<u32>) -> bool + 'static) {
    net.meddler = Some(Box::new(move |now, frame| {
        let message = Message::parse(Frame::parse(&frame.bytes).unwrap().body).unwrap();
        let lost = lose(
            (now - Time(0)).as_secs_f64(),
            &message.body,
            frame.stamps.first().copied().flatten().map(|stamp| stamp.sequence),
        );
        if lost { vec![] } else { vec![Duration::ZERO] }
    }));
}

/// When the source put data packets into its queue.
pub fn transmissions(net: &Harness) -> Vec<f64> {
    net.events(1)
        .filter(|(_, event)| matches!(event, Event::Held(_)))
        .map(|(time, _)| time)
        .collect()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_loss_duplication_and_reordering_that_ends_is_survived(
        transport in prop::sample::select(vec!["rcrt", "reliable", "weir", "rcrt authors"]),
        loss in prop_oneof![0.0..1.0, Just(1.0)],
        duplication in 0.0..0.9,
        longest_delay in prop_oneof![0.0..0.5, 0.0..40.0],
        trouble in (0.0..30.0, 0.0..200.0),
        buffer in prop::sample::select(vec!["1", "3", "20", "500"]),
        count in 1..120u64,
        seed in 0..1000u64,
    ) {
        let (transport, variant) = transport.split_once(' ').unwrap_or((transport, "tuned"));
        let mut plan = tree_plan(transport, &[0, 1, 1], &[("recovery.buffer", buffer)]);
        plan.set_variant(Variant::parse("variant", variant).unwrap());
        let mut net = Harness::new(plan, (1..=3).map(|source| packets(source, count, 5.0)), seed);
        let mut rng = Rng::new(seed);
        let troubled = Time(0) + seconds(trouble.0)..Time(0) + seconds(trouble.0 + trouble.1);
        net.meddler = Some(Box::new(move |now, _| {
            if !troubled.contains(&now) {
                return vec![Duration::ZERO];
            }
            let copies = if rng.unit() < loss { 0 } else { 1 + usize::from(rng.unit() < duplication) };
            (0..copies).map(|_| seconds(longest_delay * rng.unit().powi(3))).collect()
        }));
        // Past the last straggler, which must do no harm after the flows have closed.
        net.run_until(trouble.0 + trouble.1 + 3.0 * longest_delay);
        assert_perfect(&net.finish(), 3 * count);
    }
}

#[test]
fn sequence_numbers_wrap_twice_under_loss() {
    let mut net = Harness::new(
        tree_plan("reliable", &[0], &[("link.retries", "0")]),
        [packets(1, 140_000, 100.0)],
        1,
    );
    net.join(0, 1, 0.97);
    assert_perfect(&net.finish(), 140_000);
}

#[test]
fn the_tear_down_recovers_the_last_packets() {
    let mut net = Harness::new(tree_plan("rcrt", &[0], &[]), [packets(1, 40, 5.0)], 1);
    losing(
        &mut net,
        |_, body, sequence| matches!(body, Body::Data(data) if !data.retransmission && sequence >= Some(15)),
    );
    let result = net.finish();
    assert_perfect(&result, 40);
    assert_eq!(result.summary.drops.link, 25);
}

#[test]
fn each_step_of_the_handshake_and_tear_down_may_be_lost() {
    let mut net = Harness::new(tree_plan("rcrt", &[0], &[]), [packets(1, 5, 5.0)], 1);
    let mut seen = [0; 4];
    losing(&mut net, move |_, body, _| {
        let kind = match body {
            Body::Syn { .. } => 0,
            Body::Feedback(_) => 1,
            Body::Fin { .. } => 2,
            Body::FinAck => 3,
            Body::Data(_) | Body::Reset => return false,
        };
        seen[kind] += 1;
        seen[kind] <= 2
    });
    assert_perfect(&net.finish(), 5);
}

#[test]
fn a_full_buffer_stalls_the_source_which_probes_at_half_its_rate() {
    let plan = tree_plan("reliable", &[0], &[("recovery.buffer", "20")]);
    let mut net = Harness::new(plan, [packets(1, 100, 0.5)], 1);
    losing(&mut net, |time, body, _| {
        matches!(body, Body::Feedback(_)) && (3.0..200.0).contains(&time)
    });
    net.run_until(200.0);
    assert_eq!(
        net.events(1).filter(|(_, event)| matches!(event, Event::Generated { .. })).count(),
        20
    );
    let probes = transmissions(&net).split_off(20);
    assert!(
        probes.len() > 30 && probes.windows(2).all(|pair| (pair[1] - pair[0] - 4.0).abs() < 1e-6)
    );
    assert_perfect(&net.finish(), 100);
}

#[test]
fn without_loss_feedback_comes_only_when_the_buffer_is_half_full() {
    let plan = tree_plan("reliable", &[0], &[("recovery.buffer", "48")]);
    let summary = Harness::new(plan, [packets(1, 1000, 5.0)], 1).finish().summary;
    // One for every 25 packets, with the SYN, its answer and the FIN. The last answer is past the window.
    assert_eq!(summary.control_overhead, Some((1000.0 / 25.0 + 3.0) / 1000.0));
}

#[test]
fn an_idle_source_does_not_leave_its_last_packet_lost() {
    let mut net = Harness::new(tree_plan("reliable", &[0], &[]), [], 1);
    net.write_to_socket(1, &[b"a", b"b", b"c", b"d", b"e"]);
    losing(
        &mut net,
        |_, body, sequence| matches!(body, Body::Data(data) if !data.retransmission && sequence >= Some(3)),
    );
    net.run_until(30.0);
    assert_eq!(net.goodput(1, 0, 0.0, 30.0) * 30.0, 5.0);
}

#[test]
fn after_the_sink_restarts_a_source_reconnects_and_loses_nothing() {
    let mut plan = tree_plan("rcrt", &[0, 1], &[]);
    plan.add_failure(Failure::parse("0@30-50", &plan.names).unwrap()).unwrap();
    let Measurements { summary, flows, .. } =
        Harness::new(plan, [packets(2, 300, 2.0)], 1).finish();
    assert_eq!((summary.delivered, summary.corrupted, flows[0].status.problem()), (300, 0, None));
}

#[test]
fn a_source_that_restarts_carries_on_and_is_reported() {
    let mut plan = tree_plan("rcrt", &[0], &[]);
    plan.add_failure(Failure::parse("1@30-50", &plan.names).unwrap()).unwrap();
    let Measurements { summary, flows, .. } =
        Harness::new(plan, [packets(1, 300, 2.0)], 1).finish();
    assert_eq!((summary.generated, summary.duplicates, summary.out_of_order), (300, 0, 0));
    assert!(summary.delivered >= 299 && flows[0].status.problem().is_some());
}

#[test]
fn a_run_that_cannot_finish_ends_by_itself() {
    let mut plan = tree_plan("rcrt", &[0, 1], &[]);
    plan.add_failure(Failure::parse("1@10", &plan.names).unwrap()).unwrap();
    let result = Harness::new(plan, [packets(2, 10_000, 2.0)], 1).finish();
    assert!(
        result.flows[0]
            .status
            .problem()
            .is_some_and(|problem| problem.contains("when the run ended"))
    );
}
