//! Events in, results out: the same for every transport, and trusting none.

mod contention;
mod doubts;
mod energy;
mod estimation;
mod flow;
mod latency;
mod ledger;
mod lifetime;
mod offered;
mod output;
mod recorder;
mod results;
mod routes;
mod steadiness;
mod table;
mod traces;
mod window;

pub use energy::{BatteryParams, Charge, EnergyParams, PhyParams, RadioUsage, transmit_share};
pub use output::{names, write_whole};
pub use recorder::{Recorder, RunParams};
pub use results::Document;
#[cfg(any(test, feature = "cli"))]
pub use results::Measurements;
#[cfg(feature = "cli")]
pub use results::{NodeResult, Summary};
pub use routes::Repair;
#[cfg(feature = "cli")]
pub use table::{Align, columns, significant};
pub use traces::Traces;
