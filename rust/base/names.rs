//! The names that users know their nodes by. Inside, and on the air, a node is a [`NodeId`].

use super::{BadInput, NodeId, bad_input, unknown};
use serde::{Deserialize, Deserializer, Serialize};
use std::collections::BTreeMap;
use std::convert::Infallible;
use std::fmt::{self, Write};
use std::str::FromStr;

/// A longer number would not survive a reader of JSON that uses doubles.
const MOST_DIGITS: usize = 15;

/// Numbers sort by value, and before any text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(untagged)]
pub enum Name {
    Number(u64),
    Text(String),
}

impl Name {
    pub fn new(text: &str) -> Name {
        let text = text.trim();
        // Spreadsheets write 7 as 7.0.
        let whole = match text.split_once(['.', ',']) {
            Some((whole, "0" | "00")) => whole,
            _ => text,
        };
        match whole.parse::<u64>() {
            Ok(number) if number.to_string() == whole && whole.len() <= MOST_DIGITS => {
                Name::Number(number)
            }
            _ => Name::Text(text.into()),
        }
    }

    /// Such as "nodes 3, 7 and 9", for messages. A very long list is cut short.
    pub fn list(names: impl IntoIterator<Item = Name>) -> String {
        const SHOWN: usize = 60;
        let mut names = names.into_iter();
        let mut shown: Vec<String> =
            names.by_ref().take(SHOWN).map(|name| name.to_string()).collect();
        shown.extend(
            Some(names.count()).filter(|&more| more > 0).map(|more| format!("{more} more")),
        );
        match shown.split_last() {
            None => "no node".into(),
            Some((only, [])) => format!("node {only}"),
            Some((last, others)) => format!("nodes {} and {last}", others.join(", ")),
        }
    }

    /// The name just as it was given, which is not fit for a terminal.
    pub fn raw(&self) -> String {
        match self {
            Name::Number(number) => number.to_string(),
            Name::Text(text) => text.clone(),
        }
    }

    pub fn csv(&self) -> String {
        csv_text(&self.to_string())
    }
}

/// A cell that a spreadsheet takes for text, whatever it holds.
pub fn csv_text(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    match text.contains([',', ';', '"', '\n', '\r']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}

/// Text with the characters that would steer a terminal spelt out.
pub fn printable(text: &str) -> String {
    let steers = |letter: char| {
        letter.is_control()
            || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().fold(String::new(), |mut out, letter| {
        match steers(letter) {
            true => _ = write!(out, "{}", letter.escape_unicode()),
            false => out.push(letter),
        }
        out
    })
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Name::Number(number) => number.fmt(f),
            Name::Text(text) => printable(text).fmt(f),
        }
    }
}

impl FromStr for Name {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Name, Infallible> {
        Ok(Name::new(text))
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Name, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected a node's name: a whole number, or text in quotes")]
        enum Written {
            Number(i64),
            Text(String),
        }
        Ok(Name::new(&match Written::deserialize(deserializer)? {
            Written::Number(number) => number.to_string(),
            Written::Text(text) => text,
        }))
    }
}

/// The nodes of a network.
#[derive(Clone, Debug, Default)]
pub struct Names {
    by_id: BTreeMap<NodeId, Name>,
    by_name: BTreeMap<Name, NodeId>,
}

impl Names {
    /// Says whether the name was free.
    pub fn insert(&mut self, id: NodeId, name: Name) -> bool {
        self.by_id.insert(id, name.clone());
        self.by_name.insert(name, id).is_none()
    }

    /// A node that was given no name goes by its id.
    pub fn of(&self, id: NodeId) -> Name {
        self.by_id.get(&id).cloned().unwrap_or(Name::Number(id.0.into()))
    }

    pub fn list<'a>(&self, ids: impl IntoIterator<Item = &'a NodeId>) -> String {
        Name::list(ids.into_iter().map(|&id| self.of(id)))
    }

    pub fn get(&self, name: &Name) -> Option<NodeId> {
        self.by_name.get(name).copied()
    }

    /// `what` is the node's part, such as "sink", for the message.
    pub fn find(&self, what: &str, name: &Name) -> Result<NodeId, BadInput> {
        self.get(name).ok_or_else(|| {
            let mut names = self.by_name.keys();
            match (names.next(), names.next_back()) {
                (Some(Name::Number(first)), Some(Name::Number(last))) => {
                    let whole = last - first + 1 == self.by_name.len() as u64;
                    bad_input!(
                        "{what} {name} is not in the network, whose ids run from {first} to {last}{}",
                        if whole { "" } else { " with gaps" }
                    )
                }
                _ => {
                    let names: Vec<_> = self.by_name.keys().map(Name::to_string).collect();
                    unknown(what, &name.raw(), &names)
                }
            }
        })
    }
}

/// Nodes numbered from 0.
impl FromIterator<Name> for Names {
    fn from_iter<I: IntoIterator<Item = Name>>(all: I) -> Names {
        let mut names = Names::default();
        (0..).zip(all).for_each(|(id, name)| _ = names.insert(NodeId(id), name));
        names
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_whole_numbers_are_numbers() {
        assert_eq!(["7", " 7.0 "].map(Name::new), [Name::Number(7), Name::Number(7)]);
        for text in ["007", "+7", "7.1", "1e3", "1234567890123456"] {
            assert_eq!(Name::new(text), Name::Text(text.into()));
        }
        assert!(Name::new("9") < Name::new("10") && Name::new("10") < Name::new("a"));
    }

    #[test]
    fn a_name_stays_text() {
        assert_eq!(Name::new("=1+2,\"x\"").csv(), "\"'=1+2,\"\"x\"\"\"");
        assert_eq!(Name::new("a\u{1b}[2Jé").to_string(), "a\\u{1b}[2Jé");
    }
}
