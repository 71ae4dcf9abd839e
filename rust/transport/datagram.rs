//! The plainest form of data: a port, and the payload.

use super::Context;
use crate::base::{FlowKey, Payload, Port, Reader};
use crate::net::Packet;

pub const HEADER_BYTES: usize = 2;

/// Says whether the queue had room.
pub fn send(cx: &mut Context, flow: FlowKey, payload: &Payload) -> bool {
    let body = [&flow.port.to_be_bytes(), payload.bytes.as_slice()].concat();
    cx.send_up(flow.sink, body, payload.stamp)
}

pub fn port(packet: &Packet) -> Option<Port> {
    Reader(&packet.body).u16()
}

pub fn deliver(cx: &mut Context, packet: &Packet) {
    if let Some(port) = port(packet) {
        let bytes = packet.body[HEADER_BYTES..].to_vec();
        cx.deliver(packet.header.origin, port, Payload { bytes, stamp: packet.stamp });
    }
}
