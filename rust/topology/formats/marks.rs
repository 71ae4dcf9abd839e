//! The formats that are not tables show by a line of their own kind.

use super::{castalia, foreign, networkx};
use crate::base::BadInput;
use crate::input::is_number;
use crate::topology::request::Format;

/// The lines in which marks are looked for.
const SAMPLE: usize = 200;
/// Of each, in letters.
const LINE_START: usize = 500;
/// A script may come to its nodes late, so these are looked for everywhere.
const TCL: [&str; 5] = ["$node_(", " set X_", " setdest ", "[new Simulator", "[$ns node]"];

fn root_element(text: &str) -> &str {
    let tag = text.split('<').find(|tag| tag.starts_with(char::is_alphabetic)).unwrap_or_default();
    let name = tag.split(|letter: char| letter.is_whitespace() || "/>".contains(letter)).next();
    name.and_then(|name| name.rsplit(':').next()).unwrap_or_default()
}

/// A K7 trace has one line of JSON, and then a table.
fn is_k7(pair: &[String]) -> bool {
    let is_json = |line: &str| line.starts_with(['{', '}', '[', ']']) || line.contains("\":");
    pair[0].trim_start_matches('"').starts_with('{') && pair[0].len() > 1 && !is_json(&pair[1])
}

fn by_line(line: &str) -> Option<Format> {
    let word = line.split([' ', '\t', ',', ';']).next().unwrap_or_default();
    let key = line.split_once('=').map(|(key, _)| key.trim());
    let is_row = |key: &str| {
        key.strip_prefix('l')
            .is_some_and(|rest| rest.contains(',') && rest.starts_with(char::is_numeric))
    };
    let has_value = line.split_whitespace().nth(2).is_some_and(is_number);
    match word {
        _ if key.is_some_and(|key| key == "n" || is_row(key)) => Some(Format::Anrg),
        "gain" | "noise" if has_value || line.split_whitespace().count() == 4 => {
            Some(Format::Tossim)
        }
        _ if castalia::is_row(line) => Some(Format::Castalia),
        _ => None,
    }
}

/// `None` for a table. A format that is known and not read is refused by its name.
pub fn recognise(text: &str, path: &str) -> Result<Option<Format>, BadInput> {
    let all = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let is_comment = |line: &str| ["#", "//", "```"].iter().any(|mark| line.starts_with(mark));
    let uncommented = all.clone().filter(move |line| !is_comment(line));
    let start = |line: &str| line.chars().take(LINE_START).collect::<String>().to_lowercase();
    let lines: Vec<_> = uncommented.clone().take(SAMPLE).map(start).collect();
    let first = lines.first().map_or("", String::as_str);
    if first.starts_with('<') {
        return match root_element(text) {
            "graphml" => Ok(Some(Format::GraphMl)),
            root if root == "simconf" || text.contains("<simulation") => Ok(Some(Format::Cooja)),
            root => Err(foreign::xml(root, text)),
        };
    }
    foreign::check(&all.take(SAMPLE).map(start).collect::<Vec<_>>())?;
    foreign::check_yaml(&lines, path)?;
    let opens_list =
        |rest: &str| rest.trim_start().chars().next().is_none_or(|next| "{[]".contains(next));
    let is_movements = path.trim_end_matches(".gz").ends_with(".movements");
    Ok(match first {
        _ if lines.windows(2).take(5).any(is_k7) => Some(Format::K7),
        _ if first.starts_with('{') || first.strip_prefix('[').is_some_and(opens_list) => {
            Some(Format::Json)
        }
        _ if uncommented.clone().any(|line| TCL.iter().any(|mark| line.contains(mark))) => {
            Some(Format::Ns2)
        }
        _ if networkx::fits(text) => Some(Format::Links),
        _ if is_movements || text.trim_start().starts_with("#3D\n") => Some(Format::BonnMotion),
        _ => lines.iter().find_map(|line| by_line(line)),
    })
}
