//! When a run is over, and when its transfers end. No figure of the window may depend on the drain,
//! so the drain has no part in the second.

use super::Recorder;
use crate::base::{Duration, FlowId, Rate, Time, parameters};
use crate::metrics::flow::FlowRecord;
use crate::metrics::results::Obstacle;

parameters! {
    pub struct RunParams in "run" {
        /// Longest time that a run goes on after its sources' stop, for the packets still on their way
        drain: Duration = 300.0, "s", 0..=1000000;
        /// Time without a packet sent or delivered after which a transfer is given up; that many wake intervals if those are over 1 s
        patience: Duration = 300.0, "s", 1..=1000000;
    }
}

/// The network counts as empty once nothing has moved for this long.
const QUIET: Duration = Duration::from_secs(1);

/// A time in which no flow sends or delivers anything.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stall {
    pub since: Time,
    /// Some flow was without a path at the last look, which came within this stall.
    was_blocked: bool,
    /// When such a path was first seen again.
    reopened: Option<Time>,
}

impl Stall {
    pub fn starting(since: Time) -> Stall {
        Stall { since, ..Stall::default() }
    }
}

impl Recorder {
    pub(super) fn obstacle(&self, flow: &FlowRecord) -> Option<Obstacle> {
        self.routes.obstacle(flow.plan.source, flow.sink)
    }

    pub(super) fn record_exhaustion(&mut self, now: Time, time: Duration, id: FlowId) {
        let flow = &mut self.flows[id.0 as usize];
        flow.exhausted = Some(time);
        self.exhausted += 1;
        if flow.plan.stop.is_some() {
            self.window.extend(now);
        }
        // A transfer may turn out to end with its last interval, or at its stop.
        let ends = [flow.last_turn_ends(), flow.plan.stops()].into_iter().flatten();
        for later in ends.filter(|&end| end > time).map(|end| now + (end - time)) {
            self.appointments.insert((later, id.0));
            self.requests.push(later);
        }
    }

    pub(super) fn keep_appointments(&mut self, now: Time) {
        // The host's clock may round a wait down.
        let reached = now + Duration::from_micros(1);
        while let Some(&(due, id)) = self.appointments.first().filter(|first| first.0 <= reached) {
            self.appointments.pop_first();
            let (flow, time) = (&self.flows[id as usize], due - self.epoch.unwrap_or(due));
            if flow.last_turn_ends() == Some(time) {
                self.window.extend(now);
            }
            if flow.plan.stops() == Some(time) {
                self.end_transfer(now, id as usize);
            }
        }
    }

    /// Ends a flow if it is a transfer. One that is not done, and whose source is alive, has been
    /// waiting all along.
    fn end_transfer(&mut self, now: Time, index: usize) {
        let flow = &mut self.flows[index];
        if flow.is_transfer() {
            let is_stalled = !flow.has_run_its_course() && !self.routes.is_down(flow.plan.source);
            flow.end(now - self.epoch.unwrap_or(now), is_stalled);
        }
    }

    /// Notes when the path of a transfer comes back during a stall.
    fn watch_paths(&mut self, now: Time) {
        if now - self.stall.since < QUIET || self.stall.reopened.is_some() {
            return;
        }
        for index in 0..self.flows.len() {
            let flow = &self.flows[index];
            let is_blocked = !flow.is_done() && self.obstacle(flow).is_some();
            let was_blocked = std::mem::replace(&mut self.flows[index].is_blocked, is_blocked);
            if self.stall.was_blocked && was_blocked && !is_blocked {
                self.stall.reopened = Some(now);
            }
        }
        self.stall.was_blocked = self.flows.iter().any(|flow| flow.is_blocked);
    }

    /// When a transfer is given up, unless some packet is sent or delivered before then.
    fn deadline(&self, epoch: Time, flow: &FlowRecord) -> Time {
        let Stall { since, reopened, .. } = self.stall;
        let back = (epoch + self.last_recovery).max(reopened.unwrap_or(since));
        // A source that doubles its waits may stay silent for as long again as its path was gone.
        let patience = self.patience.max((back - since) * 2);
        let turn = flow.plan.demand.map_or(Duration::ZERO, |demand| Rate(demand).interval());
        (epoch + flow.plan.starts()).max(back).max(since) + turn + QUIET + patience
    }

    /// Whether the run has ended: all is done, or the drain is up, or a transfer has been given up.
    /// The host asks once a second, and stops at the first yes.
    pub fn is_over(&mut self, now: Time) -> bool {
        let Some(epoch) = self.epoch else {
            return false;
        };
        let time = now - epoch;
        if self.flows.iter().any(|flow| flow.last_turn_ends().is_some_and(|end| time <= end)) {
            return false;
        }
        if self.flows.iter().all(FlowRecord::is_over)
            && self.queues.iter().all(|queue| queue.length == 0)
            && now - self.last_movement >= QUIET
        {
            return true;
        }
        self.watch_paths(now);
        let is_under_way = |flow: &FlowRecord| match flow.plan.stop {
            Some(_) => !flow.is_past_its_stop(time),
            None => now < self.deadline(epoch, flow),
        };
        let undone = || self.flows.iter().filter(|flow| !flow.is_done());
        if undone().any(is_under_way) {
            return false;
        }
        self.gave_up = undone().any(|flow| flow.plan.stop.is_none());
        for index in 0..self.flows.len() {
            if self.gave_up && self.flows[index].plan.stop.is_none() {
                self.end_transfer(now, index);
            }
        }
        self.gave_up || now >= self.last_exhausted + self.drain
    }
}
