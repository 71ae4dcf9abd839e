//! Networks: generated or read from a file, and the paths that they offer.

mod embedding;
mod formats;
mod generate;
mod geography;
mod model;
mod motion;
mod office;
mod paths;
mod propagation;
mod radio;
mod request;
mod scene;
mod spec;

#[cfg(feature = "fuzzing")]
pub use formats::Companion;
pub use model::{Leg, Link, Position, Role, Topology};
pub use paths::Graph;
#[cfg(feature = "cli")]
pub use paths::{Path, Paths};
pub use propagation::Propagation;
pub use radio::{Hardware, Radio, simulator_groups};
#[cfg(feature = "fuzzing")]
pub use request::Format;
pub use request::{Request, TopologyParams};
pub use spec::load;
#[cfg(feature = "fuzzing")]
pub use spec::parse_with;
#[cfg(feature = "cli")]
pub use spec::{is_built_in, louder, parse};
