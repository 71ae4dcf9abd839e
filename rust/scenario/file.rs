//! Scenario files, in TOML.

use super::input::{FlowGroup, Input, NetworkInput};
use super::network::all_settings;
use crate::base::{BadInput, bad_input, read_text, unknown};
use crate::topology::is_built_in;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::Path;
use toml::{Table, Value};

const FORMAT: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    transport: Option<String>,
    topology: Option<String>,
    sinks: Option<Vec<u16>>,
    gateways: Option<Vec<u16>>,
    sources: Option<Vec<u16>>,
    radio: Option<String>,
    radio_channel: Option<u32>,
    routing: Option<String>,
    rate: Option<f64>,
    duration: Option<f64>,
    packets: Option<u64>,
    warmup: Option<f64>,
    payload: Option<usize>,
    link_loss: Option<f64>,
    #[serde(default)]
    fail: Vec<String>,
    run: Option<u64>,
    medium: Option<String>,
    #[serde(default)]
    set: Table,
    #[serde(default)]
    flows: Vec<FlowGroup>,
    #[serde(default)]
    parents: BTreeMap<String, u16>,
    #[serde(default)]
    node: BTreeMap<String, Table>,
    /// Checked before the rest.
    #[serde(rename = "format")]
    _format: Option<u32>,
}

#[derive(Deserialize)]
struct Version {
    format: Option<u32>,
}

pub fn read_file(path: &Path) -> Result<Input, BadInput> {
    let folder = path.parent().unwrap_or(Path::new(""));
    parse(&read_text(path)?, folder).map_err(|error| error.at(path.display()))
}

/// TOML's complaint with its line, and for an unknown key the nearest valid one.
fn explain(text: &str, error: &toml::de::Error) -> BadInput {
    let message = error.message().trim();
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let explained = match quoted.split_first() {
        Some((key, valid)) if message.starts_with("unknown field") => unknown("key", key, valid),
        _ => bad_input!(
            "{}",
            message
                .replace("u16", "a node id")
                .replace("f64", "a number")
                .replace("a sequence", "a list such as [0]")
        ),
    };
    let before = error.span().and_then(|span| text.get(..span.start));
    before.map_or(explained.clone(), |before| {
        explained.at(format!("line {}", before.matches('\n').count() + 1))
    })
}

/// Dotted keys with their values, however the table nests them.
fn flatten(prefix: &str, table: &Table) -> Vec<(String, String)> {
    let entry = |(name, value): (&String, &Value)| match value {
        Value::Table(inner) => flatten(&format!("{prefix}{name}."), inner),
        Value::String(text) => vec![(format!("{prefix}{name}"), text.clone())],
        other => vec![(format!("{prefix}{name}"), other.to_string())],
    };
    table.iter().flat_map(entry).collect()
}

fn node_id(table: &str, key: &str) -> Result<u16, BadInput> {
    key.parse().map_err(|_| {
        bad_input!("[{table}] has the key '{}'; its keys are node ids", key.escape_debug())
    })
}

fn listed(key: &str, ids: Option<Vec<u16>>) -> Result<Vec<u16>, BadInput> {
    match ids {
        Some(ids) if ids.is_empty() => {
            Err(bad_input!("{key} is empty; list some nodes, or leave the key out"))
        }
        ids => Ok(ids.unwrap_or_default()),
    }
}

fn parse(text: &str, folder: &Path) -> Result<Input, BadInput> {
    let version: Version = toml::from_str(text).map_err(|error| explain(text, &error))?;
    if let Some(format) = version.format.filter(|&format| format != FORMAT) {
        return Err(bad_input!(
            "it has format {format}, and this release reads format {FORMAT}; use a newer wsn"
        ));
    }
    let file: File = toml::from_str(text).map_err(|error| explain(text, &error))?;

    let settings = flatten("", &file.set);
    let mut trial = all_settings();
    settings
        .iter()
        .try_for_each(|(key, value)| trial.set(key, value))
        .map_err(|error| error.at("[set]"))?;
    let mut node_settings = Vec::new();
    for (key, table) in &file.node {
        let node = node_id("node", key)?;
        node_settings.extend(flatten("", table).into_iter().map(|(key, value)| (node, key, value)));
    }
    for group in &file.flows {
        listed("a group's sources", group.sources.clone())?;
    }
    let beside_file = |spec: String| match is_built_in(&spec)
        || !(spec.contains(['/', '.']) || folder.join(&spec).exists())
    {
        true => spec,
        false => folder.join(spec).to_string_lossy().into_owned(),
    };
    Ok(Input {
        transport: file.transport,
        topology: file.topology.map(beside_file),
        network: NetworkInput {
            sinks: listed("sinks", file.sinks)?,
            gateways: file.gateways.unwrap_or_default(),
            radio: file.radio,
            radio_channel: file.radio_channel,
            payload: file.payload,
            set: settings.iter().map(|(key, value)| format!("{key}={value}")).collect(),
        },
        sources: listed("sources", file.sources)?,
        routing: file.routing,
        rate: file.rate,
        duration: file.duration,
        packets: file.packets,
        warmup: file.warmup,
        link_loss: file.link_loss,
        fail: file.fail,
        run: file.run,
        medium: file.medium,
        flows: file.flows,
        parents: file
            .parents
            .iter()
            .map(|(node, &parent)| Ok((node_id("parents", node)?, parent)))
            .collect::<Result<_, _>>()?,
        node_settings,
    })
}
