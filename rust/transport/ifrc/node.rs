//! IFRC at one node: it ties the node's events to detection, sharing and adaptation.

use super::base_station::BaseStation;
use super::branch::Branch;
use super::detector::Detector;
use super::neighbours::{Neighbours, Witness};
use super::rate::Pace;
use super::source::Source;
use super::tuning::Tuning;
use super::wire::{Advert, Congested};
use crate::base::{FlowKey, NodeId, Offer, Payload, Time};
use crate::net::{Direction, Frame, Header, Kind, Packet, Role};
use crate::transport::{Context, Rx, Transport, Verdict, View, datagram};
use std::collections::BTreeMap;

/// A node keeps rates for this many sinks that it only relays to.
const MOST_RELAYED_SINKS: usize = 64;

pub struct Ifrc {
    id: NodeId,
    /// The sinks whose trees end here.
    roots: Vec<NodeId>,
    tuning: Tuning,
    detector: Detector,
    neighbours: Neighbours,
    /// By sink.
    branches: BTreeMap<NodeId, Branch>,
    /// From the first packet that a child brings for one of `roots`.
    base: Option<BaseStation>,
}

impl Ifrc {
    pub fn new(role: &Role, tuning: Tuning) -> Ifrc {
        Ifrc {
            id: role.id,
            roots: role.roots.clone(),
            tuning,
            detector: Detector::default(),
            neighbours: Neighbours::default(),
            branches: BTreeMap::new(),
            base: None,
        }
    }

    /// Brings every rate up to date, lets `change` act on it, and paces the flows by the result.
    fn adapt(
        &mut self,
        cx: &mut Context,
        mut change: impl FnMut(&Context, &Tuning, NodeId, &mut Branch),
    ) {
        for (&sink, branch) in &mut self.branches {
            branch.advance(cx, &self.tuning);
            change(cx, &self.tuning, sink, branch);
            branch.pace_sources(cx, &self.tuning);
        }
    }

    /// A packet for `sink` is about to enter the queue, or to be refused by it.
    fn arrive(&mut self, cx: &mut Context, sink: NodeId) {
        let length = cx.view().queue.len();
        // What goes over the backhaul is not queued.
        let queued = !self.roots.contains(&sink);
        let severity = queued.then(|| self.detector.sample(&self.tuning, length)).flatten();
        cx.report_congestion(self.id, self.detector.average());
        self.adapt(cx, |cx, tuning, towards, branch| {
            if towards == sink {
                branch.used = cx.now;
            }
            if let Some(severity) = severity {
                branch.cut(cx.now, tuning, severity);
            }
        });
    }

    /// A node that starts to relay begins at its child's pace, and so does not slow the child.
    fn join_tree(&mut self, now: Time, sink: NodeId, pace: Pace) {
        self.branches.retain(|_, branch| !branch.is_idle(now, &self.tuning));
        let relayed = self.branches.values().filter(|branch| branch.sources.is_empty());
        if relayed.count() < MOST_RELAYED_SINKS {
            self.branches.entry(sink).or_insert_with(|| Branch::new(now, &self.tuning, sink, pace));
        }
    }

    /// The paces of the sender and of its child, each if it has newly crossed a threshold.
    fn crossings(
        &mut self,
        now: Time,
        rx: Rx,
        advert: &Advert,
        is_beacon: bool,
    ) -> [Option<Pace>; 2] {
        let own = advert.crossing.map(|crossing| Congested {
            node: rx.from,
            pace: advert.pace,
            crossing,
        });
        if own.is_none() && !is_beacon {
            self.neighbours.note_relief(rx.from);
        }
        let witness = if rx.to == self.id { Witness::Child } else { Witness::Neighbour };
        let child = advert.child.filter(|child| child.node != self.id);
        [(own, witness), (child, Witness::Hearsay)].map(|(news, witness)| {
            let news = news?;
            self.neighbours.note(now, &self.tuning, news, witness).then_some(news.pace)
        })
    }

