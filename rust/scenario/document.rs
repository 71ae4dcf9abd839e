//! TOML files, of scenarios and of studies: their version, and errors that name line and mend.

use super::suggest::misplaced_key;
use crate::base::{BadInput, bad_input, printable, unknown};
use crate::input::{at_line, excerpt, read_text};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::path::Path;
use toml::{Table, Value};

const MOST_BYTES: usize = 16 << 20;

#[derive(Deserialize)]
struct Version {
    format: Option<u32>,
}

/// The error for a line such as `duration = 10min`, if that is where the text `before` ends.
fn unquoted(text: &str, before: &str) -> Option<BadInput> {
    let line = text[before.rfind('\n').map_or(0, |end| end + 1)..].lines().next()?;
    let value = line.split('#').next()?.split_once('=')?.1.trim();
    let has_unit = value.starts_with(|letter: char| letter.is_ascii_digit())
        && value.parse::<Value>().is_err();
    has_unit.then(|| {
        bad_input!(
            "cannot read {0}; a value with a unit goes in quotes, as \"{0}\"",
            excerpt(value)
        )
    })
}

/// TOML's complaint with its line, and for an unknown key the nearest valid one.
fn explain(text: &str, error: &toml::de::Error) -> BadInput {
    let message = printable(&error.message().trim().replace('\n', "; "));
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let explained = match quoted.split_first() {
        Some((key, valid)) if message.starts_with("unknown field") => {
            misplaced_key(key, valid).unwrap_or_else(|| unknown("key", key, valid))
        }
        _ if message.contains("recurs") => {
            bad_input!("it is nested past the limit of 80 levels; flatten it")
        }
        _ => bad_input!(
            "{}",
            message
                .replace("f64", "a number")
                .replace("u64", "a whole number")
                .replace("a sequence", "a list such as [0]")
        ),
    };
    let before = error.span().and_then(|span| text.get(..span.start));
    let explained = before.and_then(|before| unquoted(text, before)).unwrap_or(explained);
    before.map_or(explained.clone(), |before| at_line(before.matches('\n').count() + 1)(explained))
}

fn from_text<T: DeserializeOwned>(text: &str, newest: u32) -> Result<T, BadInput> {
    if text.len() > MOST_BYTES {
        return Err(bad_input!("it is over the limit of 16 MiB; is it the right file?"));
    }
    let version: Version = toml::from_str(text).map_err(|error| explain(text, &error))?;
    if let Some(format) = version.format.filter(|format| !(1..=newest).contains(format)) {
        return Err(bad_input!(
            "it has format {format}, and this release reads up to format {newest}; use a newer wsn"
        ));
    }
    let all: Table = toml::from_str(text).map_err(|error| explain(text, &error))?;
    let read = toml::from_str(text).map_err(|error| explain(text, &error))?;
    if with_dotted_keys(&all).is_empty() {
        return Err(bad_input!(
            "it is empty; give it some keys, such as topology = \"office\", or check the path"
        ));
    }
    Ok(read)
}

pub fn from_table<T: DeserializeOwned>(table: Table) -> Result<T, BadInput> {
    table.try_into().map_err(|error| explain("", &error))
}

/// Reads any format up to the `newest`. Errors name the file.
pub fn read_toml<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<T, BadInput> {
    from_text(&read_text(path)?.text, newest)
        .map_err(|error| error.at(printable(&path.to_string_lossy())))
}

/// The values of a table by their dotted keys, however it nests them.
pub fn with_dotted_keys(table: &Table) -> Vec<(String, Value)> {
    let entry = |(name, value): (&String, &Value)| match value {
        Value::Table(inner) => with_dotted_keys(inner)
            .into_iter()
            .map(|(key, value)| (format!("{name}.{key}"), value))
            .collect(),
        other => vec![(name.clone(), other.clone())],
    };
    table.iter().flat_map(entry).collect()
}
