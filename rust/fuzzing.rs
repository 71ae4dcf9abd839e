//! What fuzz/ feeds arbitrary bytes to. None of these may panic or hang.

use crate::base::{Choice, Duration, FlowPlan, Name, NodeId, Settings, Time, Variant};
use crate::experiment::{Plan, Run};
use crate::input::decode;
use crate::net::{TxOutcome, TxStatus};
use crate::readings::{self, Recording};
use crate::topology::{self, Companion, Format, Graph, Propagation, Request, TopologyParams};
use crate::transport::{PROTOCOLS, Rx};

/// The first byte picks the transport, its variant and the node. Each frame then follows a byte for its length
/// and one for its sender, its receiver and the time before it.
pub fn frames(bytes: &[u8]) {
    let Some((&choice, mut rest)) = bytes.split_first() else { return };
    let mut plan = Plan { sinks: [NodeId(0)].into(), ..Plan::default() };
    plan.set_protocol(PROTOCOLS[usize::from(choice / 2) % PROTOCOLS.len()]);
    if choice >= 128 && !plan.protocol.departures_from(Variant::Authors).is_empty() {
        plan.set_variant(Variant::Authors);
    }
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
        station.handle(now, |node| node.handle_frame(now, frame, &[], rx));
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

/// A file as its content tells, and then as a format that its length picks. One of an odd length is
/// replayed, if it is a trace. What follows a form feed is the file that it names.
pub fn topology(bytes: &[u8]) {
    let Ok(text) = decode(bytes) else { return };
    let (text, named) = text.text.split_once('\u{c}').unwrap_or((&text.text, ""));
    let open = |path: &str| Some(Ok(Companion { path: path.into(), text: named.into() }));
    let defaults = TopologyParams::read(&Settings::new(vec![TopologyParams::group()]));
    for format in [Format::Auto, Format::ALL[bytes.len() / 2 % Format::ALL.len()]] {
        let params = TopologyParams { replay: (bytes.len() % 2) as f64, format, ..defaults };
        let radio = Propagation::new(false, 32);
        let request = Request { spec: "", channel: None, radio, params };
        if let Ok(topology) = topology::parse_with(text, &request, &open) {
            let graph = Graph::new(&topology, &radio);
            let places = topology.places(&graph);
            assert_eq!([graph.paths(&[0]).len(), places.len()], [topology.nodes(); 2]);
            let speeds = topology.legs.iter().map(|leg| &leg.velocity);
            assert!(places.iter().chain(speeds).flatten().all(|axis| axis.is_finite()));
        }
    }
}

/// For a file of an odd length, a quantity is asked for.
pub fn readings(bytes: &[u8]) {
    let names = ["0", "1", "2", "a"].map(Name::new).into_iter().collect();
    let quantity = (bytes.len() % 2 == 1).then_some("light");
    let request = readings::Request { quantity, ..readings::Request::new(&names) };
    if let Ok(recording) = decode(bytes).and_then(|text| Recording::parse(&text.text, &request)) {
        assert!(
            (0..recording.steps.min(9))
                .filter_map(|step| recording.value(NodeId(1), step))
                .all(f32::is_finite)
        );
    }
}
