//! A whole network of nodes: what the user asked of it, and the course of its run.
//!
//! This is the experimenter's view. No protocol can reach it.

mod checks;
mod effect;
mod failure;
mod plan;
mod run;
mod supply;
mod variant;

pub use effect::Platform;
pub use failure::Failure;
pub use plan::{Plan, Route};
pub use run::Run;
