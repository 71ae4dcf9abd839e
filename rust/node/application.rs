//! The sending end of one flow: it offers packets at its rate, and waits when they are refused.

use super::Node;
use crate::base::{
    Duration, Event, FlowId, FlowKey, FlowPlan, NodeId, Payload, Port, Rng, Stamp, Time, earliest,
};
use crate::readings::{READING_BYTES, Readings};
use crate::transport::{Call, Remainder};
use std::collections::VecDeque;

/// A sensor that was refused looks back over at most this many samples for one that is no gap.
const LOOK_BACK: u64 = 1000;

/// Where a flow's packets come from.
pub enum Supply {
    /// Made up as they are needed: this many random bytes each. If the flow has a demand, a sensor
    /// samples at that rate, and each packet opens with its newest reading.
    Synthetic { bytes: usize, readings: Readings },
    /// Written by a script, and waiting. With `readings`, each is one.
    Written { packets: VecDeque<Vec<u8>>, closed: bool, readings: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// Not yet started, or its node has lost it and will start it again.
    Waiting,
    Sending(FlowKey),
    /// The transport is still finishing.
    Closing(FlowKey),
    Done,
}

pub struct Application {
    pub id: FlowId,
    plan: FlowPlan,
    port: Port,
    supply: Supply,
    state: State,
    sent: u64,
    /// When the application's own rate lets the next packet go.
    due: Time,
    rng: Rng,
}

impl Application {
    pub fn new(id: FlowId, plan: FlowPlan, port: Port, supply: Supply) -> Application {
        Application {
            id,
            plan,
            port,
            supply,
            state: State::Waiting,
            sent: 0,
            due: Time(0),
            rng: Rng::new(0),
        }
    }

    pub fn seed(&mut self, rng: Rng) {
        self.rng = rng;
    }

    pub fn sink(&self) -> Option<NodeId> {
        self.plan.sink
    }

    /// The transport's name for the flow, while it has one.
    pub fn key(&self) -> Option<FlowKey> {
        match self.state {
            State::Sending(key) | State::Closing(key) => Some(key),
            State::Waiting | State::Done => None,
        }
    }

    pub fn is_done(&self) -> bool {
        self.state == State::Done
    }

    pub fn write(&mut self, bytes: &[u8]) {
        if let Supply::Written { packets, readings, .. } = &mut self.supply {
            // A newer reading takes the place of one that is still waiting.
            if *readings {
                packets.clear();
            }
            packets.push_back(bytes.to_vec());
        }
    }

    pub fn shut(&mut self) {
        if let Supply::Written { closed, .. } = &mut self.supply {
            *closed = true;
        }
    }

    /// The transport has let go of the flow. If that came too soon, the flow is opened again.
    pub fn handle_closed(&mut self) {
        self.state = match self.state {
            State::Waiting | State::Sending(_) => State::Waiting,
            State::Closing(_) | State::Done => State::Done,
        };
    }

    /// When its file of readings is over, if it is waiting to start. Its turns do not tell it then.
    fn missed_file(&self, epoch: Time) -> Option<Time> {
        let end = self.sensor().filter(|_| self.state == State::Waiting)?.end(self.interval())?;
        Some(epoch + end)
    }

    fn stop(&self, epoch: Time) -> Option<Time> {
        self.plan.stops().map(|stop| epoch + stop)
    }

    fn is_exhausted(&self, now: Time, epoch: Time) -> bool {
        let ended = |readings: &Readings| readings.has_ended(self.due - epoch, self.interval());
        self.stop(epoch).is_some_and(|stop| now >= stop)
            || self.sensor().is_some_and(ended)
            || self.missed_file(epoch).is_some_and(|end| now >= end)
            || self.plan.packets.is_some_and(|packets| self.sent >= packets)
            || matches!(&self.supply, Supply::Written { packets, closed: true, .. } if packets.is_empty())
    }

    /// What will be left after the next packet.
    fn remainder(&self, epoch: Time) -> Remainder {
        let packets = match &self.supply {
            Supply::Written { packets, closed: true, .. } => Some(packets.len() as u64),
            _ => self.plan.packets.map(|packets| packets - self.sent),
        };
        Remainder { packets: packets.map(|left| left.saturating_sub(1)), until: self.stop(epoch) }
    }

    fn next_send(&self, now: Time, node: &Node, key: FlowKey) -> Option<Time> {
        if matches!(&self.supply, Supply::Written { packets, .. } if packets.is_empty()) {
            return None;
        }
        // With no rate and no route, nothing would slow it: each packet would be dropped at once.
        if self.plan.demand.is_none() && !node.net.has_route(key.sink) {
            return None;
        }
        // Behind its last reading, a new one would only grow old in the queue.
        if node.link.has_budget() && !node.takes_readings {
            node.view(now).ready_when_drained()?;
        }
        node.ready_at(now, key).map(|ready| ready.max(self.due))
    }

    /// `epoch` is the moment at which sources start. `node` is `None` while it is down.
    pub fn deadline(&self, now: Time, epoch: Time, node: Option<&Node>) -> Option<Time> {
        let next = match (self.state, node) {
            (State::Closing(_) | State::Done, _) => return None,
            (State::Sending(key), Some(node)) => self.next_send(now, node, key),
            _ => {
                let can_open = node.and_then(|node| self.sink_to_open(node)).is_some();
                Some(epoch + self.plan.starts()).filter(|&start| can_open || now < start)
            }
        };
        earliest([next, self.stop(epoch), self.missed_file(epoch)])
    }

