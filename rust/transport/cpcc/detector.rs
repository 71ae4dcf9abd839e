//! Congestion detection, which the protocol treats as a black box (3.3).

use super::params::{CpccParams, DetectorName};
use crate::base::Duration;
use crate::transport::View;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Congested,
    Normal,
    Underused,
}

pub trait Detector {
    /// Asked before each reading is sent. `interval` is the time between readings.
    fn status(&mut self, view: View, interval: Duration) -> Status;
}

pub fn detector(params: &CpccParams) -> Box<dyn Detector> {
    match params.detector {
        DetectorName::Delay => Box::new(Delay(params.delay)),
        DetectorName::Buffer => Box::new(Buffer(params.buffer)),
    }
}

fn status(view: View, congested: bool) -> Status {
    match view.queue.len() {
        0 => Status::Underused,
        _ if congested => Status::Congested,
        _ => Status::Normal,
    }
}

/// The paper's: a threshold on the length of the output buffer.
struct Buffer(usize);

impl Detector for Buffer {
    fn status(&mut self, view: View, _: Duration) -> Status {
        status(view, view.queue.len() >= self.0)
    }
}

/// A node has one array on its way at a time, so its buffer is short even when it is congested.
/// This tells a packet that is stuck from one that is just passing.
struct Delay(f64);

impl Detector for Delay {
    fn status(&mut self, view: View, interval: Duration) -> Status {
        let longest = interval.mul_f64(self.0);
        status(view, view.queue.iter().any(|packet| view.now - packet.arrived >= longest))
    }
}
