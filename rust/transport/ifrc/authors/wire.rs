//! The hop header under the authors' rules. docs/ifrc.md has the layout.

use super::constants::Steps;
use crate::base::{NodeId, Reader, Writer};
use crate::net::ROUTED_HEADER_BYTES;
use crate::transport::datagram;

const ADVERT_BYTES: usize = 18;
/// The length byte, the hop header and the port. With the network header they make the 32 bytes of
/// the authors' header.
pub const OVERHEAD_BYTES: usize = 1 + ADVERT_BYTES + datagram::HEADER_BYTES;
/// A beacon's body, which brings it to 32 bytes too. Its network header has only 2.
pub const BEACON_PADDING: usize = ROUTED_HEADER_BYTES - 2 + datagram::HEADER_BYTES;
const HIGHEST: Steps = (1 << 24) - 1;

/// Its neighbours act when a node's mode moves down this list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    SlowStart,
    Additive,
    /// The average queue has reached U(0), and has not been under L since.
    PastFirst,
    PastSecond,
    PastThird,
}

impl Mode {
    const ALL: [Mode; 5] =
        [Mode::SlowStart, Mode::Additive, Mode::PastFirst, Mode::PastSecond, Mode::PastThird];

    pub fn is_congested(self) -> bool {
        self >= Mode::PastFirst
    }
}

/// A node's rate, and the way in which it moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct State {
    pub rate: Steps,
    pub r_min: Steps,
    pub mode: Mode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Advert {
    pub state: State,
    /// The rate at which the sender's slow start ends.
    pub ssthresh: Steps,
    /// The child that the sender watches. It need not be congested any more.
    pub child: Option<(NodeId, State)>,
}

fn read_steps(reader: &mut Reader) -> Option<Steps> {
    reader.array().map(|[high, middle, low]| u32::from_be_bytes([0, high, middle, low]).into())
}

fn write_steps(out: &mut Vec<u8>, rates: &[Steps]) {
    for rate in rates {
        out.extend_from_slice(&rate.min(&HIGHEST).to_be_bytes()[5..]);
    }
}

impl Advert {
    pub fn parse(bytes: &[u8]) -> Option<Advert> {
        let reader = &mut Reader(Some(bytes).filter(|bytes| bytes.len() == ADVERT_BYTES)?);
        let (rate, r_min, ssthresh) =
            (read_steps(reader)?, read_steps(reader)?, read_steps(reader)?);
        let modes = reader.u8()?;
        let mode = |code: u8| Mode::ALL.get(usize::from(code)).copied();
        let child = NodeId::optional(reader.u16()?);
        let of_child = State {
            rate: read_steps(reader)?,
            r_min: read_steps(reader)?,
            mode: mode(modes & 0x0f)?,
        };
        let state = State { rate, r_min, mode: mode(modes >> 4)? };
        Some(Advert { state, ssthresh, child: child.map(|child| (child, of_child)) })
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let nobody = (NodeId::BROADCAST, State { rate: 0, r_min: 0, mode: Mode::SlowStart });
        let (child, of_child) = self.child.unwrap_or(nobody);
        write_steps(out, &[self.state.rate, self.state.r_min, self.ssthresh]);
        out.u8((self.state.mode as u8) << 4 | of_child.mode as u8).u16(child.0);
        write_steps(out, &[of_child.rate, of_child.r_min]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BYTES: [u8; 18] =
        [0, 0x4e, 0x20, 0, 0x27, 0x10, 0x09, 0x27, 0xc0, 0x12, 0, 16, 0, 0x13, 0x88, 0, 0x13, 0x88];

    #[test]
    fn an_advert_has_the_documented_bytes() {
        let advert = Advert {
            state: State { rate: 20_000, r_min: 10_000, mode: Mode::Additive },
            ssthresh: 600_000,
            child: Some((NodeId(16), State { rate: 5000, r_min: 5000, mode: Mode::PastFirst })),
        };
        let mut written = Vec::new();
        advert.write(&mut written);
        assert_eq!((written.as_slice(), Advert::parse(&BYTES)), (BYTES.as_slice(), Some(advert)));
    }

    #[test]
    fn only_a_whole_advert_with_known_modes_parses() {
        let longer = [BYTES.as_slice(), &[1]].concat();
        let whole = (0..=19).filter(|&length| Advert::parse(&longer[..length]).is_some());
        assert_eq!(whole.collect::<Vec<_>>(), [18]);
        assert_eq!(Advert::parse(&[0x55; 18]), None);
    }
}
