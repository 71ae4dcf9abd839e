//! Draws a chart as SVG.

use super::chart::{Chart, Series};
use crate::study::{Estimate, Kind};
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::io;
use std::ops::Range;

pub const WIDTH: u32 = 640;
const HEIGHT: u32 = 360;
/// Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
pub const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(150, 150, 150),
];
pub const FONT: (&str, u32) = ("sans-serif", 16);
pub const TITLE_FONT: (&str, u32) = ("sans-serif", 18);
/// In pixels: about the width of a letter, and the height of a line.
const LETTER: i32 = 7;
const LINE: i32 = 20;
/// More series than this are a crowd, drawn alike and without a legend.
const MOST_SERIES: usize = 16;
/// Longer curves are drawn without markers.
const MOST_MARKERS: usize = 40;
const LONGEST_NAME: usize = 40;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Plot<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
pub type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// The SVG of whatever `paint` draws.
pub fn canvas(height: u32, paint: impl FnOnce(&Area) -> Drawn) -> io::Result<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
    let drawn = area.fill(&WHITE).and_then(|()| paint(&area)).and_then(|()| area.present());
    drop(area);
    drawn.map_err(io::Error::other).map(|()| svg)
}

pub fn shortened(name: &str) -> String {
    match name.chars().count() {
        ..=LONGEST_NAME => name.into(),
        _ => name.chars().take(LONGEST_NAME - 1).chain(['…']).collect(),
    }
}

