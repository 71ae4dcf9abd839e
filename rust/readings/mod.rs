//! What the sensors read: a generated field, or a user's files.

mod field;
mod file;
mod layout;
mod remarks;
mod samples;
mod shapes;
mod sheet;
mod timing;
mod titles;

pub use field::{Field, ReadingsParams};
pub use file::{Recording, Request};

use crate::base::{Duration, NodeId};
use std::rc::Rc;

/// A reading travels as a single-precision number at the start of a payload.
pub const READING_BYTES: usize = 4;
/// The sampling rate of a flow that needs one and has no demand (Ahmadi et al. 2010, 5.1).
pub const USUAL_RATE: f64 = 0.2;

#[derive(Clone)]
pub enum Readings {
    Generated(Rc<Field>),
    Recorded(Rc<Recording>),
}

fn step(time: Duration, interval: Duration) -> u64 {
    (time.as_nanos() / interval.as_nanos().max(1)) as u64
}

impl Readings {
    /// What a node that samples at this interval reads, this long after sources started. `None` in a gap.
    pub fn value(&self, node: NodeId, time: Duration, interval: Duration) -> Option<f32> {
        match self {
            Readings::Generated(field) => Some(field.value(node, time)),
            Readings::Recorded(recording) => recording.value(node, step(time, interval)),
        }
    }

    /// When a file that is played at this interval is over.
    pub fn end(&self, interval: Duration) -> Option<Duration> {
        let Readings::Recorded(recording) = self else { return None };
        Some(Duration::from_nanos((interval.as_nanos() as u64).saturating_mul(recording.steps)))
    }

    pub fn has_ended(&self, time: Duration, interval: Duration) -> bool {
        matches!(self, Readings::Recorded(recording) if step(time, interval) >= recording.steps)
    }
}
