//! `udp` and `tcp`: ns-3's own stacks carry the data, along the tree that our routing builds.
//! This end only passes the application's packets to the host's sockets.

use super::{Context, Needs, Protocol, Transport, View};
use crate::base::{FlowKey, IpRequest, Offer, Payload, Time, choices, parameters};
use crate::net::Packet;
use std::collections::BTreeSet;

choices! {
    enum Variant {
        NewReno = "newreno",
        Cubic = "cubic",
        Bbr = "bbr",
    }
}

parameters! {
    #[expect(dead_code, reason = "the host reads the setting")]
    struct TcpParams in "tcp" {
        /// Congestion control of ns-3's TCP
        variant: Variant = "cubic";
    }
}

pub static UDP: Protocol = Protocol {
    name: "udp",
    number: 4,
    summary: "ns-3's UDP, over 6LoWPAN or IPv4",
    overhead: 10,
    needs: Needs { ip: true, ..Needs::NOTHING },
    takes_policy: false,
    parameters: Vec::new,
    build: |_| Box::new(Stock::default()),
};

pub static TCP: Protocol = Protocol {
    name: "tcp",
    number: 5,
    summary: "ns-3's TCP, over 6LoWPAN or IPv4",
    parameters: || vec![TcpParams::group()],
    ..UDP
};

#[derive(Default)]
struct Stock {
    writable: BTreeSet<FlowKey>,
}

impl Transport for Stock {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, _: Offer) {
        cx.request_ip(flow, IpRequest::Open);
    }

    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time> {
        self.writable.contains(&flow).then_some(view.now)
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        // One at a time: the host says again whether there is room for the next.
        self.writable.remove(&flow);
        cx.request_ip(flow, IpRequest::Send(payload));
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        cx.request_ip(flow, IpRequest::Close);
    }

    fn receive(&mut self, _: &mut Context, _: Packet) {}

    fn set_writable(&mut self, flow: FlowKey, writable: bool) {
        match writable {
            true => self.writable.insert(flow),
            false => self.writable.remove(&flow),
        };
    }
}
