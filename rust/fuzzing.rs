//! What fuzz/ feeds arbitrary bytes to. None of these may panic or hang.

use crate::base::{Duration, FlowPlan, Name, NodeId, Settings, Time};
use crate::experiment::{Plan, Run};
use crate::input::decode;
use crate::net::{TxOutcome, TxStatus};
use crate::readings::Recording;
use crate::topology::{self, Graph, Propagation, Request, TopologyParams};
use crate::transport::{PROTOCOLS, Rx};

/// The first byte picks the transport and the node. Each frame then follows a byte for its length
/// and one for its sender, its receiver and the time before it.
pub fn frames(bytes: &[u8]) {
    let Some((&choice, mut rest)) = bytes.split_first() else { return };
    let mut plan = Plan { sinks: [NodeId(0)].into(), ..Plan::default() };
    plan.set_protocol(PROTOCOLS[usize::from(choice / 2) % PROTOCOLS.len()]);
    let flow = FlowPlan {
        source: NodeId(1),
        sink: None,
        start: 0.0,
        stop: None,
        packets: None,
        demand: Some(1.0),
        weight: 1.0,
    };
    let planned =
        plan.set_nodes((0..4).map(|id| (NodeId(id), None))).and_then(|()| plan.add_flow(flow));
    let station = planned.ok().and_then(|()| {
        Run::new(&plan, &Default::default()).station(NodeId((choice % 2).into()), 1)
    });
    let (mut station, mut now) = (station.expect("the plan is valid"), Time(0));
    station.set_up(now, true);
    station.begin(now);
    while let [length, way, tail @ ..] = rest {
        let frame;
        (frame, rest) = tail.split_at(tail.len().min(usize::from(length % 117)));
        now = now + Duration::from_millis(1 << (way >> 4));
        let rx = Rx {
            from: NodeId((way & 3).into()),
            to: [NodeId(0), NodeId(1), NodeId(2), NodeId::BROADCAST][usize::from(way >> 2 & 3)],
            quality: 0,
        };
        station.handle(now, |node| node.handle_frame(now, frame, None, rx));
        let status = if *length > 200 { TxStatus::NoAck } else { TxStatus::Sent };
        station
            .handle(now, |node| node.handle_tx_done(now, TxOutcome { status, transmissions: 1 }));
        let is_at_rest = |_| {
            station.handle_timeout(now);
            while station.poll().is_some() {}
            station.deadline(now).is_none_or(|deadline| deadline > now)
        };
        assert!((0..1000).any(is_at_rest), "{} keeps asking to be woken", plan.protocol.name);
    }
}

/// A file of any format. One of an odd length is replayed, if it is a trace.
pub fn topology(bytes: &[u8]) {
    let defaults = TopologyParams::read(&Settings::new(vec![TopologyParams::group()]));
    let params = TopologyParams { replay: (bytes.len() % 2) as f64, ..defaults };
    let request = Request { spec: "", channel: None, radio: Propagation::new(false, 32), params };
    if let Ok(topology) = decode(bytes).and_then(|text| topology::parse(&text.text, &request)) {
        let graph = Graph::new(&topology, &request.radio);
        assert_eq!(graph.paths(&[0]).len(), topology.nodes());
        assert!(topology.places(&graph).iter().flatten().all(|axis| axis.is_finite()));
    }
}

pub fn readings(bytes: &[u8]) {
    let names = ["0", "1", "2", "a"].map(Name::new).into_iter().collect();
    if let Ok(recording) = decode(bytes).and_then(|text| Recording::parse(&text.text, &names)) {
        assert!(
            (0..recording.steps.min(9))
                .filter_map(|step| recording.value(NodeId(1), step))
                .all(f32::is_finite)
        );
    }
}
