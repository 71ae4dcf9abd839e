//! The source's end of a flow: it sends a frame's worth of packets at each turn, and keeps them
//! until the sink has them.

use super::limit::Limit;
use super::wire::{Body, Message};
use crate::base::{Duration, FlowKey, Offer, Payload, Rate, Time, earliest};
use crate::transport::stream::unwrap_sequence;
use crate::transport::{Context, TokenBucket};
use std::collections::{BTreeSet, VecDeque};

/// The most packets that a source keeps: four times those between two acknowledgements.
const WINDOW: usize = 512;
/// A new flow starts at a frame in 1.4 s,
const FIRST_LEVEL: f64 = 1.2;
/// and that level fades three times as fast as others, to nothing in 13 s.
const FIRST_FADE: f64 = 0.09;
/// Stands in for no pause at all between turns, in seconds.
const SHORTEST_INTERVAL: f64 = 1e-4;
/// A flow that states no demand is expected to keep to its last gap, up to this long.
const LONGEST_GAP: Duration = Duration::from_secs(15);
/// An unanswered probe is repeated ever more slowly, down to this many times its first wait.
const MAX_BACKOFF: u32 = 8;

struct Kept {
    payload: Payload,
    /// The first new packet that left after this one's last retransmission. Until the sink has seen
    /// that, a request for this one is old news.
    followed_by: i64,
}

pub struct Source {
    pub flow: FlowKey,
    opened: Time,
    /// No limit was known when it opened, so its starting one is the pace of the flows around it too.
    pub is_pioneer: bool,
    pub connection: u16,
    offer: Offer,
    /// The packets that it may send at a turn.
    burst: usize,
    turns: TokenBucket,
    last_turn: Time,
    /// The time before that turn, since the one before.
    last_gap: Duration,
    /// The first sequence number, which is random.
    first: i64,
    /// Every packet from `acknowledged` on.
    buffer: VecDeque<Kept>,
    acknowledged: i64,
    unsent: i64,
    lost: BTreeSet<i64>,
    /// The application has sent its last packet, and this is when to ask about it at the earliest.
    closing: Option<Time>,
    patience: Duration,
    /// The probes since the last turn, and when the latest left.
    probes: u32,
    last_probe: Option<Time>,
}

impl Source {
    pub fn new(
        cx: &mut Context,
        flow: FlowKey,
        offer: Offer,
        connection: u16,
        patience: Duration,
    ) -> Source {
        let first = cx.rng.u16().into();
        Source {
            flow,
            connection,
            offer,
            opened: cx.now,
            is_pioneer: false,
            burst: 1,
            turns: TokenBucket::new(Rate(1.0), cx.now),
            last_turn: cx.now,
            last_gap: Duration::ZERO,
            buffer: VecDeque::new(),
            first,
            acknowledged: first,
            unsent: first,
            lost: BTreeSet::new(),
            closing: None,
            patience,
            probes: 0,
            last_probe: None,
        }
    }

    /// Until it hears of a limit, a new flow keeps to one of its own.
    pub fn starting_limit(&self, now: Time) -> Limit {
        let level = FIRST_LEVEL - FIRST_FADE * (now - self.opened).as_secs_f64();
        Limit { level: level.max(0.0), excess: 0.0 }
    }

    /// Flows that start together send their first packets together. A queue says nothing of their pace
    /// until a turn later.
    pub fn is_under_way(&self, now: Time) -> bool {
        (now - self.opened).as_secs_f64() > FIRST_LEVEL.powi(2)
    }

    pub fn pace(&mut self, now: Time, limit: Limit) {
        let interval = limit.max(self.starting_limit(now)).interval();
        self.turns.set_rate(now, Rate(1.0 / (interval / self.offer.weight).max(SHORTEST_INTERVAL)));
    }

    fn end(&self) -> i64 {
        self.acknowledged + self.buffer.len() as i64
    }

    fn waiting(&self) -> usize {
        self.lost.len() + (self.end() - self.unsent) as usize
    }

    fn demand_interval(&self) -> Duration {
        self.offer.demand.map_or(Duration::ZERO, Rate::interval)
    }

    /// Packets are taken just early enough to fill the next turn, as they would only grow old here.
    pub fn ready_at(&self) -> Option<Time> {
        let early = self.demand_interval().mul_f64(self.burst as f64 - 0.75);
        let ready = Time(self.turns.ready_at().0.saturating_sub(early.as_nanos() as u64));
        (self.waiting() < self.burst && self.buffer.len() < WINDOW).then_some(ready)
    }

