//! What a reader has to know before trusting a result. docs/results.md lists the kinds.

use super::choices;
use serde::{Deserialize, Serialize};
use std::fmt;

choices! {
    /// Programs tell warnings apart by this, as the words of a message may change.
    #[derive(Deserialize, PartialOrd, Ord)]
    pub enum WarningKind {
        InputFile = "input-file",
        NoEffect = "no-effect",
        NoEffectWithTransport = "no-effect-with-transport",
        SinkChoice = "sink-choice",
        Unreachable = "unreachable",
        UnplayedReadings = "unplayed-readings",
        NotAsPublished = "not-as-published",
        Asleep = "asleep",
        SlowStart = "slow-start",
        LateFailure = "late-failure",
        SinkFailure = "sink-failure",

        StuckRadio = "stuck-radio",
        FlowMonitor = "flow-monitor",
        UncountedSignal = "uncounted-signal",
        UnboundPort = "unbound-port",
        BatteryModel = "battery-model",

        NoRoutes = "no-routes",
        BatteryEmpty = "battery-empty",
        FlowProblem = "flow-problem",
        Refused = "refused",
        HeldBack = "held-back",
        GivenUp = "given-up",
        NotSteady = "not-steady",
        NotMeasured = "not-measured",
        FailureNotReached = "failure-not-reached",
        EarlyProjection = "early-projection",
        EarlierRelease = "earlier-release",
    }
}

/// When a warning is given. Each is printed once, at that time, and all are stored in the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// It follows from the input alone.
    Input,
    /// The ns-3 module noticed it while the simulation ran.
    Simulation,
    /// It follows from the measurements.
    Measurement,
}

impl WarningKind {
    pub fn stage(self) -> Stage {
        use WarningKind::*;
        match self {
            InputFile
            | NoEffect
            | NoEffectWithTransport
            | SinkChoice
            | SinkFailure
            | Unreachable
            | UnplayedReadings
            | NotAsPublished
            | Asleep
            | SlowStart
            | LateFailure => Stage::Input,
            StuckRadio | FlowMonitor | UncountedSignal | UnboundPort | BatteryModel => {
                Stage::Simulation
            }
            NoRoutes | BatteryEmpty | FlowProblem | Refused | HeldBack | GivenUp | NotSteady
            | NotMeasured | FailureNotReached | EarlyProjection | EarlierRelease => {
                Stage::Measurement
            }
        }
    }

    pub fn says(self, message: impl Into<String>) -> Warning {
        Warning { kind: self, message: message.into(), setting: None }
    }

    /// Says that something which the user gave is not used. `reason` follows "has no effect".
    pub fn of_setting(self, setting: &str, reason: &str) -> Warning {
        Warning {
            setting: Some(setting.into()),
            ..self.says(format!("{setting} has no effect{reason}"))
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Warning {
    pub kind: WarningKind,
    pub message: String,
    /// The setting that has no effect, in a warning of such a kind.
    #[serde(skip)]
    pub setting: Option<String>,
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}
