//! One node's part in CoBRA: it joins its roles to the frames that it hears and sends.

use super::CobraParams;
use super::allocation;
use super::discovery::{Discovery, NO_FLOW};
use super::election::Election;
use super::intensity::LoadMeter;
use super::paths::Paths;
use super::sentinel::{Observation, Sentinel};
use super::source::{Source, Step};
use super::wire::{FlowName, FlowSpec, HopHeader, MOST_GRANTS, Message, Routed, Update};
use crate::base::{Duration, FlowKey, NodeId, Offer, Payload, Rate, Time};
use crate::net::{Frame, Header, Kind, Packet, Role, Service};
use crate::transport::{Context, Rx, Transport, Verdict, View};
use std::collections::BTreeMap;

pub struct Cobra {
    params: CobraParams,
    id: NodeId,
    election: Election,
    discovery: Discovery,
    meter: LoadMeter,
    paths: Paths,
    /// Idle unless this node is elected.
    sentinel: Sentinel,
    sources: BTreeMap<FlowKey, Source>,
    next_estimate: Time,
    /// Whether the last load was over its threshold, and the last intensity over its own.
    loaded: bool,
    intense: bool,
}

impl Cobra {
    pub fn new(params: CobraParams, role: &Role) -> Cobra {
        Cobra {
            params,
            id: role.id,
            election: Election::new(params, role.id, !role.roots.is_empty()),
            discovery: Discovery::new(&params),
            meter: LoadMeter::default(),
            paths: Paths::new(),
            sentinel: Sentinel::new(params, role.id),
            sources: BTreeMap::new(),
            next_estimate: Time(0),
            loaded: false,
            intense: false,
        }
    }

    fn is_sentinel(&self) -> bool {
        self.election.cluster() == Some(self.id)
    }

    /// A sentinel is a member of its own cluster, and needs no frame to tell itself something.
    fn tell(&mut self, cx: &mut Context, to: NodeId, message: Message) {
        match to == self.id {
            true => self.hear_message(cx, Rx { from: to, to, quality: u8::MAX }, message),
            false => _ = cx.send_one_hop(to, message.encode()),
        }
    }

    fn hear_message(&mut self, cx: &mut Context, rx: Rx, message: Message) {
        let (from, for_me) = (rx.from, rx.to == self.id);
        match message {
            Message::Announce { intensity } => {
                self.election.hear_announcement(cx.now, rx, intensity)
            }
            Message::Report { sentinel, load } if sentinel == self.id => {
                self.sentinel.hear_load(cx.now, from, load)
            }
            Message::Update(update) if for_me => self.hear_update(cx, update),
            Message::Request { flow, spec } if for_me && self.is_sentinel() => {
                let rate = self.sentinel.answer(cx.now, (from, flow), spec);
                self.tell(cx, from, Message::Grants(vec![((from, flow), rate)]));
            }
            Message::Grants(grants) if self.election.cluster() == Some(from) => {
                self.hear_grants(cx, &grants)
            }
            _ => {}
        }
    }

    /// An update goes from a sentinel to a member, across to the cluster upstream, and to its head.
    fn hear_update(&mut self, cx: &mut Context, update: Update) {
        let next = match self.election.cluster() {
            Some(cluster) if cluster == self.id && cluster == update.to => {
                if self.sentinel.hear_update(cx.now, update) {
                    self.run_round(cx);
                }
                None
            }
            Some(cluster) if cluster == update.to => Some(cluster),
            Some(cluster) if cluster == update.from => self.paths.previous_hop(cx.now, update.to),
            _ => None,
        };
        if let Some(next) = next {
            cx.send_one_hop(next, Message::Update(update).encode());
        }
    }

    fn hear_grants(&mut self, cx: &mut Context, grants: &[(FlowName, Option<Rate>)]) {
        for &((_, key), rate) in grants.iter().filter(|((source, _), _)| *source == self.id) {
            let source = self.sources.get_mut(&key);
            if let Some(rate) = source.and_then(|source| source.grant(cx.now, cx.rng, rate)) {
                cx.report_rate(key, rate);
            }
        }
    }

    /// Path discovery: learns from a marked packet that this node sent, got or overheard.
    fn observe(&mut self, now: Time, rx: Rx, header: &Header, body: &[u8], hop_header: HopHeader) {
        let Some((port, spec)) = Routed::mark(body) else {
            return;
        };
        // A slow flow is not forgotten between its packets.
        let gap = spec.rate.map_or(Duration::ZERO, Rate::interval);
        let until = now + self.params.lifetime() + gap * 2;
        if rx.to == self.id {
            self.paths.learn(rx.from, header, hop_header, until, self.params.path_expiry(until));
        }
        let inside = hop_header.cluster == Some(self.id);
        if self.is_sentinel() && (inside || rx.to == self.id) {
            let before = if inside { hop_header.previous } else { hop_header.cluster };
            let foreign = before.filter(|&cluster| cluster != self.id && rx.from != self.id);
            self.sentinel.observe(Observation {
                name: (header.origin, FlowKey { sink: header.destination, port }),
                spec,
                starts_here: inside && rx.from == header.origin,
                entry: foreign.map(|cluster| (cluster, rx.from, hop_header.peak)),
                until,
            });
        }
    }

    fn hop_header(&self, now: Time, header: &Header) -> HopHeader {
        self.paths.extend(now, header, self.election.cluster(), self.election.intensity(now))
    }

