//! A cluster's head: it estimates the intensity, tells the clusters upstream, and allocates rates
//! to the flows that start in its cluster (Karenos et al. 2005, 3.1 to 3.4).

use super::allocation::{self, Allocation, total};
use super::intensity::intensity;
use super::model::estimated_rate;
use super::wire::{Bottleneck, FlowName, FlowSpec, Update};
use super::{CobraParams, TABLE_SIZE};
use crate::base::{NodeId, Rate, Time};
use crate::transport::Ageing;

/// A running flow is told a new rate only if that differs from its own by this share.
const WORTH_TELLING: f64 = 0.02;

/// A flow as one marked packet showed it in this cluster.
#[derive(Clone, Copy)]
pub struct Observation {
    pub name: FlowName,
    pub spec: FlowSpec,
    /// The source itself sent the packet.
    pub starts_here: bool,
    /// The cluster from which it entered, the neighbour that leads there, and the highest
    /// intensity on its way so far.
    pub entry: Option<(NodeId, NodeId, f64)>,
    pub until: Time,
}

/// What a sentinel has to send.
#[derive(Default)]
pub struct Round {
    /// Each with the neighbour that it goes to first.
    pub updates: Vec<(NodeId, Update)>,
    pub grants: Vec<(FlowName, Option<Rate>)>,
}

pub struct Sentinel {
    params: CobraParams,
    id: NodeId,
    policy: Box<dyn Allocation>,
    loads: Ageing<NodeId, f64>,
    /// The active flows that cross the cluster, and those of them that start in it.
    flows: Ageing<FlowName, FlowSpec>,
    own_flows: Ageing<FlowName, FlowSpec>,
    /// The highest intensity that each flow met before it came here.
    peaks: Ageing<FlowName, f64>,
    /// By sink and cluster: the neighbour that leads there.
    upstream: Ageing<(NodeId, NodeId), NodeId>,
    /// By sink and cluster: its last update, and when that was measured.
    downstream: Ageing<(NodeId, NodeId), (Bottleneck, Time)>,
    /// Rates lately admitted, which the updates may not count yet.
    reserved: Ageing<FlowName, f64>,
    /// R_tot at the last estimate.
    last_total: f64,
    /// R_est and the intensity that it came from, while the cluster is loaded.
    estimate: Option<(f64, f64)>,
    last_round: Time,
}

impl Sentinel {
    pub fn new(params: CobraParams, id: NodeId) -> Sentinel {
        Sentinel {
            params,
            id,
            policy: allocation::policy(&params),
            loads: Ageing::new(TABLE_SIZE),
            flows: Ageing::new(TABLE_SIZE),
            own_flows: Ageing::new(TABLE_SIZE),
            peaks: Ageing::new(TABLE_SIZE),
            upstream: Ageing::new(TABLE_SIZE),
            downstream: Ageing::new(TABLE_SIZE),
            reserved: Ageing::new(TABLE_SIZE),
            last_total: 0.0,
            estimate: None,
            last_round: Time(0),
        }
    }

    pub fn hear_load(&mut self, now: Time, member: NodeId, load: f64) {
        self.loads.insert(member, load, now + self.params.lifetime());
    }

    pub fn observe(&mut self, Observation { name, spec, starts_here, entry, until }: Observation) {
        if let Some((cluster, via, peak)) = entry {
            self.upstream.insert((name.1.sink, cluster), via, self.params.path_expiry(until));
            self.peaks.insert(name, peak, until);
        }
        if spec.rate.is_none() {
            self.flows.remove(name);
            self.own_flows.remove(name);
            self.peaks.remove(name);
            return;
        }
        self.flows.insert(name, spec, until);
        if starts_here {
            self.own_flows.insert(name, spec, until);
        }
    }

    /// Says whether to pass the news on now, which makes updates climb the path in one wave.
    pub fn hear_update(&mut self, now: Time, update: Update) -> bool {
        let key = (update.sink, update.from);
        // Paths can weave between clusters, and bring a cluster's own update back.
        if update.bottleneck.cluster == self.id {
            self.downstream.remove(key);
            return false;
        }
        let measured = Time(now.0.saturating_sub(update.age.as_nanos() as u64));
        let lifetime = self.params.lifetime();
        let until = (now + lifetime).min(measured + lifetime * 2);
        self.downstream.insert(key, (update.bottleneck, measured), until);
        now - self.last_round >= self.params.interval.mul_f64(0.7)
    }

