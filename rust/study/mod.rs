//! Many runs, each a process, and what is learnt from them together.

mod batch;
pub mod capacity;
mod claim;
pub mod cluster;
pub mod compare;
mod design;
mod figure;
mod formula;
mod grid;
mod label;
mod measure;
mod outcome;
pub mod papers;
mod quantity;
mod record;
mod row;
mod sawtooth;
mod statistics;
mod store;
mod tidy;
mod timeline;
mod variants;
mod warnings;

pub use batch::{Watcher, run_all};
pub use claim::{Claim, Finding, Verdict};
pub use design::Design;
pub use figure::{Figure, Kind, standard_figures};
pub use label::{Label, Labels};
pub use measure::{Filter, Measure};
pub use outcome::{Outcome, distinct};
pub use quantity::axis_title;
pub use record::{Entry, Record, Study};
pub use statistics::Estimate;
pub use store::{Store, Task, check_task};
pub use tidy::tidy_csv;
pub use warnings::warnings_by_kind;
