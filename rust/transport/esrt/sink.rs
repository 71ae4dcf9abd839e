//! The sink's count of what it receives in each interval, and its decision.

use super::EsrtParams;
use super::rule::State;
use super::wire::Data;
use crate::base::{NodeId, Port, Rate, Time};
use crate::transport::Ageing;

const MOST_FLOWS: usize = 32768;
/// A flow is required of until it has been silent for this many intervals, and packets at the rate.
const SILENCE: u32 = 6;
/// A rate that has not changed is sent again after this many intervals, for those that missed it.
const REPEAT: u32 = 5;
/// A source with no demand is asked for at most this many times what it counts as offering.
const BACKLOGGED_REACH: f64 = 10.0;

pub struct Sink {
    params: EsrtParams,
    /// Each flow's demand.
    flows: Ageing<(NodeId, Port), Option<Rate>>,
    /// f. Until the first decision, sources send what they offer.
    rate: Option<f64>,
    received: u32,
    congested: bool,
    state: (State, u32),
    unsaid: u32,
}

impl Sink {
    pub fn new(params: EsrtParams) -> Sink {
        let (flows, state) = (Ageing::new(MOST_FLOWS), (State::InBand, 0));
        Sink { params, flows, rate: None, received: 0, congested: false, state, unsaid: 0 }
    }

    pub fn count(&mut self, now: Time, source: NodeId, data: Data) {
        let slowest = self.rate.unwrap_or(f64::INFINITY).min(self.offer(data.demand));
        let gap = self.params.interval.max(Rate(slowest).interval());
        self.flows.insert((source, data.port), data.demand, now + gap * SILENCE);
        self.received += 1;
        self.congested |= data.congested;
    }

    fn offer(&self, demand: Option<Rate>) -> f64 {
        demand.map_or(self.params.backlogged_rate, |demand| demand.0)
    }

    pub fn is_idle(&self, now: Time) -> bool {
        self.flows.iter(now).next().is_none()
    }

    /// Ends an interval. Gives eta, and the rate if the sources are to be told.
    pub fn decide(&mut self, now: Time) -> Option<(f64, Option<Rate>)> {
        let params = self.params;
        let demands: Vec<_> = self.flows.iter(now).map(|(_, demand)| *demand).collect();
        let offers = || demands.iter().map(|&demand| self.offer(demand));
        let rate = self.rate.or(offers().reduce(f64::max)).filter(|_| !demands.is_empty())?;
        let required = params.required * offers().sum::<f64>() * params.interval.as_secs_f64();
        let reach = |demand: &Option<Rate>| {
            demand.map_or(BACKLOGGED_REACH * params.backlogged_rate, |demand| demand.0)
        };
        let highest = demands.iter().map(reach).fold(0.0, f64::max);

        let eta = f64::from(std::mem::take(&mut self.received)) / required;
        let state = State::of(&params, eta, std::mem::take(&mut self.congested));
        self.state = (state, if state == self.state.0 { self.state.1 + 1 } else { 1 });
        let next = state.next_rate(&params, rate, eta, self.state.1).min(highest);
        log::debug!("{state:?} at eta = {eta:.2}; from {rate:.3} to {next:.3} packets/s");
        self.rate = Some(next);
        self.unsaid = if next == rate { (self.unsaid + 1) % REPEAT } else { 0 };
        Some((eta, (self.unsaid == 0).then_some(Rate(next))))
    }
}
