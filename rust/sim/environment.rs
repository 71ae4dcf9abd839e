//! The environment variables that change what ns-3 does. ns-3 itself passes over most mistakes in
//! them, and aborts on the rest.

use super::registry::{self, Known};
use crate::base::{BadInput, Warning, WarningKind, bad_input, printable, unknown};
use crate::net::RoutingMode;
use crate::scenario::{Medium, Scenario};
use crate::transport::stock::TCP;
use std::collections::BTreeMap;
use std::env::VarError;

const GLOBALS: &str = "NS_GLOBAL_VALUE";
const ATTRIBUTES: &str = "NS_ATTRIBUTE_DEFAULT";
const RUN: &str = "RngRun";
/// MRG32k3a's second modulus, less one.
const HIGHEST_SEED: u64 = 4_294_944_442;

/// The attributes that the module sets on each object that it makes, whatever their defaults.
const OVERRIDDEN: [&str; 15] = [
    "ns3::TcpL4Protocol::SocketType",
    "ns3::TcpSocket::ConnCount",
    "ns3::TcpSocket::DataRetries",
    "ns3::TcpSocket::InitialCwnd",
    "ns3::TcpSocket::RcvBufSize",
    "ns3::TcpSocket::SegmentSize",
    "ns3::TcpSocket::SndBufSize",
    "ns3::TcpSocketBase::Timestamp",
    "ns3::ConstantRateWifiManager::ControlMode",
    "ns3::ConstantRateWifiManager::DataMode",
    "ns3::WifiPhy::CcaEdThreshold",
    "ns3::WifiPhy::CcaSensitivity",
    "ns3::WifiPhy::TxPowerEnd",
    "ns3::WifiPhy::TxPowerStart",
    "ns3::WifiRemoteStationManager::RtsCtsThreshold",
];

struct Setting {
    variable: &'static str,
    known: Known,
    value: String,
}

/// What the variables set, in the order of the names.
pub struct Environment(Vec<Setting>);

fn check_value(known: &Known, value: &str) -> Result<(), BadInput> {
    let refuse = |mend: &str| bad_input!("{} cannot be '{}'; {mend}", known.name, printable(value));
    match known.name.as_str() {
        "RngSeed" if !value.parse().is_ok_and(|seed| (1..=HIGHEST_SEED).contains(&seed)) => {
            Err(refuse(&format!("give a whole number from 1 to {HIGHEST_SEED}")))
        }
        _ if known.accepts(value) => Ok(()),
        "SimulatorImplementationType" => {
            Err(refuse("give a class such as ns3::DefaultSimulatorImpl"))
        }
        _ => Err(refuse(&format!("give a value of ns-3's type {}", known.values))),
    }
}

fn settings(variable: &'static str) -> Result<Vec<Setting>, BadInput> {
    let text = match std::env::var(variable) {
        Ok(text) => text,
        Err(VarError::NotPresent) => return Ok(Vec::new()),
        Err(VarError::NotUnicode(_)) => return Err(bad_input!("it is not UTF-8; set it again")),
    };
    let (own, others): (Vec<_>, Vec<_>) =
        registry::all().into_iter().partition(|known| known.is_global() == (variable == GLOBALS));
    let (what, elsewhere) =
        if variable == GLOBALS { ("global value", ATTRIBUTES) } else { ("attribute", GLOBALS) };
    let mut settings = BTreeMap::new();
    for part in text.split(';').filter(|part| !part.trim().is_empty()) {
        let (name, value) = part.split_once('=').ok_or_else(|| {
            bad_input!("'{}' has no value; write NAME=VALUE, with ; between two", printable(part))
        })?;
        if others.iter().any(|known| known.name == name) {
            return Err(bad_input!("{name} is no {what}; give it in {elsewhere}"));
        }
        let known = own.iter().find(|known| known.name == name).ok_or_else(|| {
            unknown(what, name, &own.iter().map(|known| &known.name).collect::<Vec<_>>())
        })?;
        check_value(known, value)?;
        let setting = Setting { variable, known: known.clone(), value: value.into() };
        if settings.insert(name, setting).is_some_and(|first| first.value != value) {
            return Err(bad_input!("{name} is given two values; keep one"));
        }
    }
    Ok(settings.into_values().collect())
}

impl Setting {
    /// Says why it has no effect on this scenario, if that is known.
    fn idleness(&self, Scenario { plan, medium, .. }: &Scenario) -> Option<Warning> {
        let Known { name, group, parent, .. } = &self.known;
        let setting = format!("{name} in {}", self.variable);
        let reason = match name.as_str() {
            RUN => ": wsn sets the run number; give --run, or `run` in the scenario",
            "SchedulerType" if *medium == Medium::Fast => " without --medium stock",
            name if OVERRIDDEN.contains(&name)
                || group == "WsnTransport" && parent == "ns3::ObjectBase" =>
            {
                ": wsn sets that attribute itself; `wsn transports` lists what --set can change"
            }
            name if name.starts_with("ns3::Tcp") && plan.protocol.name != TCP.name => {
                let reason = format!(" with {}", plan.protocol.name);
                return Some(WarningKind::NoEffectWithTransport.of_setting(&setting, &reason));
            }
            _ if group == "Aodv" && plan.routing != RoutingMode::Aodv => " without --routing aodv",
            _ if group == "Wifi" && !plan.wifi => " without --radio wifi",
            _ if group == "LrWpan" && plan.wifi => " with --radio wifi",
            _ => return None,
        };
        Some(WarningKind::NoEffect.of_setting(&setting, reason))
    }
}

impl Environment {
    pub fn read() -> Result<Environment, BadInput> {
        let read = |variable| settings(variable).map_err(|error| error.at(variable));
        Ok(Environment(read(GLOBALS)?.into_iter().chain(read(ATTRIBUTES)?).collect()))
    }

    /// Each variable, with a value that has the same effect however it was ordered. It may be empty.
    pub fn variables(&self) -> [(&'static str, String); 2] {
        [GLOBALS, ATTRIBUTES].map(|variable| {
            let own = self.0.iter().filter(|own| own.variable == variable && own.known.name != RUN);
            let parts: Vec<_> =
                own.map(|own| format!("{}={}", own.known.name, own.value)).collect();
            (variable, parts.join(";"))
        })
    }

    /// Names what the variables set, since a forgotten one changes results.
    pub fn notes(&self) -> Vec<String> {
        let note = |(variable, value): (&str, String)| {
            let limit = match variable {
                ATTRIBUTES => {
                    "; a default counts only where wsn makes such an object, and leaves that attribute alone"
                }
                _ => "",
            };
            (!value.is_empty())
                .then(|| format!("ns-3 has {} from {variable}{limit}", printable(&value)))
        };
        self.variables().into_iter().filter_map(note).collect()
    }

    pub fn warnings(&self, scenario: &Scenario) -> Vec<Warning> {
        self.0.iter().filter_map(|setting| setting.idleness(scenario)).collect()
    }
}
