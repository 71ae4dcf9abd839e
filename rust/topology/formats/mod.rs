//! Files of links and of positions. Each is recognised from its content, and only then read.
//!
//! Whatever in a file bears on the network is used, or named with [`Scene::pass_over`]. Where two
//! readings are plausible, the error asks, and each answer that it offers gives the right network.

mod adjacency;
mod anrg;
mod attributes;
mod bonnmotion;
mod castalia;
mod common;
mod cooja;
mod degrees;
mod foreign;
mod graphml;
mod json;
mod k7;
mod links;
mod marks;
mod matrix;
mod measure;
mod networkx;
mod nodes;
mod ns2;
mod power;
mod reverse;
mod roles;
mod samples;
mod titles;
mod tossim;
mod untitled;
mod xml;

pub use common::{Companion, Open};

use super::request::{Format, Request};
use super::scene::Scene;
use crate::base::{BadInput, bad_input};
use crate::input::Table;

/// In bytes. The cells of a line take far more memory than its text.
const LONGEST_LINE: usize = 16 << 20;
/// A wider row is not searched for titles.
const MOST_TITLES: usize = 1000;

fn table(text: &str) -> Table<'_> {
    Table::of_names(text, |cells| {
        cells.len() <= MOST_TITLES && (links::is_header(cells) || nodes::is_header(cells))
    })
}

fn recognise_table(text: &str, request: &Request) -> Result<Format, BadInput> {
    let mut table = table(text);
    match table.titles() {
        _ if matrix::is_labelled(&table) => Ok(Format::Matrix),
        [] => untitled::recognise(&mut table, &request.params),
        titles if k7::is_header(titles) => Ok(Format::K7),
        titles if nodes::places_two_ends(titles) => Ok(Format::Links),
        titles if nodes::is_header(titles) && !links::is_measured(titles) => Ok(Format::Positions),
        _ => Ok(Format::Links),
    }
}

/// A table of links or of nodes.
fn read_table(text: &str, format: Format, request: &Request) -> Result<Scene, BadInput> {
    let (mut table, mut scene) = (table(text), Scene::default());
    let given = untitled::entitle(&mut table, format, &request.params, &mut scene)?;
    let read = match format {
        Format::Links => links::read(&table, request, &mut scene).map(|()| scene.mirror(false)),
        _ => nodes::read(&table, nodes::Origin::Table, &mut scene),
    };
    read.map_err(|error| match given {
        Some(titles) => bad_input!("{error}. If the columns are not {titles}, add a header"),
        None => error,
    })?;
    Ok(scene)
}

/// The scene, and what kind of file it came from. Errors name the line.
pub fn read(text: &str, request: &Request, open: Open) -> Result<(Scene, &'static str), BadInput> {
    let Request { spec, params, .. } = request;
    if text.trim().is_empty() {
        return Err(bad_input!("it is empty; give a file of links or positions"));
    }
    let format = match params.format {
        Format::Auto => marks::recognise(text, spec)?,
        given => Some(given),
    };
    let is_document = matches!(format, Some(Format::Cooja | Format::GraphMl | Format::Json));
    if !is_document && let Some(at) = text.lines().position(|line| line.len() > LONGEST_LINE) {
        return Err(bad_input!("line {} is over the limit of 16 MiB; give a part of it", at + 1));
    }
    let format = format.map_or_else(|| recognise_table(text, request), Ok)?;
    Ok(match format {
        Format::K7 => (k7::read(text, request.channel(), params)?, "a K7 trace"),
        Format::Anrg => (anrg::read(text, request.channel())?, "an ANRG file"),
        Format::Tossim => (tossim::read(text, request)?, "a TOSSIM gain file"),
        Format::Castalia => (castalia::read(text, params)?, "a Castalia path-loss map"),
        Format::Cooja => (cooja::read(text, request, open)?, "a Cooja simulation"),
        Format::Ns2 => (ns2::read(text)?, "an ns-2 scene"),
        Format::BonnMotion => (bonnmotion::read(text)?, "BonnMotion's movements"),
        Format::GraphMl => (graphml::read(text, request)?, "a GraphML graph"),
        Format::Json => (json::read(text, request)?, "a network in JSON"),
        Format::Matrix => (matrix::read(&table(text), params)?, "a matrix of links"),
        Format::Links if networkx::fits(text) => {
            (networkx::read(text, request)?, "a NetworkX edge list")
        }
        Format::Links => (read_table(text, format, request)?, "a table of links"),
        Format::Mobility => (read_table(text, format, request)?, "a table of positions over time"),
        Format::Positions | Format::Auto => {
            (read_table(text, format, request)?, "a table of positions")
        }
    })
}