    /// The base station's part. `child` is the header of a packet that was sent to this node.
    fn keep_base(&mut self, cx: &mut Context, child: Option<Header>, crossings: [Option<Pace>; 2]) {
        let tuning = &self.tuning;
        let child = child.filter(|header| self.roots.contains(&header.destination));
        if child.is_some() {
            self.base.get_or_insert_with(|| BaseStation::new(cx.now, tuning));
        }
        let Some(base) = &mut self.base else {
            return;
        };
        let mut beacons = child.map_or(0, |header| base.count(cx.now, tuning, header.origin));
        let heeded = if tuning.params.base_yields { 2 } else { usize::from(child.is_some()) };
        for (pace, of_child) in crossings.into_iter().zip([child.is_some(), false]).take(heeded) {
            beacons = beacons
                .max(pace.map_or(0, |pace| base.hear_crossing(cx.now, tuning, pace, of_child)));
        }
        for _ in 0..beacons {
            cx.send_one_hop(NodeId::BROADCAST, Vec::new());
        }
    }

    fn source(&mut self, flow: FlowKey) -> Option<&mut Source> {
        self.branches.get_mut(&flow.sink)?.sources.get_mut(&flow.port)
    }
}

impl Transport for Ifrc {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer) {
        let (now, tuning) = (cx.now, &self.tuning);
        self.branches.retain(|_, branch| !branch.is_idle(now, tuning));
        let start = || Branch::new(now, tuning, flow.sink, Pace::initial(tuning));
        let branch = self.branches.entry(flow.sink).or_insert_with(start);
        branch.sources.insert(flow.port, Source::open(cx, tuning, flow, offer.weight));
    }

    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time> {
        let source = self.branches.get(&flow.sink)?.sources.get(&flow.port)?;
        view.queue.has_room().then(|| source.ready_at())
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        if let Some(source) = self.source(flow) {
            source.sent(cx.now);
        }
        self.arrive(cx, flow.sink);
        datagram::send(cx, flow, &payload);
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        if let Some(branch) = self.branches.get_mut(&flow.sink) {
            branch.sources.remove(&flow.port);
        }
        cx.closed(flow);
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        datagram::deliver(cx, &packet);
    }

    fn relay(&mut self, cx: &mut Context, _from: NodeId, packet: &mut Packet) -> Verdict {
        self.arrive(cx, packet.header.destination);
        Verdict::Forward
    }

    fn hear(&mut self, cx: &mut Context, rx: Rx, frame: &Frame) {
        let header = match frame.kind {
            Kind::Routed(header) if header.direction == Direction::Up => Some(header),
            Kind::OneHop => None,
            _ => return,
        };
        let Some(advert) = Advert::parse(frame.hop_header) else {
            return;
        };
        let crossings = self.crossings(cx.now, rx, &advert, header.is_none());
        let child = header.filter(|_| rx.to == self.id);
        if let Some(header) = child.filter(|header| !self.roots.contains(&header.destination)) {
            self.join_tree(cx.now, header.destination, advert.pace);
        }
        self.keep_base(cx, child, crossings);
        self.adapt(cx, |cx, tuning, sink, branch| {
            let same_tree = header.is_none_or(|header| header.destination == sink);
            if same_tree && cx.parent(sink) == Some(rx.from) {
                branch.hear_parent(cx.now, tuning, rx.from, advert.pace, header.is_none());
            }
            for pace in crossings.into_iter().flatten() {
                branch.hear_crossing(cx.now, tuning, pace);
            }
        });
    }

    fn write_hop_header(&mut self, view: View, packet: Option<&Packet>, out: &mut Vec<u8>) {
        let child = self.neighbours.most_congested_child(view.now);
        let advert =
            match packet {
                Some(packet) => self.branches.get(&packet.header.destination).map(|branch| {
                    Advert { pace: branch.pace(), crossing: self.detector.crossing(), child }
                }),
                None => self.base.as_ref().map(|base| base.advert(child)),
            };
        if let Some(advert) = advert {
            advert.write(out);
        }
    }
}
