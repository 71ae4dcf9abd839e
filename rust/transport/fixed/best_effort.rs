//! Each packet is sent once, when the application offers it.

use crate::base::{FlowKey, Offer, Payload, Reader, Time};
use crate::net::Packet;
use crate::transport::{Context, Transport, View};

/// The port.
pub const HEADER_BYTES: usize = 2;

#[derive(Default)]
pub struct BestEffort {
    /// The flows whose applications keep to no rate.
    backlogged: Vec<FlowKey>,
}

impl Transport for BestEffort {
    fn open(&mut self, cx: &mut Context, flow: FlowKey, offer: Offer) {
        match offer.demand {
            Some(rate) => cx.report_rate(flow, rate),
            None => self.backlogged.push(flow),
        }
    }

    fn ready_at(&self, view: View, flow: FlowKey) -> Option<Time> {
        if self.backlogged.contains(&flow) { view.ready_when_drained() } else { Some(view.now) }
    }

    fn send(&mut self, cx: &mut Context, flow: FlowKey, payload: Payload) {
        cx.send_up(
            flow.sink,
            [&flow.port.to_be_bytes(), payload.bytes.as_slice()].concat(),
            payload.stamp,
        );
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        self.backlogged.retain(|&open| open != flow);
        cx.closed(flow);
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        let mut reader = Reader(&packet.body);
        if let Some(port) = reader.u16() {
            cx.deliver(
                packet.header.origin,
                port,
                Payload { bytes: reader.rest().to_vec(), stamp: packet.stamp },
            );
        }
    }
}
