//! Reliable, ordered delivery by end-to-end NACKs (Paek and Govindan 2010, 3.3 and 3.7).
//!
//! RCRT and its `reliable` baseline are this same code, with a different [`RateControl`].

mod budget;
mod numbers;
mod pacer;
mod reassembly;
mod rtt;
mod sink;
mod source;
mod wire;

pub use budget::{budget_scale, suit_budget};
pub use numbers::ConnectionNumbers;
pub use reassembly::{Novelty, Reassembly};
pub use rtt::INITIAL_RTT;
pub use wire::{
    Body, DATA_HEADER_BYTES, Data, Feedback, Message, WIDE_DATA_HEADER_BYTES, unwrap_sequence,
};

use super::{Context, Transport, View};
use crate::base::{
    Duration, FlowKey, NodeId, Offer, Payload, Port, Rate, Rules, Time, earliest, parameters,
};
use crate::net::{Packet, Service};
use sink::Sink;
use source::Source;

/// The largest retransmit buffer: a quarter of the sequence space, so that old and new never mix.
const MAX_BUFFER: usize = 16384;

parameters! {
    pub struct RecoveryParams in "recovery" {
        /// Size of a source's retransmit buffer (what the paper's 64 KB of flash held)
        buffer: usize = 500, "packets", 1..=16384, authors = 50;
        /// Wait before a SYN or FIN is first repeated (the authors' 2 s)
        handshake_timeout: Duration = 2.0, "s", 0.01..=3600;
        /// Idle time after which a source asks whether its last packet arrived
        idle_probe: Duration = 10.0, "s", 0.01..=3600;
        /// Silence after which the sink takes a source for dead
        expiry: Duration = 30.0, "s", 0.1..=86400;
    }
    only [buffer, handshake_timeout, idle_probe] if AtSource;
    only [expiry] if AtSink;
}

/// A connection, as the sink names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Connection {
    pub source: NodeId,
    pub number: u16,
}

/// A data packet that has reached the sink, with its flow's state afterwards.
#[derive(Clone, Copy)]
pub struct Observation<'a> {
    pub data: &'a Data<'a>,
    pub novelty: Novelty,
    pub lists: &'a Reassembly,
    pub rtt: Option<Duration>,
}

/// The part of a sink that assigns rates.
pub trait RateControl {
    /// Under the authors' rules the control alone says which packets are answered, a flow keeps
    /// its share until its last gap is filled, and sources behave as the authors' motes do.
    const RULES: Rules = Rules::Paper;

    fn join(&mut self, cx: &mut Context, id: Connection, port: Port, offer: Offer);
    fn leave(&mut self, cx: &mut Context, id: Connection);
    /// Says whether the source has to be told its rate, or under the authors' rules whether it gets
    /// feedback at all. `id` may have left already.
    fn observe(&mut self, cx: &mut Context, id: Connection, seen: Observation) -> bool;
    fn rate(&self, id: Connection) -> Option<Rate>;

    // For a control that times the feedback itself.

    /// A FIN has come, and `lists` has the gaps that it showed.
    fn observe_fin(&mut self, _now: Time, _id: Connection, _lists: &Reassembly) {}

    /// A feedback is about to leave. The control may put its own RTT into it.
    fn complete_feedback(&mut self, _now: Time, _id: Connection, _feedback: &mut Feedback) {}

    fn deadline(&self) -> Option<Time> {
        None
    }

    /// Runs the timers that are due, and gives the flows that are to get feedback.
    fn timeout(&mut self, _cx: &mut Context) -> Vec<Connection> {
        Vec::new()
    }
}

/// Assigns no rates, so that each source sends at its application's.
pub struct NoControl;

impl RateControl for NoControl {
    fn join(&mut self, _: &mut Context, _: Connection, _: Port, _: Offer) {}

    fn leave(&mut self, _: &mut Context, _: Connection) {}

    fn observe(&mut self, _: &mut Context, _: Connection, _: Observation) -> bool {
        false
    }

    fn rate(&self, _: Connection) -> Option<Rate> {
        None
    }
}

/// Every connection of one node, in either direction.
pub struct Stream<C> {
    params: RecoveryParams,
    sources: Vec<Source>,
    sink: Sink<C>,
    connections: ConnectionNumbers,
}

impl<C: RateControl> Stream<C> {
    pub fn new(params: RecoveryParams, control: C) -> Stream<C> {
        Stream {
            params,
            sources: Vec::new(),
            sink: Sink::new(params, control),
            connections: ConnectionNumbers::default(),
        }
    }

    fn source(&mut self, flow: FlowKey) -> Option<&mut Source> {
        self.sources.iter_mut().find(|source| source.flow == flow)
    }

    fn handle_answer(&mut self, cx: &mut Context, sink: NodeId, message: &Message) {
        let addressed =
            |source: &Source| source.flow.sink == sink && source.connection == message.connection;
        let Some(index) = self.sources.iter().position(addressed) else {
            return;
        };
        match &message.body {
            Body::Feedback(feedback) => self.sources[index].handle_feedback(cx, feedback),
            Body::FinAck if self.sources[index].is_finishing() => {
                cx.closed(self.sources.remove(index).flow)
            }
            Body::Reset => {
                let connection = self.connections.draw(cx);
                self.sources[index].reconnect(cx, connection);
            }
            _ => {}
        }
    }
}

impl<C: RateControl> Transport for Stream<C> {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer) {
        let connection = self.connections.draw(cx);
        self.sources.push(Source::new(cx, flow, offer, connection, self.params, C::RULES));
    }

    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time> {
        self.sources.iter().find(|source| source.flow == flow)?.ready_at(view)
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        if let Some(source) = self.source(flow) {
            source.send(cx, payload);
        }
    }

    fn close(&mut self, _: &mut Context, flow: FlowKey) {
        if let Some(source) = self.source(flow) {
            source.close();
        }
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        let Some(message) = Message::parse(&packet.body) else {
            return;
        };
        let id = Connection { source: packet.header.origin, number: message.connection };
        match message.body {
            Body::Syn { port, first, offer } => self.sink.handle_syn(cx, id, port, first, offer),
            Body::Data(data) => self.sink.handle_data(cx, id, data, packet.stamp),
            Body::Fin { end } => self.sink.handle_fin(cx, id, end),
            Body::Feedback(_) | Body::FinAck | Body::Reset => {
                self.handle_answer(cx, id.source, &message)
            }
        }
    }

    /// The authors' motes repeat a SYN or FIN at once if their parent did not acknowledge it.
    fn served(&mut self, cx: &mut Context, service: &Service) {
        let Packet { header, body, .. } = &service.packet;
        if C::RULES == Rules::Authors
            && !service.acknowledged
            && header.origin == cx.view().id
            && let Some(message) = Message::parse(body)
            && let Some(source) =
                self.sources.iter_mut().find(|source| source.connection == message.connection)
        {
            source.handle_first_hop_loss(cx.now, &message.body);
        }
    }

    fn deadline(&self, view: View) -> Option<Time> {
        earliest(
            self.sources.iter().map(|source| source.deadline(view)).chain([self.sink.deadline()]),
        )
    }

    fn timeout(&mut self, cx: &mut Context) {
        for source in &mut self.sources {
            while source.deadline(cx.view()).is_some_and(|due| due <= cx.now) {
                source.timeout(cx);
            }
        }
        if self.sink.deadline().is_some_and(|due| due <= cx.now) {
            self.sink.timeout(cx);
        }
    }
}
