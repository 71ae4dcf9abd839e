//! What one flow's two applications saw.

use super::estimation::Errors;
use super::results::{FlowResult, Obstacle, Status};
use crate::base::{Duration, FlowPlan, Names, NodeId, Port};

/// How a packet that reached the sink's application stood among those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Newest,
    /// A later one came first.
    Overtaken,
    Duplicate,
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
    pub exhausted: bool,
    pub generated: u64,
    delivered: u64,
    /// A bit for each packet, set once it is delivered.
    seen: Vec<u64>,
    newest: Option<u32>,
    /// Deliveries between the warm-up and the stop, and after the stop.
    measured: u64,
    late: u64,
    last_delivery: Duration,
}

impl FlowRecord {
    pub fn new(plan: FlowPlan, port: Port) -> FlowRecord {
        FlowRecord {
            sink: plan.sink,
            plan,
            port,
            opened: false,
            open: false,
            interrupted: None,
            exhausted: false,
            generated: 0,
            delivered: 0,
            seen: Vec::new(),
            newest: None,
            measured: 0,
            late: 0,
            last_delivery: Duration::ZERO,
        }
    }

    pub fn is_over(&self) -> bool {
        self.exhausted && !self.open
    }

    /// `time` and `warmup` count from the moment that sources started.
    pub fn deliver(&mut self, time: Duration, warmup: Duration, sequence: u32) -> Order {
        let (word, bit) = (sequence as usize / 64, 1 << (sequence % 64));
        self.seen.resize(self.seen.len().max(word + 1), 0);
        if self.seen[word] & bit != 0 {
            return Order::Duplicate;
        }
        self.seen[word] |= bit;
        self.delivered += 1;
        self.last_delivery = time;
        if time >= warmup {
            let late = self.plan.stops().is_some_and(|stop| time > stop);
            *(if late { &mut self.late } else { &mut self.measured }) += 1;
        }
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
            .fold(f64::from(u8::from(self.exhausted)), f64::max)
            .min(1.0)
    }

    /// A flow that ran until its stop is measured up to that stop, so that the drain does not
    /// flatter it. Any other is measured up to its last delivery.
    fn goodput(&self, end: Duration, warmup: Duration) -> Option<f64> {
        let from = self.plan.starts().max(warmup);
        let sent_all = self.plan.packets == Some(self.generated);
        let (packets, until) = match self.plan.stops() {
            Some(stop) if !sent_all => (self.measured, stop.min(end)),
            _ if self.delivered == 0 => (0, end),
            _ => (self.measured + self.late, self.last_delivery),
        };
        (until > from).then(|| packets as f64 / (until - from).as_secs_f64())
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

    /// `end` counts from the moment that sources started.
    pub fn result(
        &self,
        names: &Names,
        end: Duration,
        warmup: Duration,
        errors: Errors,
        obstacle: Option<Obstacle>,
    ) -> FlowResult {
        let status = self.status();
        FlowResult {
            source: names.of(self.plan.source),
            sink: self.sink.map(|sink| names.of(sink)),
            weight: self.plan.weight,
            demand: self.plan.demand,
            hops: None,
            generated: self.generated,
            delivered: self.delivered,
            goodput: self.goodput(end, warmup),
            estimation_error: errors.estimation(),
            summary_error: errors.summary(),
            status,
            abandoned: self.missing_before(self.interrupted.unwrap_or(0)),
            obstacle: obstacle
                .filter(|_| !matches!(status, Status::Finished | Status::Interrupted)),
        }
    }
}
