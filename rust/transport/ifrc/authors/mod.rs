//! IFRC as its authors' released code has it (usc-ifrc in TinyOS 1). docs/ifrc.md sets each rule
//! beside the paper's.
//!
//! That code counts rates in whole steps of 0.0001 packets/s, and rounds every result down. At the
//! rates of a large network this changes the slopes, so the arithmetic here is in integers too.

mod base_station;
mod constants;
mod neighbours;
mod node;
mod rate;
mod sink_tree;
mod wire;

pub use constants::{Constants, check};
pub use node::Ifrc;
pub use wire::OVERHEAD_BYTES;
