//! CoBRA's messages. docs/cobra.md has the layout.

use crate::base::{Duration, FlowKey, NodeId, Port, Rate, Reader, Writer};

/// A marked packet's header, and the hop header with its length.
pub const MOST_HEADER_BYTES: usize = 9 + 1 + 5;
/// The most grants in one message, which then fits the smallest frame.
pub const MOST_GRANTS: usize = 12;

const DATA: u8 = 1;
const MARKED: u8 = 2;
const PROBE: u8 = 3;
const ANNOUNCE: u8 = 4;
const REPORT: u8 = 5;
const UPDATE: u8 = 6;
const REQUEST: u8 = 7;
const GRANTS: u8 = 8;

/// A flow anywhere in the network: its source, and the source's name for it.
pub type FlowName = (NodeId, FlowKey);

/// The r, c and a of a flow (Karenos et al. 2005, 2).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FlowSpec {
    /// `None` for a source that always has more.
    pub demand: Option<Rate>,
    pub weight: f64,
    /// `None` before it is admitted, and once it has ended.
    pub rate: Option<Rate>,
}

impl FlowSpec {
    fn parse(reader: &mut Reader) -> Option<FlowSpec> {
        Some(FlowSpec {
            demand: Rate::decode(reader.u16()?),
            weight: Rate::decode(reader.u16()?)?.0,
            rate: Rate::decode(reader.u16()?),
        })
    }

    fn write(&self, out: &mut Vec<u8>) {
        out.u16(Rate::encode(self.demand)).u16(Rate::encode(Some(Rate(self.weight))));
        out.u16(Rate::encode(self.rate));
    }
}

/// The body of a routed frame: data, marked data, or with no payload a probe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Routed<'a> {
    Data { port: Port, spec: Option<FlowSpec>, payload: &'a [u8] },
    Probe { port: Port, spec: FlowSpec },
}

impl<'a> Routed<'a> {
    pub fn parse(bytes: &'a [u8]) -> Option<Routed<'a>> {
        let mut reader = Reader(bytes);
        let (kind, port) = (reader.u8()?, reader.u16()?);
        let spec = if kind == DATA { None } else { Some(FlowSpec::parse(&mut reader)?) };
        match kind {
            DATA | MARKED => Some(Routed::Data { port, spec, payload: reader.rest() }),
            PROBE => Some(Routed::Probe { port, spec: spec? }),
            _ => None,
        }
    }

    /// What a packet says of its flow, if it is one of those that do.
    pub fn mark(bytes: &[u8]) -> Option<(Port, FlowSpec)> {
        match Routed::parse(bytes)? {
            Routed::Data { port, spec, .. } => Some((port, spec?)),
            Routed::Probe { port, spec } => Some((port, spec)),
        }
    }

    pub fn encode(&self) -> Vec<u8> {
        let (kind, port, spec, payload) = match *self {
            Routed::Data { port, spec: None, payload } => (DATA, port, None, payload),
            Routed::Data { port, spec, payload } => (MARKED, port, spec, payload),
            Routed::Probe { port, spec } => (PROBE, port, Some(spec), &[][..]),
        };
        let mut out = Vec::new();
        out.u8(kind).u16(port);
        spec.inspect(|spec| spec.write(&mut out));
        out.extend_from_slice(payload);
        out
    }
}

/// The hop header of marked data and of probes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HopHeader {
    /// The transmitter's cluster.
    pub cluster: Option<NodeId>,
    /// The cluster of the node from which it has the packet.
    pub previous: Option<NodeId>,
    /// The highest intensity among the clusters of the nodes before the transmitter, and its own.
    pub peak: f64,
}

impl HopHeader {
    pub fn parse(bytes: &[u8]) -> Option<HopHeader> {
        let mut reader = Reader(bytes);
        Some(HopHeader {
            cluster: NodeId::optional(reader.u16()?),
            previous: NodeId::optional(reader.u16()?),
            peak: fraction(reader.u8()?),
        })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.u16(NodeId::field(self.cluster)).u16(NodeId::field(self.previous));
        out.u8(fraction_code(self.peak));
    }
}

