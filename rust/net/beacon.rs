//! The body of a routing beacon. docs/wire-format.md has the layout.

use crate::base::{NodeId, Reader, Writer};

/// A node keeps and advertises routes to this many sinks, the nearest ones.
pub const MAX_SINKS: usize = 8;
/// With a full list of routes, this many reports still fit an 802.15.4 frame.
pub const MAX_REPORTS: usize = 16;

const ADVERT_BYTES: usize = 6;
const REPORT_BYTES: usize = 3;
const TABLE_FULL: u8 = 0x80;

/// Path costs are expected transmissions (ETX), and travel in sixteenths.
pub fn encode_cost(cost: f32) -> u16 {
    (cost * 16.0).round() as u16
}

pub fn decode_cost(field: u16) -> f32 {
    f32::from(field) / 16.0
}

/// The sender's route to one sink.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Advert {
    pub sink: NodeId,
    pub cost: f32,
    /// `None` at the root.
    pub parent: Option<NodeId>,
}

/// How well the sender hears one neighbour, which that neighbour cannot know by itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Report {
    pub neighbour: NodeId,
    pub delivery: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Beacon<'a> {
    pub sequence: u8,
    /// The sender has no room for more neighbours, so it may hear some that it never reports.
    pub table_full: bool,
    adverts: &'a [u8],
    reports: &'a [u8],
}

impl<'a> Beacon<'a> {
    pub fn parse(body: &'a [u8]) -> Option<Beacon<'a>> {
        let mut reader = Reader(body);
        let sequence = reader.u8()?;
        let flags = reader.u8()?;
        let count = usize::from(flags & !TABLE_FULL);
        let adverts = reader.bytes(count * ADVERT_BYTES)?;
        let reports = reader.rest();
        let table_full = flags & TABLE_FULL != 0;
        (count <= MAX_SINKS && reports.len().is_multiple_of(REPORT_BYTES)).then_some(Beacon {
            sequence,
            table_full,
            adverts,
            reports,
        })
    }

    pub fn adverts(&self) -> impl Iterator<Item = Advert> + 'a {
        let mut reader = Reader(self.adverts);
        std::iter::from_fn(move || {
            Some(Advert {
                sink: NodeId(reader.u16()?),
                cost: decode_cost(reader.u16()?),
                parent: NodeId::optional(reader.u16()?),
            })
        })
    }

    pub fn reports(&self) -> impl Iterator<Item = Report> + 'a {
        let mut reader = Reader(self.reports);
        std::iter::from_fn(move || {
            Some(Report {
                neighbour: NodeId(reader.u16()?),
                delivery: f32::from(reader.u8()?) / 255.0,
            })
        })
    }

    pub fn encode(
        sequence: u8,
        table_full: bool,
        adverts: &[Advert],
        reports: &[Report],
    ) -> Vec<u8> {
        let mut out = vec![sequence, adverts.len() as u8 | if table_full { TABLE_FULL } else { 0 }];
        for advert in adverts {
            out.u16(advert.sink.0).u16(encode_cost(advert.cost)).u16(NodeId::field(advert.parent));
        }
        for report in reports {
            out.u16(report.neighbour.0).u8((report.delivery * 255.0).round() as u8);
        }
        out
    }
}
