//! What one flow's two applications saw.

use super::estimation::Errors;
use super::latency::Latencies;
use super::offered::Offered;
use super::results::{FlowResult, Obstacle, Status, share};
use crate::base::{Duration, FlowPlan, Names, NodeId, Port, seconds};

/// How a packet that reached the sink's application stood among those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Newest,
    /// A later one came first.
    Overtaken,
    Duplicate,
}

/// The measuring window and the run's own end, from the moment that sources started.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: Duration,
    pub end: Duration,
    pub elapsed: Duration,
}

/// How a transfer ended.
#[derive(Clone, Copy, Debug)]
enum Ending {
    /// It came to its natural end at this time, with losses or without.
    Done(Duration),
    /// Its source was still waiting to go on at this time, when it was given up or came to its stop.
    Stalled(Duration),
    /// Its source died, or the simulation was stopped.
    Cut,
}

#[derive(Clone, Debug)]
pub struct FlowRecord {
    pub plan: FlowPlan,
    pub port: Port,
    pub sink: Option<NodeId>,
    pub opened: bool,
    pub open: bool,
    /// The packets that it had generated when it last lost its connection.
    pub interrupted: Option<u64>,
    /// When its application had nothing more to send. Times count from the moment that sources started.
    pub exhausted: Option<Duration>,
    ending: Option<Ending>,
    /// Whether it had no path when that was last looked at.
    pub is_blocked: bool,
    pub offered: Offered,
    pub generated: u64,
    pub delivered: u64,
    /// A bit for each packet, set once it is delivered.
    seen: Vec<u64>,
    newest: Option<u32>,
    /// Deliveries between the warm-up and the stop.
    pub measured: u64,
    /// When a packet of it was last generated or delivered.
    last_progress: Duration,
    pub latencies: Latencies,
}

impl FlowRecord {
    pub fn new(plan: FlowPlan, port: Port, offered: Offered) -> FlowRecord {
        FlowRecord {
            sink: plan.sink,
            plan,
            port,
            opened: false,
            open: false,
            interrupted: None,
            exhausted: None,
            ending: None,
            is_blocked: false,
            offered,
            generated: 0,
            delivered: 0,
            seen: Vec::new(),
            newest: None,
            measured: 0,
            last_progress: Duration::ZERO,
            latencies: Latencies::default(),
        }
    }

    pub fn is_over(&self) -> bool {
        self.exhausted.is_some() && !self.open
    }

    /// Whether it ends when it runs out of packets, and not at a given time.
    pub fn is_transfer(&self) -> bool {
        self.plan.stops().is_none_or(|stop| self.exhausted.is_some_and(|time| time < stop))
    }

    pub fn is_past_its_stop(&self, time: Duration) -> bool {
        self.plan.stops().is_some_and(|stop| time > stop)
    }

    /// Whether all that it had to send has arrived.
    pub fn is_complete(&self) -> bool {
        self.exhausted.is_some() && self.delivered == self.generated
    }

    /// Whether there is nothing left to wait for.
    pub fn is_done(&self) -> bool {
        self.is_over() && self.is_complete()
    }

    /// When the interval of the last packet of a transfer with a rate is over, once that has been
    /// sent. A time that ended with the packet itself would give n packets in n - 1 intervals.
    pub fn last_turn_ends(&self) -> Option<Duration> {
        self.exhausted.filter(|_| self.is_transfer())?;
        let end = self.plan.starts() + seconds(self.generated as f64 / self.plan.demand?);
        Some(self.plan.stops().map_or(end, |stop| stop.min(end)))
    }

    /// Whether it is a transfer that has yet to end.
    pub fn is_under_way(&self) -> bool {
        self.is_transfer() && self.ending.is_none() && !self.has_run_its_course()
    }

    /// Fixes how a transfer ended, whatever a drain may still deliver.
    pub fn end(&mut self, time: Duration, is_stalled: bool) {
        self.ending = Some(if is_stalled { Ending::Stalled(time) } else { self.ending() });
    }

    fn ending(&self) -> Ending {
        self.ending.unwrap_or(match self.has_run_its_course() {
            true => Ending::Done(self.last_progress),
            false => Ending::Cut,
        })
    }

    /// Whether it is a transfer that came to its natural end before any stop, with losses or without.
    pub fn has_run_its_course(&self) -> bool {
        self.is_transfer()
            && (self.is_complete() || self.status() == Status::Finished)
            && !self.is_past_its_stop(self.last_progress)
    }

    pub fn generate(&mut self, time: Duration) {
        self.generated += 1;
        self.last_progress = time;
    }

    pub fn deliver(&mut self, time: Duration, warmup: Duration, sequence: u32) -> Order {
        let (word, bit) = (sequence as usize / 64, 1 << (sequence % 64));
        self.seen.resize(self.seen.len().max(word + 1), 0);
        if self.seen[word] & bit != 0 {
            return Order::Duplicate;
        }
        self.seen[word] |= bit;
        self.delivered += 1;
        self.last_progress = time;
        self.measured += u64::from(time >= warmup && !self.is_past_its_stop(time));
        let overtaken = self.newest > Some(sequence);
        self.newest = self.newest.max(Some(sequence));
        if overtaken { Order::Overtaken } else { Order::Newest }
    }

