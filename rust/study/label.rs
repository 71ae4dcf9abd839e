//! What tells one run, or one row of a run, from another.

use crate::base::{Name, printable};
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Label {
    Number(f64),
    Text(String),
}

/// The scenario's key, and so the label, that picks a protocol's variant.
pub const VARIANT: &str = "variant";

/// By name, such as `transport` or `link.queue`.
pub type Labels = Vec<(String, Label)>;

/// The names that any of these have, each once, in the order in which they first appear.
pub fn label_names<'a>(all: impl IntoIterator<Item = &'a Labels>) -> Vec<&'a str> {
    let mut names = Vec::new();
    for (name, _) in all.into_iter().flatten() {
        if !names.contains(&name.as_str()) {
            names.push(name.as_str());
        }
    }
    names
}

impl Label {
    pub fn number(&self) -> Option<f64> {
        match self {
            Label::Number(number) => Some(*number),
            Label::Text(_) => None,
        }
    }

    pub fn csv(&self) -> String {
        match self {
            Label::Number(number) => number.to_string(),
            Label::Text(_) => crate::base::csv_text(&self.to_string()),
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Label::Number(number) => number.fmt(f),
            Label::Text(text) => printable(text).fmt(f),
        }
    }
}

impl From<&Name> for Label {
    fn from(name: &Name) -> Label {
        match name {
            Name::Number(number) => Label::Number(*number as f64),
            Name::Text(text) => Label::Text(text.clone()),
        }
    }
}

impl From<&toml::Value> for Label {
    fn from(value: &toml::Value) -> Label {
        use toml::Value::*;
        match value {
            Integer(number) => Label::Number(*number as f64),
            Float(number) if number.is_finite() => Label::Number(*number),
            String(text) => Label::Text(text.clone()),
            Array(items) => Label::Text(
                items
                    .iter()
                    .map(|item| Label::from(item).to_string())
                    .collect::<Vec<_>>()
                    .join(" "),
            ),
            other => Label::Text(other.to_string()),
        }
    }
}
