//! JSON: a list of nodes as IoT-LAB gives it, or nodes and links as NetworkX, D3 and NetJSON write them.

use super::attributes::{Attributes, graph};
use super::common::Lines;
use super::titles::{has, quoted};
use super::{links, nodes};
use crate::base::{BadInput, bad_input};
use crate::input::words;
use crate::topology::Request;
use crate::topology::request::Weights;
use crate::topology::scene::Scene;
use serde_json::value::RawValue;
use std::collections::BTreeMap;

const MOST_BYTES: usize = 64 << 20;
const NODES: [&str; 7] = ["nodes", "items", "positions", "motes", "vertices", "devices", "sensors"];
const LINKS: [&str; 3] = ["links", "edges", "connections"];
const PLACES: [&str; 5] = ["pos", "position", "location", "coordinates", "coords"];

/// Values stay parts of the text, which is how their lines are known.
type Object<'a> = BTreeMap<String, &'a RawValue>;

fn object(value: &RawValue) -> Option<Object<'_>> {
    serde_json::from_str(value.get()).ok()
}

fn list(value: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(value.get()).ok()
}

fn cell(value: &RawValue) -> String {
    match value.get() {
        "null" => String::new(),
        text => serde_json::from_str(text).unwrap_or_else(|_| text.split_whitespace().collect()),
    }
}

/// A position may be a list or an object of its own.
fn cells((name, value): (String, &RawValue)) -> Vec<(String, String)> {
    let axes = || Some(["x", "y", "z"].map(String::from).into_iter().zip(list(value)?).collect());
    let parts = PLACES.contains(&name.to_lowercase().as_str()).then(|| object(value).or_else(axes));
    let parts = parts.flatten().unwrap_or([(name, value)].into());
    parts.into_iter().map(|(name, value)| (name, cell(value))).collect()
}

fn attributes(
    entries: &[&RawValue],
    directed: Option<&RawValue>,
    lines: &Lines,
) -> Result<Attributes, BadInput> {
    let mut all = Attributes::default();
    for entry in entries {
        let line = lines.of(entry.get());
        let mut entry = object(entry).ok_or_else(|| {
            bad_input!(
                "line {line}: this entry of the JSON list is no object; write each as {{\"id\": 1, \"x\": 0, \"y\": 0}} or {{\"source\": 1, \"target\": 2}}, or give a table"
            )
        })?;
        if let Some(directed) = directed {
            entry.entry("directed".into()).or_insert(directed);
        }
        all.push(line, entry.into_iter().flat_map(cells))?;
    }
    Ok(all)
}

fn take_list<'a>(top: &mut Object<'a>, names: &[&str]) -> Option<Vec<&'a RawValue>> {
    let is_named = |key: &&String| names.contains(&key.to_lowercase().as_str());
    let (key, entries) =
        top.keys().filter(is_named).find_map(|key| Some((key.clone(), list(top[key])?)))?;
    top.remove(&key);
    Some(entries)
}

fn read_object(mut top: Object, lines: &Lines, request: &Request) -> Result<Scene, BadInput> {
    let (nodes, edges) = (take_list(&mut top, &NODES), take_list(&mut top, &LINKS));
    if nodes.is_none() && edges.is_none() {
        return Err(match top.contains_key("features") {
            true => bad_input!(
                "it is GeoJSON, which is not supported; export its points as a table of id,lat,lon"
            ),
            false => bad_input!(
                "it is JSON with no list called nodes, items or links; give one, or a table of id,x,y"
            ),
        });
    }
    let directed = top.remove("directed");
    let nodes = attributes(&nodes.unwrap_or_default(), None, lines)?;
    let mut edges = attributes(&edges.unwrap_or_default(), directed, lines)?;
    // NetJSON says at the top what its links' costs are.
    let is_etx = top.get("metric").is_some_and(|metric| has(&words(&cell(metric)), &["etx"]));
    let is_open = matches!(request.params.weights, Weights::Auto | Weights::Etx);
    if is_etx && is_open && !links::is_measured(edges.names()) && edges.rename("cost", "etx") {
        top.remove("metric");
    }
    let mut scene = graph(nodes, edges, request)?;
    if directed.is_none() {
        scene.mirror(false);
    }
    top.retain(|key, value| key != "multigraph" && value.get() != "{}");
    if !top.is_empty() {
        scene.pass_over(format_args!("the file's {}", quoted(top.keys().map(String::as_str))));
    }
    Ok(scene)
}

pub fn read(text: &str, request: &Request) -> Result<Scene, BadInput> {
    if text.len() > MOST_BYTES {
        return Err(bad_input!("it is over the limit of 64 MiB for JSON; give a table"));
    }
    let lines = Lines::new(text);
    let values =
        serde_json::Deserializer::from_str(text).into_iter().collect::<Result<Vec<&RawValue>, _>>();
    let values = values
        .map_err(|error| bad_input!("it is not whole JSON: {error}; save or copy it again"))?;
    // Several values are a list with an entry on each line.
    let entries = match values[..] {
        [only] => list(only).unwrap_or(values),
        _ => values,
    };
    let first = entries.first().and_then(|entry| object(entry));
    match first {
        Some(top) if entries.len() == 1 => return read_object(top, &lines, request),
        Some(site) if site.get("nodes").is_some_and(|nodes| list(nodes).is_some()) => {
            return Err(bad_input!(
                "it lists the nodes of {} sites or networks; keep those of one",
                entries.len()
            ));
        }
        _ => {}
    }
    let entries = attributes(&entries, None, &lines)?;
    if nodes::is_header(entries.names()) || links::Columns::of(entries.names()).is_none() {
        return graph(entries, Attributes::default(), request);
    }
    let mut scene = graph(Attributes::default(), entries, request)?;
    scene.mirror(false);
    Ok(scene)
}
