//! Flows: what a user asks for, and how a transport names them.

use super::{BadInput, Duration, NodeId, Port, Rate, bad_input, check_range, seconds};
use serde::Serialize;

/// A flow's place in the results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlowId(pub u32);

/// A flow as its source knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FlowKey {
    pub sink: NodeId,
    pub port: Port,
}

/// What an application tells the transport when it opens a flow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Offer {
    /// `None` for a source that always has more to send.
    pub demand: Option<Rate>,
    pub weight: f64,
}

/// A flow as the user describes it. Times are seconds from the moment that sources start.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct FlowPlan {
    pub source: NodeId,
    /// `None` for the nearest sink.
    pub sink: Option<NodeId>,
    pub start: f64,
    pub stop: Option<f64>,
    pub packets: Option<u64>,
    pub demand: Option<f64>,
    pub weight: f64,
}

impl FlowPlan {
    /// The longest time that a user may give, in seconds: over 100 days.
    pub const LONGEST: f64 = 1e7;
    /// How long sources send if neither a time nor a number of packets is given, in seconds.
    pub const DEFAULT_DURATION: f64 = 300.0;

    pub fn check_rate(name: &str, rate: f64) -> Result<(), BadInput> {
        check_range(name, rate, 1e-4..=1e4, "packets/s")
    }

    pub fn check_packets(name: &str, packets: u64) -> Result<(), BadInput> {
        check_range(name, packets as f64, 1.0..=1e9, "packets")
    }

    pub fn check_time(name: &str, time: f64) -> Result<(), BadInput> {
        check_range(name, time, 0.0..=FlowPlan::LONGEST, "s")
    }

    pub fn check(&self) -> Result<(), BadInput> {
        if self.sink == Some(self.source) {
            return Err(bad_input!("a node cannot send to itself; choose another sink"));
        }
        FlowPlan::check_time("start", self.start)?;
        if let Some(stop) = self.stop {
            FlowPlan::check_time("stop", stop)?;
            if stop <= self.start {
                return Err(bad_input!(
                    "a flow starts at {} s and stops at {stop} s, so it would send nothing; \
                     start it sooner, or give a later stop or a longer duration",
                    self.start
                ));
            }
        }
        self.packets.map_or(Ok(()), |packets| FlowPlan::check_packets("packets", packets))?;
        self.demand.map_or(Ok(()), |demand| FlowPlan::check_rate("demand", demand))?;
        check_range("weight", self.weight, 1e-3..=1e3, "")
    }

    pub fn offer(&self) -> Offer {
        Offer { demand: self.demand.map(Rate), weight: self.weight }
    }

    pub fn starts(&self) -> Duration {
        seconds(self.start)
    }

    pub fn stops(&self) -> Option<Duration> {
        self.stop.map(seconds)
    }
}
