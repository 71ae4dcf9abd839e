//! The highest fixed rate that a network sustains, by search, and the bound on it from the tree.

use super::quantity::{SUSTAINED, sustained};
use super::{Estimate, Fault, Store, Task, Watcher, run_all};
use crate::base::{BadInput, FlowPlan, bad_input, unknown};
use crate::metrics::Document;
use crate::scenario::{Input, NetworkInput, anchor_paths};
use serde::Serialize;

pub const TRANSPORTS: [&str; 2] = ["reliable", "best-effort"];
/// The search ends when a rate that fails is within this factor of one that holds.
const PRECISION: f64 = 1.02;
/// The factor by which it moves until it has one of each.
const STRIDE: f64 = 1.5;
/// With fewer packets from a source than this, the loss of one is more than the 5 %.
const FEWEST_PACKETS: f64 = 20.0;
const HIGHEST_RATE: f64 = 1e4;

pub fn check_transport(name: &str) -> Result<(), BadInput> {
    match TRANSPORTS.contains(&name) {
        true => Ok(()),
        false => Err(unknown("transport of a fixed rate", name, &TRANSPORTS)),
    }
}

/// Runs what a search asks for.
pub struct Runner<'a> {
    pub store: &'a mut Store,
    pub jobs: usize,
    pub watcher: &'a dyn Watcher,
}

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    BadInput(#[from] BadInput),
    #[error("{0}")]
    Search(String),
}

/// The search for one run number. Rates are packets/s for each source.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Search {
    pub run: u64,
    /// The highest that held.
    pub rate: Option<f64>,
    /// The lowest that did not.
    pub fails_at: Option<f64>,
    /// Of the tree at `rate`.
    pub contention_factor: Option<u64>,
}

#[derive(Serialize)]
pub struct Capacity {
    pub rate: f64,
    pub interval: Option<[f64; 2]>,
    /// `link_rate` over the contention factor.
    pub bound: Option<f64>,
    /// What one perfect link carries with the same radio and payload.
    pub link_rate: f64,
    pub contention_factor: Option<f64>,
    pub transport: String,
    pub runs: Vec<Search>,
}

impl Search {
    fn next(&self, guess: f64) -> Option<f64> {
        let next = match (self.rate, self.fails_at) {
            (None, None) => guess,
            (Some(HIGHEST_RATE..), None) => return None,
            (Some(low), None) => (low * STRIDE).min(HIGHEST_RATE),
            (None, Some(high)) => high / STRIDE,
            (Some(low), Some(high)) => (high > PRECISION * low).then(|| (low * high).sqrt())?,
        };
        format!("{next:.3e}").parse().ok()
    }
}

