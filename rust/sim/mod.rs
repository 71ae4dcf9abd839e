//! Hands a scenario to the C++ runner, which builds it in ns-3 and runs it.

#![allow(unsafe_code)]

mod environment;
mod job;
mod provenance;
mod registry;

pub use environment::Environment;
pub use provenance::{Digests, sha256};

use crate::bridge::deployment::deployment;
use crate::metrics::Document;
use crate::scenario::{Medium, Scenario};
use std::path::Path;

#[cxx::bridge(namespace = "ns3::wsn::job")]
mod ffi {
    struct Setting {
        /// 0xffff for every node.
        node: u16,
        key: String,
        value: String,
    }

    struct Route {
        node: u16,
        sink: u16,
        parent: u16,
    }

    /// A sink of 0xffff is the nearest. A stop, packet count or demand of 0 is none.
    struct Flow {
        source: u16,
        sink: u16,
        start: f64,
        stop: f64,
        packets: u64,
        demand: f64,
        weight: f64,
    }

    /// An end of 0 is none.
    struct Failure {
        node: u16,
        start: f64,
        end: f64,
    }

    /// A checked scenario. Times are seconds.
    struct Job {
        run: u64,
        transport: String,
        routing: String,
        settings: Vec<Setting>,
        sinks: Vec<u16>,
        backhaul: Vec<u16>,
        routes: Vec<Route>,
        flows: Vec<Flow>,
        failures: Vec<Failure>,
        payload: u32,
        /// Empty for the generated field.
        readings: String,
        warmup: f64,
        link_loss: f64,
        /// A path's bytes; empty for no traces.
        folder: Vec<u8>,
        pcap: bool,
    }

    struct Outcome {
        json: String,
        /// Why the traces could not be written, if they could not.
        trace_error: String,
    }

    extern "Rust" {
        type Progress<'a>;
        fn update(self: &Progress, share: f64, seconds: f64);
    }

    unsafe extern "C++" {
        include!("runner.h");
        #[namespace = "ns3::wsn::ffi"]
        type Deployment = crate::bridge::ffi::Deployment;
        #[cxx_name = "Run"]
        fn run(job: &Job, deployment: &Deployment, progress: &Progress) -> Outcome;
    }
}

/// Is told the share of the sending that is done, and the simulated seconds so far.
pub struct Progress<'a>(pub &'a dyn Fn(f64, f64));

impl Progress<'_> {
    fn update(&self, share: f64, seconds: f64) {
        self.0(share, seconds);
    }
}

/// What to write besides the result.
#[derive(Clone, Copy)]
pub struct Outputs<'a> {
    pub folder: Option<&'a Path>,
    pub pcap: bool,
}

/// Runs a simulation, of which a process can run one. `description` is from [`Digests::describe`].
/// With the result comes the reason why its traces could not be written, if there is one.
pub fn run(
    scenario: &Scenario,
    description: serde_json::Value,
    outputs: Outputs,
    progress: &Progress,
) -> serde_json::Result<(Document, Option<String>)> {
    let Scenario { plan, network, medium, .. } = scenario;
    let hardware = network.radio.hardware(&plan.settings);
    let deployment =
        deployment(&network.topology, &network.graph, hardware, *medium == Medium::Fast);
    crate::bridge::hand_over(plan);
    let outcome = ffi::run(&job::job(scenario, outputs), &deployment, progress);
    let mut document: Document = serde_json::from_str(&outcome.json)?;
    document.scenario = description;
    document.warn(scenario.warnings.clone());
    Ok((document, Some(outcome.trace_error).filter(|error| !error.is_empty())))
}
