//! Control messages between any two nodes, kept at each hop until the next one has them (3.2).
//!
//! A message climbs towards a sink until it meets a node that knows the way down to its destination.

use super::wire::{Letter, Message, Purpose};
use crate::base::{Duration, NodeId, Port, Stamp, Time};
use crate::transport::{Ageing, Context};
use std::collections::{BTreeSet, VecDeque};

/// A node refuses custody of more than this many. Its own may take half.
const CAPACITY: usize = 256;
/// A message is given up after this many sends without an answer.
const PATIENCE: u8 = 64;
/// The wait before a message is sent again doubles this many times.
const DOUBLINGS: u8 = 5;
const MEMORY: Duration = Duration::from_secs(3600);
const MOST_NODES: usize = 32768;
const MOST_SEEN: usize = 1024;

struct Parcel {
    letter: Letter,
    stamp: Option<Stamp>,
    sends: u8,
    due: Time,
}

pub struct Courier {
    timeout: Duration,
    custody: VecDeque<Parcel>,
    /// The neighbour through which each node's messages last came up.
    below: Ageing<NodeId, NodeId>,
    /// By source, sequence number and hops. One that comes round again is new, except at its end.
    seen: Ageing<(NodeId, u16, u8), ()>,
    sequence: Option<u16>,
}

impl Courier {
    pub fn new(timeout: Duration) -> Courier {
        let (below, seen) = (Ageing::new(MOST_NODES), Ageing::new(MOST_SEEN));
        Courier { timeout, custody: VecDeque::new(), below, seen, sequence: None }
    }

    pub fn has_room(&self) -> bool {
        self.custody.len() < CAPACITY / 2
    }

    /// Whether a message from `source` to this port of `destination` is still here.
    pub fn holds(&self, source: NodeId, destination: NodeId, port: Port) -> bool {
        let mut letters = self.custody.iter().map(|parcel| &parcel.letter);
        letters
            .any(|held| (held.source, held.destination, held.port) == (source, destination, port))
    }

    pub fn learn(&mut self, now: Time, node: NodeId, through: NodeId) {
        self.below.insert(node, through, now + MEMORY);
    }

    /// Starts a message of the protocol's own. It has no payload, so there is no limit on these.
    pub fn signal(&mut self, cx: &mut Context, purpose: Purpose, to: NodeId, port: Port) {
        let is_same = |parcel: &Parcel| {
            let Letter { source, destination, .. } = parcel.letter;
            (parcel.letter.purpose, source, destination, parcel.letter.port)
                == (purpose, cx.view().id, to, port)
        };
        if !self.custody.iter().any(is_same) {
            self.post(cx, purpose, (to, port), Vec::new(), None);
        }
    }

    pub fn post(
        &mut self,
        cx: &mut Context,
        purpose: Purpose,
        (destination, port): (NodeId, Port),
        payload: Vec<u8>,
        stamp: Option<Stamp>,
    ) {
        let sequence = self.sequence.unwrap_or_else(|| cx.rng.u16()).wrapping_add(1);
        self.sequence = Some(sequence);
        let letter =
            Letter { purpose, source: cx.view().id, destination, port, sequence, hops: 0, payload };
        // Nodes tend to connect at the same instant.
        let spread = if purpose == Purpose::Connect { self.timeout } else { Duration::ZERO };
        let due = cx.now + cx.rng.between(Duration::ZERO, spread);
        self.custody.push_back(Parcel { letter, stamp, sends: 0, due });
    }

    /// Takes a message from a neighbour, and acknowledges it. Gives it back unless it is a copy, or
    /// there is no room for it.
    pub fn accept(
        &mut self,
        cx: &mut Context,
        from: NodeId,
        letter: Letter,
        stamp: Option<Stamp>,
    ) -> Option<Letter> {
        let for_me = letter.destination == cx.view().id;
        let key = (letter.source, letter.sequence, if for_me { u8::MAX } else { letter.hops });
        let is_new = self.seen.get(cx.now, key).is_none();
        if is_new && !for_me && self.custody.len() >= CAPACITY {
            return None;
        }
        cx.send_one_hop(
            from,
            Message::LetterAck { source: letter.source, sequence: letter.sequence }.encode(),
        );
        self.seen.insert(key, (), cx.now + MEMORY);
        if is_new && !for_me && letter.hops < u8::MAX - 1 {
            let letter = Letter { hops: letter.hops + 1, ..letter.clone() };
            self.custody.push_back(Parcel { letter, stamp, sends: 0, due: cx.now });
        }
        is_new.then_some(letter)
    }

    pub fn release(&mut self, source: NodeId, sequence: u16) {
        self.custody
            .retain(|parcel| (parcel.letter.source, parcel.letter.sequence) != (source, sequence));
    }

    /// The oldest message between each pair of nodes. The rest wait, so that they stay in order.
    fn active(&self) -> impl Iterator<Item = (usize, &Parcel)> {
        let mut pairs = BTreeSet::new();
        let all = self.custody.iter().enumerate();
        all.filter(move |(_, parcel)| {
            pairs.insert((parcel.letter.source, parcel.letter.destination))
        })
    }

    pub fn deadline(&self) -> Option<Time> {
        self.active().map(|(_, parcel)| parcel.due).min()
    }

    pub fn timeout(&mut self, cx: &mut Context) {
        let due: Vec<_> = self
            .active()
            .filter(|(_, parcel)| parcel.due <= cx.now)
            .map(|(index, _)| index)
            .collect();
        for index in due {
            let parcel = &mut self.custody[index];
            let body = Message::Letter(parcel.letter.clone()).encode();
            parcel.due = cx.now + cx.rng.around(self.timeout * (1 << parcel.sends.min(DOUBLINGS)));
            // The last copy may not have left yet, as under a tight budget.
            let queued = cx.view().queue.iter().any(|packet| packet.body == body);
            if queued || (parcel.sends > 0 && cx.is_signalling()) {
                continue;
            }
            parcel.sends += 1;
            let to = parcel.letter.destination;
            let way_down = self.below.get(cx.now, to).copied();
            match (cx.parent(to), way_down) {
                (None, Some(neighbour)) => _ = cx.send_one_hop(neighbour, body),
                _ if cx.has_route(to) => _ = cx.send_up(to, body, parcel.stamp),
                _ => {
                    if let Some(&sink) = cx.sinks().first() {
                        cx.send_up(sink, body, parcel.stamp);
                    }
                }
            }
        }
        self.custody.retain(|parcel| parcel.sends <= PATIENCE);
    }
}
