//! Draws a network with its tree.

use super::Picture;
use super::draw::{Area, COLOURS, Drawn, FONT, TITLE_FONT, WIDTH, canvas, shortened, tick};
use crate::base::Name;
use crate::metrics::{Document, NodeResult};
use crate::study::{Entry, Outcome};
use plotters::prelude::*;
use std::collections::HashMap;
use std::io;

/// With more nodes or links than this, their names and those links are left out.
const MOST_NAMES: usize = 100;
const MOST_LINKS: usize = 5000;
/// The pixels that axes and margins take, across and down.
const FRAME: [u32; 2] = [100, 86];

pub struct Place {
    pub name: Name,
    pub position: [f64; 2],
    pub parent: Option<usize>,
    pub is_sink: bool,
}

pub struct Map {
    pub places: Vec<Place>,
    pub links: Vec<(usize, usize)>,
    /// Otherwise the positions are made up from the links.
    pub in_metres: bool,
}

impl Map {
    /// The middle of the nodes and their extent, along one axis.
    fn span(&self, axis: usize) -> (f64, f64) {
        let all = || self.places.iter().map(|place| place.position[axis]);
        let (low, high) = (all().fold(f64::MAX, f64::min), all().fold(f64::MIN, f64::max));
        ((low + high) / 2.0, (high - low).max(1e-3) * 1.15)
    }

    /// Draws the axes, the tree and the names. `draw_nodes` adds the nodes at their pixels, and a
    /// legend above.
    pub(super) fn draw(
        &self,
        tree: RGBColor,
        draw_nodes: impl FnOnce(&Area, &[(i32, i32)]) -> Drawn,
    ) -> io::Result<String> {
        let ((x, wide), (y, tall)) = (self.span(0), self.span(1));
        let across = f64::from(WIDTH - FRAME[0]);
        let down = (across * tall / wide).clamp(160.0, 480.0);
        let scale = (wide / across).max(tall / down) / 2.0;
        let at = |index: usize| <(f64, f64)>::from(self.places[index].position);
        canvas(down as u32 + FRAME[1], |area| {
            let mut plot = ChartBuilder::on(area)
                .margin_top(34)
                .margin_right(20)
                .margin_left(4)
                .margin_bottom(4)
                .x_label_area_size(48)
                .y_label_area_size(76)
                .build_cartesian_2d(
                    x - scale * across..x + scale * across,
                    y - scale * down..y + scale * down,
                )?;
            if self.in_metres {
                plot.configure_mesh()
                    .disable_mesh()
                    .x_labels(8)
                    .y_labels(6)
                    .x_label_formatter(&tick)
                    .y_label_formatter(&tick)
                    .x_desc("x (m)")
                    .y_desc("y (m)")
                    .label_style(FONT)
                    .axis_desc_style(TITLE_FONT)
                    .draw()?;
            } else {
                area.draw_text(
                    "Placed by link quality, not to scale",
                    &FONT.into(),
                    (80, (down as u32 + FRAME[1] - 30) as i32),
                )?;
            }
            let links = self.links.iter().filter(|_| self.links.len() <= MOST_LINKS);
            plot.draw_series(
                links.map(|&(a, b)| PathElement::new([at(a), at(b)], BLACK.mix(0.1))),
            )?;
            let branch = |(index, place): (usize, &Place)| {
                Some(PathElement::new([at(index), at(place.parent?)], tree.stroke_width(2)))
            };
            plot.draw_series(self.places.iter().enumerate().filter_map(branch))?;

            let centres: Vec<_> =
                (0..self.places.len()).map(|index| plot.backend_coord(&at(index))).collect();
            draw_nodes(area, &centres)?;
            for (place, centre) in self.places.iter().zip(centres) {
                if self.places.len() <= MOST_NAMES {
                    area.draw_text(
                        &shortened(&place.name.to_string()),
                        &("sans-serif", 13).into(),
                        (centre.0 + 6, centre.1 - 13),
                    )?;
                }
            }
            Ok(())
        })
    }

    pub(super) fn is_crowded(&self) -> bool {
        self.places.len() > 3 * MOST_NAMES
    }

    pub fn svg(&self) -> io::Result<String> {
        self.draw(COLOURS[0], |area, centres| {
            let size = if self.is_crowded() { 2 } else { 4 };
            let draw_node = |centre: (i32, i32), is_sink, is_routed| match (is_sink, is_routed) {
                (true, _) => area.draw(&Rectangle::new(
                    [(centre.0 - 6, centre.1 - 6), (centre.0 + 6, centre.1 + 6)],
                    COLOURS[1].filled(),
                )),
                (_, true) => area.draw(&Circle::new(centre, size, COLOURS[0].filled())),
                _ => area.draw(&Cross::new(centre, size, BLACK.stroke_width(2))),
            };
            for (place, &centre) in self.places.iter().zip(centres) {
                draw_node(centre, place.is_sink, place.parent.is_some())?;
            }
            for (x, name, is_sink, is_routed) in [
                (90, "sink", true, true),
                (160, "node, joined to its parent", false, true),
                (360, "node without a parent", false, false),
            ] {
                draw_node((x, 14), is_sink, is_routed)?;
                area.draw_text(name, &FONT.into(), (x + 12, 9))?;
            }
            Ok(())
        })
    }

    pub fn csv(&self) -> String {
        let row = |place: &Place| {
            let parent =
                place.parent.map(|parent| self.places[parent].name.csv()).unwrap_or_default();
            format!(
                "{},{},{},{parent},{}\n",
                place.name.csv(),
                place.position[0],
                place.position[1],
                place.is_sink
            )
        };
        format!("node,x,y,parent,sink\n{}", self.places.iter().map(row).collect::<String>())
    }
}

/// `None` if the result lacks positions.
pub(super) fn of_result(
    document: &Document,
    parent: impl Fn(&NodeResult) -> Option<&Name>,
) -> Option<Map> {
    let nodes = &document.measurements.nodes;
    let index: HashMap<_, _> =
        nodes.iter().enumerate().map(|(index, node)| (&node.node, index)).collect();
    let sinks: Vec<Name> =
        serde_json::from_value(document.scenario["sinks"].clone()).unwrap_or_default();
    let places = nodes.iter().map(|node| {
        let parent = parent(node).and_then(|parent| index.get(parent).copied());
        Some(Place {
            name: node.node.clone(),
            position: node.position?,
            parent,
            is_sink: sinks.contains(&node.node),
        })
    });
    let places = places.collect::<Option<Vec<_>>>().filter(|places| !places.is_empty())?;
    Some(Map { places, links: Vec::new(), in_metres: document.scenario["positioned"] != false })
}

pub(super) fn of_run(outcome: &Outcome, document: &Document) -> io::Result<Option<Picture>> {
    let Some(map) = of_result(document, |node| node.parent.as_ref()) else {
        return Ok(None);
    };
    let caption = format!(
        "The network, with its tree at the end of {}.",
        Entry::describe(&outcome.labels, outcome.run)
    );
    Ok(Some(Picture { name: "network".into(), caption, svg: map.svg()?, csv: map.csv() }))
}
