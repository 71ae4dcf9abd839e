//! The sink's lists of missing and out-of-order packets (Paek and Govindan 2010, 3.3).

use super::MAX_BUFFER;
use super::wire::unwrap_sequence;
use crate::base::Payload;
use std::collections::VecDeque;

/// What a data packet was to the sink.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Novelty {
    /// Later than any before it, after `skipped` that have not come.
    Newest { skipped: usize },
    /// One that was missing.
    Repair,
    /// One that is waiting on the out-of-order list already.
    Repeat,
    /// One that the cumulative acknowledgement covers.
    Acknowledged,
}

#[derive(Clone, Debug)]
pub struct Reassembly {
    next_expected: i64,
    /// A slot for each sequence number from `next_expected` to the highest known to have been sent.
    slots: VecDeque<Option<Payload>>,
    out_of_order: usize,
}

impl Reassembly {
    pub fn new(first: u16) -> Reassembly {
        Reassembly { next_expected: first.into(), slots: VecDeque::new(), out_of_order: 0 }
    }

    /// `None` if the sequence number lies further ahead than any source can be.
    pub fn insert(&mut self, sequence: u16, payload: Payload) -> Option<Novelty> {
        let Ok(index) = usize::try_from(self.offset(sequence)) else {
            return Some(Novelty::Acknowledged);
        };
        let novelty = match self.slots.get(index) {
            Some(Some(_)) => return Some(Novelty::Repeat),
            Some(None) => Novelty::Repair,
            None if index >= MAX_BUFFER => return None,
            None => Novelty::Newest { skipped: index - self.slots.len() },
        };
        self.expect(index + 1);
        self.slots[index] = Some(payload);
        self.out_of_order += 1;
        Some(novelty)
    }

    /// Learns that everything before `end` was sent.
    pub fn expect_until(&mut self, end: u16) {
        if let Ok(count @ ..=MAX_BUFFER) = usize::try_from(self.offset(end)) {
            self.expect(count);
        }
    }

    /// Learns that the source no longer has anything before `first`.
    pub fn skip_to(&mut self, first: u16) {
        let skipped = self.offset(first).max(0);
        let gone = self.slots.drain(..self.slots.len().min(skipped as usize));
        self.out_of_order -= gone.flatten().count();
        self.next_expected += skipped;
    }

    fn expect(&mut self, count: usize) {
        self.slots.resize_with(count.max(self.slots.len()), || None);
    }

    fn offset(&self, sequence: u16) -> i64 {
        unwrap_sequence(sequence, self.next_expected) - self.next_expected
    }

    /// The next packet for the application, if it is here.
    pub fn pop_in_order(&mut self) -> Option<Payload> {
        let payload = self.slots.front_mut()?.take()?;
        self.slots.pop_front();
        self.next_expected += 1;
        self.out_of_order -= 1;
        Some(payload)
    }

    pub fn next_expected(&self) -> u16 {
        self.next_expected as u16
    }

    /// The paper's F.
    pub fn out_of_order(&self) -> usize {
        self.out_of_order
    }

    /// The paper's G.
    pub fn missing_count(&self) -> usize {
        self.slots.len() - self.out_of_order
    }

    /// Oldest first.
    pub fn missing(&self) -> impl Iterator<Item = u16> {
        let numbered = (self.next_expected..).zip(&self.slots);
        numbered.filter(|(_, slot)| slot.is_none()).map(|(sequence, _)| sequence as u16)
    }

    /// The most missing packets in a row.
    pub fn longest_gap(&self) -> usize {
        let runs = self.slots.iter().scan(0, |run, slot| {
            *run = if slot.is_none() { *run + 1 } else { 0 };
            Some(*run)
        });
        runs.max().unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn feed(lists: &mut Reassembly, sequences: &[u16]) -> Vec<u16> {
        let mut delivered = Vec::new();
        for sequence in sequences {
            lists.insert(*sequence, Payload { bytes: sequence.to_be_bytes().into(), stamp: None });
            while let Some(payload) = lists.pop_in_order() {
                delivered.push(u16::from_be_bytes(payload.bytes.try_into().unwrap()));
            }
        }
        delivered
    }

    #[test]
    fn the_example_of_section_3_3() {
        let mut lists = Reassembly::new(1);
        assert_eq!(feed(&mut lists, &[1, 2, 3, 5, 6]), [1, 2, 3]);
        assert_eq!((lists.out_of_order(), lists.missing().collect()), (2, vec![4]));
        assert_eq!(feed(&mut lists, &[4]), [4, 5, 6]);
        assert_eq!((lists.out_of_order(), lists.missing_count()), (0, 0));
    }

    #[test]
    fn a_gap_may_span_the_wrap() {
        let mut lists = Reassembly::new(65534);
        assert_eq!(feed(&mut lists, &[65534, 2]), [65534]);
        assert_eq!(lists.missing().collect::<Vec<_>>(), [65535, 0, 1]);
        assert_eq!(lists.longest_gap(), 3);
        assert_eq!(feed(&mut lists, &[0, 65534, 1, 65535, 2]), [65535, 0, 1, 2]);
    }

    #[test]
    fn the_end_of_the_flow_shows_a_lost_tail() {
        let mut lists = Reassembly::new(10);
        feed(&mut lists, &[10, 11]);
        lists.expect_until(14);
        assert_eq!(lists.missing().collect::<Vec<_>>(), [12, 13]);
    }
}
