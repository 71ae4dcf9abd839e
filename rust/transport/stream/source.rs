//! The source's end of a connection (Paek and Govindan 2010, 3.7). It only reacts to the sink.

use super::RecoveryParams;
use super::pacer::Pacer;
use super::rtt::INITIAL_RTT;
use super::wire::{Body, Data, Feedback, MAX_NACKS, Message, unwrap_sequence};
use crate::base::{Duration, FlowKey, Offer, Payload, Rules, Time, earliest};
use crate::transport::{Context, View};
use std::collections::{BTreeSet, VecDeque};

/// First SYNs are spread over this time, since sources tend to start together.
const SYN_SPREAD: Duration = Duration::from_secs(1);
/// An unanswered SYN or FIN is repeated ever more slowly, down to this many times its first wait.
const MAX_BACKOFF: u32 = 4;
/// A feedback whose id is up to this far behind the latest has been overtaken.
const OVERTAKEN_WITHIN: u8 = 16;
/// The same in the authors' code.
const AUTHORS_OVERTAKEN_WITHIN: u8 = 10;
/// The authors' wait before a FIN is repeated.
const AUTHORS_FIN_TIMEOUT: Duration = Duration::from_secs(20);
/// The authors' source believes no RTT this long, and probes at least once in twice this time.
const AUTHORS_LONGEST_RTT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Connecting,
    Open,
    /// Everything has been sent once, and the FIN too.
    Finishing,
}

pub struct Source {
    pub flow: FlowKey,
    pub connection: u16,
    params: RecoveryParams,
    rules: Rules,
    offer: Offer,
    phase: Phase,
    /// The application has sent its last packet.
    closing: bool,
    /// When the SYN or FIN is next sent, and how often it has gone unanswered.
    retry: (Time, u32),
    /// The retransmit buffer: every packet from `acknowledged` on.
    buffer: VecDeque<Payload>,
    acknowledged: i64,
    /// The first packet not yet sent on this connection. It lags only after the sink lost its state.
    unsent: i64,
    requested: BTreeSet<i64>,
    /// `None` if the sink assigns no rate.
    bucket: Option<Pacer>,
    rate_limited: bool,
    rtt: Duration,
    feedback: (u8, Time),
    /// When a new packet or a probe last left.
    last_sent: Time,
}

impl Source {
    pub fn new(
        cx: &mut Context,
        flow: FlowKey,
        offer: Offer,
        connection: u16,
        params: RecoveryParams,
        rules: Rules,
    ) -> Source {
        let first = cx.rng.u16().into();
        Source {
            flow,
            connection,
            params,
            rules,
            offer,
            phase: Phase::Connecting,
            closing: false,
            retry: (cx.now + cx.rng.between(Duration::ZERO, SYN_SPREAD), 0),
            buffer: VecDeque::new(),
            acknowledged: first,
            unsent: first,
            requested: BTreeSet::new(),
            bucket: None,
            rate_limited: false,
            rtt: INITIAL_RTT,
            feedback: (0, cx.now),
            last_sent: cx.now,
        }
    }

    fn end(&self) -> i64 {
        self.acknowledged + self.buffer.len() as i64
    }

    fn is_stalled(&self) -> bool {
        self.buffer.len() >= self.params.buffer
    }

    /// Whether the queue can take a packet. The authors' motes keep one place there for their own
    /// packets, so that each waits until the one before it has left.
    fn may_queue(&self, view: View) -> bool {
        match self.rules {
            Rules::Paper => view.queue.has_room(),
            Rules::Authors => view.ready_when_drained().is_some(),
        }
    }

    pub fn ready_at(&self, view: View) -> Option<Time> {
        if self.phase != Phase::Open || self.is_stalled() || self.unsent < self.end() {
            return None;
        }
        if self.rules == Rules::Authors && !self.may_queue(view) {
            return None;
        }
        match (self.bucket, self.offer.demand) {
            (Some(bucket), _) => Some(bucket.ready_at()),
            (None, Some(_)) => Some(view.now),
            (None, None) => view.ready_when_drained(),
        }
    }

    pub fn send(&mut self, cx: &mut Context, payload: Payload) {
        self.buffer.push_back(payload);
        self.send_next(cx);
    }

