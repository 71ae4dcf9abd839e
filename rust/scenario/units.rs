//! Flags and keys that take a unit, for clap and for serde.

use crate::base::{BadInput, in_unit, whole_in_unit};
use serde::de::{Deserialize, Deserializer, Error};

#[derive(serde::Deserialize)]
#[serde(untagged, expecting = "expected a number, or one with its unit in quotes")]
enum Written {
    Number(f64),
    Text(String),
}

impl Written {
    fn text(self) -> String {
        match self {
            Written::Number(number) => number.to_string(),
            Written::Text(text) => text,
        }
    }
}

fn key<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    parse: fn(&str) -> Result<T, BadInput>,
) -> Result<Option<T>, D::Error> {
    let text = Written::deserialize(deserializer)?.text();
    parse(&text)
        .map(Some)
        .map_err(|error| D::Error::custom(format!("cannot read '{text}'; {error}")))
}

/// A key whose flag may be repeated, and reads its own text: one value, or a list.
pub fn one_or_more<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(serde::Deserialize)]
    #[serde(untagged, expecting = "expected a number, a text in quotes, or a list of them")]
    enum Given {
        One(Written),
        More(Vec<Written>),
    }
    Ok(match Given::deserialize(deserializer)? {
        Given::One(one) => vec![one.text()],
        Given::More(all) => all.into_iter().map(Written::text).collect(),
    })
}

/// A module for each kind of value, with `parse` for a flag and `deserialize` for a key.
macro_rules! kinds {
    ($($name:ident: $type:ty = $parse:expr;)+) => {$(
        pub mod $name {
            use super::*;

            pub fn parse(text: &str) -> Result<$type, BadInput> {
                $parse(text)
            }

            pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<$type>, D::Error> {
                key(from, parse)
            }
        }
    )+};
}

kinds! {
    time: f64 = |text| in_unit(text, "s");
    period: f64 = |text| in_unit(text, "period");
    ratio: f64 = |text| in_unit(text, "");
    rate: f64 = |text| in_unit(text, "packets/s");
    budget: f64 = |text| in_unit(text, "bytes/s");
    packets: u64 = |text| whole_in_unit(text, "packets");
    bytes: usize = |text| whole_in_unit(text, "bytes").map(|bytes| bytes as usize);
}