    /// Sends what is over its threshold, and once more as it falls under.
    fn estimate(&mut self, cx: &mut Context) {
        let load = self.meter.take(cx.now);
        let was_loaded = std::mem::replace(&mut self.loaded, load > self.params.report_threshold);
        if let Some(sentinel) = self.election.cluster().filter(|_| self.loaded || was_loaded) {
            let broadcast = self.params.broadcast_reports && sentinel != self.id;
            let to = if broadcast { NodeId::BROADCAST } else { sentinel };
            self.tell(cx, to, Message::Report { sentinel, load });
        }
        if !self.is_sentinel() {
            return;
        }
        let intensity = self.sentinel.estimate(cx.now);
        let intense = intensity > self.params.update_threshold;
        if std::mem::replace(&mut self.intense, intense) || intense {
            cx.report_congestion(self.id, intensity);
            // Members need the intensity only to pass it downstream.
            if self.params.couple {
                self.election.announce(cx, intensity);
            }
        }
        if self.sentinel.is_round_due(cx.now) {
            self.run_round(cx);
        }
    }

    fn run_round(&mut self, cx: &mut Context) {
        let mut round = self.sentinel.round(cx.now);
        self.hear_grants(cx, &round.grants);
        round.grants.retain(|((source, _), _)| *source != self.id);
        for grants in round.grants.chunks(MOST_GRANTS) {
            // Addressed to the first so that it is retried; the others overhear it.
            cx.send_one_hop(grants[0].0.0, Message::Grants(grants.to_vec()).encode());
        }
        for (via, update) in round.updates {
            cx.send_one_hop(via, Message::Update(update).encode());
        }
    }

    fn probe(&mut self, cx: &mut Context, key: FlowKey, spec: FlowSpec) {
        self.meter.arrive();
        cx.send_up(key.sink, Routed::Probe { port: key.port, spec }.encode(), None);
    }

    fn discover(&mut self, cx: &mut Context) {
        if !self.discovery.is_due(cx.now) || !self.is_sentinel() {
            return;
        }
        for sink in cx.sinks() {
            if let Some(key) = self.discovery.next_probe(sink) {
                self.probe(cx, key, NO_FLOW);
            }
        }
    }

    fn run_sources(&mut self, cx: &mut Context) {
        let (now, has_cluster) = (cx.now, self.election.cluster().is_some());
        let due = self.sources.iter_mut().filter(|(_, source)| source.deadline() <= now);
        let steps: Vec<_> = due
            .map(|(&key, source)| (key, source.step(now, cx.rng, has_cluster), source.spec()))
            .collect();
        for (flow, step, spec) in steps {
            match step {
                Step::Probe => self.probe(cx, flow, spec),
                Step::Ask { probe } => {
                    if probe && self.params.flows_probe() {
                        self.probe(cx, flow, spec);
                    }
                    if let Some(sentinel) = self.election.cluster() {
                        self.tell(cx, sentinel, Message::Request { flow, spec });
                    }
                }
                Step::LeaveCluster => self.election.leave(cx),
            }
        }
    }
}

impl Transport for Cobra {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer) {
        let discovers = allocation::policy(&self.params).reserves() && self.params.flows_probe();
        self.sources.insert(flow, Source::new(cx.now, &self.params, offer, discovers));
    }

    fn ready_at(&self, _: View, flow: FlowKey) -> Option<Time> {
        self.sources.get(&flow)?.ready_at()
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        let spec = self.sources.get_mut(&flow).and_then(|source| source.send(cx.now));
        self.meter.arrive();
        let data = Routed::Data { port: flow.port, spec, payload: &payload.bytes };
        cx.send_up(flow.sink, data.encode(), payload.stamp);
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        let spec = self.sources.remove(&flow).map(|source| source.spec());
        if let Some(spec) = spec.filter(|spec| spec.rate.is_some()) {
            self.probe(cx, flow, FlowSpec { rate: None, ..spec });
        }
        cx.closed(flow);
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        if let Some(Routed::Data { port, payload, .. }) = Routed::parse(&packet.body) {
            let payload = Payload { bytes: payload.to_vec(), stamp: packet.stamp };
            cx.deliver(packet.header.origin, port, payload);
        }
    }

    fn relay(&mut self, _: &mut Context, _: NodeId, _: &mut Packet) -> Verdict {
        self.meter.arrive();
        Verdict::Forward
    }

    fn hear(&mut self, cx: &mut Context, rx: Rx, frame: &Frame) {
        if let Kind::Routed(header) = frame.kind {
            if let Some(hop_header) = HopHeader::parse(frame.hop_header) {
                self.observe(cx.now, rx, &header, frame.body, hop_header);
            }
        } else if let Some(message) = Message::parse(frame.body) {
            self.hear_message(cx, rx, message);
        }
    }

    fn write_hop_header(&mut self, view: View, packet: Option<&Packet>, out: &mut Vec<u8>) {
        if let Some(packet) = packet.filter(|packet| Routed::mark(&packet.body).is_some()) {
            self.hop_header(view.now, &packet.header).write(out);
        }
    }

    fn served(&mut self, cx: &mut Context, service: &Service) {
        self.meter.serve(cx.now - service.started);
        let Packet { header, body, .. } = &service.packet;
        let rx = Rx { from: self.id, to: service.next_hop, quality: u8::MAX };
        self.observe(cx.now, rx, header, body, self.hop_header(cx.now, header));
    }

    fn deadline(&self, _: View) -> Option<Time> {
        let sources = self.sources.values().map(Source::deadline);
        sources.chain([self.election.deadline(), self.next_estimate]).min()
    }

    fn timeout(&mut self, cx: &mut Context) {
        self.election.timeout(cx);
        if self.next_estimate <= cx.now {
            // Uneven, so that neighbours' reports do not keep colliding.
            self.next_estimate = cx.now + self.params.interval.mul_f64(0.9 + 0.2 * cx.rng.unit());
            self.estimate(cx);
            self.discover(cx);
        }
        self.run_sources(cx);
    }
}
