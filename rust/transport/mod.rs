//! Transports: the trait that each implements, the registry, and a folder for each protocol.
//!
//! No protocol imports another. What two of them share stands in this folder's own files, and in
//! `stream`, the end-to-end loss recovery.

mod ageing;
mod busy;
mod context;
mod datagram;
mod policy;
mod probing;
mod registry;
pub mod stream;
mod token_bucket;

pub mod aimd_bp;
pub mod backpressure;
pub mod cobra;
pub mod cpcc;
pub mod esrt;
pub mod facc;
pub mod fixed;
pub mod ifrc;
pub mod rcrt;
pub mod stock;
pub mod weir;

pub use ageing::Ageing;
pub use busy::{BusyMeter, BusyParams, Load};
pub use context::Context;
pub use policy::{Claim, Policy, share};
pub use probing::{Probe, ProbingParams};
pub use registry::{Hooks, Needs, PROTOCOLS, Protocol, Setup};
pub use token_bucket::TokenBucket;

use crate::base::{Duration, FlowKey, NodeId, Offer, Payload, Port, Stamp, Time};
use crate::net::{Forwarding, Frame, Packet, Service};

/// How a frame reached the radio.
#[derive(Clone, Copy, Debug)]
pub struct Rx {
    pub from: NodeId,
    /// This node, the broadcast address, or another node if the frame was overheard.
    pub to: NodeId,
    /// The radio's link quality indication: 255 is best.
    pub quality: u8,
}

/// What a relay does with a packet in transit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Forward,
    /// Lose it on purpose.
    Drop,
    /// Its journey ends here: the transport has taken what it carried.
    Consume,
}

/// What an application can ask of a transport that takes readings (Ahmadi et al. 2010, 3.2).
#[derive(Clone, Debug)]
pub enum Call {
    /// Accept connections and control messages on a port.
    Listen(Port),
    /// End the connection on a port of this node, for every node in it.
    Close(Port),
    /// Take part in the connection that an open flow names.
    Connect(FlowKey),
    Reading {
        flow: FlowKey,
        value: f32,
        stamp: Stamp,
    },
    Control {
        to: NodeId,
        port: Port,
        bytes: Vec<u8>,
    },
}

/// How much more an application will send, as far as it knows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Remainder {
    pub packets: Option<u64>,
    pub until: Option<Time>,
}

/// What a node knows of its own state, for the calls that may not act.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub now: Time,
    pub id: NodeId,
    pub queue: &'a crate::net::Queue,
    /// How long the channel has been busy in all, if the protocol's [`Needs`] ask for it.
    pub channel_busy: Duration,
}

/// One node's part in a protocol, be it source, relay, sink or all three.
///
/// It does no I/O, and learns only from its configuration and these calls.
pub trait Transport {
    // The application at a source.

    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer);

    /// When [`Transport::send`] will next be accepted. `None` while it depends on something other
    /// than time, such as an answer from the sink or room in the queue.
    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time>;

    /// Comes before each [`Transport::send`], with what will be left after that packet.
    fn foresee(&mut self, _flow: FlowKey, _remainder: Remainder) {}

    /// Takes a packet. Called only once the time from [`Transport::ready_at`] has come.
    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload);

    /// Nothing more will be sent. The transport calls [`Context::closed`] when it has finished too.
    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        cx.closed(flow);
    }

    /// Only if the protocol's [`Needs`] ask for readings. Says whether the call was taken.
    fn call(&mut self, _cx: &mut Context, _call: Call) -> bool {
        false
    }

    // The network.

    /// Asked once, when the node starts.
    fn forwarding(&self) -> Forwarding {
        Forwarding::PLAIN
    }

    /// A packet for this node has arrived.
    fn receive(&mut self, cx: &mut Context, packet: Packet);

    /// A packet for another node has arrived from `from`, and is not yet in the queue.
    fn relay(&mut self, _cx: &mut Context, _from: NodeId, _packet: &mut Packet) -> Verdict {
        Verdict::Forward
    }

    /// Any frame of this protocol that the radio decoded, before it is received or relayed. This is
    /// where hop headers and one-hop messages are read. Frames for other nodes come only if the
    /// protocol's [`Needs`] ask for them. Copies are not filtered out. A packed frame comes as its
    /// first packet.
    fn hear(&mut self, _cx: &mut Context, _rx: Rx, _frame: &Frame) {}

    /// Writes the header for this hop alone, anew each time that a frame is handed to the MAC.
    /// `packet` is `None` for a one-hop message.
    fn write_hop_header(&mut self, _view: View, _packet: Option<&Packet>, _out: &mut Vec<u8>) {}

    /// A packet has left the queue, acknowledged or not.
    fn served(&mut self, _cx: &mut Context, _service: &Service) {}

    /// Keeps the forwarding queue from being served before this time.
    fn hold_until(&self) -> Option<Time> {
        None
    }

    // Time.

    fn deadline(&self, _view: View) -> Option<Time> {
        None
    }

    /// The deadline has come. Afterwards it must be later, or unset.
    fn timeout(&mut self, _cx: &mut Context) {}

    // Only for the transports that ns-3's IP stack carries.

    /// The host's socket for a flow can, or can no longer, take a packet.
    fn set_writable(&mut self, _flow: FlowKey, _writable: bool) {}
}
