//! Castalia's path-loss maps: `SENDER>RECEIVER:DB,RECEIVER:DB,...`.

use super::measure::Measure;
use crate::base::{BadInput, Name, bad_input};
use crate::input::{at_line, excerpt, plain_number};
use crate::topology::TopologyParams;
use crate::topology::scene::Scene;

/// Castalia has commas; a spreadsheet may have saved the others.
const SEPARATORS: [char; 3] = [',', ';', '\t'];

fn id(text: &str) -> Option<Name> {
    text.trim().parse().ok().map(Name::Number)
}

pub fn is_row(line: &str) -> bool {
    let ends =
        line.trim_start_matches('"').split_once(':').and_then(|(ends, _)| ends.split_once('>'));
    ends.is_some_and(|(from, to)| id(from).and(id(to)).is_some())
}

fn read_row(
    line: &str,
    number: usize,
    params: &TopologyParams,
    scene: &mut Scene,
) -> Result<(), BadInput> {
    let refused = || {
        bad_input!("cannot read '{}'; write a sender's path losses as 0>1:56,2:40", excerpt(line))
    };
    let (from, entries) = line.split_once('>').ok_or_else(refused)?;
    let from = scene.node(id(from).ok_or_else(refused)?)?;
    for entry in entries.split(SEPARATORS).filter(|entry| !entry.trim().is_empty()) {
        let (to, loss) = entry.split_once(':').ok_or_else(refused)?;
        let to = scene.node(id(to).ok_or_else(refused)?)?;
        let loss = plain_number("the path loss", loss)?;
        scene.link(from, to, Measure::PathLoss.strength((loss, false), params)?, number)?;
    }
    Ok(())
}

pub fn read(text: &str, params: &TopologyParams) -> Result<Scene, BadInput> {
    let mut scene = Scene::default();
    scene.links = Some(Default::default());
    for (line, number) in text.lines().zip(1..).skip_while(|(line, _)| !is_row(line)) {
        let line = line.split(['#', '`']).next().unwrap_or_default().replace('"', "");
        if line.contains(char::is_alphanumeric) {
            read_row(&line, number, params, &mut scene).map_err(at_line(number))?;
        }
    }
    scene.notes.extend(Measure::PathLoss.note(false, params));
    scene.mirror(false);
    let listed = scene.links.iter().flatten().count();
    if listed < scene.nodes() * scene.nodes().saturating_sub(1) {
        scene.notes.push("pairs that are not listed do not hear each other, where Castalia would go by their distance".into());
    }
    Ok(scene)
}