    /// `burst` packets like this one fill a frame.
    pub fn send(&mut self, payload: Payload, burst: usize) {
        // The first packet has a header of its own, and goes alone and at once.
        self.burst = if self.end() == self.first { 1 } else { burst };
        self.buffer.push_back(Kept { payload, followed_by: 0 });
    }

    pub fn close(&mut self, cx: &mut Context) {
        // Flows tend to stop together.
        self.closing = Some(cx.now + cx.rng.between(Duration::ZERO, self.patience / 4));
    }

    pub fn is_finished(&self) -> bool {
        self.closing.is_some() && self.buffer.is_empty()
    }

    pub fn handle_ack(&mut self, next_expected: u16, end: u16, gaps: &[(u16, u16)]) {
        let next_expected = unwrap_sequence(next_expected, self.acknowledged);
        if !(self.acknowledged..=self.unsent).contains(&next_expected) {
            return;
        }
        self.buffer.drain(..(next_expected - self.acknowledged) as usize);
        self.acknowledged = next_expected;
        self.lost.retain(|&sequence| sequence >= next_expected);
        let end = unwrap_sequence(end, next_expected);
        for &(first, count) in gaps {
            let first = unwrap_sequence(first, next_expected);
            let gap = first.max(next_expected)..(first + i64::from(count)).min(self.unsent);
            let is_news = |at: &i64| self.buffer[(at - next_expected) as usize].followed_by < end;
            self.lost.extend(gap.filter(is_news));
        }
    }

    /// The sink has lost the first packet or its own state. A probe opens the connection again.
    pub fn handle_unknown(&mut self, cx: &mut Context) {
        if self.last_probe.is_none_or(|last| cx.now - last >= self.patience) {
            self.probe(cx);
        }
    }

    /// A lost packet shows when a later one arrives. A probe stands in where none is to follow.
    fn probe_at(&self) -> Option<Time> {
        let interval = self
            .turns
            .rate()
            .interval()
            .max(self.demand_interval())
            .max(self.last_gap.min(LONGEST_GAP));
        let due = match self.last_probe.filter(|_| self.probes > 0) {
            Some(last) => {
                last + self.patience.max(self.turns.rate().interval())
                    * self.probes.min(MAX_BACKOFF)
            }
            None if self.buffer.len() >= WINDOW => self.last_turn,
            None => self.closing.unwrap_or(self.last_turn + self.patience.max(interval * 4)),
        };
        (self.waiting() == 0 && !self.buffer.is_empty()).then_some(due)
    }

    pub fn next_turn(&self) -> Time {
        self.turns.ready_at()
    }

    pub fn deadline(&self) -> Option<Time> {
        earliest([(self.waiting() > 0).then(|| self.next_turn()), self.probe_at()])
    }

    /// Does one thing that is due.
    pub fn timeout(&mut self, cx: &mut Context) {
        if self.waiting() == 0 {
            return self.probe(cx);
        }
        self.turns.take(cx.now);
        if self.unsent == self.first {
            // A random phase, as flows with one pace keep the spacing that they start with.
            let rate = self.turns.rate();
            self.turns =
                TokenBucket::new(rate, cx.now + cx.rng.between(Duration::ZERO, rate.interval()));
        }
        self.last_gap = cx.now - self.last_turn;
        (self.last_turn, self.probes) = (cx.now, 0);
        for _ in 0..self.burst.min(self.waiting()) {
            if !cx.view().queue.has_room() {
                break;
            }
            let repair = self.lost.pop_first();
            let sequence = repair.unwrap_or(self.unsent);
            self.unsent += i64::from(repair.is_none());
            let kept = &mut self.buffer[(sequence - self.acknowledged) as usize];
            kept.followed_by = if repair.is_some() { self.unsent } else { 0 };
            let port = (sequence == self.first).then_some(self.flow.port);
            let body = Body::Data { port, payload: &kept.payload.bytes };
            let message = Message { connection: self.connection, sequence: sequence as u16, body };
            cx.send_up(self.flow.sink, message.encode(), kept.payload.stamp);
        }
        let allowed = self.turns.rate().0 * self.burst as f64;
        cx.report_rate(
            self.flow,
            Rate(self.offer.demand.map_or(allowed, |demand| demand.0.min(allowed))),
        );
    }

    fn probe(&mut self, cx: &mut Context) {
        (self.probes, self.last_probe) = (self.probes + 1, Some(cx.now));
        // It follows all that was sent, so what its answer names is lost.
        self.buffer.iter_mut().for_each(|kept| kept.followed_by = 0);
        let body =
            Body::Probe { port: self.flow.port, first: self.first as u16, end: self.unsent as u16 };
        let message =
            Message { connection: self.connection, sequence: self.acknowledged as u16, body };
        cx.send_up(self.flow.sink, message.encode(), None);
    }
}
