//! The vocabulary that every layer shares.

mod absent;
mod action;
mod bundles;
mod condition;
mod error;
mod flow;
mod id;
mod meaning;
mod names;
mod parameters;
mod payload;
mod rate;
mod rng;
mod settings;
mod spelling;
mod time;
mod units;
mod variant;
mod warning;
mod wire;

#[cfg(feature = "cli")]
pub use absent::absent_option;
pub use action::{Action, Cause, Event, IpRequest, RadioRequest};
pub use bundles::Bundles;
pub use condition::Condition;
pub(crate) use error::bad_input;
#[cfg(feature = "cli")]
pub use error::unsupported;
pub use error::{BadInput, check_range, unknown};
pub use flow::{FlowId, FlowKey, FlowPlan, Offer};
pub use id::{NodeId, PacketId, Port};
pub use meaning::bare;
#[cfg(feature = "cli")]
pub use meaning::{parameters_like, synonym};
#[cfg(feature = "cli")]
pub use names::csv_text;
pub use names::{Name, Names, printable};
pub use parameters::{Choice, Group, Kind, Parameter, Spec, Value};
pub(crate) use parameters::{choices, parameters};
pub use payload::{Framed, Payload, Stamp};
pub use rate::Rate;
pub use rng::Rng;
pub use settings::Settings;
#[cfg(feature = "cli")]
pub use spelling::{short_for, slip_for};
pub use time::{Duration, Time, earliest, seconds};
pub use units::{in_unit, whole_in_unit};
pub use variant::{Rules, Variant};
pub use warning::{Stage, Warning, WarningKind};
pub use wire::{Reader, Writer};
