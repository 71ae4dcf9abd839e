//! CPCC's messages. docs/cpcc.md has the layout.

use crate::base::{FlowKey, NodeId, Port, Reader, Writer};
use std::ops::RangeInclusive;

pub const CONTROL_HEADER_BYTES: usize = 10;
const DATA_HEADER_BYTES: usize = 8;

const DATA: u8 = 1;
const DATA_ACK: u8 = 2;
const CONTROL_ACK: u8 = 3;
const ADJUST_ERROR: u8 = 4;
const LEAVE: u8 = 5;
const TYPE_MASK: u8 = 0x0f;
const FIRST: u8 = 0x10;
const LAST: u8 = 0x20;
/// In the byte that opens an entry, above the step from the last id.
const NEW_VALUE: u8 = 0x80;

/// What a control message is for. The numbers are its type on the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ControlType {
    Connect = 6,
    Accept = 7,
    Close = 8,
    /// Shows the nodes on the way to a sink where a listener is.
    Hello = 9,
    Application = 10,
}

/// A control message, reliable hop by hop (3.2).
#[derive(Clone, Debug, PartialEq)]
pub struct Control {
    pub kind: ControlType,
    pub source: NodeId,
    pub destination: NodeId,
    pub port: Port,
    pub sequence: u16,
    pub hops: u8,
    pub payload: Vec<u8>,
}

/// A summary of an array, or a part of one that is too large for a frame.
#[derive(Clone, Debug, PartialEq)]
pub struct Data {
    pub port: Port,
    pub sequence: u8,
    pub first: bool,
    pub last: bool,
    /// The lambda and u of the whole array.
    pub tolerance: f64,
    pub bound: f64,
    /// In order of id, and never empty.
    pub values: Vec<(NodeId, f32)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Message {
    Data(Data),
    DataAck {
        flow: FlowKey,
        sequence: u8,
    },
    Control(Control),
    ControlAck {
        source: NodeId,
        sequence: u16,
    },
    /// The tolerance for each sampling point.
    AdjustError(f64),
    /// The sender has another parent now.
    Leave(FlowKey),
}

/// The upper half of a single-precision number, rounded up so that a bound stays one.
fn encode_error(value: f64) -> u16 {
    let single = value.min(1e38) as f32;
    let single = if f64::from(single) < value { single.next_up() } else { single };
    single.to_bits().div_ceil(1 << 16) as u16
}

fn decode_error(field: u16) -> Option<f64> {
    let value = f32::from_bits(u32::from(field) << 16);
    (value.is_finite() && value.is_sign_positive()).then_some(value.into())
}

fn write_entry(out: &mut Vec<u8>, previous: Option<(NodeId, f32)>, (node, value): (NodeId, f32)) {
    let step = node.0 - previous.map_or(0, |entry| entry.0.0);
    let step = u8::try_from(step).ok().filter(|&step| step < NEW_VALUE).unwrap_or(0);
    let is_new = previous.is_none_or(|entry| entry.1 != value);
    out.u8(step | if is_new { NEW_VALUE } else { 0 });
    if step == 0 {
        out.u16(node.0);
    }
    if is_new {
        out.extend(value.to_be_bytes());
    }
}

fn read_entry(reader: &mut Reader, previous: Option<(NodeId, f32)>) -> Option<(NodeId, f32)> {
    let byte = reader.u8()?;
    let node = NodeId::optional(match byte & !NEW_VALUE {
        0 => reader.u16()?,
        step => previous.map_or(0, |entry| entry.0.0).checked_add(step.into())?,
    })?;
    let value =
        if byte & NEW_VALUE == 0 { previous?.1 } else { f32::from_be_bytes(reader.array()?) };
    (value.is_finite() && previous.is_none_or(|entry| entry.0 < node)).then_some((node, value))
}

impl Data {
    /// The ids that it speaks for.
    pub fn range(&self) -> RangeInclusive<NodeId> {
        let id = |entry: Option<&(NodeId, f32)>, open: bool| {
            entry.filter(|_| !open).map(|entry| entry.0)
        };
        id(self.values.first(), self.first).unwrap_or(NodeId(0))
            ..=id(self.values.last(), self.last).unwrap_or(NodeId::BROADCAST)
    }