impl Runner<'_> {
    fn results(&mut self, inputs: Vec<Input>) -> Result<Vec<Document>, Failure> {
        let mut tasks = Vec::new();
        for input in inputs {
            let mut scenario = input.into_table()?;
            anchor_paths(&mut scenario, &std::env::current_dir().unwrap_or_default());
            tasks.push(self.store.add(&scenario, false)?.0);
        }
        run_all(&tasks, self.jobs, self.watcher);
        let result = |task: &Task| {
            let reason = |fault: Fault| format!("a run failed: {}", fault.explain(&task.folder));
            task.result().map_err(|fault| Failure::Search(reason(fault)))
        };
        tasks.iter().map(result).collect()
    }

    /// What one link carries, and the rate at which to start: half of the bound from the least-ETX tree.
    fn survey(&mut self, input: &Input) -> Result<(f64, f64), Failure> {
        let own = input.network.clone();
        let set =
            own.set.into_iter().filter(|text| !text.trim().starts_with("topology.")).collect();
        let network =
            NetworkInput { radio: own.radio, payload: own.payload, set, ..NetworkInput::default() };
        let plain = Input {
            transport: Some("best-effort".into()),
            routing: Some("static".into()),
            ..Input::default()
        };
        let link = Input {
            topology: Some("line:2".into()),
            network,
            duration: Some(10.0),
            ..plain.clone()
        };
        let mut glance = Input { rate: Some(1e-3), packets: Some(1), warmup: Some(0.0), ..plain }
            .over(input.clone());
        glance.network.set.push("run.drain=0".into());
        let results = self.results(vec![link, glance])?;
        let [link, tree] = [0, 1].map(|index| &results[index].measurements.summary);
        let link_rate = link.goodput_mean.unwrap_or(0.0);
        Ok((link_rate, (link_rate / 2.0 / tree.contention_factor.unwrap_or(1) as f64).max(1e-3)))
    }

    /// Searches for each run number by itself, starting at the scenario's rate if it has one.
    pub fn capacity(&mut self, mut input: Input, runs: u64) -> Result<Capacity, Failure> {
        let transport = input.transport.get_or_insert(TRANSPORTS[0].into()).clone();
        check_transport(&transport)?;
        let scenario = crate::scenario::Scenario::resolve(&input)?;
        let cut_off = scenario
            .plan
            .flows
            .iter()
            .map(|flow| flow.source)
            .filter(|source| scenario.network.paths[source.index()].is_none());
        let cut_off: Vec<_> = cut_off.collect();
        if !cut_off.is_empty() && !scenario.network.changes() {
            return Err(bad_input!("no path leads from {} to a sink, so no rate can be sustained; leave that out with --sources", scenario.plan.names.list(&cut_off)).into());
        }
        let seconds =
            input.duration.unwrap_or(FlowPlan::DEFAULT_DURATION) - input.warmup.unwrap_or(0.0);
        let lowest = if input.packets.is_some() { 1e-3 } else { FEWEST_PACKETS / seconds };
        if scenario.plan.flows.iter().all(|flow| flow.packets.is_none()) {
            // Goodput is taken up to the stop, so the drain would only cost time.
            input.network.set.push("run.drain=0".into());
        }
        let (link_rate, guess) = self.survey(&input)?;
        let guess = input.rate.unwrap_or(guess.max(lowest));

        let first = input.run.unwrap_or(1);
        let mut searches: Vec<_> = (0..runs)
            .map(|offset| Search { run: first.saturating_add(offset), ..Search::default() })
            .collect();
        loop {
            let trials: Vec<_> = searches
                .iter_mut()
                .filter_map(|search| Some((search.next(guess)?, search)))
                .collect();
            if trials.is_empty() {
                return Ok(conclude(transport, link_rate, searches));
            }
            let trial = |(rate, search): &(f64, &mut Search)| {
                Input { rate: Some(*rate), run: Some(search.run), ..Input::default() }
                    .over(input.clone())
            };
            let results = self.results(trials.iter().map(trial).collect())?;
            for ((rate, search), document) in trials.into_iter().zip(results) {
                if sustained(&document) > Some(0.0) {
                    (search.rate, search.contention_factor) =
                        (Some(rate), document.measurements.summary.contention_factor);
                } else if search.rate.is_none() && rate / STRIDE < lowest {
                    return Err(Failure::Search(format!(
                        "even at {rate} packets/s, a source gets under {} % of it in run {}; give a longer --duration, or leave poorly linked nodes out with --sources",
                        SUSTAINED * 100.0,
                        search.run
                    )));
                } else {
                    search.fails_at = Some(rate);
                }
            }
        }
    }
}

fn conclude(transport: String, link_rate: f64, runs: Vec<Search>) -> Capacity {
    let rate = Estimate::of(runs.iter().filter_map(|search| search.rate));
    let factor =
        Estimate::of(runs.iter().filter_map(|search| Some(search.contention_factor? as f64)))
            .map(|factor| factor.mean);
    Capacity {
        rate: rate.map_or(0.0, |rate| rate.mean),
        interval: rate.and_then(|rate| rate.interval),
        bound: factor.map(|factor| link_rate / factor),
        link_rate,
        contention_factor: factor,
        transport,
        runs,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_closes_on_a_threshold_from_either_side() {
        for guess in [0.01, 2.9, 700.0] {
            let mut search = Search::default();
            while let Some(rate) = search.next(guess) {
                *(if rate <= 3.0 { &mut search.rate } else { &mut search.fails_at }) = Some(rate);
            }
            assert!((3.0 / PRECISION..=3.0).contains(&search.rate.unwrap()), "{search:?}");
        }
    }
}