/// The state of the tightest cluster on the way to a sink.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bottleneck {
    pub cluster: NodeId,
    pub intensity: f64,
    /// What that cluster has to give, as the allocation policy measures it.
    pub headroom: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Update {
    pub from: NodeId,
    pub to: NodeId,
    pub sink: NodeId,
    pub bottleneck: Bottleneck,
    /// Since the bottleneck was measured.
    pub age: Duration,
}

/// The body of a one-hop frame.
#[derive(Clone, Debug, PartialEq)]
pub enum Message {
    /// The sender is a sentinel.
    Announce {
        intensity: f64,
    },
    Report {
        sentinel: NodeId,
        load: f64,
    },
    Update(Update),
    Request {
        flow: FlowKey,
        spec: FlowSpec,
    },
    /// No rate is a refusal.
    Grants(Vec<(FlowName, Option<Rate>)>),
}

impl Message {
    pub fn parse(bytes: &[u8]) -> Option<Message> {
        let reader = &mut Reader(bytes);
        let key = |reader: &mut Reader| Some(FlowKey { sink: node(reader)?, port: reader.u16()? });
        Some(match reader.u8()? {
            ANNOUNCE => Message::Announce { intensity: fraction(reader.u8()?) },
            REPORT => Message::Report { sentinel: node(reader)?, load: fraction(reader.u8()?) },
            UPDATE => Message::Update(Update {
                from: node(reader)?,
                to: node(reader)?,
                sink: node(reader)?,
                bottleneck: Bottleneck {
                    cluster: node(reader)?,
                    intensity: fraction(reader.u8()?),
                    headroom: Rate::decode(reader.u16()?).map_or(0.0, |rate| rate.0),
                },
                age: AGE_UNIT * reader.u16()?.into(),
            }),
            REQUEST => Message::Request { flow: key(reader)?, spec: FlowSpec::parse(reader)? },
            GRANTS => {
                let count = reader.u8()?;
                let grant = |_| Some(((node(reader)?, key(reader)?), Rate::decode(reader.u16()?)));
                Message::Grants((0..count).map(grant).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        match self {
            Message::Announce { intensity } => _ = out.u8(ANNOUNCE).u8(fraction_code(*intensity)),
            Message::Report { sentinel, load } => {
                out.u8(REPORT).u16(sentinel.0).u8(fraction_code(*load));
            }
            Message::Update(Update { from, to, sink, bottleneck, age }) => {
                out.u8(UPDATE).u16(from.0).u16(to.0).u16(sink.0).u16(bottleneck.cluster.0);
                out.u8(fraction_code(bottleneck.intensity));
                out.u16(Rate::encode(
                    (bottleneck.headroom > 0.0).then_some(Rate(bottleneck.headroom)),
                ));
                let age = age.as_nanos().div_ceil(AGE_UNIT.as_nanos());
                out.u16(age.try_into().unwrap_or(u16::MAX));
            }
            Message::Request { flow, spec } => {
                spec.write(out.u8(REQUEST).u16(flow.sink.0).u16(flow.port));
            }
            Message::Grants(grants) => {
                out.u8(GRANTS).u8(grants.len() as u8);
                for ((source, flow), rate) in grants {
                    out.u16(source.0).u16(flow.sink.0).u16(flow.port).u16(Rate::encode(*rate));
                }
            }
        }
        out
    }
}

/// Ages are rounded up to it, so that an update that circles among clusters grows old.
const AGE_UNIT: Duration = Duration::from_millis(100);

fn node(reader: &mut Reader) -> Option<NodeId> {
    NodeId::optional(reader.u16()?)
}

fn fraction(code: u8) -> f64 {
    f64::from(code) / 255.0
}

fn fraction_code(value: f64) -> u8 {
    (value * 255.0).round() as u8
}
