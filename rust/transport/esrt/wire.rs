//! ESRT's two messages. docs/esrt.md has the layout.

use crate::base::{NodeId, Port, Rate, Reader, Writer};

pub const DATA_HEADER_BYTES: usize = 5;

const CONGESTED: u8 = 0x01;

/// The header of a routed frame's body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Data {
    pub congested: bool,
    pub port: Port,
    pub demand: Option<Rate>,
}

impl Data {
    /// The header and the payload.
    pub fn parse(bytes: &[u8]) -> Option<(Data, &[u8])> {
        let mut reader = Reader(bytes);
        let congested = reader.u8()? & CONGESTED != 0;
        let data = Data { congested, port: reader.u16()?, demand: Rate::decode(reader.u16()?) };
        Some((data, reader.rest()))
    }

    pub fn encode(&self, payload: &[u8]) -> Vec<u8> {
        let mut out = Vec::new();
        out.u8(self.congested.into()).u16(self.port).u16(Rate::encode(self.demand));
        out.extend_from_slice(payload);
        out
    }

    /// Sets the congestion bit of an encoded packet.
    pub fn mark(bytes: &mut [u8]) {
        if let Some(flags) = bytes.first_mut() {
            *flags |= CONGESTED;
        }
    }
}

/// The body of a one-hop frame: a sink's reporting rate, on its way to every source.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Order {
    pub sink: NodeId,
    pub round: u16,
    pub rate: Rate,
}

impl Order {
    pub fn parse(bytes: &[u8]) -> Option<Order> {
        let mut reader = Reader(bytes);
        let (sink, round) = (NodeId::optional(reader.u16()?)?, reader.u16()?);
        Some(Order { sink, round, rate: Rate::decode(reader.u16()?)? })
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        out.u16(self.sink.0).u16(self.round).u16(Rate::encode(Some(self.rate)));
        out
    }
}
