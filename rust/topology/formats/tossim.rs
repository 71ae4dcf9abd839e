//! TOSSIM gain files: `gain SRC DST DB` and `noise ID FLOOR SPREAD` lines, or bare `SRC DST DB`.

use super::links::noise_note;
use crate::base::{BadInput, Name, bad_input, check_range};
use crate::input::{Row, Table, at_line, excerpt, plain_number};
use crate::topology::TopologyParams;
use crate::topology::scene::{Scene, Strength};
use std::collections::BTreeMap;

fn decibels(what: &str, cell: &str) -> Result<f64, BadInput> {
    let value = plain_number(what, cell)?;
    check_range(what, value, -1000.0..=10.0, "dB").map(|()| value)
}

fn read_row(
    scene: &mut Scene,
    floors: &mut BTreeMap<usize, f64>,
    row: &Row,
) -> Result<(), BadInput> {
    match (row.cell(0).to_lowercase().as_str(), &row.cells[..]) {
        ("noise", [_, node, floor, ..]) => {
            let node = scene.node(Name::new(node))?;
            let known = floors.insert(node, decibels("the noise floor", floor)?);
            known.map_or(Ok(()), |_| {
                Err(bad_input!("node {} has a duplicate noise line; keep one", scene.name(node)))
            })
        }
        ("gain", [_, from, to, gain]) | (_, [from, to, gain])
            if !from.eq_ignore_ascii_case("gain") =>
        {
            let (from, to) = (scene.node(Name::new(from))?, scene.node(Name::new(to))?);
            scene.link(from, to, Strength::SnrDb(decibels("the gain", gain)?), row.line)
        }
        _ => Err(bad_input!(
            "cannot read '{}'; write gain SRC DST DB, or noise ID FLOOR SPREAD",
            excerpt(&row.cells.join(" "))
        )),
    }
}

pub fn read(text: &str, params: &TopologyParams) -> Result<Scene, BadInput> {
    let (mut scene, mut floors) = (Scene::default(), BTreeMap::new());
    scene.links = Some(BTreeMap::new());
    for row in Table::new(text, |_| false).rows() {
        read_row(&mut scene, &mut floors, &row).map_err(at_line(row.line))?;
    }
    let mut assumed = false;
    for ((_, to), (strength, _)) in scene.links.iter_mut().flatten() {
        assumed |= !floors.contains_key(to);
        if let Strength::SnrDb(gain) = strength {
            *gain -= floors.get(to).unwrap_or(&params.noise);
        }
    }
    scene.notes.push(match assumed {
        true => noise_note(params),
        false => {
            "senders are taken to have 0 dBm, and each receiver's noise to stay at its floor".into()
        }
    });
    scene.mirror(false);
    Ok(scene)
}
