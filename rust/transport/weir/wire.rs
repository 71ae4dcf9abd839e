//! Weir's headers and messages. docs/weir.md has the layout.

use super::limit::Limit;
use crate::base::{Port, Reader, Writer};

pub const HEADER_BYTES: usize = 4;
/// The hop header with its length, the header, and the port that a flow's first packet has.
pub const OVERHEAD: usize = 1 + HopHeader::BYTES + HEADER_BYTES + 2;
/// The most gaps that an acknowledgement names.
pub const MAX_GAPS: usize = 8;
/// A connection's number has the bits that the type leaves.
pub const CONNECTION_MASK: u16 = 0x1fff;

const TYPE_SHIFT: u32 = 13;
const DATA: u16 = 0;
const FIRST: u16 = 1;
const PROBE: u16 = 2;
const ACK: u16 = 3;
const UNKNOWN: u16 = 4;

/// A level is a logarithm in 12 bits, from 1/256 to 256 in steps of 0.27 %. Zero stands for none.
const STEPS_PER_OCTAVE: f64 = 256.0;
const CODE_OF_ONE: f64 = 2048.0;
const LEVEL_BITS: u32 = 12;
const LEVEL_MASK: u16 = (1 << LEVEL_BITS) - 1;
const STEPS_PER_EXCESS: f64 = 16.0;

/// What every frame says: the limit that its sender keeps to, and how far off that was set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HopHeader {
    pub limit: Limit,
    pub hops: usize,
}

impl HopHeader {
    pub const BYTES: usize = 3;
    /// The most hops that the field can say.
    pub const FARTHEST: usize = 15;

    /// Whether it would slow a neighbour down.
    pub fn is_news(self, reach: usize) -> bool {
        self.limit.level > 0.0 && self.hops < reach
    }

    pub fn parse(bytes: &[u8]) -> Option<HopHeader> {
        let [high, low, excess] = bytes.try_into().ok()?;
        let field = u16::from_be_bytes([high, low]);
        let level = match field & LEVEL_MASK {
            0 => 0.0,
            code => ((f64::from(code) - CODE_OF_ONE) / STEPS_PER_OCTAVE).exp2(),
        };
        let limit = Limit { level, excess: f64::from(excess) / STEPS_PER_EXCESS };
        Some(HopHeader { limit, hops: usize::from(field >> LEVEL_BITS) })
    }

    /// It rounds down, so that a limit does not grow by being passed around.
    pub fn write(self, out: &mut Vec<u8>) {
        let code = (self.limit.level.log2() * STEPS_PER_OCTAVE + CODE_OF_ONE) as u16;
        out.u16((self.hops as u16) << LEVEL_BITS | code.min(LEVEL_MASK));
        out.u8((self.limit.excess * STEPS_PER_EXCESS) as u8);
    }
}

/// A message between the two ends of a flow. Its first four bytes count up from one data packet to
/// the next, so that a packed frame holds them once.
#[derive(Clone, Debug, PartialEq)]
pub struct Message<'a> {
    pub connection: u16,
    pub sequence: u16,
    pub body: Body<'a>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Body<'a> {
    /// Only the flow's first packet has the port.
    Data { port: Option<Port>, payload: &'a [u8] },
    /// The source holds the packets from the sequence number to just before `end`. `first` is the
    /// sequence number with which the flow began.
    Probe { port: Port, first: u16, end: u16 },
    /// All before the sequence number has arrived, and all before `end` but for the gaps, each of
    /// which is a first sequence number and a count.
    Ack { end: u16, gaps: Vec<(u16, u16)> },
    /// The sink does not know the connection.
    Unknown,
}

impl<'a> Message<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Message<'a>> {
        let mut reader = Reader(bytes);
        let (first, sequence) = (reader.u16()?, reader.u16()?);
        let body = match first >> TYPE_SHIFT {
            DATA => Body::Data { port: None, payload: reader.rest() },
            FIRST => Body::Data { port: Some(reader.u16()?), payload: reader.rest() },
            PROBE => Body::Probe { port: reader.u16()?, first: reader.u16()?, end: reader.u16()? },
            ACK => Body::Ack {
                end: reader.u16()?,
                gaps: std::iter::from_fn(|| reader.u16().zip(reader.u16()))
                    .take(MAX_GAPS)
                    .collect(),
            },
            UNKNOWN => Body::Unknown,
            _ => return None,
        };
        Some(Message { connection: first & CONNECTION_MASK, sequence, body })
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut rest = Vec::new();
        let kind = match &self.body {
            Body::Data { port, payload } => {
                rest.extend(port.iter().flat_map(|port| port.to_be_bytes()));
                rest.extend_from_slice(payload);
                if port.is_some() { FIRST } else { DATA }
            }
            Body::Probe { port, first, end } => {
                rest.u16(*port).u16(*first).u16(*end);
                PROBE
            }
            Body::Ack { end, gaps } => {
                rest.u16(*end);
                gaps.iter().for_each(|&(first, count)| _ = rest.u16(first).u16(count));
                ACK
            }
            Body::Unknown => UNKNOWN,
        };
        let mut out = Vec::with_capacity(HEADER_BYTES + rest.len());
        out.u16(kind << TYPE_SHIFT | self.connection).u16(self.sequence).extend(rest);
        out
    }
}
