//! The vocabulary that every layer shares.

mod action;
mod error;
mod flow;
mod id;
mod parameters;
mod payload;
mod rate;
mod rng;
mod settings;
#[cfg(feature = "cli")]
mod text;
mod time;
mod wire;

pub use action::{Action, Cause, Event, IpRequest};
pub(crate) use error::bad_input;
pub use error::{BadInput, check_range, unknown};
pub use flow::{FlowId, FlowKey, FlowPlan, Offer};
pub use id::{NodeId, PacketId, Port};
pub use parameters::{Choice, Group, Kind, Parameter, Spec, Value};
pub(crate) use parameters::{choices, parameters};
pub use payload::{Payload, Stamp};
pub use rate::Rate;
pub use rng::Rng;
pub use settings::Settings;
#[cfg(feature = "cli")]
pub use text::read_text;
pub use time::{Duration, Time, earliest, seconds};
pub use wire::{Reader, Writer};