    pub fn close(&mut self) {
        self.closing = true;
    }

    /// Starts again under a new number, keeping whatever the sink has not acknowledged.
    pub fn reconnect(&mut self, cx: &mut Context, connection: u16) {
        log::info!("sink {} has lost the connection; reconnecting", self.flow.sink);
        *self = Source {
            closing: self.closing,
            buffer: std::mem::take(&mut self.buffer),
            acknowledged: self.acknowledged,
            unsent: self.acknowledged,
            ..Source::new(cx, self.flow, self.offer, connection, self.params, self.rules)
        };
    }

    /// Whether a FIN-ACK is what this source is waiting for.
    pub fn is_finishing(&self) -> bool {
        self.phase == Phase::Finishing
    }

    /// The link to the parent has given up on a message of this connection.
    pub fn handle_first_hop_loss(&mut self, now: Time, body: &Body) {
        if let (Phase::Connecting, Body::Syn { .. }) | (Phase::Finishing, Body::Fin { .. }) =
            (self.phase, body)
        {
            self.retry.0 = now;
        }
    }

    pub fn handle_feedback(&mut self, cx: &mut Context, feedback: &Feedback) {
        let next_expected = unwrap_sequence(feedback.next_expected, self.acknowledged);
        if !(self.acknowledged..=self.unsent).contains(&next_expected) {
            return;
        }
        let (latest, got) = self.feedback;
        let (within, longest_rtt, most_requested) = match self.rules {
            Rules::Paper => (OVERTAKEN_WITHIN, Duration::MAX, usize::MAX),
            Rules::Authors => (AUTHORS_OVERTAKEN_WITHIN, AUTHORS_LONGEST_RTT, MAX_NACKS),
        };
        // Ids wrap, so after a long silence they tell nothing.
        let overtaken =
            latest.wrapping_sub(feedback.id) < within && cx.now - got < self.params.idle_probe;
        if self.phase != Phase::Connecting && overtaken {
            return;
        }
        self.feedback = (feedback.id, cx.now);
        let rtt = feedback.rtt.filter(|&rtt| rtt < longest_rtt);
        self.rtt = rtt.unwrap_or(self.rtt).max(Duration::from_millis(1));
        self.buffer.drain(..(next_expected - self.acknowledged) as usize);
        self.acknowledged = next_expected;
        self.requested
            .extend(feedback.nacks.iter().map(|&nack| unwrap_sequence(nack, next_expected)));
        self.requested.retain(|sequence| (next_expected..self.unsent).contains(sequence));
        while self.requested.len() > most_requested {
            self.requested.pop_last();
        }
        self.adopt_rate(cx, feedback);
        match self.phase {
            Phase::Connecting => (self.phase, self.last_sent) = (Phase::Open, cx.now),
            Phase::Open => {}
            Phase::Finishing => self.retry = (cx.now + self.patience(), 0),
        }
    }

    fn adopt_rate(&mut self, cx: &mut Context, feedback: &Feedback) {
        let rate = match (feedback.rate, &mut self.bucket) {
            (Some(rate), Some(bucket)) if bucket.rate() == rate => None,
            (Some(rate), Some(bucket)) => {
                bucket.set_rate(cx.now, rate);
                Some(rate)
            }
            (Some(rate), None) => {
                self.bucket = Some(Pacer::new(cx, self.rules, rate));
                Some(rate)
            }
            (None, _) => self.offer.demand.filter(|_| self.phase == Phase::Connecting),
        };
        if let Some(rate) = rate {
            cx.report_rate(self.flow, rate);
        }
    }

    pub fn deadline(&self, view: View) -> Option<Time> {
        // Retransmissions need no token, but there is no sense in sending one into a full queue.
        let repair = (!self.requested.is_empty() && self.may_queue(view)).then_some(view.now);
        let next = match self.phase {
            Phase::Connecting | Phase::Finishing => Some(self.retry.0),
            Phase::Open if self.unsent < self.end() => {
                Some(self.last_sent + self.interval().unwrap_or(self.rtt))
            }
            Phase::Open if self.rules == Rules::Authors && !self.may_queue(view) => None,
            Phase::Open if self.closing => Some(view.now),
            Phase::Open => self.probe_interval().map(|interval| self.last_sent + interval),
        };
        earliest([repair, next])
    }

