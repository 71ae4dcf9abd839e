//! One node's part in backpressure: it watches for congestion, and paces what it makes and relays.

use super::BackpressureParams;
use crate::base::{FlowKey, NodeId, Offer, Payload, Settings, Time};
use crate::net::{Frame, Kind, LinkParams, Packet, Service};
use crate::transport::{
    BusyMeter, BusyParams, Context, Probe, ProbingParams, Rx, Transport, Verdict, View, datagram,
};
use std::collections::{BTreeMap, BTreeSet};

/// The whole body of the one-hop broadcast.
const MESSAGE: [u8; 1] = [1];
/// The most origins and next hops that a node counts in an interval.
const MAX_COUNTED: usize = 1024;
/// A limit on forwarding is lifted once it is this many times what the node forwards.
const SLACK: f64 = 4.0;
/// The least time between cuts, in intervals: under 1, so that a message that comes early counts.
const SPACING: f64 = 0.9;

struct Source {
    probe: Probe,
    weight: f64,
    opened: Time,
    /// Packets that the queue took in this interval.
    taken: u32,
    /// Their rate in the last one.
    achieved: Option<f64>,
}

/// What a node did in one interval.
#[derive(Default)]
struct Activity {
    received: bool,
    relayed: bool,
    /// Packets that came to the queue, own and relayed.
    offered: u32,
    served: u32,
    origins: BTreeSet<NodeId>,
    next_hops: BTreeSet<NodeId>,
}

pub struct Backpressure {
    params: BackpressureParams,
    probing: ProbingParams,
    capacity: f64,
    sources: BTreeMap<FlowKey, Source>,
    /// Paces the whole queue, at a relay that has been told to slow down.
    forwarding: Option<Probe>,
    meter: BusyMeter,
    present: Activity,
    previous: Activity,
    /// Where a cut of forwarding starts: the packets per second that left the queue in the last
    /// interval, or without `from_achieved` those that came to it.
    forwarding_rate: Option<f64>,
    /// No cut comes before then, so that one congestion is answered once.
    next_cut: Time,
    next_message: Time,
    /// Its start and end. Unset while the node has nothing to do with any flow.
    interval: Option<(Time, Time)>,
}

impl Backpressure {
    pub fn new(settings: &Settings) -> Backpressure {
        Backpressure {
            params: BackpressureParams::read(settings),
            probing: ProbingParams::read(settings),
            capacity: LinkParams::read(settings).queue as f64,
            sources: BTreeMap::new(),
            forwarding: None,
            meter: BusyMeter::new(BusyParams::read(settings)),
            present: Activity::default(),
            previous: Activity::default(),
            forwarding_rate: None,
            next_cut: Time(0),
            next_message: Time(0),
            interval: None,
        }
    }

    fn wake(&mut self, cx: &mut Context) {
        if self.interval.is_none() {
            self.meter.begin_interval(cx.view());
            self.interval = Some((cx.now, cx.now + cx.rng.around(self.params.interval)));
        }
    }

    /// Tells the neighbours that send to this node, and slows its own flows.
    fn congested(&mut self, cx: &mut Context) {
        if self.present.received && cx.now >= self.next_message {
            self.next_message = cx.now + self.params.interval;
            cx.send_one_hop(NodeId::BROADCAST, MESSAGE.to_vec());
        }
        self.cut(cx, false);
    }

    /// Cuts the node's own flows, and with `forwarding` its service of the queue too.
    fn cut(&mut self, cx: &mut Context, forwarding: bool) {
        let BackpressureParams { cut, from_achieved, .. } = self.params;
        let lower = |probe: &mut Probe, now, achieved: Option<f64>| {
            // Cutting a limit that is far above what was achieved would change nothing.
            let achieved = achieved.filter(|_| from_achieved).unwrap_or(f64::INFINITY);
            probe.cut_to(now, (1.0 - cut) * probe.rate().0.min(achieved));
        };
        if cx.now >= self.next_cut {
            self.next_cut = cx.now + self.params.interval.mul_f64(SPACING);
            for (&flow, source) in &mut self.sources {
                lower(&mut source.probe, cx.now, source.achieved);
                cx.report_rate(flow, source.probe.rate());
            }
        }
        if let Some(rate) = self.forwarding_rate.take_if(|_| forwarding) {
            let probe = self.forwarding.get_or_insert(Probe::new(self.probing, rate, cx.now));
            lower(probe, cx.now, Some(rate));
        }
    }
}

