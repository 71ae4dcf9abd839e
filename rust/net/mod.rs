//! The network layer: frames, routes, the forwarding queue and link retries.

mod beacon;
mod budget;
mod duplicates;
mod estimator;
mod forwarder;
mod frame;
mod link;
mod load;
mod lpl;
mod neighbours;
mod packing;
mod persistence;
mod queue;
mod reverse;
mod routing;
mod sleep;
mod tree;

#[cfg(test)]
pub use beacon::Beacon;
pub use beacon::MAX_SINKS;
pub use forwarder::{Arrival, Forwarder, Framing, Role};
pub use frame::{Direction, Frame, Header, Kind, Packet, ROUTED_HEADER_BYTES};
pub use link::{Forwarding, Link, LinkParams, Service, TxOutcome, TxStatus};
pub use load::ChannelTime;
pub use lpl::{Lpl, Sensed};
pub use packing::{Packed, run_capacity};
pub use persistence::LinkState;
pub use queue::Queue;
pub use routing::RoutingMode;
pub use sleep::SleepParams;
pub use tree::RoutingParams;
