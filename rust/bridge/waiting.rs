//! Packets that have reached their sink, and wait for a socket to listen on their port.

use crate::base::Action;
use std::cell::Cell;
use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

/// The deliveries that wait at one node. Flows go by their numbers.
pub struct Waiting {
    /// By the flows that have no listener, the oldest first.
    held: BTreeMap<u32, Vec<Action>>,
    released: VecDeque<Action>,
    /// How many wait in the whole network.
    total: Rc<Cell<u64>>,
}

impl Waiting {
    pub fn new(total: Rc<Cell<u64>>) -> Waiting {
        Waiting { held: BTreeMap::new(), released: VecDeque::new(), total }
    }

    /// The flow's deliveries wait from now on.
    pub fn hold(&mut self, flow: u32) {
        self.held.entry(flow).or_default();
    }

    pub fn release(&mut self, flow: u32) {
        // Any of the flow's deliveries that remain from an earlier release are newer than these.
        let deliveries = self.held.remove(&flow).unwrap_or_default();
        deliveries.into_iter().rev().for_each(|delivery| self.released.push_front(delivery));
    }

    /// The next delivery that has been released.
    pub fn poll(&mut self) -> Option<Action> {
        self.released.pop_front().inspect(|_| self.total.set(self.total.get() - 1))
    }

    /// The action's flow, if the action is a delivery that has to wait.
    pub fn flow_to_wait(&self, action: &Action) -> Option<u32> {
        let Action::Deliver { payload, .. } = action else {
            return None;
        };
        Some(payload.stamp?.flow.0).filter(|flow| self.held.contains_key(flow))
    }

    pub fn keep(&mut self, flow: u32, delivery: Action) {
        self.held.entry(flow).or_default().push(delivery);
        self.total.set(self.total.get() + 1);
    }
}
