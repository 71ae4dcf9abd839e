//! CoBRA, on a medium that carries 200 frames a second.

use super::Harness;
use super::harness::{assert_near, plan, tree_plan, until};
use crate::base::{Event, FlowPlan, NodeId};
use crate::experiment::Failure;
use crate::net::{Frame, Kind};
use crate::transport::cobra::wire::Message;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

/// Five leaves at the end of a chain of three relays: each packet takes four turns.
const BROOM: [u16; 8] = [0, 1, 2, 3, 3, 3, 3, 3];

fn asking(demand: f64, start: f64, stop: f64, source: u16) -> FlowPlan {
    FlowPlan { demand: Some(demand), start, ..until(stop, source) }
}

#[test]
fn the_flows_of_table_1_share_by_weight_though_a_third_of_the_messages_are_lost() {
    for loss in [0.0, 0.3] {
        let weights = [1.0, 2.0, 3.0, 1.0, 2.0];
        let flow = |(source, weight)| FlowPlan {
            weight,
            ..asking(35.0, 5.0 * f64::from(source - 3), 150.0, source)
        };
        let mut net =
            Harness::new(tree_plan("cobra", &BROOM, &[]), (4..).zip(weights).map(flow), 1);
        net.lose_control(loss);
        net.finish();
        let goodputs = [4, 5, 6, 7, 8].map(|source| net.goodput(source, 0, 60.0, 150.0));
        let total: f64 = goodputs.iter().sum();
        assert!((25.0..50.0).contains(&total), "{total}");
        for (goodput, weight) in goodputs.into_iter().zip(weights) {
            assert_near(goodput, total * weight / 9.0, 0.15);
        }
    }
}

#[test]
fn a_flow_gets_its_whole_demand_back_when_others_stop() {
    for loss in [0.0, 0.5] {
        let others = (5..=8).map(|source| asking(25.0, 10.0, 70.0, source));
        let flows = others.chain([asking(25.0, 10.0, 150.0, 4)]);
        let mut net = Harness::new(tree_plan("cobra", &BROOM, &[]), flows, 1);
        net.lose_control(loss);
        net.finish();
        assert!(net.goodput(4, 0, 40.0, 70.0) < 14.0);
        assert_near(net.goodput(4, 0, 110.0, 150.0), 25.0, 0.05);
    }
}

#[test]
fn a_flow_that_does_not_fit_waits_until_another_ends() {
    // One relay alone has a load of 0.175 or more, from which the model leaves room for under 30.
    let flows = [asking(35.0, 10.0, 60.0, 4), asking(35.0, 30.0, 100.0, 5)];
    for probes in ["0", "3"] {
        let settings = [("cobra.policy", "admission"), ("cobra.sentinel_probes", probes)];
        let mut net = Harness::new(tree_plan("cobra", &BROOM, &settings), flows.clone(), 1);
        let summary = net.finish().summary;
        let (admitted, rate) = net.rates(5)[0];
        assert!((60.0..70.0).contains(&admitted), "{probes}: {admitted}");
        assert_near(rate, 35.0, 0.001);
        assert_eq!(summary.delivery_ratio, Some(1.0));
    }
}

#[test]
fn every_node_ends_up_beside_a_sentinel_and_again_when_that_fails() {
    // A clique of five behind a chain, so that the sink, which always stands, is out of their reach.
    let build = |failure: Option<String>| {
        let mut plan = plan("cobra", 7, &[]);
        failure
            .inspect(|text| plan.add_failure(Failure::parse(text, &plan.names).unwrap()).unwrap());
        let flows = (2..7).map(|source| asking(15.0, 0.0, 200.0, source));
        let mut net = Harness::new(plan, flows, 1);
        net.join(0, 1, 1.0);
        (1..7).for_each(|a| (1..a).for_each(|b| net.join(a, b, 1.0)));
        net
    };
    let sentinels = |net: &Harness, from: f64| -> Vec<u16> {
        let estimates = |(time, event)| time > from && matches!(event, Event::Congestion { .. });
        (2..7).filter(|&node| net.events(node).any(estimates)).collect()
    };
    let mut net = build(None);
    net.finish();
    let [first] = sentinels(&net, 0.0)[..] else { panic!("{:?}", sentinels(&net, 0.0)) };

    let mut net = build(Some(format!("{first}@50")));
    net.finish();
    assert!(matches!(sentinels(&net, 120.0)[..], [second] if second != first));
    for source in (2..7).filter(|&source| source != first) {
        assert!(net.goodput(source, 0, 120.0, 200.0) > 10.0);
    }
}

/// The one-hop messages of a whole run, with every try of each.
fn messages(mut net: Harness) -> Vec<Message> {
    let heard = Rc::new(RefCell::new(Vec::new()));
    let writer = heard.clone();
    net.meddler = Some(Box::new(move |_, frame| {
        let frame = Frame::parse(&frame.bytes).filter(|frame| frame.kind == Kind::OneHop);
        writer.borrow_mut().extend(frame.and_then(|frame| Message::parse(frame.body)));
        vec![Default::default()]
    }));
    net.finish();
    heard.take()
}

/// The clusters to which updates went.
fn updated(messages: &[Message]) -> BTreeSet<NodeId> {
    let to = |message: &Message| match message {
        Message::Update(update) => Some(update.to),
        _ => None,
    };
    messages.iter().filter_map(to).collect()
}

#[test]
fn an_idle_network_sends_no_reports_and_a_loaded_one_sends_updates_upstream() {
    let sent = |demand| {
        let flows = [asking(demand, 10.0, 60.0, 4)];
        let all = messages(Harness::new(tree_plan("cobra", &BROOM, &[]), flows, 1));
        (all.iter().filter(|each| matches!(each, Message::Report { .. })).count(), updated(&all))
    };
    assert_eq!(sent(0.5), (0, BTreeSet::new()));
    let (reports, clusters) = sent(40.0);
    assert!(reports > 50 && !clusters.is_empty() && !clusters.contains(&NodeId(0)));
}

#[test]
fn a_cluster_with_no_flow_gets_updates_only_if_its_sentinel_has_probed() {
    // A chain of three loads the sink's cluster. Nodes 4 to 6 are another, which sends nothing.
    let reaches_the_idle_chain = |probes| {
        let plan = tree_plan("cobra", &[0, 1, 2, 0, 4, 5], &[("cobra.sentinel_probes", probes)]);
        let all = messages(Harness::new(plan, [asking(40.0, 30.0, 40.0, 3)], 1));
        updated(&all).iter().any(|cluster| cluster.0 >= 4)
    };
    assert!(reaches_the_idle_chain("3") && !reaches_the_idle_chain("0"));
}

#[test]
fn without_coupling_load_brings_no_more_announcements() {
    let announcements = |couple, demand| {
        let plan = tree_plan("cobra", &BROOM, &[("cobra.couple", couple)]);
        let all = messages(Harness::new(plan, [asking(demand, 10.0, 60.0, 4)], 1));
        all.iter().filter(|each| matches!(each, Message::Announce { .. })).count()
    };
    let idle = announcements("false", 0.5);
    assert!(announcements("false", 40.0) < 2 * idle && announcements("true", 40.0) > 2 * idle);
}
