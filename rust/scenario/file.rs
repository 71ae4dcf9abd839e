//! Scenario files.

use super::input::{FlowGroup, Input, NetworkInput};
use super::network::{all_settings, assignment};
use super::suggest::check_not_a_flag;
use super::{from_table, read_toml, units, with_dotted_keys};
use crate::base::{BadInput, Name, bad_input, printable};
use crate::topology::is_built_in;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;
use toml::{Table, Value};

const FORMAT: u32 = 1;

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: Option<u32>,
    transport: Option<String>,
    variant: Option<String>,
    topology: Option<String>,
    topology_format: Option<String>,
    sinks: Option<Vec<Name>>,
    gateways: Option<Vec<Name>>,
    sources: Option<Vec<Name>>,
    radio: Option<String>,
    radio_channel: Option<u32>,
    routing: Option<String>,
    #[serde(default, deserialize_with = "units::rate::deserialize")]
    rate: Option<f64>,
    #[serde(default, deserialize_with = "units::time::deserialize")]
    duration: Option<f64>,
    #[serde(default, deserialize_with = "units::packets::deserialize")]
    packets: Option<u64>,
    #[serde(default, deserialize_with = "units::time::deserialize")]
    warmup: Option<f64>,
    #[serde(default, deserialize_with = "units::bytes::deserialize")]
    payload: Option<usize>,
    #[serde(default, deserialize_with = "units::ratio::deserialize")]
    link_loss: Option<f64>,
    readings: Option<Paths>,
    quantity: Option<String>,
    #[serde(default, deserialize_with = "units::budget::deserialize")]
    budget: Option<f64>,
    #[serde(default, deserialize_with = "units::period::deserialize")]
    wake_interval: Option<f64>,
    #[serde(
        default,
        deserialize_with = "units::one_or_more",
        skip_serializing_if = "Vec::is_empty"
    )]
    battery: Vec<String>,
    #[serde(default)]
    fail: Vec<String>,
    run: Option<u64>,
    medium: Option<String>,
    #[serde(default)]
    set: Table,
    #[serde(default)]
    flows: Vec<FlowGroup>,
    #[serde(default)]
    parents: BTreeMap<String, Name>,
    #[serde(default)]
    node: BTreeMap<String, Table>,
}

#[derive(Deserialize, Serialize)]
#[serde(untagged, expecting = "expected a path in quotes, or a list of them")]
enum Paths {
    One(String),
    More(Vec<String>),
}

impl Paths {
    fn of(mut paths: Vec<String>) -> Option<Paths> {
        if paths.len() > 1 { Some(Paths::More(paths)) } else { paths.pop().map(Paths::One) }
    }

    fn list(self) -> Result<Vec<String>, BadInput> {
        match self {
            Paths::One(path) => Ok(vec![path]),
            Paths::More(paths) if paths.is_empty() => {
                Err(bad_input!("readings is empty; list some files, or leave the key out"))
            }
            Paths::More(paths) => Ok(paths),
        }
    }
}

fn beside(folder: &Path, path: &str) -> String {
    folder.join(path).to_string_lossy().into_owned()
}

/// A misspelt built-in name stays as it is, so that the error can offer the right one.
fn topology_beside(folder: &Path, spec: &str) -> String {
    let is_path = !is_built_in(spec) && (spec.contains(['/', '.']) || folder.join(spec).exists());
    if is_path { beside(folder, spec) } else { spec.into() }
}

/// Makes the paths in a scenario count from `folder`.
pub fn anchor_paths(scenario: &mut Table, folder: &Path) {
    if let Some(Value::String(spec)) = scenario.get_mut("topology") {
        *spec = topology_beside(folder, spec);
    }
    let readings = match scenario.get_mut("readings") {
        Some(Value::Array(paths)) => paths.as_mut_slice(),
        other => other.map(std::slice::from_mut).unwrap_or_default(),
    };
    for path in readings {
        if let Value::String(path) = path {
            *path = beside(folder, path);
        }
    }
}

pub fn read_file(path: &Path) -> Result<Input, BadInput> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut file: File = read_toml(path, FORMAT)?;
    file.topology = file.topology.map(|spec| topology_beside(folder, &spec));
    let mut input = file.input().map_err(|error| error.at(printable(&path.to_string_lossy())))?;
    input.readings.iter_mut().for_each(|path| *path = beside(folder, path));
    Ok(input)
}

