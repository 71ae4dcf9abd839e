//! The hop header that every IFRC frame carries. docs/ifrc.md has the layout.

use super::rate::Pace;
use crate::base::{NodeId, Rate, Reader, Writer};
use std::num::NonZeroU8;

/// The length byte, the longest hop header, and the port.
pub const OVERHEAD_BYTES: usize = 1 + 12 + 2;

/// Numbers a node's threshold crossings, so that others act once on each. It wraps round.
pub type Crossing = NonZeroU8;

/// A congested node, as it or its parent describes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Congested {
    pub node: NodeId,
    pub pace: Pace,
    pub crossing: Crossing,
}

/// What a node shares with all that hear it (4.1.2).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Advert {
    pub pace: Pace,
    /// Its latest crossing, while it is congested.
    pub crossing: Option<Crossing>,
    /// The slowest of its congested children.
    pub child: Option<Congested>,
}

fn read_pace(reader: &mut Reader) -> Option<Pace> {
    Some(Pace { rate: Rate::decode(reader.u16()?)?, trough: Rate::decode(reader.u16()?) })
}

fn write_pace(out: &mut Vec<u8>, pace: Pace) -> &mut Vec<u8> {
    out.u16(Rate::encode(Some(pace.rate))).u16(Rate::encode(pace.trough))
}

impl Advert {
    pub fn parse(bytes: &[u8]) -> Option<Advert> {
        let mut reader = Reader(bytes);
        let pace = read_pace(&mut reader)?;
        let crossing = Crossing::new(reader.u8()?);
        let child = match reader.rest() {
            [] => None,
            _ => Some(Congested {
                node: NodeId::optional(reader.u16()?)?,
                pace: read_pace(&mut reader)?,
                crossing: Crossing::new(reader.u8()?)?,
            }),
        };
        reader.rest().is_empty().then_some(Advert { pace, crossing, child })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        write_pace(out, self.pace).u8(self.crossing.map_or(0, Crossing::get));
        if let Some(child) = self.child {
            write_pace(out.u16(child.node.0), child.pace).u8(child.crossing.get());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BYTES: [u8; 12] = [0x88, 0, 0x80, 0, 0, 0, 16, 0x78, 0, 0, 0, 3];

    #[test]
    fn an_advert_has_the_documented_bytes() {
        let child = Congested {
            node: NodeId(16),
            pace: Pace { rate: Rate(0.5), trough: None },
            crossing: Crossing::new(3).unwrap(),
        };
        let pace = Pace { rate: Rate(2.0), trough: Some(Rate(1.0)) };
        let advert = Advert { pace, crossing: None, child: Some(child) };
        let mut written = Vec::new();
        advert.write(&mut written);
        assert_eq!(written, BYTES);
        assert_eq!(Advert::parse(&BYTES), Some(advert));
    }

    #[test]
    fn only_whole_adverts_with_a_rate_parse() {
        let longer = [BYTES.as_slice(), &[1]].concat();
        let whole = (0..=13).filter(|&length| Advert::parse(&longer[..length]).is_some());
        assert_eq!(whole.collect::<Vec<_>>(), [5, 12]);
        assert_eq!(Advert::parse(&[0, 0, 0x80, 0, 0]), None);
    }
}