pub fn tick(value: &f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(*value);
    match rounded.abs() {
        ..1e-12 => "0".into(),
        1e-4..1e6 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

fn anchored(across: HPos, down: VPos) -> TextStyle<'static> {
    TextStyle::from(FONT).pos(Pos::new(across, down))
}

/// The corners of a series' marker about its centre. Shapes tell series apart in grey, too.
fn marker(index: usize) -> Vec<(i32, i32)> {
    match (index + index / COLOURS.len()) % 5 {
        0 => vec![(-4, -2), (-2, -4), (2, -4), (4, -2), (4, 2), (2, 4), (-2, 4), (-4, 2)],
        1 => vec![(-4, -4), (4, -4), (4, 4), (-4, 4)],
        2 => vec![(0, -5), (5, 4), (-5, 4)],
        3 => vec![(0, -5), (5, 0), (0, 5), (-5, 0)],
        _ => vec![(0, 5), (5, -4), (-5, -4)],
    }
}

impl Chart {
    fn is_crowd(&self) -> bool {
        self.series.len() > MOST_SERIES
    }

    /// Past the palette's end, its colours come again paler.
    fn colour(&self, index: usize) -> RGBAColor {
        match self.is_crowd() {
            true => COLOURS[0].mix(0.45),
            false => {
                COLOURS[index % COLOURS.len()].mix(if index < COLOURS.len() { 1.0 } else { 0.5 })
            }
        }
    }

    /// A value's height. A logarithmic axis has none for zero.
    fn height(&self, value: f64) -> Option<f64> {
        if self.log { (value > 0.0).then(|| value.log10()) } else { Some(value) }
    }

    fn ranges(&self) -> (Range<f64>, Range<f64>) {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let span = |values: Vec<f64>| {
            values
                .into_iter()
                .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
        };
        let (left, right) = span(points().map(|point| point.0).collect());
        let x = match self.categories.len() {
            0 if left < right => left - (right - left) * 0.02..right + (right - left) * 0.02,
            0 => left - 1.0..right + 1.0,
            count => -0.5..count as f64 - 0.5,
        };
        let (low, high) = span(points().filter_map(|point| self.height(point.1.mean)).collect());
        let (_, top) =
            span(points().filter_map(|point| self.height(point.1.interval?[1])).collect());
        let y = match self.log {
            true if low <= high => (low - 0.05).floor()..(high + 0.05).ceil(),
            // A very wide interval is cut off, or it would flatten the means.
            false if high > 0.0 || low < 0.0 => {
                1.05 * low.min(0.0)..1.05 * top.clamp(high.max(0.0), 1.5 * high.max(0.0))
            }
            _ => 0.0..1.0,
        };
        (x, y)
    }

    /// Where each name goes, in rows above the plot.
    fn legend(&self) -> Vec<(i32, i32, String)> {
        let (mut x, mut y) = (80, LINE / 2 + 4);
        let place = |series: &Series| {
            let name = shortened(&series.name);
            let width = 30 + LETTER * name.chars().count() as i32;
            if x + width > WIDTH as i32 && x > 80 {
                (x, y) = (80, y + LINE);
            }
            x += width;
            (x - width, y, name)
        };
        self.series
            .iter()
            .filter(|series| !self.is_crowd() && !series.name.is_empty())
            .map(place)
            .collect()
    }

    fn paint_series(&self, plot: &mut Plot, index: usize) -> Drawn {
        let (colour, y) = (self.colour(index), plot.y_range());
        let within = |value: f64| self.height(value).unwrap_or(y.start).clamp(y.start, y.end);
        let width = 0.8 / self.series.len() as f64;
        let shift = if self.kind == Kind::Bar { (index as f64 + 0.5) * width - 0.4 } else { 0.0 };
        let visible =
            self.series[index].points.iter().filter(|point| self.height(point.1.mean).is_some());
        let points: Vec<(f64, Estimate)> =
            visible.map(|&(x, estimate)| (x + shift, estimate)).collect();
        let centres = || points.iter().map(|(x, estimate)| (*x, within(estimate.mean)));
        if self.kind == Kind::Bar {
            let bar = |(x, top)| {
                Rectangle::new(
                    [(x - width / 2.0, within(0.0)), (x + width / 2.0, top)],
                    colour.filled(),
                )
            };
            plot.draw_series(centres().map(bar))?;
        } else {
            let is_long = points.len() > MOST_MARKERS;
            plot.draw_series(LineSeries::new(
                centres(),
                colour.stroke_width(if self.is_crowd() || is_long && self.series.len() > 5 {
                    1
                } else {
                    2
                }),
            ))?;
            let mark =
                |centre| EmptyElement::at(centre) + Polygon::new(marker(index), colour.filled());
            plot.draw_series(
                centres().filter(|_| self.marked && !is_long && !self.is_crowd()).map(mark),
            )?;
        }
        let ink = if self.kind == Kind::Bar { BLACK.mix(0.8) } else { colour };
        let whisker = |&(x, estimate): &(f64, Estimate)| {
            Some(PathElement::new(estimate.interval?.map(|end| (x, within(end))), ink))
        };
        plot.draw_series(points.iter().filter_map(whisker)).map(drop)
    }

    /// The categories' names, whether they stand on end, and of every how many one is shown.
    fn category_layout(&self) -> (Vec<String>, bool, usize) {
        let names: Vec<_> =
            self.categories.iter().map(|label| shortened(&label.to_string())).collect();
        let room = (WIDTH as usize - 100) as f64 / names.len().max(1) as f64;
        let needed = f64::from(LETTER) * (longest(&names) as f64 + 1.0);
        let upright = needed > room && longest(&names) > 4;
        let every = (if upright { 14.0 } else { needed } / room).ceil() as usize;
        (names, upright, every.max(1))
    }
}

fn longest(names: &[String]) -> usize {
    names.iter().map(|name| name.chars().count()).max().unwrap_or(0)
}

pub fn svg(chart: &Chart) -> io::Result<String> {
    let (legend, (x, y)) = (chart.legend(), chart.ranges());
    let (names, upright, every) = chart.category_layout();
    let above = legend.last().map_or(12, |last| last.1 + LINE) as u32;
    let below = if upright { LETTER as u32 * longest(&names) as u32 } else { 0 };
    let foot = if chart.variants.is_empty() { 0 } else { LINE as u32 };
    canvas(HEIGHT + above + below + foot, |area| {
        let corner = (WIDTH as i32 - 4, (HEIGHT + above + below) as i32);
        if foot > 0 {
            area.draw_text(&chart.variants, &anchored(HPos::Right, VPos::Top), corner)?;
        }
        let whole = (y.end - y.start) as usize + 1;
        let ticks = match chart {
            Chart { log: true, .. } => whole,
            Chart { whole: true, .. } => whole.min(8),
            _ => 8,
        };
        let mut plot = ChartBuilder::on(area)
            .margin_top(above)
            .margin_right(20)
            .margin_left(4)
            .margin_bottom(4 + foot)
            .x_label_area_size(48 + below)
            .y_label_area_size(76)
            .build_cartesian_2d(x, y.clone())?;
        plot.configure_mesh()
            .disable_x_mesh()
            .light_line_style(TRANSPARENT)
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.12))
            .x_labels(if names.is_empty() { 10 } else { 0 })
            .y_labels(ticks)
            .x_label_formatter(&tick)
            .y_label_formatter(&|&height| {
                tick(&if chart.log { 10f64.powf(height) } else { height })
            })
            .x_desc(&chart.x_title)
            .y_desc(&chart.y_title)
            .label_style(FONT)
            .axis_desc_style(TITLE_FONT)
            .draw()?;
        (0..chart.series.len()).try_for_each(|index| chart.paint_series(&mut plot, index))?;
        for (index, name) in names.iter().enumerate().step_by(every) {
            let (across, down) = plot.backend_coord(&(index as f64, y.start));
            let style = match upright {
                true => anchored(HPos::Right, VPos::Center).transform(FontTransform::Rotate270),
                false => anchored(HPos::Center, VPos::Top),
            };
            area.draw_text(name, &style, (across, down + 8))?;
        }
        for (index, (x, y, name)) in legend.iter().enumerate() {
            let shape = marker(if chart.kind == Kind::Bar { 1 } else { index });
            area.draw(
                &(EmptyElement::at((*x, *y)) + Polygon::new(shape, chart.colour(index).filled())),
            )?;
            area.draw_text(name, &anchored(HPos::Left, VPos::Center), (x + 10, *y))?;
        }
        Ok(())
    })
}