fn assignments(table: &Table) -> Vec<(String, String)> {
    let text = |value: Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    with_dotted_keys(table).into_iter().map(|(key, value)| (key, text(value))).collect()
}

fn listed(key: &str, names: Option<Vec<Name>>) -> Result<Vec<Name>, BadInput> {
    match names {
        Some(names) if names.is_empty() => {
            Err(bad_input!("{key} is empty; list some nodes, or leave the key out"))
        }
        names => Ok(names.unwrap_or_default()),
    }
}

impl File {
    fn input(self) -> Result<Input, BadInput> {
        let settings = assignments(&self.set);
        let mut trial = all_settings();
        settings
            .iter()
            .try_for_each(|(key, value)| check_not_a_flag(key).and_then(|()| trial.set(key, value)))
            .map_err(|error| error.at("[set]"))?;
        let of_node = |(node, table): (&String, &Table)| {
            let node = Name::new(node);
            assignments(table).into_iter().map(move |(key, value)| (node.clone(), key, value))
        };
        for group in &self.flows {
            listed("a group's sources", group.sources.clone())?;
        }
        Ok(Input {
            transport: self.transport,
            variant: self.variant,
            topology: self.topology,
            network: NetworkInput {
                topology_format: self.topology_format,
                sinks: listed("sinks", self.sinks)?,
                gateways: self.gateways.unwrap_or_default(),
                radio: self.radio,
                radio_channel: self.radio_channel,
                payload: self.payload,
                set: settings.iter().map(|(key, value)| format!("{key}={value}")).collect(),
            },
            sources: listed("sources", self.sources)?,
            routing: self.routing,
            rate: self.rate,
            duration: self.duration,
            packets: self.packets,
            warmup: self.warmup,
            link_loss: self.link_loss,
            readings: self.readings.map(Paths::list).transpose()?.unwrap_or_default(),
            quantity: self.quantity,
            budget: self.budget,
            wake_interval: self.wake_interval,
            battery: self.battery,
            fail: self.fail,
            run: self.run,
            medium: self.medium,
            flows: self.flows,
            parents: self
                .parents
                .into_iter()
                .map(|(node, parent)| (Name::new(&node), parent))
                .collect(),
            node_settings: self.node.iter().flat_map(of_node).collect(),
        })
    }
}

impl Input {
    pub fn from_table(scenario: Table) -> Result<Input, BadInput> {
        from_table::<File>(scenario)?.input()
    }

    /// As a scenario file would have it.
    pub fn into_table(self) -> Result<Table, BadInput> {
        let any = |names: Vec<Name>| Some(names).filter(|names| !names.is_empty());
        let setting =
            |text: &String| assignment(text).map(|(key, value)| (key.into(), value.into()));
        let mut node = BTreeMap::<String, Table>::new();
        for (name, key, value) in self.node_settings {
            node.entry(name.raw()).or_default().insert(key, value.into());
        }
        let file = File {
            format: None,
            transport: self.transport,
            variant: self.variant,
            topology: self.topology,
            topology_format: self.network.topology_format,
            sinks: any(self.network.sinks),
            gateways: any(self.network.gateways),
            sources: any(self.sources),
            radio: self.network.radio,
            radio_channel: self.network.radio_channel,
            routing: self.routing,
            rate: self.rate,
            duration: self.duration,
            packets: self.packets,
            warmup: self.warmup,
            payload: self.network.payload,
            link_loss: self.link_loss,
            readings: Paths::of(self.readings),
            quantity: self.quantity,
            budget: self.budget,
            wake_interval: self.wake_interval,
            battery: self.battery,
            fail: self.fail,
            run: self.run,
            medium: self.medium,
            set: self.network.set.iter().map(setting).collect::<Result<_, _>>()?,
            flows: self.flows,
            parents: self.parents.into_iter().map(|(node, parent)| (node.raw(), parent)).collect(),
            node,
        };
        Table::try_from(file).map_err(|error| {
            bad_input!("a value does not fit a scenario file: {error}; give a smaller one")
        })
    }
}
