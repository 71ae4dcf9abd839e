//! A run's input: read from a file and the flags, then checked and resolved.

mod document;
mod effect;
mod file;
mod flows;
mod input;
mod network;
mod resolve;
mod suggest;
mod units;
mod unreachable;

pub use document::{from_table, read_toml, with_dotted_keys};
pub use file::{anchor_paths, read_file};
pub use input::{Input, NetworkInput};
pub use network::{Network, all_settings};
pub use resolve::{Medium, Scenario};
pub use suggest::Meant;
