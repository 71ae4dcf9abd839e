//! The sink's end of every connection to it (Paek and Govindan 2010, 3.3, 3.7 and 3.8).

use super::reassembly::{Novelty, Reassembly};
use super::rtt::RttEstimator;
use super::wire::{Body, Data, Feedback, MAX_NACKS, Message};
use super::{Connection, Observation, RateControl, RecoveryParams};
use crate::base::{Duration, NodeId, Offer, Payload, Port, Rate, Rules, Stamp, Time, earliest};
use crate::transport::Context;
use std::collections::BTreeMap;

/// Connections that are over or silent are remembered, up to this many for each source and port,
/// so that their stragglers are recognised and a source that was only cut off can carry on.
const REMEMBERED: usize = 4;
/// However slow a flow is, it may miss this many packets in a row before it counts as dead.
const SILENT_PACKETS: u32 = 8;

struct Receiver {
    port: Port,
    offer: Offer,
    lists: Reassembly,
    rtt: RttEstimator,
    /// It has a share of the rate.
    active: bool,
    /// The FIN has come.
    ending: bool,
    last_heard: Time,
    /// The rate that the source last said it was using.
    rate_in_use: Option<Rate>,
}

impl Receiver {
    fn is_complete(&self) -> bool {
        self.ending && self.lists.missing_count() == 0
    }

    fn expires_at(&self, expiry: Duration, assigned: Option<Rate>) -> Time {
        let rates = [assigned, self.rate_in_use, self.offer.demand].into_iter().flatten();
        self.last_heard
            + rates.map(|rate| rate.interval() * SILENT_PACKETS).fold(expiry, Duration::max)
    }
}

pub struct Sink<C> {
    params: RecoveryParams,
    control: C,
    receivers: BTreeMap<Connection, Receiver>,
    next_sweep: Option<Time>,
}

fn reply(cx: &mut Context, to: Connection, body: Body) {
    cx.send_down(to.source, Message { connection: to.number, body }.encode());
}

impl<C: RateControl> Sink<C> {
    pub fn new(params: RecoveryParams, control: C) -> Sink<C> {
        Sink { params, control, receivers: BTreeMap::new(), next_sweep: None }
    }

    pub fn handle_syn(
        &mut self,
        cx: &mut Context,
        id: Connection,
        port: Port,
        first: u16,
        offer: Offer,
    ) {
        if !self.receivers.contains_key(&id) {
            self.retire_earlier(cx, id.source, port);
            let receiver = Receiver {
                port,
                offer,
                lists: Reassembly::new(first),
                rtt: RttEstimator::default(),
                active: false,
                ending: false,
                last_heard: cx.now,
                rate_in_use: None,
            };
            self.receivers.insert(id, receiver);
        }
        self.hear(cx, id);
        self.answer(cx, id);
    }

    pub fn handle_data(
        &mut self,
        cx: &mut Context,
        id: Connection,
        data: Data,
        stamp: Option<Stamp>,
    ) {
        self.hear(cx, id);
        let Some(receiver) = self.receivers.get_mut(&id) else {
            return reply(cx, id, Body::Reset);
        };
        let Some(novelty) =
            receiver.lists.insert(data.sequence, Payload { bytes: data.payload.to_vec(), stamp })
        else {
            return;
        };
        while let Some(payload) = receiver.lists.pop_in_order() {
            cx.deliver(id.source, receiver.port, payload);
        }
        if let Some(held) = data.held {
            receiver.rtt.sample(cx.now, data.feedback_id, held);
        }
        receiver.rate_in_use = data.rate;
        let completes = receiver.is_complete() && novelty == Novelty::Repair;
        if completes && C::RULES == Rules::Paper {
            return self.answer(cx, id);
        }
        let seen = Observation {
            data: &data,
            novelty,
            lists: &receiver.lists,
            rtt: receiver.rtt.average(),
        };
        let tell = self.control.observe(cx, id, seen);
        if C::RULES == Rules::Authors {
            if completes {
                Self::deactivate(cx, &mut self.control, id, receiver);
            }
            if tell || completes {
                self.answer(cx, id);
            }
            return;
        }

        // The four conditions of 3.7, and its limit of one feedback in each RTO.
        let wanted = receiver.lists.missing_count() > 0
            || tell
            || novelty == Novelty::Acknowledged
            || data.wants_feedback;
        if wanted && receiver.rtt.feedback_allowed(cx.now) {
            self.answer(cx, id);
        }
    }

