//! The header that every frame starts with. docs/wire-format.md has the layout.

use crate::base::{NodeId, PacketId, Reader, Stamp, Time, Writer};

/// The header of a routed frame, without a hop header.
pub const ROUTED_HEADER_BYTES: usize = 11;

// The first byte lies in the range that RFC 4944 leaves to frames that are not 6LoWPAN.
const BEACON: u8 = 0x10;
const UP: u8 = 0x11;
const DOWN: u8 = 0x12;
const ONE_HOP: u8 = 0x13;
pub(super) const PACKED: u8 = 0x14;
pub(super) const HAS_HOP_HEADER: u8 = 0x08;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards a sink, along the collection tree.
    Up,
    /// Towards a source, back along the path that its packets took.
    Down,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    pub direction: Direction,
    /// Links crossed before the present one.
    pub hops: u8,
    pub origin: NodeId,
    pub destination: NodeId,
    /// Counts the origin's packets, so that copies can be told.
    pub sequence: u16,
    /// The transmitting node's cost to the sink, by which the next one notices a loop. 0 if unknown.
    pub cost: u16,
}

impl Header {
    pub fn id(&self) -> PacketId {
        PacketId { origin: self.origin, sequence: self.sequence }
    }

    pub(super) fn read(direction: Direction, reader: &mut Reader) -> Option<Header> {
        Some(Header {
            direction,
            hops: reader.u8()?,
            origin: NodeId::optional(reader.u16()?)?,
            destination: NodeId::optional(reader.u16()?)?,
            sequence: reader.u16()?,
            cost: reader.u16()?,
        })
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        out.u8(self.hops).u16(self.origin.0).u16(self.destination.0);
        out.u16(self.sequence).u16(self.cost);
    }
}

/// A routed packet in a node's care.
#[derive(Clone, Debug, PartialEq)]
pub struct Packet {
    pub header: Header,
    /// The transport's end-to-end header and the payload.
    pub body: Vec<u8>,
    /// Present if the packet carries an application's data.
    pub stamp: Option<Stamp>,
    /// When this node got or made it.
    pub arrived: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The routing layer's broadcast.
    Beacon,
    Routed(Header),
    /// A transport's message to one neighbour or to all.
    OneHop,
}

/// A frame on the air, borrowed from the bytes that hold it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a> {
    pub kind: Kind,
    /// The transport's number in the registry.
    pub protocol: u8,
    /// What the transport at the transmitting node wrote for this hop alone. Under 256 bytes.
    pub hop_header: &'a [u8],
    pub body: &'a [u8],
}

impl<'a> Frame<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Frame<'a>> {
        let mut reader = Reader(bytes);
        let first = reader.u8()?;
        let protocol = reader.u8()?;
        let mut routed = |direction| Header::read(direction, &mut reader).map(Kind::Routed);
        let kind = match first & !HAS_HOP_HEADER {
            BEACON => Kind::Beacon,
            UP => routed(Direction::Up)?,
            DOWN => routed(Direction::Down)?,
            ONE_HOP => Kind::OneHop,
            _ => return None,
        };
        let hop_bytes = if first & HAS_HOP_HEADER == 0 { 0 } else { reader.u8()? };
        let hop_header = reader.bytes(hop_bytes.into())?;
        Some(Frame { kind, protocol, hop_header, body: reader.rest() })
    }

    pub fn encode(&self) -> Vec<u8> {
        let size = ROUTED_HEADER_BYTES + 1 + self.hop_header.len() + self.body.len();
        let mut out = Vec::with_capacity(size);
        let first = match self.kind {
            Kind::Beacon => BEACON,
            Kind::Routed(Header { direction: Direction::Up, .. }) => UP,
            Kind::Routed(Header { direction: Direction::Down, .. }) => DOWN,
            Kind::OneHop => ONE_HOP,
        };
        let flag = if self.hop_header.is_empty() { 0 } else { HAS_HOP_HEADER };
        out.u8(first | flag).u8(self.protocol);
        if let Kind::Routed(header) = self.kind {
            header.write(&mut out);
        }
        if flag != 0 {
            out.u8(self.hop_header.len() as u8).extend_from_slice(self.hop_header);
        }
        out.extend_from_slice(self.body);
        out
    }
}
