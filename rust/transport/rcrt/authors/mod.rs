//! RCRT's sink as its authors' released code has it (Tenet for TinyOS 1). docs/rcrt.md sets each
//! rule beside the paper's.
//!
//! That code counts time in whole milliseconds, and gives a rate as the interval between packets.

mod controller;
mod flow;
mod losses;
mod round_trip;
mod total;

pub use controller::Controller;