    fn active(&self, now: Time) -> Vec<FlowSpec> {
        self.flows.iter(now).map(|(_, spec)| *spec).collect()
    }

    /// Tunes the model to the last interval. Returns the cluster's own intensity.
    pub fn estimate(&mut self, now: Time) -> f64 {
        let CobraParams { chi, threshold, gain, update_threshold, couple, .. } = self.params;
        let own = intensity(self.loads.iter(now).map(|(_, load)| *load));
        let peaks = self.peaks.iter(now).filter(|_| couple).map(|(_, peak)| *peak);
        let gamma = peaks.fold(own, f64::max);
        // The loads are about an interval old, so they go with the total of that time.
        let present = total(&self.active(now));
        let total = std::mem::replace(&mut self.last_total, present);
        self.estimate = (gamma > update_threshold && total > 0.0 && present > 0.0).then(|| {
            let tuned = estimated_rate(chi, total, gamma, threshold);
            (self.estimate.map_or(tuned, |(old, _)| old + gain * (tuned - old)), gamma)
        });
        own
    }

    /// The tightest of this cluster and those on the way to `sink`, and when it was measured.
    pub fn bottleneck(&self, now: Time, sink: NodeId) -> Option<(Bottleneck, Time)> {
        let own = self.estimate.map(|(estimate, intensity)| {
            let headroom = self.policy.headroom(estimate, &self.active(now));
            (Bottleneck { cluster: self.id, intensity, headroom }, now)
        });
        let heard = self.downstream.iter(now).filter(|(key, _)| key.0 == sink);
        let all = own.into_iter().chain(heard.map(|(_, bottleneck)| *bottleneck));
        all.min_by(|a, b| a.0.headroom.total_cmp(&b.0.headroom))
    }

    pub fn answer(&mut self, now: Time, name: FlowName, spec: FlowSpec) -> Option<Rate> {
        // Its grant was lost.
        if let Some(&rate) = self.reserved.get(now, name) {
            return Some(Rate(rate));
        }
        let reserved: f64 = self.reserved.iter(now).map(|(_, rate)| rate).sum();
        let bottleneck = self.bottleneck(now, name.1.sink).map(|(bottleneck, _)| bottleneck);
        // The last flow that was admitted has not shown its load yet.
        if bottleneck.is_none() && reserved > 0.0 && spec.rate.is_none() {
            return None;
        }
        let left = |bottleneck: Bottleneck| Bottleneck {
            headroom: bottleneck.headroom - reserved,
            ..bottleneck
        };
        let rate = self.policy.allocate(spec, bottleneck.map(left))?;
        if spec.rate.is_none() && self.policy.reserves() {
            self.reserved.insert(name, rate.0, now + self.params.lifetime());
        }
        Some(rate)
    }

    /// Whether no update from downstream has set off a round in the last interval.
    pub fn is_round_due(&self, now: Time) -> bool {
        now - self.last_round >= self.params.interval.mul_f64(0.85)
    }

    pub fn round(&mut self, now: Time) -> Round {
        self.last_round = now;
        let mut round = Round::default();
        for ((sink, to), &via) in self.upstream.iter(now) {
            if let Some((bottleneck, measured)) = self.bottleneck(now, sink) {
                let update = Update { from: self.id, to, sink, bottleneck, age: now - measured };
                round.updates.push((via, update));
            }
        }
        for (name, &spec) in self.own_flows.iter(now) {
            let bottleneck = self.bottleneck(now, name.1.sink).map(|(bottleneck, _)| bottleneck);
            let rate = self.policy.allocate(spec, bottleneck);
            let differs = |(new, old): (Rate, Rate)| (new.0 / old.0 - 1.0).abs() > WORTH_TELLING;
            if rate.zip(spec.rate).is_some_and(differs) {
                round.grants.push((name, rate));
            }
        }
        round
    }
}
