//! `udp` and `tcp`: ns-3's own stacks make and take the packets, and the network layer that every
//! other transport has carries them. This end only passes them to and from the host.

use super::{Context, Hooks, Needs, Protocol, Transport, View};
use crate::base::{Duration, FlowKey, IpRequest, Offer, Payload, Time, choices, parameters};
use crate::net::{Packet, SleepParams};
use std::collections::BTreeSet;

choices! {
    enum Variant {
        NewReno = "newreno",
        Cubic = "cubic",
        Bbr = "bbr",
    }
}

parameters! {
    #[allow(dead_code, reason = "the host reads these")]
    struct TcpParams in "tcp" {
        /// Congestion control of ns-3's TCP
        variant: Variant = "cubic";
        /// Size of the send and receive buffers, which bounds the window
        window: u32 = 8, "segments", 2..=10000;
        /// Most that a source without a rate leaves unsent in that buffer, as with Linux's TCP_NOTSENT_LOWAT
        unsent: u32 = 2, "segments", 1..=10000;
        /// Whether a segment holds as many payloads as fit a frame, or only one
        coalesce: bool = true;
        /// Shortest retransmission timeout (RFC 6298's and ns-3's); a SYN waits three times that
        min_rto: Duration = 1.0, "s", 0.01..=3600;
    }
}

pub static UDP: Protocol = Protocol {
    name: "udp",
    number: 4,
    summary: "ns-3's UDP, over 6LoWPAN or IPv4",
    // With the 11 bytes of the network header, which stays off the air: IPv4's and UDP's 28.
    overhead: 17,
    needs: Needs { ip: true, weights: None, ..Needs::NOTHING },
    takes_policy: false,
    parameters: Vec::new,
    hooks: Hooks::NONE,
    build: |_| Box::new(Stock::default()),
};

pub static TCP: Protocol = Protocol {
    name: "tcp",
    number: 5,
    summary: "ns-3's TCP, over 6LoWPAN or IPv4",
    parameters: || vec![TcpParams::group()],
    hooks: Hooks {
        defaults: |settings, _| SleepParams::suit_times(settings, &["tcp.min_rto"]),
        ..Hooks::NONE
    },
    ..UDP
};

#[derive(Default)]
struct Stock {
    writable: BTreeSet<FlowKey>,
    /// The flows without a rate. They wait for their last packet to leave the node's queue, much as
    /// Linux's TCP Small Queues has them do, or their latency would be that of the queue.
    unpaced: BTreeSet<FlowKey>,
}

impl Transport for Stock {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer) {
        self.writable.remove(&flow);
        if offer.demand.is_none() {
            self.unpaced.insert(flow);
        }
        cx.request_ip(flow, IpRequest::Open { backlogged: offer.demand.is_none() });
    }

    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time> {
        self.writable.get(&flow)?;
        if self.unpaced.contains(&flow) { view.ready_when_drained() } else { Some(view.now) }
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        // One at a time: the host says again whether there is room for the next.
        self.writable.remove(&flow);
        cx.request_ip(flow, IpRequest::Send(payload));
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        self.unpaced.remove(&flow);
        cx.request_ip(flow, IpRequest::Close);
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        let from = FlowKey { sink: packet.header.origin, port: 0 };
        cx.request_ip(
            from,
            IpRequest::Receive(Payload { bytes: packet.body, stamp: packet.stamp }),
        );
    }

    fn set_writable(&mut self, flow: FlowKey, writable: bool) {
        match writable {
            true => self.writable.insert(flow),
            false => self.writable.remove(&flow),
        };
    }
}
