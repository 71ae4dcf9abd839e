//! The sending end of one flow: it offers packets at its rate, and waits when they are refused.

use super::Node;
use crate::base::{
    Duration, Event, FlowId, FlowKey, FlowPlan, NodeId, Payload, Port, Rng, Stamp, Time, earliest,
};
use crate::transport::Remainder;
use std::collections::VecDeque;

/// Where a flow's packets come from.
pub enum Supply {
    /// Made up as they are needed: this many random bytes each.
    Synthetic(usize),
    /// Written to a socket, and waiting.
    Written { packets: VecDeque<Vec<u8>>, closed: bool },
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
        if let Supply::Written { packets, .. } = &mut self.supply {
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

    fn stop(&self, epoch: Time) -> Option<Time> {
        self.plan.stops().map(|stop| epoch + stop)
    }

    fn is_exhausted(&self, now: Time, epoch: Time) -> bool {
        self.stop(epoch).is_some_and(|stop| now >= stop)
            || self.plan.packets.is_some_and(|packets| self.sent >= packets)
            || matches!(&self.supply, Supply::Written { packets, closed: true } if packets.is_empty())
    }

    /// What will be left after the next packet.
    fn remainder(&self, epoch: Time) -> Remainder {
        let packets = match &self.supply {
            Supply::Written { packets, closed: true } => Some(packets.len() as u64),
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
        earliest([next, self.stop(epoch)])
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
            self.send(now, node, key, &mut report);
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
        (matches!(self.supply, Supply::Synthetic(_)) || node.net.has_route(sink)).then_some(sink)
    }

    fn open(&mut self, now: Time, node: &mut Node, report: &mut impl FnMut(Event)) {
        let Some(sink) = self.sink_to_open(node) else {
            return;
        };
        let key = FlowKey { sink, port: self.port };
        (self.plan.sink, self.state) = (Some(sink), State::Sending(key));
        // A random phase, so that sources with one rate do not all send at the same instant.
        self.due = now + self.rng.between(Duration::ZERO, self.interval());
        report(Event::Opened { flow: self.id, sink });
        node.open(now, key, self.plan.offer());
    }

    fn send(&mut self, now: Time, node: &mut Node, key: FlowKey, report: &mut impl FnMut(Event)) {
        let bytes = match &mut self.supply {
            Supply::Written { packets, .. } => packets.pop_front().unwrap_or_default(),
            Supply::Synthetic(size) => {
                let mut bytes = vec![0; *size];
                self.rng.fill(&mut bytes);
                bytes
            }
        };
        let digest = Stamp::digest(self.plan.source, key, &bytes);
        let stamp = Stamp { flow: self.id, sequence: self.sent as u32, sent: now, digest };
        report(Event::Generated { flow: key, stamp, bytes: bytes.len() });
        node.send(now, key, Payload { bytes, stamp: Some(stamp) });
        self.sent += 1;
        // It keeps its phase, and makes up no turn that it missed while it was refused.
        let interval = self.interval().as_nanos() as u64;
        if let Some(missed) = (now.0 - self.due.0).checked_div(interval) {
            self.due = Time(self.due.0 + (missed + 1) * interval);
        }
    }
}
