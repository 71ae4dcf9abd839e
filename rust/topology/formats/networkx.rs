//! NetworkX's edge lists: two nodes and a Python dictionary on each line. Nothing is evaluated.

use super::attributes::{Attributes, graph};
use crate::base::{BadInput, bad_input};
use crate::input::excerpt;
use crate::topology::Request;
use crate::topology::scene::Scene;

fn rows(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let lines = text.lines().map(str::trim).zip(1..);
    lines.filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
}

/// The parts between separators that are outside quotes and brackets, without their own quotes.
fn parts(text: &str, is_separator: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut quote, mut depth) = (None, 0usize);
    let splits = move |letter: char| {
        match (quote, letter) {
            (Some(open), _) => quote = Some(open).filter(|&open| open != letter),
            (None, '"' | '\'') => quote = Some(letter),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            _ => return depth == 0 && is_separator(letter),
        }
        false
    };
    text.split(splits).map(str::trim).filter(|part| !part.is_empty()).collect()
}

fn unquoted(text: &str) -> String {
    // NumPy 2 writes its numbers as np.float64(0.5).
    let number = text.strip_prefix("np.").and_then(|call| call.strip_suffix(')')?.split_once('('));
    number.map_or(text, |call| call.1).trim_matches(['"', '\'']).into()
}

fn edge(line: &str) -> Option<Vec<(String, String)>> {
    let [from, to, data] =
        parts(line, |letter| letter.is_whitespace() || ",;".contains(letter))[..]
    else {
        return None;
    };
    let entries =
        parts(data.trim_matches('"').strip_prefix('{')?.strip_suffix('}')?, |letter| letter == ',');
    let entries = entries.into_iter().map(|entry| match parts(entry, |letter| letter == ':')[..] {
        [name, value] => Some((name, value)),
        _ => None,
    });
    let all = [Some(("source", from)), Some(("target", to))].into_iter().chain(entries);
    all.map(|entry| entry.map(|(name, value)| (unquoted(name), unquoted(value)))).collect()
}

pub fn fits(text: &str) -> bool {
    rows(text).next().is_some_and(|(line, _)| line.contains('{') && edge(line).is_some())
}

pub fn read(text: &str, request: &Request) -> Result<Scene, BadInput> {
    let mut edges = Attributes::default();
    for (line, number) in rows(text) {
        let edge = edge(line).ok_or_else(|| {
            bad_input!(
                "line {number}: cannot read '{}'; write an edge as 1 2 {{'pdr': 0.9}}",
                excerpt(line)
            )
        })?;
        edges.push(number, edge)?;
    }
    let mut scene = graph(Attributes::default(), edges, request)?;
    scene.mirror(false);
    Ok(scene)
}