impl Transport for Backpressure {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer) {
        self.wake(cx);
        let probe = Probe::for_flow(self.probing, offer, cx.now, cx.rng.unit());
        cx.report_rate(flow, probe.rate());
        self.sources.insert(
            flow,
            Source { probe, weight: offer.weight, opened: cx.now, taken: 0, achieved: None },
        );
    }

    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time> {
        self.sources.get(&flow)?.probe.ready_for(view, self.capacity)
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        if let Some(source) = self.sources.get_mut(&flow) {
            source.probe.take(cx.now);
            source.taken += u32::from(cx.view().queue.has_room());
            self.present.offered += 1;
            datagram::send(cx, flow, &payload);
        }
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        self.sources.remove(&flow);
        cx.closed(flow);
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        self.wake(cx);
        self.present.received = true;
        datagram::deliver(cx, &packet);
    }

    fn relay(&mut self, cx: &mut Context, _from: NodeId, _packet: &mut Packet) -> Verdict {
        self.wake(cx);
        (self.present.received, self.present.relayed) = (true, true);
        self.present.offered += 1;
        if cx.view().queue.len() as f64 >= self.params.queue_high * self.capacity {
            self.congested(cx);
        }
        Verdict::Forward
    }

    fn hear(&mut self, cx: &mut Context, rx: Rx, frame: &Frame) {
        let downstream = |activity: &Activity| activity.next_hops.contains(&rx.from);
        if frame.kind == Kind::OneHop
            && frame.body == MESSAGE
            && (downstream(&self.present) || downstream(&self.previous))
        {
            self.cut(cx, true);
        }
    }

    fn write_hop_header(&mut self, view: View, packet: Option<&Packet>, _out: &mut Vec<u8>) {
        packet.inspect(|packet| self.meter.handed_over(view, packet));
    }

    fn served(&mut self, cx: &mut Context, service: &Service) {
        self.meter.served(cx.view());
        self.present.served += 1;
        if self.present.origins.len().max(self.present.next_hops.len()) < MAX_COUNTED {
            self.present.origins.insert(service.packet.header.origin);
            self.present.next_hops.insert(service.next_hop);
        }
        if let Some(probe) = &mut self.forwarding {
            probe.take(service.started);
        }
    }

    fn hold_until(&self) -> Option<Time> {
        self.forwarding.map(|probe| probe.ready_at())
    }

    fn deadline(&self, _view: View) -> Option<Time> {
        self.interval.map(|(_, end)| end)
    }

    fn timeout(&mut self, cx: &mut Context) {
        let Some((start, _)) = self.interval else {
            return;
        };
        let (load, queue) = (self.meter.read(cx.view()), cx.view().queue.len());
        let fill = queue as f64 / self.capacity;
        let level = (load.busy / load.threshold).max(fill / self.params.queue_high);
        cx.report_congestion(cx.view().id, level);

        // One packet more than was counted, so that where the interval falls never deepens a cut.
        let rate_of = |packets: u32| f64::from(packets + 1) / (cx.now - start).as_secs_f64();
        let served = rate_of(self.present.served);
        let rate = if self.params.from_achieved { served } else { rate_of(self.present.offered) };
        self.forwarding_rate = (self.present.relayed && self.present.served > 0).then_some(rate);
        for source in self.sources.values_mut() {
            let taken = std::mem::take(&mut source.taken);
            source.achieved = (source.opened <= start).then(|| rate_of(taken));
        }
        if let Some(probe) = &mut self.forwarding {
            probe.climb(cx.now, self.present.origins.len().max(1) as f64);
        }
        self.forwarding.take_if(|probe| probe.rate().0 > SLACK * served);
        for (&flow, source) in &mut self.sources {
            source.probe.climb(cx.now, source.weight);
            cx.report_rate(flow, source.probe.rate());
        }
        if level >= 1.0 {
            self.congested(cx);
        }

        let active = self.present.received || queue > 0 || self.forwarding.is_some();
        self.previous = std::mem::take(&mut self.present);
        self.interval =
            (active || !self.sources.is_empty()).then_some((cx.now, cx.now + self.params.interval));
    }
}
