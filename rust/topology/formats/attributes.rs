//! Nodes and edges that carry named attributes, read as the tables that they amount to.

use super::links;
use super::nodes::{self, Origin};
use crate::base::{BadInput, bad_input};
use crate::input::{Row, Table};
use crate::topology::Request;
use crate::topology::scene::Scene;

/// Every row has room for each name, so these two bound the memory.
pub const MOST_NAMES: usize = 200;
const MOST_VALUES: usize = 20_000_000;

#[derive(Default)]
pub struct Attributes {
    names: Vec<String>,
    rows: Vec<Row>,
}

impl Attributes {
    /// Adds a node or an edge. Of two values under one name, the first stands.
    pub fn push(
        &mut self,
        line: usize,
        values: impl IntoIterator<Item = (String, String)>,
    ) -> Result<(), BadInput> {
        let mut cells = Vec::new();
        for (name, value) in values {
            let known = self.names.iter().position(|known| known.eq_ignore_ascii_case(&name));
            let at = known.unwrap_or(self.names.len());
            self.names.extend(known.is_none().then_some(name));
            if self.names.len() > MOST_NAMES || self.names.len() * self.rows.len() > MOST_VALUES {
                return Err(bad_input!(
                    "line {line}: it is past the limit of {MOST_NAMES} attributes or {MOST_VALUES} values; remove those that are not needed"
                ));
            }
            cells.resize(cells.len().max(at + 1), String::new());
            if cells[at].is_empty() {
                cells[at] = value.trim().into();
            }
        }
        self.rows.push(Row { line, cells });
        Ok(())
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Says whether there is an attribute of the old name.
    pub fn rename(&mut self, old: &str, new: &str) -> bool {
        self.names.iter_mut().find(|name| *name == old).map(|name| *name = new.into()).is_some()
    }

    fn table(self) -> Option<Table<'static>> {
        let line = self.rows.first()?.line;
        Some(Table::of_rows(Row { line, cells: self.names }, self.rows))
    }
}

/// Without edges, the nodes' positions give the links.
pub fn graph(nodes: Attributes, edges: Attributes, request: &Request) -> Result<Scene, BadInput> {
    let (mut scene, edges) = (Scene::default(), edges.table());
    if let Some(nodes) = nodes.table() {
        nodes::read(
            &nodes,
            if edges.is_some() { Origin::Graph } else { Origin::List },
            &mut scene,
        )?;
    }
    let declared = scene.nodes();
    edges.map_or(Ok(()), |edges| links::read(&edges, request, &mut scene))?;
    if declared > 0 && scene.nodes() > declared {
        return Err(bad_input!(
            "a link names node {}, which is not among the nodes; add it, or use the nodes' ids",
            scene.name(declared)
        ));
    }
    Ok(scene)
}
