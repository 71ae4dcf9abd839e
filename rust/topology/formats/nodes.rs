//! Tables of nodes: their positions, perhaps over time, their roles and their transmit powers.

use super::degrees::Angle;
use super::power::PowerColumn;
use super::roles;
use super::titles::{Titles, has, quoted};
use crate::base::{BadInput, FlowPlan, Name, bad_input};
use crate::input::{Row, Table, at_line, excerpt, words};
use crate::topology::motion::{Waypoint, jumps};
use crate::topology::scene::{Scene, check_count, check_position};
use crate::topology::{Position, geography};
use std::collections::{BTreeMap, BTreeSet};

const NAME: [&str; 13] = [
    "id",
    "nodeid",
    "node",
    "moteid",
    "mote",
    "networkaddress",
    "mac",
    "name",
    "sensor",
    "address",
    "label",
    "eui64",
    "uid",
];
const X: [&str; 8] = ["x", "posx", "xpos", "xcoord", "xcoor", "xm", "easting", "east"];
const Y: [&str; 8] = ["y", "posy", "ypos", "ycoord", "ycoor", "ym", "northing", "north"];
const Z: [&str; 10] =
    ["z", "posz", "zpos", "zcoord", "zcoor", "zm", "height", "altitude", "elevation", "alt"];
const LONGITUDE: [&str; 4] = ["longitude", "lon", "lng", "long"];
const LATITUDE: [&str; 2] = ["latitude", "lat"];
const TIME: [&str; 4] = ["time", "t", "timestamp", "datetime"];
const BATTERY: [&str; 3] = ["battery", "energy", "joules"];
/// Metres in each unit that a title can name.
const UNITS: [(&str, f64); 9] = [
    ("mm", 0.001),
    ("cm", 0.01),
    ("km", 1000.0),
    ("ft", 0.3048),
    ("feet", 0.3048),
    ("inches", 0.0254),
    ("m", 1.0),
    ("metres", 1.0),
    ("meters", 1.0),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Table,
    /// An inventory, in which some nodes may have no place.
    List,
    /// Links follow, so places serve only for drawing.
    Graph,
}

struct Axes {
    /// Each column, with the metres in its unit.
    columns: [Option<(usize, f64)>; 3],
    in_degrees: bool,
    /// Whether the titles name a unit of length.
    has_unit: bool,
}

impl Axes {
    fn take(header: &[String], titles: &mut Titles) -> Option<Axes> {
        let pair = |x: &[&str], y: &[&str]| {
            let mut titles = titles.clone();
            titles.take(x).zip(titles.take(y))
        };
        let degrees = pair(&LONGITUDE, &LATITUDE);
        let (x, y) = pair(&X, &Y).or(degrees)?;
        // Such as "x (latitude)".
        let degrees = degrees.filter(|&ends| ends == (x, y) || ends == (y, x));
        let (x, y) = degrees.unwrap_or((x, y));
        let unit = |at: usize| UNITS.iter().find(|unit| has(&words(&header[at]), &[unit.0]));
        let with_unit = |at: usize| (at, unit(at).map_or(1.0, |unit| unit.1));
        let columns = [titles.take_at(x), titles.take_at(y), titles.take(&Z)];
        Some(Axes {
            columns: columns.map(|at| at.map(with_unit)),
            in_degrees: degrees.is_some(),
            has_unit: unit(x).is_some(),
        })
    }

    fn is_blank(&self, row: &Row) -> bool {
        self.columns[..2].iter().flatten().all(|&(at, _)| row.cell(at).is_empty())
    }

    fn read(&self, table: &Table, row: &Row) -> Result<Position, BadInput> {
        let axis = |index: usize| match (self.columns[index], index) {
            (None, _) => Ok(0.0),
            (Some((at, _)), 0) if self.in_degrees => Angle::Longitude.read(table, row, at),
            (Some((at, _)), 1) if self.in_degrees => Angle::Latitude.read(table, row, at),
            (Some((at, unit)), _) => {
                table.number(["x", "y", "z"][index], row, at).map(|value| value * unit)
            }
        };
        check_position([axis(0)?, axis(1)?, axis(2)?])
    }

    /// Where a table has degrees beside these x and y, the two have to give the same distances.
    fn check_degrees(
        &self,
        table: &Table,
        titles: &mut Titles,
        scene: &mut Scene,
    ) -> Result<(), BadInput> {
        let mut rest = titles.clone();
        let (Some(east), Some(north)) = (rest.take(&LONGITUDE), rest.take(&LATITUDE)) else {
            return Ok(());
        };
        *titles = rest;
        let both = |row: Row| {
            let east = Angle::Longitude.read(table, &row, east).ok()?;
            let north = Angle::Latitude.read(table, &row, north).ok()?;
            Some((self.read(table, &row).ok()?, [east, north, 0.0]))
        };
        let (metres, degrees): (Vec<_>, Vec<_>) = table.rows().filter_map(both).unzip();
        let title = |at: usize| table.titles()[at].as_str();
        let own = quoted(self.columns[..2].iter().flatten().map(|column| title(column.0)));
        let others = quoted([north, east].map(title));
        if let Some([plain, projected]) = geography::disagreement(&metres, degrees) {
            return Err(bad_input!(
                "nodes are about {plain:.0} m apart by {own}, and {projected:.0} m by {others}; remove the pair of columns that is wrong"
            ));
        }
        scene.pass_over(format_args!("the values of {others}, as {own} give the places"));
        Ok(())
    }
}

