//! The table of neighbours, and the few of them that a node watches.
//!
//! A node acts only on a neighbour that it watches. It moves on to another when that one is
//! congested at a lower rate, and never otherwise. What it watches is a place in the table, so when
//! an entry has expired, the node that gets its place is watched in its stead.

use super::constants::Steps;
use super::wire::{Advert, State};
use crate::base::NodeId;

/// An entry expires with this many frames, counted from its own. A parent's never does.
const LIFETIME: u64 = 50;

#[derive(Clone, Copy, Debug)]
struct Entry {
    node: NodeId,
    advert: Advert,
    /// The count of frames when it was written.
    heard: u64,
}

/// Which of the two nodes in an advert.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Who {
    Sender,
    ItsChild,
}

impl Who {
    fn state(self, advert: &Advert) -> Option<State> {
        match self {
            Who::Sender => Some(advert.state),
            Who::ItsChild => advert.child.map(|(_, state)| state),
        }
    }

    /// Whether the mode has risen from one advert to the next, or another child is named.
    fn has_worsened(self, before: &Advert, now: &Advert) -> bool {
        match (self, before.child, now.child) {
            (Who::Sender, ..) => now.state.mode > before.state.mode,
            (Who::ItsChild, Some((old, was)), Some((new, is))) => old != new || is.mode > was.mode,
            (Who::ItsChild, _, child) => child.is_some(),
        }
    }
}

/// The watched nodes whose mode has risen with a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct News {
    /// What rule 2 acts on.
    pub interferer: Option<(Who, State)>,
    /// What a base station acts on.
    pub child: Option<State>,
}

#[derive(Clone, Debug, Default)]
pub struct Neighbours {
    entries: Vec<Entry>,
    frames: u64,
    interferer: Option<(usize, Who)>,
    slowest_child: Option<usize>,
    fastest_child: Option<usize>,
}

impl Neighbours {
    /// The child that this node's adverts name.
    pub fn watched_child(&self) -> Option<(NodeId, State)> {
        self.slowest_child.map(|place| (self.entries[place].node, self.entries[place].advert.state))
    }

    pub fn fastest_child_rate(&self) -> Option<Steps> {
        self.fastest_child.map(|place| self.entries[place].advert.state.rate)
    }

    /// Writes a node's entry. Gives its place, and what it said before unless that has expired.
    fn write(
        &mut self,
        capacity: usize,
        node: NodeId,
        advert: Advert,
        is_parent: impl Fn(NodeId) -> bool,
    ) -> Option<(usize, Option<Advert>)> {
        self.frames += 1;
        let is_live = |entry: &Entry| self.frames - entry.heard < LIFETIME || is_parent(entry.node);
        let own = self.entries.iter().position(|entry| entry.node == node && is_live(entry));
        let before = own.map(|place| self.entries[place].advert);
        let entry = Entry { node, advert, heard: self.frames };
        if let Some(place) = own.or_else(|| self.entries.iter().position(|entry| !is_live(entry))) {
            self.entries[place] = entry;
            return Some((place, before));
        }
        (self.entries.len() < capacity).then(|| {
            self.entries.push(entry);
            (self.entries.len() - 1, None)
        })
    }

    /// Takes in an advert. `from_child` if its frame was sent to this node.
    pub fn hear(
        &mut self,
        capacity: usize,
        (from, from_child): (NodeId, bool),
        advert: Advert,
        is_parent: impl Fn(NodeId) -> bool,
    ) -> News {
        let Some((place, before)) = self.write(capacity, from, advert, is_parent) else {
            return News::default();
        };
        let is_slower = |state: State, than: Option<State>| {
            state.mode.is_congested() && than.is_none_or(|than| state.rate < than.rate)
        };
        if from_child && is_slower(advert.state, self.watched_child().map(|(_, state)| state)) {
            self.slowest_child = Some(place);
        }
        if from_child && advert.state.rate > self.fastest_child_rate().unwrap_or(0) {
            self.fastest_child = Some(place);
        }
        let watched =
            self.interferer.and_then(|(place, who)| who.state(&self.entries[place].advert));
        for who in [Who::Sender, Who::ItsChild] {
            if who.state(&advert).is_some_and(|state| is_slower(state, watched)) {
                self.interferer = Some((place, who));
            }
        }

        // A node that is new to the table has no earlier mode, and so shows no rise.
        let risen = |who: Who| {
            before.filter(|before| who.has_worsened(before, &advert)).and(who.state(&advert))
        };
        let interferer = self.interferer.filter(|&(watched, _)| watched == place);
        News {
            interferer: interferer.and_then(|(_, who)| Some((who, risen(who)?))),
            child: risen(Who::Sender).filter(|_| self.slowest_child == Some(place)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::wire::Mode::{self, *};
    use super::*;

    /// The rate that rule 2 is given when a neighbour is overheard. Node 9 is the parent.
    fn hear(table: &mut Neighbours, from: u16, rate: Steps, mode: Mode) -> Option<Steps> {
        let advert =
            Advert { state: State { rate, r_min: rate, mode }, ssthresh: rate, child: None };
        let news = table.hear(20, (NodeId(from), false), advert, |node| node.0 == 9);
        news.interferer.map(|(_, state)| state.rate)
    }

    #[test]
    fn rule_2_acts_once_on_each_rise_of_the_mode() {
        let mut table = Neighbours::default();
        let heard = [(800, Additive), (400, PastFirst), (405, PastFirst), (202, PastSecond)]
            .map(|(rate, mode)| hear(&mut table, 1, rate, mode));
        assert_eq!(heard, [None, Some(400), None, Some(202)]);
    }

    #[test]
    fn a_node_that_was_not_among_the_last_49_frames_shows_no_rise_unless_it_is_the_parent() {
        for (node, others, expected) in [(1, 48, Some(400)), (1, 49, None), (9, 500, Some(400))] {
            let mut table = Neighbours::default();
            hear(&mut table, node, 800, Additive);
            (0..others).for_each(|_| _ = hear(&mut table, 2, 800, Additive));
            assert_eq!(hear(&mut table, node, 400, PastFirst), expected);
        }
    }

    #[test]
    fn congestion_is_heeded_only_under_the_rate_of_the_node_that_is_watched() {
        let mut table = Neighbours::default();
        for (node, rate, mode) in [(1, 400, PastFirst), (1, 450, Additive), (2, 1000, Additive)] {
            hear(&mut table, node, rate, mode);
        }
        assert_eq!(hear(&mut table, 2, 500, PastFirst), None);
        assert_eq!(hear(&mut table, 2, 250, PastSecond), Some(250));
    }
}
