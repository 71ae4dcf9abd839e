//! Draws a network with each node shaded by the mean power that its radio took while it was up.

use super::Picture;
use super::draw::{Area, Drawn, FONT};
use super::map::{self, Map};
use crate::metrics::{Document, Measurements, NodeResult, significant};
use crate::study::{Entry, Outcome};
use plotters::prelude::*;
use std::io;

/// From little to much. It darkens all the way, so it also reads in grey.
const SHADES: [[f64; 3]; 3] = [[255.0, 245.0, 190.0], [240.0, 140.0, 40.0], [100.0, 10.0, 30.0]];
const TREE: RGBColor = RGBColor(200, 200, 200);
/// Of a node that was down all through the window.
const UNMEASURED: RGBColor = RGBColor(130, 160, 190);
/// The scale's left edge, its steps and the width of each, in pixels.
const SCALE: (i32, i32, i32) = (84, 20, 5);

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

/// In mW. Its energy would tell nothing of a node that ran out, as that is its whole battery.
fn power(node: &NodeResult) -> Option<f64> {
    let up = node.transmit_time + node.receive_time + node.listen_time + node.sleep_time;
    (up > 0.0).then(|| 1e3 * node.energy / up)
}

fn draw_node(area: &Area, (x, y): (i32, i32), size: i32, is_sink: bool, fill: RGBColor) -> Drawn {
    [fill.filled(), BLACK.stroke_width(1)].into_iter().try_for_each(|style| match is_sink {
        true => area.draw(&Rectangle::new([(x - 6, y - 6), (x + 6, y + 6)], style)),
        false => area.draw(&Circle::new((x, y), size, style)),
    })
}

/// A triangle, which leaves room for the name at its upper right.
fn draw_dead(area: &Area, (x, y): (i32, i32), size: i32, fill: RGBColor) -> Drawn {
    let (top, base) = ((x, y - size - 3), y + size);
    let corners = [top, (x + size + 2, base), (x - size - 2, base), top];
    area.draw(&Polygon::new(corners, fill.filled()))?;
    area.draw(&PathElement::new(corners, BLACK))
}

fn svg(map: &Map, nodes: &[NodeResult]) -> io::Result<String> {
    let shaded = || nodes.iter().filter(|node| is_shaded(node)).filter_map(power);
    let most = shaded().fold(0.0, f64::max);
    // Differences of under a tenth do not fill the scale.
    let least = shaded().fold(0.9 * most, f64::min);
    let size = if map.is_crowded() { 3 } else { 6 };
    map.draw(TREE, |area, centres| {
        for ((place, node), &centre) in map.places.iter().zip(nodes).zip(centres) {
            let fill = match power(node) {
                None => UNMEASURED,
                Some(_) if !is_shaded(node) => WHITE,
                Some(own) => shade(if most > 0.0 { (own - least) / (most - least) } else { 0.0 }),
            };
            if place.is_sink || node.death_time.is_none() {
                draw_node(area, centre, size, place.is_sink, fill)?;
            }
            node.death_time.map_or(Ok(()), |_| draw_dead(area, centre, size, fill))?;
        }
        let (left, steps, width) = SCALE;
        for step in 0..steps {
            let (x, fill) = (left + step * width, shade(f64::from(step) / f64::from(steps - 1)));
            area.draw(&Rectangle::new([(x, 8), (x + width, 21)], fill.filled()))?;
        }
        let label = |text: &str, x| area.draw_text(text, &FONT.into(), (x, 9));
        label(&format!("{} mW", significant(least)), left - 68)?;
        label(&format!("{} mW", significant(most)), left + steps * width + 6)?;
        draw_node(area, (276, 14), 6, false, WHITE)?;
        label("always on, on mains", 288)?;
        if nodes.iter().any(|node| node.death_time.is_some()) {
            draw_dead(area, (444, 15), 6, WHITE)?;
            label("ran out", 457)?;
        }
        if nodes.iter().any(|node| power(node).is_none()) {
            draw_node(area, (528, 14), 6, false, UNMEASURED)?;
            label("not measured", 540)?;
        }
        Ok(())
    })
}

fn csv(map: &Map, nodes: &[NodeResult]) -> String {
    let cell = |value: Option<f64>| value.map(|value| value.to_string()).unwrap_or_default();
    let rows = map.places.iter().zip(nodes).map(|(place, node)| {
        let [x, y] = place.position;
        let [duty_cycle, death, power] = [node.duty_cycle, node.death_time, power(node)].map(cell);
        format!("{},{x},{y},{},{duty_cycle},{death},{power}\n", place.name.csv(), node.energy)
    });
    format!("node,x,y,energy_j,duty_cycle,death_time_s,power_mw\n{}", rows.collect::<String>())
}

/// `None` if the result lacks positions.
pub(super) fn of_run(outcome: &Outcome, document: &Document) -> io::Result<Option<Picture>> {
    let Measurements { summary, nodes, .. } = &document.measurements;
    // The dead have no parents, so the tree at the end may be none at all.
    let any_died = summary.lifetime.is_some();
    let map = map::of_result(document, |node| {
        if any_died { node.parent_at_first_death.as_ref() } else { node.parent.as_ref() }
    });
    let Some(map) = map else {
        return Ok(None);
    };
    let caption = format!(
        "Each radio's mean power while it was up in the window of {}, with the tree {}. A square is a sink.",
        Entry::describe(&outcome.labels, outcome.run),
        if any_died { "when the first battery ran out" } else { "at the end" }
    );
    let (svg, csv) = (svg(&map, nodes)?, csv(&map, nodes));
    Ok(Some(Picture { name: "energy-map".into(), caption, svg, csv }))
}
