//! FACC's packets as bytes. docs/facc.md has the layout.

use crate::base::{NodeId, Port, Rate, Reader, Writer};
use crate::net::{Direction, Packet};

pub const DATA_HEADER_BYTES: usize = 6;

const DATA: u8 = 1;
const CONTROL: u8 = 2;
const WARNING: u8 = 3;
/// In a data packet's first byte.
const MORE: u8 = 0x80;
const APP_LIMITED: u8 = 0x40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FlowName {
    pub source: NodeId,
    pub sink: NodeId,
    pub port: Port,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Data {
    /// Whether the flow will outlast the next control interval (IV-B3).
    pub more: bool,
    /// Whether its application offers less than the flow may send.
    pub app_limited: bool,
    /// For how many more relays the packet counts as near its source (IV-A).
    pub label: u8,
    pub port: Port,
    pub weight: f64,
}

impl Data {
    /// The header and the payload.
    pub fn parse(bytes: &[u8]) -> Option<(Data, &[u8])> {
        let mut reader = Reader(bytes);
        let first = reader.u8().filter(|first| first & !(MORE | APP_LIMITED) == DATA)?;
        let data = Data {
            more: first & MORE != 0,
            app_limited: first & APP_LIMITED != 0,
            label: reader.u8()?,
            port: reader.u16()?,
            weight: Rate::decode(reader.u16()?)?.0,
        };
        Some((data, reader.rest()))
    }

    /// The header and the flow of a packet, if it is data.
    pub fn of(packet: &Packet) -> Option<(Data, FlowName)> {
        let header = packet.header;
        let (data, _) = Data::parse(&packet.body).filter(|_| header.direction == Direction::Up)?;
        Some((data, FlowName { source: header.origin, sink: header.destination, port: data.port }))
    }

    pub fn encode(&self, payload: &[u8]) -> Vec<u8> {
        let mut out = Vec::with_capacity(DATA_HEADER_BYTES + payload.len());
        let flags = (u8::from(self.more) * MORE) | (u8::from(self.app_limited) * APP_LIMITED);
        out.u8(DATA | flags).u8(self.label).u16(self.port);
        out.u16(Rate::encode(Some(Rate(self.weight)))).extend_from_slice(payload);
        out
    }

    /// Takes one off the label of an encoded packet, down to zero.
    pub fn count_hop(bytes: &mut [u8]) {
        if let Some(label) = bytes.get_mut(1) {
            *label = label.saturating_sub(1);
        }
    }
}

/// What travels back towards a source. The network header names the source and the sender.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signal {
    /// A CM: the most that the flow may send.
    Control(Rate),
    /// A WM: a packet of the flow was dropped.
    Warning,
}

impl Signal {
    pub fn parse(source: NodeId, bytes: &[u8]) -> Option<(Signal, FlowName)> {
        let mut reader = Reader(bytes);
        let kind = reader.u8()?;
        let flow = FlowName { source, sink: NodeId(reader.u16()?), port: reader.u16()? };
        let signal = match kind {
            CONTROL => Signal::Control(Rate::decode(reader.u16()?)?),
            WARNING => Signal::Warning,
            _ => return None,
        };
        reader.rest().is_empty().then_some((signal, flow))
    }

    /// The signal in a packet, if it is one, and its flow.
    pub fn of(packet: &Packet) -> Option<(Signal, FlowName)> {
        let down = packet.header.direction == Direction::Down;
        Signal::parse(packet.header.destination, &packet.body).filter(|_| down)
    }

    pub fn encode(&self, flow: FlowName) -> Vec<u8> {
        let mut out = Vec::new();
        out.u8(if *self == Signal::Warning { WARNING } else { CONTROL });
        out.u16(flow.sink.0).u16(flow.port);
        if let Signal::Control(rate) = *self {
            out.u16(Rate::encode(Some(rate)));
        }
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FLOW: FlowName = FlowName { source: NodeId(7), sink: NodeId(0x0102), port: 0x0304 };

    #[test]
    fn data_has_the_documented_bytes() {
        let data = Data { more: true, app_limited: true, label: 2, port: 0x0304, weight: 2.0 };
        let bytes = [0xc1, 2, 3, 4, 0x88, 0, 0xaa];
        assert_eq!(data.encode(&[0xaa]), bytes);
        assert_eq!(Data::parse(&bytes), Some((data, &bytes[6..])));
        assert!((0..DATA_HEADER_BYTES).all(|length| Data::parse(&bytes[..length]).is_none()));
    }

    #[test]
    fn signals_have_the_documented_bytes() {
        let control = (Signal::Control(Rate(1.0)), vec![2, 1, 2, 3, 4, 0x80, 0]);
        for (signal, bytes) in [control, (Signal::Warning, vec![3, 1, 2, 3, 4])] {
            assert_eq!(signal.encode(FLOW), bytes);
            assert_eq!(Signal::parse(FLOW.source, &bytes), Some((signal, FLOW)));
            assert!(
                (0..bytes.len()).all(|end| Signal::parse(FLOW.source, &bytes[..end]).is_none())
            );
        }
    }

    #[test]
    fn a_rate_or_a_weight_of_nothing_is_refused() {
        assert_eq!(Signal::parse(FLOW.source, &[2, 1, 2, 3, 4, 0, 0]), None);
        assert_eq!(Data::parse(&[1, 2, 3, 4, 0, 0]), None);
    }
}