pub fn is_header(cells: &[String]) -> bool {
    Axes::take(cells, &mut Titles::new(cells)).is_some()
}

/// Whether each row places both ends of a link, as under src_x, src_y, dst_x and dst_y.
pub fn places_two_ends(header: &[String]) -> bool {
    let ends = ["src", "source", "sender", "from", "tx", "dst", "receiver", "to", "rx"];
    let mut titles = Titles::new(header);
    let x = Axes::take(header, &mut titles).and_then(|axes| axes.columns[0]);
    x.is_some_and(|(at, _)| has(&words(&header[at]), &ends))
        && Axes::take(header, &mut titles).is_some()
}

/// The rows of a table, as one list for each column that is read.
#[derive(Default)]
struct Sightings {
    nodes: Vec<usize>,
    lines: Vec<usize>,
    places: Vec<Position>,
}

impl Sightings {
    fn project(&mut self, axes: &Axes, origin: Origin, scene: &mut Scene) -> Result<(), BadInput> {
        if axes.in_degrees {
            geography::project(&mut self.places);
            scene
                .notes
                .push("latitude and longitude are projected to metres east and north".into());
        } else if let Some(width) =
            geography::suspect_width(&self.places).filter(|_| origin != Origin::Graph)
        {
            if geography::is_speck(&self.places) && !axes.has_unit {
                return Err(bad_input!(
                    "as metres, all nodes would lie within {width:.3} m; if the coordinates are degrees, give a header such as id,lat,lon or id,lon,lat, and otherwise name their unit, as in 'x (km)'"
                ));
            }
            scene.warnings.push(format!(
                "all nodes lie within {width:.3} m; if the coordinates are degrees, call their columns lon and lat"
            ));
        }
        Ok(())
    }

    fn place(&self, scene: &mut Scene) -> Result<(), BadInput> {
        for ((&node, &line), &place) in self.nodes.iter().zip(&self.lines).zip(&self.places) {
            scene.place(scene.name(node).clone(), place, line).map_err(at_line(line))?;
        }
        Ok(())
    }

    /// Each node starts at its first place, and jumps to the others.
    fn play(&self, times: &[f64], scene: &mut Scene) -> Result<(), BadInput> {
        // A date or a Unix time counts from the first row.
        let first = times.iter().copied().fold(f64::INFINITY, f64::min);
        let zero = if first > FlowPlan::LONGEST { first } else { 0.0 };
        let mut tracks = BTreeMap::<usize, Vec<(Waypoint, usize)>>::new();
        for (((&node, &line), &place), time) in
            self.nodes.iter().zip(&self.lines).zip(&self.places).zip(times)
        {
            let checked = FlowPlan::check_time("the time", time - zero).and(check_position(place));
            tracks
                .entry(node)
                .or_default()
                .push(((time - zero, checked.map_err(at_line(line))?), line));
        }
        for (node, mut track) in tracks {
            track.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
            if let Some(pair) =
                track.windows(2).find(|pair| pair[0].0.0 == pair[1].0.0 && pair[0].0 != pair[1].0)
            {
                return Err(at_line(pair[1].1)(bad_input!(
                    "node {} is a duplicate of line {}, at the same time; keep one",
                    scene.name(node),
                    pair[0].1
                )));
            }
            let (waypoints, lines): (Vec<_>, Vec<_>) = track.into_iter().unzip();
            scene.place(scene.name(node).clone(), waypoints[0].1, lines[0])?;
            scene.add_legs(jumps(node, waypoints[0].1, &waypoints))?;
        }
        scene.notes.push(
            "each node starts at its first place, and jumps to the others at their times".into(),
        );
        scene.note_moves();
        Ok(())
    }
}

fn times(table: &Table, at: usize) -> Result<Vec<f64>, BadInput> {
    let units = [("ms", 1e-3), ("us", 1e-6), ("ns", 1e-9), ("min", 60.0), ("h", 3600.0)];
    let title = words(&table.titles()[at]);
    let unit = units.iter().find(|unit| has(&title, &[unit.0])).map_or(1.0, |unit| unit.1);
    table.rows().map(|row| Ok(unit * table.time(&row, at).map_err(at_line(row.line))?)).collect()
}

/// A plain "power" may be a battery's, so it counts only where it shows itself to be in dBm.
fn take_power(table: &Table, titles: &mut Titles) -> Result<Option<PowerColumn>, BadInput> {
    if let Some(at) = titles.take_if(PowerColumn::is_title) {
        return PowerColumn::new(table, at).map(Some);
    }
    let plain =
        titles.clone().take_if(|title| ["power", "powerdbm"].contains(&title.concat().as_str()));
    let is_dbm = |&at: &usize| {
        table.titles()[at].to_lowercase().contains("dbm")
            || table.rows().any(|row| table.number("", &row, at).is_ok_and(|power| power < 0.0))
    };
    plain
        .filter(is_dbm)
        .and_then(|at| titles.take_at(at))
        .map(|at| PowerColumn::new(table, at))
        .transpose()
}

