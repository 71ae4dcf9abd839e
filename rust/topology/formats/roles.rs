//! A column that says which nodes are sinks, and which only forward.

use super::titles::{Titles, has, quoted};
use crate::input::{Table, words};
use crate::topology::Role;
use crate::topology::scene::Scene;
use std::collections::{BTreeMap, BTreeSet};

const TITLES: [&str; 6] = ["role", "type", "kind", "function", "class", "category"];
const SINKS: [&str; 11] = [
    "sink",
    "root",
    "dagroot",
    "base",
    "basestation",
    "bs",
    "coordinator",
    "pancoordinator",
    "collector",
    "borderrouter",
    "br",
];
const RELAYS: [&str; 4] = ["relay", "router", "forwarder", "repeater"];
/// Beside these, a plain node only forwards.
const SOURCES: [&str; 3] = ["source", "src", "sender"];
const SENSORS: [&str; 5] = ["sensor", "leaf", "enddevice", "end", "client"];
const PLAIN: [&str; 6] = ["", "mote", "normal", "regular", "ordinary", "device"];

/// Such as "basestation" for "Base Station", and "sink" for "sink_node".
fn key(text: &str) -> String {
    words(text).into_iter().filter(|word| word != "node").collect()
}

impl Role {
    /// The role that a word stands for.
    pub fn of(text: &str) -> Option<Role> {
        match key(text).as_str() {
            key if SINKS.contains(&key) => Some(Role::Sink),
            key if RELAYS.contains(&key) => Some(Role::Relay),
            "gateway" | "gw" => Some(Role::Gateway),
            _ => None,
        }
    }
}

fn flag(cell: &str) -> Option<bool> {
    match cell.to_lowercase().as_str() {
        "1" | "1.0" | "true" | "yes" | "y" | "x" => Some(true),
        "0" | "0.0" | "false" | "no" | "n" | "" => Some(false),
        _ => None,
    }
}

/// Takes the columns of roles, and gives a word for each row. Empty if there are none.
pub fn take(table: &Table, titles: &mut Titles) -> Vec<String> {
    let cells = |at| table.rows().map(move |row| row.cell(at).to_owned());
    let is_telling =
        |cell: String| Role::of(&cell).is_some() || SOURCES.contains(&key(&cell).as_str());
    let named = titles.left().filter(|(_, title)| has(&words(title), &TITLES)).take(5);
    let named = named.map(|left| left.0).find(|&at| cells(at).any(is_telling));
    let mut roles: Vec<_> =
        named.and_then(|at| titles.take_at(at)).into_iter().flat_map(cells).collect();

    // Or a column for each role, such as is_sink.
    let role_of = |title: &str| key(title).trim_start_matches("is").to_owned();
    let flags = titles.left().map(|(at, title)| (at, role_of(title)));
    let flags: Vec<_> = flags.filter(|(_, role)| is_telling(role.clone())).take(5).collect();
    for (at, role) in flags {
        if let Some(flags) = cells(at).map(|cell| flag(&cell)).collect::<Option<Vec<_>>>() {
            titles.take_at(at);
            roles.resize(flags.len(), String::new());
            let flagged = roles.iter_mut().zip(flags).filter(|&(_, is_set)| is_set);
            flagged.for_each(|(known, _)| known.clone_from(&role));
        }
    }
    roles
}

/// Gives each node the role of its word. Without a sink, gateways are the sinks.
pub fn assign(words: &BTreeMap<usize, &str>, scene: &mut Scene) {
    let is_among = |word: &str, known: &[&str]| known.contains(&key(word).as_str());
    let has_sources = words.values().any(|word| is_among(word, &SOURCES));
    let has_sink = words.values().any(|word| Role::of(word) == Some(Role::Sink));
    let mut unknown = BTreeSet::new();
    for (&node, &word) in words {
        let role = match Role::of(word) {
            Some(Role::Gateway) if !has_sink => Some(Role::Sink),
            None if is_among(word, &PLAIN) => has_sources.then_some(Role::Relay),
            None if !is_among(word, &SOURCES) && !is_among(word, &SENSORS) => {
                unknown.insert(word);
                None
            }
            role => role,
        };
        scene.roles.extend(role.map(|role| (node, role)));
    }
    let having = |(role, what): (Role, &str)| {
        let nodes: Vec<_> =
            scene.roles.iter().filter(|known| *known.1 == role).map(|known| *known.0).collect();
        (!nodes.is_empty()).then(|| format!("{} as {what}", scene.list(nodes)))
    };
    let roles = [
        (Role::Sink, "sink"),
        (Role::Gateway, "gateway"),
        (Role::Relay, "relay, which is no source"),
    ];
    let roles: Vec<_> = roles.into_iter().filter_map(having).collect();
    if !roles.is_empty() {
        scene.notes.push(format!("the file has {}", roles.join("; ")));
    }
    if !unknown.is_empty() {
        scene.pass_over(format_args!(
            "the role {}, whose nodes are sources; write sink, gateway, relay or source",
            quoted(unknown)
        ));
    }
}
