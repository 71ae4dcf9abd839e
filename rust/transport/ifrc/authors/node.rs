//! One node under the authors' rules: it ties the node's events to its queue, table and rates.

use super::base_station::BaseStation;
use super::constants::{Constants, whole};
use super::neighbours::Neighbours;
use super::sink_tree::SinkTree;
use super::wire::{Advert, BEACON_PADDING};
use crate::base::{FlowKey, NodeId, Offer, Payload, Time};
use crate::net::{Direction, Frame, Kind, Packet, Role};
use crate::transport::ifrc::node::MOST_RELAYED_SINKS;
use crate::transport::{Context, Rx, Transport, View, datagram};
use std::collections::BTreeMap;

pub struct Ifrc {
    id: NodeId,
    /// The sinks whose trees end here.
    roots: Vec<NodeId>,
    constants: Constants,
    /// The average queue, in hundredths of a packet.
    average: u64,
    neighbours: Neighbours,
    /// By sink. The authors' nodes have only one.
    trees: BTreeMap<NodeId, SinkTree>,
    /// If there are `roots`.
    base: Option<BaseStation>,
}

impl Ifrc {
    pub fn new(role: &Role, constants: Constants) -> Ifrc {
        Ifrc {
            id: role.id,
            roots: role.roots.clone(),
            constants,
            average: 0,
            neighbours: Neighbours::default(),
            trees: BTreeMap::new(),
            base: (!role.roots.is_empty()).then(|| BaseStation::new(&constants)),
        }
    }

    /// The average queue in whole packets, which is what the thresholds are held against.
    fn queue(&self) -> f64 {
        (self.average / 100) as f64
    }

    /// A packet for `sink` is about to enter the queue, or to be refused. The sample includes it.
    fn sample_queue(&mut self, cx: &mut Context, sink: NodeId) {
        // What goes over the backhaul is not queued.
        if self.roots.contains(&sink) {
            return;
        }
        let (queue, weight) = (cx.view().queue, self.constants.queue_weight);
        let length = (queue.len() + 1).min(queue.capacity()) as f64;
        self.average = whole((1.0 - weight) * self.average as f64 + weight * 100.0 * length);
        cx.report_congestion(self.id, self.average as f64 / 100.0);
    }

    fn tree(&mut self, cx: &mut Context, sink: NodeId) -> &mut SinkTree {
        let wired = self.roots.contains(&sink);
        self.trees.entry(sink).or_insert_with(|| SinkTree::new(cx, &self.constants, sink, wired))
    }

    /// The authors' nodes all keep a rate from the start, whether they send or not. One without a
    /// flow begins here with the first data that it hears, towards its nearest sink.
    fn join_trees(&mut self, cx: &mut Context, relays_to: Option<NodeId>) {
        let is_new = self.trees.is_empty() && self.roots.is_empty();
        let sink = relays_to.or_else(|| is_new.then(|| cx.sinks().first().copied()).flatten());
        if let Some(sink) = sink.filter(|_| self.trees.len() < MOST_RELAYED_SINKS) {
            self.tree(cx, sink);
        }
    }
}

fn send_beacons(cx: &mut Context, count: usize) {
    for _ in 0..count {
        cx.send_one_hop(NodeId::BROADCAST, vec![0; BEACON_PADDING]);
    }
}

impl Transport for Ifrc {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer) {
        self.tree(cx, flow.sink).open(cx, flow.port, offer.weight);
    }

    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time> {
        (self.trees.get(&flow.sink)?.may_send(flow.port) && view.queue.has_room())
            .then_some(view.now)
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        self.tree(cx, flow.sink).sent(flow.port);
        self.sample_queue(cx, flow.sink);
        datagram::send(cx, flow, &payload);
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        self.trees.entry(flow.sink).and_modify(|tree| tree.close(flow.port));
        cx.closed(flow);
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        datagram::deliver(cx, &packet);
    }

    fn hear(&mut self, cx: &mut Context, rx: Rx, frame: &Frame) {
        let towards = match frame.kind {
            Kind::Routed(header) if header.direction == Direction::Up => Some(header.destination),
            Kind::OneHop => None,
            _ => return,
        };
        let Some(advert) = Advert::parse(frame.hop_header) else {
            return;
        };
        let from_child = rx.to == self.id;
        if let Some(sink) = towards {
            self.join_trees(cx, (from_child && !self.roots.contains(&sink)).then_some(sink));
            if from_child {
                self.sample_queue(cx, sink);
            }
        }
        let (constants, queue) = (&self.constants, self.queue());
        let is_parent = |node| self.trees.keys().any(|&sink| cx.parent(sink) == Some(node));
        let news =
            self.neighbours.hear(constants.neighbours, (rx.from, from_child), advert, is_parent);
        for tree in self.trees.values_mut() {
            tree.note_parent(cx, rx.from, towards, advert);
            tree.react(cx, constants, queue, news, &advert);
        }
        if let (Some(base), Some(child)) = (&mut self.base, news.child) {
            send_beacons(cx, base.hear_child(cx.now, constants, child));
        }
    }

    fn write_hop_header(&mut self, _: View, packet: Option<&Packet>, out: &mut Vec<u8>) {
        let own = match packet {
            Some(packet) => self
                .trees
                .get(&packet.header.destination)
                .map(|tree| (tree.rate.state, tree.rate.ssthresh)),
            None => self.base.map(|base| (base.state, base.ssthresh)),
        };
        if let Some((state, ssthresh)) = own {
            Advert { state, ssthresh, child: self.neighbours.watched_child() }.write(out);
        }
    }

    fn deadline(&self, view: View) -> Option<Time> {
        let beacon = self.base.map(|base| base.next_beacon.unwrap_or(view.now));
        self.trees.values().map(SinkTree::deadline).chain(beacon).min()
    }

    fn timeout(&mut self, cx: &mut Context) {
        let (now, queue) = (cx.now, self.queue());
        for tree in self.trees.values_mut().filter(|tree| tree.deadline() <= now) {
            tree.timeout(cx, &self.constants, queue);
        }
        if let Some(base) =
            self.base.as_mut().filter(|base| base.next_beacon.is_none_or(|due| due <= now))
        {
            base.timeout(now, &self.constants, self.neighbours.fastest_child_rate());
            send_beacons(cx, 1);
        }
    }
}
