//! Draws a network with each node shaded by the energy that its radio took.

use super::Picture;
use super::draw::{Area, Drawn, FONT};
use super::map::{self, Map};
use crate::metrics::{Document, NodeResult, significant};
use crate::study::{Entry, Outcome};
use plotters::prelude::*;
use std::io;

/// From little to much. It darkens all the way, so it also reads in grey.
const SHADES: [[f64; 3]; 3] = [[255.0, 245.0, 190.0], [240.0, 140.0, 40.0], [100.0, 10.0, 30.0]];
const TREE: RGBColor = RGBColor(200, 200, 200);
/// The scale's left edge, its steps and the width of each, in pixels.
const SCALE: (i32, i32, i32) = (130, 20, 6);

/// For a share from 0 to 1.
fn shade(share: f64) -> RGBColor {
    let place = 2.0 * share.clamp(0.0, 1.0);
    let (low, rest) = if place < 1.0 { (0, place) } else { (1, place - 1.0) };
    let [red, green, blue] = [0, 1, 2]
        .map(|part| (SHADES[low][part] + rest * (SHADES[low + 1][part] - SHADES[low][part])) as u8);
    RGBColor(red, green, blue)
}

/// One that neither sleeps nor has a battery would take up the whole scale.
fn is_shaded(node: &NodeResult) -> bool {
    node.sleep_time > 0.0 || node.battery_left.is_some()
}

fn draw_node(area: &Area, (x, y): (i32, i32), size: i32, is_sink: bool, fill: RGBColor) -> Drawn {
    [fill.filled(), BLACK.stroke_width(1)].into_iter().try_for_each(|style| match is_sink {
        true => area.draw(&Rectangle::new([(x - 6, y - 6), (x + 6, y + 6)], style)),
        false => area.draw(&Circle::new((x, y), size, style)),
    })
}

fn draw_death(area: &Area, centre: (i32, i32), size: i32) -> Drawn {
    area.draw(&Circle::new(centre, size + 3, BLACK.stroke_width(2)))
}

fn svg(map: &Map, nodes: &[NodeResult]) -> io::Result<String> {
    let shaded = || nodes.iter().filter(|node| is_shaded(node)).map(|node| node.energy);
    let most = shaded().fold(0.0, f64::max);
    // Differences of under a tenth do not fill the scale.
    let least = shaded().fold(0.9 * most, f64::min);
    let size = if map.is_crowded() { 3 } else { 6 };
    map.draw(TREE, |area, centres| {
        for ((place, node), &centre) in map.places.iter().zip(nodes).zip(centres) {
            let share = if most > 0.0 { (node.energy - least) / (most - least) } else { 0.0 };
            let fill = if is_shaded(node) { shade(share) } else { WHITE };
            draw_node(area, centre, size, place.is_sink, fill)?;
            node.death_time.map_or(Ok(()), |_| draw_death(area, centre, size))?;
        }
        let (left, steps, width) = SCALE;
        for step in 0..steps {
            let (x, fill) = (left + step * width, shade(f64::from(step) / f64::from(steps - 1)));
            area.draw(&Rectangle::new([(x, 8), (x + width, 21)], fill.filled()))?;
        }
        area.draw_text(&format!("{} J", significant(least)), &FONT.into(), (left - 60, 9))?;
        let top = format!("{} J", significant(most));
        area.draw_text(&top, &FONT.into(), (left + steps * width + 6, 9))?;
        draw_node(area, (350, 14), 6, false, WHITE)?;
        area.draw_text("always on, on mains", &FONT.into(), (362, 9))?;
        if nodes.iter().any(|node| node.death_time.is_some()) {
            draw_death(area, (530, 14), 6)?;
            area.draw_text("ran out", &FONT.into(), (545, 9))?;
        }
        Ok(())
    })
}

fn csv(map: &Map, nodes: &[NodeResult]) -> String {
    let cell = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
    let rows = map.places.iter().zip(nodes).map(|(place, node)| {
        let [x, y] = place.position;
        let [duty_cycle, death] = [node.duty_cycle, node.death_time].map(cell);
        format!("{},{x},{y},{},{duty_cycle},{death}\n", place.name.csv(), node.energy)
    });
    format!("node,x,y,energy_j,duty_cycle,death_time_s\n{}", rows.collect::<String>())
}

/// `None` if the result lacks positions.
pub(super) fn of_run(outcome: &Outcome, document: &Document) -> io::Result<Option<Picture>> {
    let (Some(map), nodes) = (map::of_result(document), &document.measurements.nodes) else {
        return Ok(None);
    };
    let caption = format!(
        "Each radio's energy over the window, in {}. A square is a sink.",
        Entry::describe(&outcome.labels, outcome.run)
    );
    let (svg, csv) = (svg(&map, nodes)?, csv(&map, nodes));
    Ok(Some(Picture { name: "energy-map".into(), caption, svg, csv }))
}
