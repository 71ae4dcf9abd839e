//! The hop header that every IFRC frame carries. docs/ifrc.md has the layout.

use super::aimd::RateState;
use super::detector::Crossing;
use crate::base::{NodeId, Rate, Reader, Writer};

/// The length byte, the longest hop header, and the port.
pub const OVERHEAD_BYTES: usize = 1 + 12 + 2;

/// A congested node, as it or its parent describes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Congested {
    pub node: NodeId,
    pub state: RateState,
    pub crossing: Crossing,
}

/// What a node shares with all that hear it (4.1.2).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Advert {
    pub state: RateState,
    /// Its latest crossing, while it is congested.
    pub crossing: Option<Crossing>,
    /// The slowest of its congested children.
    pub child: Option<Congested>,
}

fn read_state(reader: &mut Reader) -> Option<RateState> {
    Some(RateState { rate: Rate::decode(reader.u16()?)?, r_min: Rate::decode(reader.u16()?) })
}

fn write_state(out: &mut Vec<u8>, state: RateState) -> &mut Vec<u8> {
    out.u16(Rate::encode(Some(state.rate))).u16(Rate::encode(state.r_min))
}

impl Advert {
    pub fn parse(bytes: &[u8]) -> Option<Advert> {
        let mut reader = Reader(bytes);
        let state = read_state(&mut reader)?;
        let crossing = Crossing::new(reader.u8()?);
        let child = match reader.rest() {
            [] => None,
            _ => Some(Congested {
                node: NodeId::optional(reader.u16()?)?,
                state: read_state(&mut reader)?,
                crossing: Crossing::new(reader.u8()?)?,
            }),
        };
        reader.rest().is_empty().then_some(Advert { state, crossing, child })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        write_state(out, self.state).u8(self.crossing.map_or(0, Crossing::get));
        if let Some(child) = self.child {
            write_state(out.u16(child.node.0), child.state).u8(child.crossing.get());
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
            state: RateState { rate: Rate(0.5), r_min: None },
            crossing: Crossing::new(3).unwrap(),
        };
        let state = RateState { rate: Rate(2.0), r_min: Some(Rate(1.0)) };
        let advert = Advert { state, crossing: None, child: Some(child) };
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
