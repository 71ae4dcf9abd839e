//! The messages of a reliable stream. docs/wire-format.md has the layout.

use crate::base::{Duration, Offer, Port, Rate, Reader, Writer};

pub const DATA_HEADER_BYTES: usize = 10;
/// With the network header, this makes the 22 bytes of the RCRT authors' headers.
pub const WIDE_DATA_HEADER_BYTES: usize = DATA_HEADER_BYTES + 1;
/// As in the RCRT authors' code.
pub const MAX_NACKS: usize = 10;

const SYN: u8 = 1;
const DATA: u8 = 2;
const FEEDBACK: u8 = 3;
const FIN: u8 = 4;
const FIN_ACK: u8 = 5;
const RESET: u8 = 6;
const TYPE_MASK: u8 = 0x0f;
const RETRANSMISSION: u8 = 0x10;
const WANTS_FEEDBACK: u8 = 0x20;
const RATE_LIMITED: u8 = 0x40;
const WIDE: u8 = 0x80;
const UNKNOWN_MILLIS: u16 = u16::MAX;
/// A wide time is unknown from here on, as in the authors' code.
const UNKNOWN_WIDE_MILLIS: u32 = 120_000;

/// A message of one connection. The source draws the number, so that a new connection is never
/// taken for an old one.
#[derive(Clone, Debug, PartialEq)]
pub struct Message<'a> {
    pub connection: u16,
    pub body: Body<'a>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Body<'a> {
    Syn {
        port: Port,
        first: u16,
        offer: Offer,
    },
    Data(Data<'a>),
    /// Also the answer to a SYN.
    Feedback(Feedback),
    /// `end` follows the last sequence number, which shows the sink any loss at the tail.
    Fin {
        end: u16,
    },
    FinAck,
    /// The sink does not know the connection.
    Reset,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Data<'a> {
    pub sequence: u16,
    pub retransmission: bool,
    pub wants_feedback: bool,
    /// The assigned rate is what holds the source back, so it could use more.
    pub rate_limited: bool,
    /// The rate in use.
    pub rate: Option<Rate>,
    /// The latest feedback that the source got, and how long ago.
    pub feedback_id: u8,
    pub held: Option<Duration>,
    /// That time takes 3 bytes, and so reaches the two minutes of the authors' code.
    pub wide: bool,
    pub payload: &'a [u8],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Feedback {
    pub id: u8,
    /// `None` if the sink controls no rates.
    pub rate: Option<Rate>,
    pub rtt: Option<Duration>,
    /// Everything before this has arrived.
    pub next_expected: u16,
    pub nacks: Vec<u16>,
}

/// The full sequence number nearest to `reference` that ends in these 16 bits.
pub fn unwrap_sequence(low_bits: u16, reference: i64) -> i64 {
    reference + i64::from(low_bits.wrapping_sub(reference as u16) as i16)
}

fn encode_millis(span: Option<Duration>) -> u16 {
    let millis = span.map(|span| (span.as_micros() + 500) / 1000);
    millis.and_then(|millis| u16::try_from(millis).ok()).unwrap_or(UNKNOWN_MILLIS)
}

fn decode_millis(field: u16) -> Option<Duration> {
    (field != UNKNOWN_MILLIS).then(|| Duration::from_millis(field.into()))
}

fn write_wide_millis(out: &mut Vec<u8>, span: Option<Duration>) {
    let unknown = u128::from(UNKNOWN_WIDE_MILLIS);
    let millis = span.map_or(unknown, |span| unknown.min((span.as_micros() + 500) / 1000));
    out.u8((millis >> 16) as u8).u16(millis as u16);
}

fn decode_wide_millis([high, middle, low]: [u8; 3]) -> Option<Duration> {
    let millis = u32::from_be_bytes([0, high, middle, low]);
    (millis < UNKNOWN_WIDE_MILLIS).then(|| Duration::from_millis(millis.into()))
}

impl<'a> Message<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Message<'a>> {
        let mut reader = Reader(bytes);
        let first = reader.u8()?;
        let connection = reader.u16()?;
        let body = match first & TYPE_MASK {
            SYN => Body::Syn {
                port: reader.u16()?,
                first: reader.u16()?,
                // A weight travels in the same logarithmic form as a rate.
                offer: Offer {
                    demand: Rate::decode(reader.u16()?),
                    weight: Rate::decode(reader.u16()?)?.0,
                },
            },
            DATA => Body::Data(Data {
                retransmission: first & RETRANSMISSION != 0,
                wants_feedback: first & WANTS_FEEDBACK != 0,
                rate_limited: first & RATE_LIMITED != 0,
                sequence: reader.u16()?,
                rate: Rate::decode(reader.u16()?),
                feedback_id: reader.u8()?,
                held: match first & WIDE {
                    0 => decode_millis(reader.u16()?),
                    _ => decode_wide_millis(reader.array()?),
                },
                wide: first & WIDE != 0,
                payload: reader.rest(),
            }),
            FEEDBACK => Body::Feedback(Feedback {
                id: reader.u8()?,
                rate: Rate::decode(reader.u16()?),
                rtt: decode_millis(reader.u16()?),
                next_expected: reader.u16()?,
                nacks: std::iter::from_fn(|| reader.u16()).take(MAX_NACKS).collect(),
            }),
            FIN => Body::Fin { end: reader.u16()? },
            FIN_ACK => Body::FinAck,
            RESET => Body::Reset,
            _ => return None,
        };
        Some(Message { connection, body })
    }

    pub fn encode(&self) -> Vec<u8> {
        let payload = if let Body::Data(data) = &self.body { data.payload } else { &[] };
        let mut out = Vec::with_capacity(WIDE_DATA_HEADER_BYTES + payload.len());
        out.u8(0).u16(self.connection);
        out[0] = match &self.body {
            Body::Syn { port, first, offer } => {
                out.u16(*port).u16(*first);
                out.u16(Rate::encode(offer.demand)).u16(Rate::encode(Some(Rate(offer.weight))));
                SYN
            }
            Body::Data(data) => {
                out.u16(data.sequence).u16(Rate::encode(data.rate));
                out.u8(data.feedback_id);
                if data.wide {
                    write_wide_millis(&mut out, data.held);
                } else {
                    out.u16(encode_millis(data.held));
                }
                out.extend_from_slice(payload);
                let flag = |set, bit| if set { bit } else { 0 };
                DATA | flag(data.retransmission, RETRANSMISSION)
                    | flag(data.wants_feedback, WANTS_FEEDBACK)
                    | flag(data.rate_limited, RATE_LIMITED)
                    | flag(data.wide, WIDE)
            }
            Body::Feedback(feedback) => {
                out.u8(feedback.id).u16(Rate::encode(feedback.rate));
                out.u16(encode_millis(feedback.rtt)).u16(feedback.next_expected);
                out.extend(feedback.nacks.iter().flat_map(|nack| nack.to_be_bytes()));
                FEEDBACK
            }
            Body::Fin { end } => {
                out.u16(*end);
                FIN
            }
            Body::FinAck => FIN_ACK,
            Body::Reset => RESET,
        };
        out
    }
}
