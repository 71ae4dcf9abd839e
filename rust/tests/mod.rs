//! Tests of whole nodes, on a virtual-time harness. No published figure comes from here.

mod aimd_bp;
mod aodv;
mod backpressure;
mod baselines;
mod cobra;
mod cpcc;
mod facc;
mod harness;
mod hooks;
mod ifrc;
mod ifrc_authors;
#[cfg(feature = "cli")]
mod manual;
mod parsers;
mod rcrt;
mod rcrt_authors;
mod readings;
mod reliability;
mod routing;
mod weir;

pub use harness::Harness;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2007), failure_persistence: None, ..Config::default() }
}
