//! Each packet is sent once, when the application offers it.

use crate::base::{FlowKey, Offer, Payload, Time};
use crate::net::Packet;
use crate::transport::{Context, Transport, View, datagram};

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
        datagram::send(cx, flow, &payload);
    }

    fn close(&mut self, cx: &mut Context, flow: FlowKey) {
        self.backlogged.retain(|&open| open != flow);
        cx.closed(flow);
    }

    fn receive(&mut self, cx: &mut Context, packet: Packet) {
        datagram::deliver(cx, &packet);
    }
}
