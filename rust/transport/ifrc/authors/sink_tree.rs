//! A node's place in the tree of one sink: its rate, its parent's, and the timer that paces its flows.

use super::constants::{Constants, Steps, packets_per_second};
use super::neighbours::News;
use super::rate::NodeRate;
use super::wire::Advert;
use crate::base::{Duration, FlowKey, NodeId, Port, Rate, Time};
use crate::transport::Context;
use std::collections::BTreeMap;

/// The rate moves this long after a tick, so that the tick's packets are in the queue by then.
const HANDOVER: Duration = Duration::from_micros(1);

#[derive(Clone, Copy, Debug)]
struct Source {
    weight: f64,
    /// The packets that it may send. Each tick brings its weight, and unused ones do not add up.
    credit: f64,
}

#[derive(Clone, Debug)]
pub struct SinkTree {
    sink: NodeId,
    pub rate: NodeRate,
    /// Until the parent is heard it counts as being at r_init, which keeps the node there.
    parent: Advert,
    /// A parent that has been heard to relay to this sink. Its beacons are for some other.
    relaying_parent: Option<NodeId>,
    tick: Time,
    /// The flows have had this tick's credit, and the rate is yet to move.
    handing_over: bool,
    sources: BTreeMap<Port, Source>,
    /// The rate that the flows were last told.
    reported: Steps,
}

impl SinkTree {
    /// `wired` if the sink is reached over a backhaul, where no parent limits the node.
    pub fn new(cx: &mut Context, constants: &Constants, sink: NodeId, wired: bool) -> SinkTree {
        let rate = NodeRate::new(constants);
        let mut parent = Advert { state: rate.state, ssthresh: rate.ssthresh, child: None };
        if wired {
            parent.state.rate = constants.radio;
        }
        // The first tick comes as if the rate were from 1 to 2 times r_init, in 16 steps.
        let jitter = Steps::from(cx.rng.u16() % 16) * constants.initial / 15;
        SinkTree {
            sink,
            rate,
            parent,
            relaying_parent: None,
            tick: cx.now + constants.period(rate.state.rate + jitter),
            handing_over: false,
            sources: BTreeMap::new(),
            reported: rate.state.rate,
        }
    }

    pub fn open(&mut self, cx: &mut Context, port: Port, weight: f64) {
        self.sources.insert(port, Source { weight, credit: 0.0 });
        self.report(cx, port, weight);
    }

    pub fn close(&mut self, port: Port) {
        self.sources.remove(&port);
    }

    pub fn may_send(&self, port: Port) -> bool {
        self.sources.get(&port).is_some_and(|source| source.credit >= 1.0)
    }

    pub fn sent(&mut self, port: Port) {
        self.sources.entry(port).and_modify(|source| source.credit -= 1.0);
    }

    pub fn deadline(&self) -> Time {
        if self.handing_over { self.tick + HANDOVER } else { self.tick }
    }

    pub fn timeout(&mut self, cx: &mut Context, constants: &Constants, queue: f64) {
        self.handing_over = !self.handing_over;
        if self.handing_over {
            self.tick = cx.now;
            for Source { weight, credit } in self.sources.values_mut() {
                *credit = (credit.fract() + *weight).max(credit.floor());
            }
        } else {
            self.rate.tick(constants, self.parent.state.rate, queue);
            self.tick = self.tick + constants.period(self.rate.state.rate);
            self.report_change(cx);
        }
    }

    /// A frame of `from` for `towards`, which is `None` for a beacon, may tell the parent's state.
    pub fn note_parent(
        &mut self,
        cx: &Context,
        from: NodeId,
        towards: Option<NodeId>,
        advert: Advert,
    ) {
        let is_for_this_tree =
            towards.map_or(self.relaying_parent != Some(from), |sink| sink == self.sink);
        if is_for_this_tree && cx.parent(self.sink) == Some(from) {
            self.parent = advert;
            self.relaying_parent = towards.and(Some(from));
        }
    }

    /// What follows each frame that the node hears.
    pub fn react(
        &mut self,
        cx: &mut Context,
        constants: &Constants,
        queue: f64,
        news: News,
        advert: &Advert,
    ) {
        self.rate.check_queue(constants, queue);
        if self.rate.follow(constants, news.interferer, advert.ssthresh, &self.parent) {
            let tenths: Steps = [0, 2, 8, 10][usize::from(cx.rng.u16() % 4)];
            self.tick =
                cx.now + constants.period(self.rate.state.rate + tenths * constants.initial / 10);
            self.handing_over = false;
        }
        self.report_change(cx);
    }

    fn report_change(&mut self, cx: &mut Context) {
        if std::mem::replace(&mut self.reported, self.rate.state.rate) != self.reported {
            self.sources.iter().for_each(|(&port, source)| self.report(cx, port, source.weight));
        }
    }

    fn report(&self, cx: &mut Context, port: Port, weight: f64) {
        let rate = Rate(weight * packets_per_second(self.rate.state.rate).0);
        cx.report_rate(FlowKey { sink: self.sink, port }, rate);
    }
}
