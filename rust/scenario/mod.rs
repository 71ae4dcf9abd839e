//! A run's input: read from a file and the flags, then checked and resolved.

mod file;
mod flows;
mod input;
mod network;
mod radio;
mod resolve;

pub use file::read_file;
pub use input::{Input, NetworkInput};
pub use network::{Network, all_settings};
pub use radio::{Medium, Radio, simulator_groups};
pub use resolve::Scenario;
