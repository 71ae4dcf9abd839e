//! Tables of positions, in two or three dimensions.

use crate::base::{BadInput, Name, bad_input};
use crate::input::{Table, column, excerpt, is_number, words};
use crate::topology::scene::Scene;

const NAME: [&str; 12] = [
    "id", "nodeid", "node", "moteid", "mote", "mac", "name", "sensor", "address", "label", "eui64",
    "uid",
];
/// Metres in each unit that a title can name.
const UNITS: [(&str, f64); 6] = [
    ("mm", 0.001),
    ("cm", 0.01),
    ("km", 1000.0),
    ("ft", 0.3048),
    ("feet", 0.3048),
    ("inches", 0.0254),
];

pub struct Columns {
    name: Option<usize>,
    axes: [Option<usize>; 3],
}

impl Columns {
    pub fn of(header: &[String]) -> Option<Columns> {
        let axes = [
            &["x", "posx", "xpos", "xcoord", "xm", "easting", "east"][..],
            &["y", "posy", "ypos", "ycoord", "ym", "northing", "north"],
            &["z", "posz", "zpos", "zcoord", "zm", "height", "altitude", "elevation"],
        ];
        let axes = axes.map(|titles| column(header, titles));
        let is_free = |at: &usize| !axes.contains(&Some(*at));
        let name = column(header, &NAME).filter(is_free).or(Some(0).filter(is_free));
        (axes[0].is_some() && axes[1].is_some() && axes[0] != axes[1])
            .then_some(Columns { name, axes })
    }

    /// Without a header: x y, id x y, x y z if the first column cannot be ids, or id x y z.
    fn by_place(table: &Table) -> Result<Columns, BadInput> {
        let is_coordinate = |cell: &str| {
            is_number(cell)
                && cell.contains(['.', ',', '-'])
                && matches!(Name::new(cell), Name::Text(_))
        };
        let unnamed = table.width == 2
            || (table.width == 3 && table.rows().any(|row| is_coordinate(row.cell(0))));
        let first = usize::from(!unnamed);
        if !(2..=4).contains(&table.width) {
            return Err(bad_input!(
                "its rows have {} cells; add a header that says which are id, x and y",
                table.width
            ));
        }
        let axes = [0, 1, 2].map(|axis| Some(first + axis).filter(|&at| at < table.width));
        Ok(Columns { name: (!unnamed).then_some(0), axes })
    }
}

pub fn read(table: &Table) -> Result<Scene, BadInput> {
    let mut scene = Scene::default();
    let columns = match &table.header {
        Some(header) => Columns::of(&header.cells).ok_or_else(|| {
            bad_input!(
                "line {}: the header '{}' has no x and y; rename the columns",
                header.line,
                excerpt(&header.cells.join(","))
            )
        })?,
        None => {
            let columns = Columns::by_place(table)?;
            let (id, z) =
                (columns.name.map_or("", |_| "id, "), columns.axes[2].map_or("", |_| ", z"));
            scene
                .notes
                .push(format!("there is no header, so the columns are taken as {id}x, y{z}"));
            columns
        }
    };
    table.check_distinct(columns.axes.into_iter().chain([columns.name]).flatten())?;
    if columns.name.is_none() {
        scene.notes.push("nodes have no names, so they are numbered from 0".into());
    }
    let unit = |at: usize| {
        let title = table.header.as_ref().map(|header| words(header.cell(at))).unwrap_or_default();
        UNITS.iter().find(|unit| title.iter().any(|word| word == unit.0)).map_or(1.0, |unit| unit.1)
    };
    let axes = columns.axes.map(|at| at.map(|at| (at, unit(at))));
    let mut count = 0;
    table.each(|row| {
        let name =
            columns.name.map_or(Ok(Name::Number(count)), |at| row.name("the node's name", at))?;
        let axis = |index: usize| {
            axes[index].map_or(Ok(0.0), |(at, unit)| {
                Ok(unit * table.number(["x", "y", "z"][index], row, at)?)
            })
        };
        count += 1;
        scene.place(name, [axis(0)?, axis(1)?, axis(2)?], row.line).map(drop)
    })?;
    Ok(scene)
}
