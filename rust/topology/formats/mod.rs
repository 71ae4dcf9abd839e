//! Files of links and of positions, recognised from their content.

mod anrg;
mod cooja;
mod k7;
mod links;
mod ns2;
mod positions;
mod tossim;

use super::TopologyParams;
use super::scene::Scene;
use crate::base::{BadInput, Name, bad_input, choices};
use crate::input::{Table, at_line, excerpt, plain_number};
use std::collections::BTreeSet;

/// A receiver that counts a frame twice reports a little over 100 %. Much more is a mistake.
const HIGHEST_RATIO: f64 = 1.1;
/// The lines in which a format's own marks are looked for.
const SAMPLE: usize = 200;

choices! {
    pub enum Format {
        Auto = "auto",
        K7 = "k7",
        Anrg = "anrg",
        Tossim = "tossim",
        Links = "links",
        Positions = "positions",
        Cooja = "cooja",
        Ns2 = "ns2",
    }
}

fn unmeasured(channel: u32, channels: &BTreeSet<u32>) -> BadInput {
    let listed: Vec<_> = channels.iter().map(u32::to_string).collect();
    bad_input!(
        "channel {channel} was not measured; give --radio-channel one of {}",
        listed.join(", ")
    )
}

fn table(text: &str) -> Table<'_> {
    Table::new(text, |cells| {
        links::Columns::of(cells).is_some() || positions::Columns::of(cells).is_some()
    })
}

/// The formats that are not tables show by a line of their own kind.
fn by_marks(text: &str) -> Option<Format> {
    let lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.take(SAMPLE).map(str::to_lowercase).enumerate().find_map(|(index, line)| {
        let word = line.split([' ', '\t', ',', ';']).next().unwrap_or_default();
        let key = line.split_once('=').map(|(key, _)| key.trim());
        let is_row = |key: &str| {
            key.strip_prefix('l')
                .is_some_and(|rest| rest.contains(',') && rest.starts_with(char::is_numeric))
        };
        let has_value = line.split_whitespace().nth(2).is_some_and(crate::input::is_number);
        match word {
            _ if index == 0 && line.starts_with('<') => Some(Format::Cooja),
            _ if line.starts_with(['{']) || line.starts_with("\"{") => Some(Format::K7),
            _ if line.contains("$node_(") => Some(Format::Ns2),
            _ if key.is_some_and(|key| key == "n" || is_row(key)) => Some(Format::Anrg),
            "gain" | "noise" if has_value || line.split_whitespace().count() == 4 => {
                Some(Format::Tossim)
            }
            _ => None,
        }
    })
}

/// Rows without a header: `src dst value` looks like `id x y`.
fn by_values(table: &Table) -> Result<Format, BadInput> {
    let rows: Vec<_> = table.rows().collect();
    let pairs: Vec<_> = rows.iter().map(|row| [0, 1].map(|at| Name::new(row.cell(at)))).collect();
    let senders: BTreeSet<_> = pairs.iter().map(|pair| &pair[0]).collect();
    let values: Vec<_> = rows.iter().filter_map(|row| plain_number("", row.cell(2)).ok()).collect();
    let is_id =
        |name: &Name| matches!(name, Name::Number(_)) || !crate::input::is_number(&name.raw());
    let are_ids =
        table.width >= 3 && pairs.iter().all(|[from, to]| is_id(from) && is_id(to) && from != to);
    let known = pairs.iter().filter(|pair| senders.contains(&pair[1])).count();
    let repeats = pairs.len() - senders.len();
    let are_gains =
        values.iter().all(|&value| value <= 0.0) && values.iter().any(|&value| value < -10.0);
    let are_ratios = values.iter().all(|value| (0.0..=1.0).contains(value));
    let is_text = pairs.iter().all(|pair| matches!(pair[1], Name::Text(_)));
    match are_ids && (is_text || 2 * known >= pairs.len()) {
        true if are_gains && table.width == 3 => Ok(Format::Tossim),
        true if is_text || repeats > 1 || (repeats == 1 && are_ratios) => Ok(Format::Links),
        true if are_ratios => Err(at_line(rows[0].line)(bad_input!(
            "the rows could be links or positions; add a header such as src,dst,pdr or id,x,y, or give --topology-format"
        ))),
        _ => Ok(Format::Positions),
    }
}

fn recognise(text: &str) -> Result<Format, BadInput> {
    if let Some(format) = by_marks(text) {
        return Ok(format);
    }
    let table = table(text);
    match (&table.header, &table.strange_header) {
        (Some(header), _) if k7::is_header(&header.cells) => Ok(Format::K7),
        (Some(header), _) if links::Columns::of(&header.cells).is_some() => Ok(Format::Links),
        (Some(_), _) => Ok(Format::Positions),
        (None, Some(row)) => Err(at_line(row.line)(bad_input!(
            "cannot tell the columns '{}'; call them src,dst,pdr (or rssi, or gain) or id,x,y, or give --topology-format to take them in that order",
            excerpt(&row.cells.join(","))
        ))),
        (None, None) if table.width < 2 => Err(bad_input!(
            "it holds neither links nor positions; give a K7, ANRG, TOSSIM, Cooja or ns-2 file, or a table"
        )),
        (None, None) => by_values(&table),
    }
}

/// The scene, and what kind of file it came from. Errors name the line.
pub fn read(
    text: &str,
    channel: u32,
    params: &TopologyParams,
) -> Result<(Scene, &'static str), BadInput> {
    let format = if params.format == Format::Auto { recognise(text)? } else { params.format };
    Ok(match format {
        Format::K7 => (k7::read(text, channel, params)?, "a K7 trace"),
        Format::Anrg => (anrg::read(text, channel)?, "an ANRG file"),
        Format::Tossim => (tossim::read(text, params)?, "a TOSSIM gain file"),
        Format::Links => (links::read(&table(text), channel, params)?, "a table of links"),
        Format::Cooja => (cooja::read(text, params)?, "a Cooja simulation"),
        Format::Ns2 => (ns2::read(text)?, "an ns-2 scene"),
        Format::Positions | Format::Auto => {
            (positions::read(&table(text))?, "a table of positions")
        }
    })
}
