//! What one flow's two applications saw.

use super::results::{FlowResult, Status};
use crate::base::{Duration, FlowPlan, NodeId, Port, Time};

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
    /// Its connection was lost at least once.
    pub interrupted: bool,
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
            interrupted: false,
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
            FlowRecord { interrupted: true, .. } => Status::Interrupted,
            _ => Status::Finished,
        }
    }

    pub fn result(&self, epoch: Time, now: Time, warmup: Duration) -> FlowResult {
        FlowResult {
            source: self.plan.source,
            sink: self.sink,
            generated: self.generated,
            delivered: self.delivered,
            goodput: self.goodput(now - epoch, warmup),
            status: self.status(),
        }
    }
}