/// Each site of IoT-LAB has coordinates of its own, so nodes of several would seem to be neighbours.
fn check_one_site(table: &Table, name: Option<usize>, origin: Origin) -> Result<(), BadInput> {
    let column =
        table.titles().iter().position(|title| title == "site").filter(|_| origin == Origin::List);
    let site = |row: Row| {
        let host =
            row.cell(name?).strip_suffix(".iot-lab.info").and_then(|host| host.rsplit('.').next());
        host.or(column.map(|at| row.cell(at))).filter(|site| !site.is_empty()).map(String::from)
    };
    let sites: BTreeSet<_> = table.rows().filter_map(site).collect();
    match sites.len() {
        0 | 1 => Ok(()),
        _ => Err(bad_input!(
            "its nodes are at the sites {}, each with coordinates of its own; keep those of one, as iotlab-status --nodes --site does",
            quoted(sites.iter().map(String::as_str))
        )),
    }
}

pub fn read(table: &Table, origin: Origin, scene: &mut Scene) -> Result<(), BadInput> {
    let header = table.titles();
    let mut titles = Titles::new(header);
    let mut axes = Axes::take(header, &mut titles);
    if axes.is_none() && origin != Origin::Graph {
        return Err(bad_input!(
            "its nodes have no position among '{}'; give them x and y, or lat and lon",
            excerpt(&header.join(","))
        ));
    }
    let power = take_power(table, &mut titles)?;
    let roles = roles::take(table, &mut titles);
    let time = titles.clone().take(&TIME);
    // A first column without a title is a data frame's index.
    let name = titles.take(&NAME).or_else(|| {
        let is_free = origin == Origin::Table && time != Some(0);
        (is_free && (header[0].is_empty() || titles.take_at(0).is_some())).then_some(0)
    });
    let used = axes.iter().flat_map(|axes| axes.columns).flatten().map(|column| column.0);
    table.check_distinct(used.chain(name))?;
    if name.is_none() {
        scene.notes.push("nodes have no names, so they are numbered from 0".into());
    }
    if origin != Origin::Graph && axes.as_ref().is_some_and(|axes| !axes.in_degrees) {
        check_one_site(table, name, origin)?;
    }

    let (mut seen, mut unplaced, mut words) = (Sightings::default(), Vec::new(), BTreeMap::new());
    let mut count = 0;
    table.each(|row| {
        let name =
            name.map_or(Ok(Name::Number(count as u64)), |at| row.name("the node's name", at))?;
        count += 1;
        check_count("moves", count)?;
        match &axes {
            Some(axes) if origin != Origin::Table && axes.is_blank(row) => {
                unplaced.push(name.clone());
                if origin == Origin::List {
                    return Ok(());
                }
            }
            Some(axes) => seen.places.push(axes.read(table, row)?),
            None => {}
        }
        let node = scene.node(name)?;
        seen.nodes.push(node);
        seen.lines.push(row.line);
        words.extend(roles.get(count - 1).map(|word| (node, word.as_str())));
        let dbm = power.as_ref().map(|power| power.dbm(table, row)).transpose()?.flatten();
        scene.powers.extend(dbm.map(|dbm| (node, dbm)));
        Ok(())
    })?;
    if !unplaced.is_empty() {
        let nodes = Name::list(unplaced);
        if origin == Origin::Graph {
            axes = None;
            scene.pass_over(format_args!("all positions, as there is none for {nodes}"));
        } else {
            scene.pass_over(format_args!("{nodes}, for want of a position"));
        }
    }
    if let Some(axes) = &axes {
        if !axes.in_degrees && origin != Origin::Graph {
            axes.check_degrees(table, &mut titles, scene)?;
        }
        seen.project(axes, origin, scene)?;
        match time.filter(|_| seen.nodes.len() > scene.nodes() && origin != Origin::Graph) {
            Some(at) => seen.play(&times(table, at)?, scene)?,
            None if origin == Origin::Graph
                && seen.places.iter().any(|&place| check_position(place).is_err()) =>
            {
                scene.pass_over("all positions, as they span the globe")
            }
            None => seen.place(scene)?,
        }
    }
    // Times that are all 0 say nothing.
    let is_used = |&at: &usize| {
        seen.nodes.len() > scene.nodes()
            || times(table, at).is_ok_and(|all| all.iter().all(|&time| time == 0.0))
    };
    if let Some(at) = time.filter(is_used) {
        titles.take_at(at);
    }
    roles::assign(&words, scene);
    while let Some(at) = titles.take_if(|title| has(title, &BATTERY)) {
        scene.pass_over(format_args!(
            "the values of '{}'; give each node's battery as --battery ID=JOULES",
            excerpt(&header[at])
        ));
    }
    titles.pass_over(scene);
    Ok(())
}