    /// How far the sending has got, from 0 to 1.
    pub fn progress(&self, time: Duration) -> f64 {
        let by_packets = self.plan.packets.map(|packets| self.generated as f64 / packets as f64);
        let by_time = self.plan.stop.map(|stop| time.as_secs_f64() / stop);
        by_packets
            .into_iter()
            .chain(by_time)
            .fold(f64::from(u8::from(self.exhausted.is_some())), f64::max)
            .min(1.0)
    }

    /// The seconds from its start or the window's, to `end` or its stop.
    pub fn seconds_until(&self, span: Span, end: Duration) -> f64 {
        let end = self.plan.stops().map_or(end, |stop| stop.min(end));
        end.saturating_sub(self.plan.starts().max(span.start)).as_secs_f64()
    }

    /// Where the time ends that its goodput is taken over, unless its stop comes first.
    fn goodput_end(&self, span: Span) -> Duration {
        match (self.ending(), self.plan.packets) {
            (Ending::Done(end), _) => {
                end.max(self.last_turn_ends().unwrap_or_default().min(span.elapsed))
            }
            (Ending::Stalled(end), _) => end,
            _ if self.measured == 0 || !self.is_transfer() => span.elapsed,
            // Its own last delivery would make it look as fast as the others.
            (Ending::Cut, Some(packets)) => span.end.max(self.would_end(packets, span)),
            (Ending::Cut, None) => span.end,
        }
    }

    /// When all its packets would have been sent: at its rate, or else at the pace that it had.
    fn would_end(&self, packets: u64, span: Span) -> Duration {
        let start = self.plan.starts();
        let at_pace = || {
            let time = self.last_progress.saturating_sub(start).as_secs_f64();
            span.elapsed.min(start + seconds(time * packets as f64 / self.generated as f64))
        };
        self.plan.demand.map_or_else(at_pace, |demand| start + seconds(packets as f64 / demand))
    }

    /// For a transfer that got under way and was not finished, the time up to which it is measured.
    pub fn unfinished_until(&self, span: Span) -> Option<Duration> {
        self.ending.filter(|ending| !matches!(ending, Ending::Done(_)) && self.measured > 0)?;
        Some(self.goodput_end(span).min(self.plan.stops().unwrap_or(Duration::MAX)))
    }

    fn goodput(&self, span: Span) -> Option<f64> {
        let time = self.seconds_until(span, self.goodput_end(span));
        (time > 0.0).then(|| self.measured as f64 / time)
    }

    /// The seconds that a number of packets took to get into the transport, if that is far more
    /// than their rate asks for.
    fn held_back(&self) -> Option<f64> {
        let at_rate = self.plan.packets? as f64 / self.plan.demand?;
        let taken =
            self.exhausted.filter(|_| self.is_transfer())?.saturating_sub(self.plan.starts());
        Some(taken.as_secs_f64())
            .filter(|&taken| taken > 2.0 * at_rate && self.interrupted.is_none())
    }

    fn status(&self) -> Status {
        match self {
            FlowRecord { opened: false, .. } => Status::NeverStarted,
            FlowRecord { generated: 0, open: true, .. } => Status::NeverConnected,
            _ if !self.is_over() => Status::Unfinished,
            FlowRecord { interrupted: Some(_), .. } => Status::Interrupted,
            _ => Status::Finished,
        }
    }

    /// How many of the packets before this one have not been delivered.
    fn missing_before(&self, end: u64) -> u64 {
        let is_seen = |sequence: &u64| {
            self.seen
                .get((sequence / 64) as usize)
                .is_some_and(|word| word >> (sequence % 64) & 1 == 1)
        };
        end - (0..end).filter(is_seen).count() as u64
    }

    /// Readings that a later one has reached the sink ahead of, and those that are still awaited.
    pub fn superseded_and_awaited(&self) -> (u64, u64) {
        let passed = self.newest.map_or(0, |newest| u64::from(newest) + 1);
        (passed - self.delivered, self.generated - passed)
    }

    pub fn result(
        &self,
        names: &Names,
        span: Span,
        errors: Errors,
        obstacle: Option<Obstacle>,
        offered: Option<u64>,
    ) -> FlowResult {
        // A packet of this very instant has been generated, and is not yet counted as offered.
        let offered = offered.map(|offered| offered.max(self.generated));
        let is_whole = self.delivered > 0 && offered.is_none_or(|all| all == self.delivered);
        let status = match self.status() {
            // Its stop came before its transport took a packet.
            Status::Finished if self.generated == 0 && offered != Some(0) => Status::NeverConnected,
            status => status,
        };
        FlowResult {
            source: names.of(self.plan.source),
            sink: self.sink.map(|sink| names.of(sink)),
            weight: self.plan.weight,
            demand: self.plan.demand,
            hops: None,
            generated: self.generated,
            delivered: self.delivered,
            offered,
            refused: offered.map(|offered| offered - self.generated),
            delivery_of_offered: offered.and_then(|offered| share(self.delivered, offered)),
            goodput: self.goodput(span),
            latency_p50: self.latencies.quantile(0.5),
            latency_p95: self.latencies.quantile(0.95),
            jitter: self.latencies.jitter(),
            held_back: self.held_back(),
            completion_time: (self.is_transfer() && self.is_complete() && is_whole)
                .then(|| self.last_progress.saturating_sub(self.plan.starts()).as_secs_f64()),
            estimation_error: errors.estimation(),
            summary_error: errors.summary(),
            status,
            abandoned: self.missing_before(self.interrupted.unwrap_or(0)),
            obstacle: obstacle
                .filter(|_| !matches!(status, Status::Finished | Status::Interrupted)),
        }
    }
}
