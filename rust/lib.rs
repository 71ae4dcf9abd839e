//! Congestion control for wireless sensor networks, inside ns-3.
//!
//! The product is the `wsn` command and the ns-3 module: see the README. The Rust modules are
//! internal, and each imports only from those listed after it.

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "cli")]
mod report;

#[cfg(feature = "cli")]
mod sim;
#[cfg(feature = "cli")]
mod study;

#[cfg(feature = "cli")]
mod scenario;

#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;

mod bridge;

mod experiment;

mod node;

mod transport;

mod metrics;
mod net;
mod readings;
mod topology;

mod input;

mod base;

#[cfg(test)]
mod tests;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
