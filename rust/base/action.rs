//! What comes out of a node: work for its host, and reports for the metrics.

use super::{FlowId, FlowKey, Framed, NodeId, PacketId, Payload, Port, Rate, Stamp, Time};

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// Put a frame on the air, and answer with `handle_tx_done`.
    Transmit {
        to: NodeId,
        frame: Framed,
    },
    /// Work for a radio that sleeps.
    Radio(RadioRequest),
    /// Send a frame to another gateway over the backhaul.
    Backhaul {
        to: NodeId,
        frame: Framed,
    },
    /// Ask the host's routing protocol for a next hop, and answer with `set_next_hop`.
    FindRoute {
        destination: NodeId,
        /// Whether to start a discovery if there is none.
        discover: bool,
    },
    /// Show the host's routing protocol a packet that has arrived, as IP would.
    RouteInput {
        origin: NodeId,
        destination: NodeId,
    },
    /// Tell the host's routing protocol that this next hop does not lead to the destination.
    RouteError {
        destination: NodeId,
        next_hop: NodeId,
    },
    /// Work for ns-3's own UDP or TCP.
    Ip {
        flow: FlowKey,
        request: IpRequest,
    },
    /// Hand a packet to the sink's application.
    Deliver {
        source: NodeId,
        port: Port,
        payload: Payload,
    },
    /// Tell the sink's application what a source is now thought to read.
    Estimate {
        source: NodeId,
        port: Port,
        value: f32,
        stamp: Option<Stamp>,
    },
    /// Hand an application a control message from another.
    Message {
        source: NodeId,
        port: Port,
        bytes: Vec<u8>,
    },
    Report(Event),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RadioRequest {
    Wake,
    Sleep,
    /// Answer at once with `handle_sensed`.
    Sense,
    /// Put the last frame on the air again, under its sequence number, and answer as for that.
    Repeat,
}

#[derive(Clone, Debug, PartialEq)]
pub enum IpRequest {
    /// `backlogged` if the flow has no rate, and writes whenever it is let.
    Open {
        backlogged: bool,
    },
    Send(Payload),
    Close,
    /// An IP packet for this node has arrived. The flow names only its origin, as the sink.
    Receive(Payload),
}

/// Why a packet was lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The forwarding queue was full.
    Queue,
    /// The next hop did not get it, after every retry.
    Link,
    /// There was no next hop, or it ran past the hop limit.
    NoRoute,
    /// A transport at a relay chose to drop it.
    Policy,
    /// The node that held it failed.
    NodeDown,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// The application opened a flow, whose sink is now known.
    Opened {
        flow: FlowId,
        sink: NodeId,
        /// When it has its first packet, if it has a rate.
        first_turn: Time,
    },
    /// The flow's sensor takes a reading at this time, and then at its demand.
    Sampling {
        flow: FlowId,
        first: Time,
    },
    /// The sink has accepted a flow of readings.
    Connected {
        flow: FlowKey,
    },
    /// All that the node last sent of a flow of readings has been acknowledged.
    Acknowledged {
        flow: FlowKey,
    },
    /// The node came up, or failed.
    Power {
        up: bool,
    },
    /// Its battery ran out, or was recharged. [`Event::Power`] follows, unless it has failed too.
    Battery {
        empty: bool,
    },
    /// A script wrote this many packets to a socket, whether or not there was room for them.
    Offered {
        flow: FlowId,
        packets: u64,
    },
    /// A script writes to its socket whenever there is room.
    Backlogged {
        flow: FlowId,
    },
    /// The transport accepted a packet from the application.
    Generated {
        flow: FlowKey,
        stamp: Stamp,
        bytes: usize,
    },
    /// The application has nothing more to send.
    Exhausted {
        flow: FlowId,
    },
    /// The transport has finished with a flow, or it was lost along with its source.
    Closed {
        flow: FlowKey,
        orderly: bool,
    },
    /// The rate at which the source may now send.
    Rate {
        flow: FlowKey,
        rate: Rate,
    },
    /// The transport's own measure of congestion, for a flow from `source`.
    Congestion {
        source: NodeId,
        level: f64,
    },
    /// The transport originated a packet that carries no data, for this node or for all neighbours.
    Control {
        to: NodeId,
    },
    /// The length of the forwarding queue changed.
    Queue {
        length: usize,
    },
    Parent {
        sink: NodeId,
        parent: Option<NodeId>,
    },
    /// The tree has learnt that its link to a neighbour works both ways, or has ceased to think so.
    Link {
        neighbour: NodeId,
        usable: bool,
    },
    /// The node took a copy of a data packet into its care.
    Held(PacketId),
    /// It began to send a transport's frame over one link; retries are not reported.
    Sent {
        /// The data packet in it, with this link's place on its path, from 1. `None` for control.
        data: Option<(PacketId, u8)>,
        /// Above the network header.
        bytes: usize,
    },
    /// It let go of that copy: to the next hop, or for a cause.
    Released(PacketId, Option<Cause>),
    /// A data packet reached the end of its journey.
    Arrived(PacketId),
}
