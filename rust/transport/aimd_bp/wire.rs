//! The baseline's message. docs/cobra.md has the layout.

use crate::base::{FlowKey, NodeId, Reader, Writer};

/// The body of a one-hop frame, passed back along a flow's path.
#[derive(Clone, Copy)]
pub struct Backpressure {
    pub source: NodeId,
    pub flow: FlowKey,
}

impl Backpressure {
    pub fn parse(bytes: &[u8]) -> Option<Backpressure> {
        let mut reader = Reader(bytes);
        let (source, sink) = (NodeId(reader.u16()?), NodeId(reader.u16()?));
        Some(Backpressure { source, flow: FlowKey { sink, port: reader.u16()? } })
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        out.u16(self.source.0).u16(self.flow.sink.0).u16(self.flow.port);
        out
    }
}