    pub fn handle_fin(&mut self, cx: &mut Context, id: Connection, end: u16) {
        let Some(receiver) = self.receivers.get_mut(&id) else {
            return reply(cx, id, Body::Reset);
        };
        receiver.lists.expect_until(end);
        receiver.ending = true;
        if C::RULES == Rules::Authors && !receiver.is_complete() {
            self.control.observe_fin(cx.now, id, &receiver.lists);
        } else {
            // It sends nothing new from here on, so it needs no share, and its lists no longer tell
            // how long a repair takes.
            Self::deactivate(cx, &mut self.control, id, receiver);
        }
        self.answer(cx, id);
    }

    /// Sends feedback, or the FIN-ACK if there is nothing left to ask for.
    fn answer(&mut self, cx: &mut Context, id: Connection) {
        let Some(receiver) = self.receivers.get_mut(&id) else {
            return;
        };
        if receiver.is_complete() {
            return reply(cx, id, Body::FinAck);
        }
        let mut feedback = Feedback {
            id: receiver.rtt.feedback_sent(cx.now),
            rate: self.control.rate(id),
            rtt: receiver.rtt.average(),
            next_expected: receiver.lists.next_expected(),
            nacks: receiver.lists.missing().take(MAX_NACKS).collect(),
        };
        self.control.complete_feedback(cx.now, id, &mut feedback);
        reply(cx, id, Body::Feedback(feedback));
    }

    /// Notes a sign of life, and gives the flow a share if it has none.
    fn hear(&mut self, cx: &mut Context, id: Connection) {
        let Some(receiver) = self.receivers.get_mut(&id) else {
            return;
        };
        receiver.last_heard = cx.now;
        if !receiver.active && !receiver.ending {
            receiver.active = true;
            self.control.join(cx, id, receiver.port, receiver.offer);
            self.next_sweep.get_or_insert(cx.now + self.params.expiry / 4);
        }
    }

    fn deactivate(cx: &mut Context, control: &mut C, id: Connection, receiver: &mut Receiver) {
        if std::mem::take(&mut receiver.active) {
            control.leave(cx, id);
        }
    }

    /// A new connection from a port means that the earlier ones from it are over.
    fn retire_earlier(&mut self, cx: &mut Context, source: NodeId, port: Port) {
        let of_source = Connection { source, number: 0 }..=Connection { source, number: u16::MAX };
        let mut earlier = Vec::new();
        for (&id, receiver) in
            self.receivers.range_mut(of_source).filter(|(_, old)| old.port == port)
        {
            Self::deactivate(cx, &mut self.control, id, receiver);
            earlier.push((receiver.last_heard, id));
        }
        if earlier.len() >= REMEMBERED
            && let Some((_, oldest)) = earlier.iter().min()
        {
            self.receivers.remove(oldest);
        }
    }

    pub fn deadline(&self) -> Option<Time> {
        earliest([self.next_sweep, self.control.deadline()])
    }

    pub fn timeout(&mut self, cx: &mut Context) {
        for id in self.control.timeout(cx) {
            self.answer(cx, id);
        }
        if self.next_sweep.is_some_and(|due| due <= cx.now) {
            self.sweep(cx);
        }
    }

    /// Takes their shares from sources that have fallen silent. The paper has no such rule, but
    /// without one a source that died while congested would block every increase.
    fn sweep(&mut self, cx: &mut Context) {
        self.next_sweep = None;
        for (&id, receiver) in self.receivers.iter_mut().filter(|(_, receiver)| receiver.active) {
            if cx.now >= receiver.expires_at(self.params.expiry, self.control.rate(id)) {
                log::info!("the flow from {} has expired", id.source);
                Self::deactivate(cx, &mut self.control, id, receiver);
            } else {
                self.next_sweep = Some(cx.now + self.params.expiry / 4);
            }
        }
    }
}
