//! BonnMotion's `.movements`: a line for each node, with a time, x and y for each waypoint.

use crate::base::{BadInput, FlowPlan, Name, bad_input};
use crate::input::{Row, Table, at_line};
use crate::topology::motion::{Waypoint, glides};
use crate::topology::scene::{Scene, check_position};

/// `size` is the count of numbers in a waypoint.
fn waypoints(table: &Table, row: &Row, size: usize) -> Result<Vec<Waypoint>, BadInput> {
    if !row.cells.len().is_multiple_of(size) {
        return Err(bad_input!(
            "it has {} numbers, where BonnMotion has {size} for each waypoint; give a time, x and y, and z only under a first line #3D, or the scene that its NSFile exports",
            row.cells.len()
        ));
    }
    let mut waypoints: Vec<Waypoint> = Vec::new();
    for at in (0..row.cells.len()).step_by(size) {
        let number = |what, offset| {
            if offset < size { table.number(what, row, at + offset) } else { Ok(0.0) }
        };
        let time = number("the time", 0)?;
        FlowPlan::check_time("the time", time)?;
        if let Some((last, _)) = waypoints.last().filter(|last| last.0 > time) {
            return Err(bad_input!(
                "the time {time} comes after {last}; put the waypoints in order"
            ));
        }
        waypoints
            .push((time, check_position([number("x", 1)?, number("y", 2)?, number("z", 3)?])?));
    }
    Ok(waypoints)
}

/// Whether every row starts at time 0 and goes on from there, and some for longer than a ratio could.
pub fn fits(table: &Table) -> bool {
    let end = |row: Row| {
        let points = waypoints(table, &row, 3).ok()?;
        let (first, last) = (points.first()?.0, points.last()?.0);
        (first == 0.0 && (points.len() == 1 || last > 0.0)).then_some(last)
    };
    let latest =
        table.rows().take(200).try_fold(0.0, |latest: f64, row| Some(latest.max(end(row)?)));
    latest.is_some_and(|latest| latest > super::common::HIGHEST_RATIO)
}

pub fn read(text: &str) -> Result<Scene, BadInput> {
    let size = if text.trim_start().starts_with("#3D") { 4 } else { 3 };
    let (table, mut scene) = (Table::new(text, |_| false), Scene::default());
    for (row, index) in table.rows().zip(0..) {
        let add = |points: Vec<Waypoint>| {
            let node = scene.place(Name::Number(index), points[0].1, row.line)?;
            scene.add_legs(glides(node, &points))
        };
        waypoints(&table, &row, size).and_then(add).map_err(at_line(row.line))?;
    }
    scene.notes.push("each line is a node's waypoints, and nodes are numbered from 0".into());
    scene.note_moves();
    Ok(scene)
}
