//! The Mobility plugin, whose file has a mote's index, a time, x and y on each line.

use crate::base::{BadInput, FlowPlan, bad_input, printable};
use crate::input::{Row, Table, at_line, excerpt};
use crate::topology::Position;
use crate::topology::formats::common::Open;
use crate::topology::formats::xml::{class, find, text_of};
use crate::topology::motion::{Waypoint, jumps};
use crate::topology::scene::{Scene, check_count, check_position};
use roxmltree::Node;

fn waypoint(table: &Table, row: &Row) -> Result<(usize, Waypoint), BadInput> {
    let index = row.cell(0).parse().map_err(|_| {
        bad_input!("a mote's index cannot be '{}'; count the motes from 0", excerpt(row.cell(0)))
    })?;
    let time = table.number("the time", row, 1)?;
    FlowPlan::check_time("the time", time)?;
    let place = [table.number("x", row, 2)?, table.number("y", row, 3)?, 0.0];
    Ok((index, (time, check_position(place)?)))
}

/// A mote keeps its height, and a move at time 0 gives its start.
fn play(text: &str, positions: &mut [Position], scene: &mut Scene) -> Result<(), BadInput> {
    let table = Table::new(text, |_| false);
    let (mut tracks, mut strays) = (vec![Vec::new(); positions.len()], 0);
    let mut has_heights = false;
    for (count, row) in table.rows().enumerate() {
        has_heights |= table.number("", &row, 4).is_ok_and(|z| z != 0.0);
        check_count("moves", count)?;
        let (index, (time, [x, y, _])) = waypoint(&table, &row).map_err(at_line(row.line))?;
        match tracks.get_mut(index) {
            Some(track) => track.push((time, [x, y, positions[index][2]])),
            None => strays += 1,
        }
    }
    if strays == 0 && tracks.iter().all(Vec::is_empty) {
        return Err(bad_input!(
            "it has no move; write a mote's index, a time, x and y on each line"
        ));
    }
    for (node, mut track) in tracks.into_iter().enumerate() {
        track.sort_by(|a: &Waypoint, b| a.0.total_cmp(&b.0));
        let (at_start, later) = track.split_at(track.partition_point(|point| point.0 == 0.0));
        positions[node] = at_start.last().map_or(positions[node], |point| point.1);
        scene.add_legs(jumps(node, positions[node], later))?;
    }
    if has_heights {
        scene.pass_over("the fifth number of each move, as in Cooja");
    }
    if strays > 0 {
        scene.pass_over(format_args!("{strays} moves of motes that are not there, as in Cooja"));
    }
    Ok(())
}

/// `positions` are in the order of the motes, which is what the plugin counts by.
pub fn read(
    root: Node,
    open: Open,
    positions: &mut [Position],
    scene: &mut Scene,
) -> Result<(), BadInput> {
    let mut plugins = root
        .descendants()
        .filter(|node| node.has_tag_name("plugin") && class(*node).contains("Mobility"));
    let Some(plugin) = plugins.next() else {
        return Ok(());
    };
    if plugins.next().is_some() {
        scene.pass_over("every Mobility plugin but the first");
    }
    let mut paths =
        ["positions", "file"].into_iter().filter_map(|tag| find(plugin, tag)).map(text_of);
    let Some(path) = paths.find(|path| !path.is_empty()).map(|path| path.replace('\\', "/")) else {
        scene.pass_over("the Mobility plugin, so no mote moves; name its file in <positions>");
        return Ok(());
    };
    let Some(file) = open(path.trim_start_matches("[CONFIG_DIR]/")).transpose()? else {
        scene.pass_over(format_args!(
            "the Mobility plugin, so no mote moves; put its file '{}' beside this one",
            excerpt(path.rsplit('/').next().unwrap_or_default())
        ));
        return Ok(());
    };
    play(&file.text, positions, scene).map_err(|error| error.at(printable(&file.path)))?;
    scene.notes.push(format!(
        "the Mobility plugin's moves in {} are played once, in order of time, where Cooja would repeat them",
        excerpt(file.path.rsplit('/').next().unwrap_or_default())
    ));
    scene.note_moves();
    scene.companion = Some(file.path);
    Ok(())
}