    /// Does one thing that is due.
    pub fn timeout(&mut self, cx: &mut Context) {
        if self.may_queue(cx.view())
            && let Some(sequence) = self.requested.pop_first()
        {
            return self.transmit(cx, sequence, true, false);
        }
        match self.phase {
            Phase::Connecting => {
                let first = self.acknowledged as u16;
                self.send_until_answered(
                    cx,
                    Body::Syn { port: self.flow.port, first, offer: self.offer },
                );
            }
            Phase::Open if self.unsent < self.end() => self.send_next(cx),
            Phase::Open if !self.closing => {
                // A stalled source needs the oldest packet acknowledged. An idle one may have
                // lost its newest, which no later packet will show.
                let sequence = if self.is_stalled() { self.acknowledged } else { self.end() - 1 };
                self.last_sent = cx.now;
                self.transmit(cx, sequence, true, true);
            }
            Phase::Open => (self.phase, self.retry) = (Phase::Finishing, (cx.now, 0)),
            Phase::Finishing => self.send_until_answered(cx, Body::Fin { end: self.end() as u16 }),
        }
    }

    /// The time between new packets, if there is a rate.
    fn interval(&self) -> Option<Duration> {
        let assigned = self.bucket.map(|bucket| bucket.rate());
        [assigned, self.offer.demand].into_iter().flatten().map(|rate| rate.interval()).max()
    }

    fn probe_interval(&self) -> Option<Duration> {
        let interval = self.interval().unwrap_or_default();
        if self.is_stalled() {
            return Some(match (self.rules, self.bucket) {
                (Rules::Authors, Some(bucket)) => {
                    self.rtt.max(bucket.rate().interval()).min(AUTHORS_LONGEST_RTT) * 2
                }
                // A rate of min(r/2, 1/RTT).
                _ => self.rtt.max(interval * 2),
            });
        }
        (!self.buffer.is_empty()).then(|| self.params.idle_probe.max(interval * 4))
    }

    fn patience(&self) -> Duration {
        match (self.rules, self.phase) {
            (Rules::Paper, _) => self.params.handshake_timeout.max(self.rtt * 2),
            (Rules::Authors, Phase::Finishing) => AUTHORS_FIN_TIMEOUT,
            (Rules::Authors, _) => self.params.handshake_timeout,
        }
    }

    fn send_until_answered(&mut self, cx: &mut Context, body: Body) {
        let unanswered = (self.retry.1 + 1).min(MAX_BACKOFF);
        let wait = match self.rules {
            Rules::Paper => cx.rng.around(self.patience() * unanswered),
            Rules::Authors => self.patience(),
        };
        self.retry = (cx.now + wait, unanswered);
        let body = Message { connection: self.connection, body }.encode();
        // The last one may not have left yet, as under a tight budget.
        if !cx.view().queue.iter().any(|packet| packet.body == body) {
            cx.send_up(self.flow.sink, body, None);
        }
    }

    fn send_next(&mut self, cx: &mut Context) {
        if let Some(bucket) = &mut self.bucket {
            self.rate_limited = cx.now - bucket.ready_at() < bucket.rate().interval() / 2;
            bucket.take(cx.now);
        }
        self.last_sent = cx.now;
        self.unsent += 1;
        self.transmit(cx, self.unsent - 1, false, false);
    }

    fn transmit(&self, cx: &mut Context, sequence: i64, retransmission: bool, probe: bool) {
        let payload = &self.buffer[(sequence - self.acknowledged) as usize];
        let data = Data {
            sequence: sequence as u16,
            retransmission,
            wants_feedback: probe || 2 * self.buffer.len() > self.params.buffer,
            rate_limited: self.rate_limited,
            rate: self.bucket.map(|bucket| bucket.rate()),
            feedback_id: self.feedback.0,
            held: Some(cx.now - self.feedback.1),
            wide: self.rules == Rules::Authors,
            payload: &payload.bytes,
        };
        let message = Message { connection: self.connection, body: Body::Data(data) };
        cx.send_up(self.flow.sink, message.encode(), payload.stamp);
    }
}
