//! IFRC at one node: it ties the node's events to detection, sharing and adaptation.

use super::aimd::RateState;
use super::base_station::BaseStation;
use super::config::Config;
use super::detector::Detector;
use super::neighbours::{HeardFrom, Neighbours};
use super::sink_tree::SinkTree;
use super::source::Source;
use super::wire::{Advert, Congested};
use crate::base::{FlowKey, NodeId, Offer, Payload, Time};
use crate::net::{Direction, Frame, Header, Kind, Packet, Role};
use crate::transport::{Context, Rx, Transport, Verdict, View, datagram};
use std::collections::BTreeMap;

/// A node keeps rates for this many sinks that it only relays to.
pub const MOST_RELAYED_SINKS: usize = 64;

pub struct Ifrc {
    id: NodeId,
    /// The sinks whose trees end here.
    roots: Vec<NodeId>,
    config: Config,
    detector: Detector,
    neighbours: Neighbours,
    /// By sink.
    trees: BTreeMap<NodeId, SinkTree>,
    /// From the first packet that a child brings for one of `roots`.
    base: Option<BaseStation>,
}

impl Ifrc {
    pub fn new(role: &Role, config: Config) -> Ifrc {
        Ifrc {
            id: role.id,
            roots: role.roots.clone(),
            config,
            detector: Detector::default(),
            neighbours: Neighbours::default(),
            trees: BTreeMap::new(),
            base: None,
        }
    }

    /// Brings every rate up to date, lets `change` act on it, and paces the flows by the result.
    fn adapt(
        &mut self,
        cx: &mut Context,
        mut change: impl FnMut(&Context, &Config, NodeId, &mut SinkTree),
    ) {
        for (&sink, tree) in &mut self.trees {
            tree.advance(cx, &self.config);
            change(cx, &self.config, sink, tree);
            tree.pace_sources(cx, &self.config);
        }
    }

    /// A packet for `sink` is about to enter the queue, or to be refused by it.
    fn arrive(&mut self, cx: &mut Context, sink: NodeId) {
        let length = cx.view().queue.len();
        // What goes over the backhaul is not queued.
        let queued = !self.roots.contains(&sink);
        let severity = queued.then(|| self.detector.sample(&self.config, length)).flatten();
        cx.report_congestion(self.id, self.detector.average());
        self.adapt(cx, |cx, config, towards, tree| {
            if towards == sink {
                tree.used = cx.now;
            }
            if let Some(severity) = severity {
                tree.cut(cx.now, config, severity);
            }
        });
    }

    /// A node that starts to relay begins at its child's rate, and so does not slow the child.
    fn join_tree(&mut self, now: Time, sink: NodeId, state: RateState) {
        self.trees.retain(|_, tree| !tree.is_idle(now, &self.config));
        let relayed = self.trees.values().filter(|tree| tree.sources.is_empty());
        if relayed.count() < MOST_RELAYED_SINKS {
            self.trees.entry(sink).or_insert_with(|| SinkTree::new(now, &self.config, sink, state));
        }
    }

    /// The states of the sender and of its child, each if it has newly crossed a threshold.
    fn crossings(
        &mut self,
        now: Time,
        rx: Rx,
        advert: &Advert,
        is_beacon: bool,
    ) -> [Option<RateState>; 2] {
        let own = advert.crossing.map(|crossing| Congested {
            node: rx.from,
            state: advert.state,
            crossing,
        });
        if own.is_none() && !is_beacon {
            self.neighbours.note_relief(rx.from);
        }
        let heard_from = if rx.to == self.id { HeardFrom::Child } else { HeardFrom::Neighbour };
        let child = advert.child.filter(|child| child.node != self.id);
        [(own, heard_from), (child, HeardFrom::ItsParent)].map(|(news, heard_from)| {
            let news = news?;
            self.neighbours.note(now, &self.config, news, heard_from).then_some(news.state)
        })
    }

    /// The base station's part. `child` is the header of a packet that was sent to this node.
    fn keep_base(
        &mut self,
        cx: &mut Context,
        child: Option<Header>,
        crossings: [Option<RateState>; 2],
    ) {
        let config = &self.config;
        let child = child.filter(|header| self.roots.contains(&header.destination));
        if child.is_some() {
            self.base.get_or_insert_with(|| BaseStation::new(cx.now, config));
        }
        let Some(base) = &mut self.base else {
            return;
        };
        let mut beacons = child.map_or(0, |header| base.count(cx.now, config, header.origin));
        let heeded = if config.params.base_yields { 2 } else { usize::from(child.is_some()) };
        for (state, of_child) in crossings.into_iter().zip([child.is_some(), false]).take(heeded) {
            beacons = beacons
                .max(state.map_or(0, |state| base.hear_crossing(cx.now, config, state, of_child)));
        }
        for _ in 0..beacons {
            cx.send_one_hop(NodeId::BROADCAST, Vec::new());
        }
    }

    fn source(&mut self, flow: FlowKey) -> Option<&mut Source> {
        self.trees.get_mut(&flow.sink)?.sources.get_mut(&flow.port)
    }
}

impl Transport for Ifrc {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer) {
        let (now, config) = (cx.now, &self.config);
        self.trees.retain(|_, tree| !tree.is_idle(now, config));
        let start = || SinkTree::new(now, config, flow.sink, RateState::initial(config));
        let tree = self.trees.entry(flow.sink).or_insert_with(start);
        let source = Source::open(cx, config, flow, offer.weight, tree.state().rate);
        tree.sources.insert(flow.port, source);
    }

    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time> {
        let source = self.trees.get(&flow.sink)?.sources.get(&flow.port)?;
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
        if let Some(tree) = self.trees.get_mut(&flow.sink) {
            tree.sources.remove(&flow.port);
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
            self.join_tree(cx.now, header.destination, advert.state);
        }
        self.keep_base(cx, child, crossings);
        self.adapt(cx, |cx, config, sink, tree| {
            let same_tree = header.is_none_or(|header| header.destination == sink);
            if same_tree && cx.parent(sink) == Some(rx.from) {
                tree.hear_parent(cx.now, config, rx.from, advert.state, header.is_none());
            }
            for state in crossings.into_iter().flatten() {
                tree.hear_crossing(cx.now, config, state);
            }
        });
    }

    fn write_hop_header(&mut self, view: View, packet: Option<&Packet>, out: &mut Vec<u8>) {
        let child = self.neighbours.most_congested_child(view.now);
        let advert = match packet {
            Some(packet) => self.trees.get(&packet.header.destination).map(|tree| Advert {
                state: tree.state(),
                crossing: self.detector.crossing(),
                child,
            }),
            None => self.base.as_ref().map(|base| base.advert(child)),
        };
        if let Some(advert) = advert {
            advert.write(out);
        }
    }
}