    /// Opens, sends and closes, as far as is due.
    pub fn run(
        &mut self,
        now: Time,
        epoch: Time,
        mut node: Option<&mut Node>,
        mut report: impl FnMut(Event),
    ) {
        if self.state == State::Waiting {
            if self.is_exhausted(now, epoch) {
                self.state = State::Done;
                report(Event::Exhausted { flow: self.id });
                let key = self.plan.sink.map(|sink| FlowKey { sink, port: self.port });
                return key
                    .into_iter()
                    .for_each(|flow| report(Event::Closed { flow, orderly: true }));
            }
            if let Some(node) = node.as_deref_mut().filter(|_| now >= epoch + self.plan.starts()) {
                self.open(now, node, &mut report);
            }
        }
        let (State::Sending(key), Some(node)) = (self.state, node) else {
            return;
        };
        while !self.is_exhausted(now, epoch) {
            if self.next_send(now, node, key).is_none_or(|next| now < next) {
                return;
            }
            node.transport.foresee(key, self.remainder(epoch));
            self.send(now, epoch, node, key, &mut report);
        }
        self.state = State::Closing(key);
        report(Event::Exhausted { flow: self.id });
        node.close(now, key);
    }

    fn interval(&self) -> Duration {
        self.plan.offer().demand.map_or(Duration::ZERO, |demand| demand.interval())
    }

    /// A socket's packets can wait for a route. A sensor's readings come whether there is one or not.
    fn sink_to_open(&self, node: &Node) -> Option<NodeId> {
        let sink = self.plan.sink.or_else(|| Some(node.net.parents().first()?.0))?;
        (matches!(self.supply, Supply::Synthetic { .. }) || node.net.has_route(sink))
            .then_some(sink)
    }

    fn open(&mut self, now: Time, node: &mut Node, report: &mut impl FnMut(Event)) {
        let Some(sink) = self.sink_to_open(node) else {
            return;
        };
        let key = FlowKey { sink, port: self.port };
        (self.plan.sink, self.state) = (Some(sink), State::Sending(key));
        self.due = match self.sensor() {
            // With another phase, a source that restarts could play a step of its file again.
            Some(Readings::Recorded(_)) if self.sent > 0 => {
                let interval = self.interval().as_nanos() as u64;
                Time(self.due.0 + now.0.saturating_sub(self.due.0).next_multiple_of(interval))
            }
            // A random phase, so that sources with one rate do not all send at the same instant.
            _ => now + self.rng.between(Duration::ZERO, self.interval()),
        };
        report(Event::Opened { flow: self.id, sink, first_turn: self.due });
        if self.sensor().is_some() {
            report(Event::Sampling { flow: self.id, first: self.due });
        }
        node.open(now, key, self.plan.offer());
        if self.gives_readings(node) {
            node.call(now, Call::Connect(key));
        }
    }

    fn sensor(&self) -> Option<&Readings> {
        match &self.supply {
            Supply::Synthetic { bytes: READING_BYTES.., readings } => {
                self.plan.demand.map(|_| readings)
            }
            _ => None,
        }
    }

    fn gives_readings(&self, node: &Node) -> bool {
        node.takes_readings
            && (self.sensor().is_some()
                || matches!(self.supply, Supply::Written { readings: true, .. }))
    }

    /// The next packet's bytes. `None` if every sample since the last packet fell into a gap.
    fn next_packet(&mut self, epoch: Time, missed: u64) -> Option<Vec<u8>> {
        let size = match &mut self.supply {
            Supply::Written { packets, .. } => return packets.pop_front(),
            Supply::Synthetic { bytes, .. } => *bytes,
        };
        let mut bytes = vec![0; size];
        self.rng.fill(&mut bytes);
        if let Some(readings) = self.sensor() {
            let interval = self.interval();
            let read = |turn: u64| {
                let time = Time(self.due.0 + turn * interval.as_nanos() as u64) - epoch;
                readings.value(self.plan.source, time, interval)
            };
            let newest = (missed.saturating_sub(LOOK_BACK)..=missed).rev().find_map(read)?;
            bytes[..READING_BYTES].copy_from_slice(&newest.to_be_bytes());
        }
        Some(bytes)
    }

    fn send(
        &mut self,
        now: Time,
        epoch: Time,
        node: &mut Node,
        key: FlowKey,
        report: &mut impl FnMut(Event),
    ) {
        // It keeps its phase, and makes up no turn that it missed while it was refused.
        let interval = self.interval().as_nanos() as u64;
        let missed = (now.0 - self.due.0).checked_div(interval).unwrap_or(0);
        let packet = self.next_packet(epoch, missed);
        self.due = Time(self.due.0 + (missed + 1) * interval);
        let Some(bytes) = packet else {
            return;
        };
        let reading = bytes
            .first_chunk()
            .filter(|_| self.gives_readings(node))
            .map(|bits| f32::from_be_bytes(*bits));
        let digest =
            reading.map_or_else(|| Stamp::digest(self.plan.source, key, &bytes), f32::to_bits);
        let stamp = Stamp { flow: self.id, sequence: self.sent as u32, sent: now, digest };
        report(Event::Generated {
            flow: key,
            stamp,
            bytes: reading.map_or(bytes.len(), |_| READING_BYTES),
        });
        match reading {
            Some(value) => _ = node.call(now, Call::Reading { flow: key, value, stamp }),
            None => node.send(now, key, Payload { bytes, stamp: Some(stamp) }),
        }
        self.sent += 1;
    }
}
