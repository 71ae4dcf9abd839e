//! `wsn transports`.

use super::{Error, print};
use crate::base::{Group, Spec};
use crate::metrics::{Align, columns};
use crate::scenario::all_settings;
use crate::transport::{PROTOCOLS, Protocol};
use serde_json::json;

#[derive(clap::Args)]
pub struct Arguments {
    /// Print the list as JSON
    #[arg(long)]
    json: bool,
}

fn json(groups: &[Group]) -> String {
    let transport = |protocol: &&Protocol| {
        let keys: Vec<_> = (protocol.parameters)()
            .iter()
            .flat_map(|group| &group.specs)
            .map(|spec| spec.key)
            .collect();
        json!({"name": protocol.name, "summary": protocol.summary, "parameters": keys})
    };
    let parameter = |spec: &Spec| json!({"key": spec.key, "default": spec.default, "paper": spec.paper, "authors": spec.authors, "unit": spec.unit, "values": spec.kind.to_string(), "help": spec.help});
    let transports: Vec<_> = PROTOCOLS.iter().map(transport).collect();
    let parameters: Vec<_> = groups.iter().flat_map(|group| &group.specs).map(parameter).collect();
    format!("{:#}\n", json!({"transports": transports, "parameters": parameters}))
}

fn text(groups: &[Group]) -> String {
    let rows: Vec<_> = PROTOCOLS
        .iter()
        .map(|protocol| [format!("  {}", protocol.name), protocol.summary.into()])
        .collect();
    let mut text = format!("Transports, for --transport:\n\n{}", columns([Align::Left; 2], &rows));
    text += "\nParameters, for --set KEY=VALUE, with their defaults:\n";
    for group in groups {
        let owns = |protocol: &&&Protocol| {
            (protocol.parameters)().iter().any(|own| own.name == group.name)
        };
        let users: Vec<_> = PROTOCOLS.iter().filter(owns).map(|protocol| protocol.name).collect();
        let scope = if users.is_empty() { "every transport".into() } else { users.join(" and ") };
        text += &format!("\n[{}], for {scope}\n", group.name);
        for Spec { key, help, unit, default, paper, authors, kind, .. } in &group.specs {
            let paper = paper.map(|value| format!("; --variant paper has {value}"));
            let authors = authors.map(|value| format!("; --variant authors has {value}"));
            text += &format!(
                "  {key} = {}  ({kind}{}{})\n      {help}\n",
                format!("{default} {unit}").trim_end(),
                paper.unwrap_or_default(),
                authors.unwrap_or_default()
            );
        }
    }
    text
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let settings = all_settings();
    print(&if arguments.json { json(settings.groups()) } else { text(settings.groups()) })
}