    /// How many of these values, at least one, fit a message of `room` bytes.
    pub fn fitting(values: &[(NodeId, f32)], room: usize) -> usize {
        let (mut bytes, mut previous) = (Vec::new(), None);
        let fits = |&&entry: &&(NodeId, f32)| {
            write_entry(&mut bytes, previous.replace(entry), entry);
            DATA_HEADER_BYTES + bytes.len() <= room
        };
        values.iter().take_while(fits).count().max(1)
    }

    fn parse(flags: u8, reader: &mut Reader) -> Option<Data> {
        let mut data = Data {
            first: flags & FIRST != 0,
            last: flags & LAST != 0,
            port: reader.u16()?,
            sequence: reader.u8()?,
            tolerance: decode_error(reader.u16()?)?,
            bound: decode_error(reader.u16()?)?,
            values: Vec::new(),
        };
        while data.values.is_empty() || !reader.rest().is_empty() {
            data.values.push(read_entry(reader, data.values.last().copied())?);
        }
        Some(data)
    }
}

impl Message {
    pub fn parse(bytes: &[u8]) -> Option<Message> {
        use ControlType::*;
        let reader = &mut Reader(bytes);
        let node = |reader: &mut Reader| NodeId::optional(reader.u16()?);
        let flow = |reader: &mut Reader| Some(FlowKey { sink: node(reader)?, port: reader.u16()? });
        let first = reader.u8()?;
        Some(match first & TYPE_MASK {
            DATA => Message::Data(Data::parse(first, reader)?),
            DATA_ACK => Message::DataAck { flow: flow(reader)?, sequence: reader.u8()? },
            CONTROL_ACK => Message::ControlAck { source: node(reader)?, sequence: reader.u16()? },
            ADJUST_ERROR => Message::AdjustError(decode_error(reader.u16()?)?),
            LEAVE => Message::Leave(flow(reader)?),
            number => Message::Control(Control {
                kind: [Connect, Accept, Close, Hello, Application]
                    .into_iter()
                    .find(|&kind| kind as u8 == number)?,
                source: node(reader)?,
                destination: node(reader)?,
                port: reader.u16()?,
                sequence: reader.u16()?,
                hops: reader.u8()?,
                payload: reader.rest().to_vec(),
            }),
        })
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        match self {
            Message::Data(data) => {
                let flags = (u8::from(data.first) * FIRST) | (u8::from(data.last) * LAST);
                out.u8(DATA | flags).u16(data.port).u8(data.sequence);
                out.u16(encode_error(data.tolerance)).u16(encode_error(data.bound));
                let mut previous = None;
                for &entry in &data.values {
                    write_entry(&mut out, previous.replace(entry), entry);
                }
            }
            Message::DataAck { flow, sequence } => {
                out.u8(DATA_ACK).u16(flow.sink.0).u16(flow.port).u8(*sequence);
            }
            Message::Control(message) => {
                out.u8(message.kind as u8).u16(message.source.0).u16(message.destination.0);
                out.u16(message.port).u16(message.sequence).u8(message.hops);
                out.extend_from_slice(&message.payload);
            }
            Message::ControlAck { source, sequence } => {
                _ = out.u8(CONTROL_ACK).u16(source.0).u16(*sequence)
            }
            Message::AdjustError(tolerance) => {
                _ = out.u8(ADJUST_ERROR).u16(encode_error(*tolerance))
            }
            Message::Leave(flow) => _ = out.u8(LEAVE).u16(flow.sink.0).u16(flow.port),
        }
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn data_has_the_documented_bytes() {
        let values = vec![(NodeId(3), 1.0), (NodeId(5), 1.0), (NodeId(0x0200), -2.0)];
        let data = Data {
            port: 9,
            sequence: 7,
            first: true,
            last: false,
            tolerance: 2.0,
            bound: 0.0,
            values,
        };
        let bytes =
            [0x11, 0, 9, 7, 0x40, 0, 0, 0, 0x83, 0x3f, 0x80, 0, 0, 2, 0x80, 2, 0, 0xc0, 0, 0, 0];
        assert_eq!([20, 21].map(|room| Data::fitting(&data.values, room)), [2, 3]);
        assert_eq!(Message::Data(data.clone()).encode(), bytes);
        assert_eq!(Message::parse(&bytes), Some(Message::Data(data)));
    }

    #[test]
    fn a_bound_is_never_rounded_down() {
        for value in [0.0, 1e-30, 0.1, 1.0 + 1e-12, 12345.678] {
            let read = decode_error(encode_error(value)).unwrap();
            assert!((value..=value * 1.008).contains(&read), "{value} became {read}");
        }
    }
}
