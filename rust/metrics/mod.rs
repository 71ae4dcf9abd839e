//! Events in, results out: the same for every transport, and trusting none.

mod energy;
mod flow;
mod ledger;
mod recorder;
mod results;
mod table;
mod traces;

pub use energy::{EnergyParams, RadioUsage};
pub use recorder::{Recorder, RunParams};
pub use results::{Document, Measurements};
#[cfg(feature = "cli")]
pub use table::{Align, columns};
pub use traces::{Traces, write_whole};
