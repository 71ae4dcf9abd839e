//! What the titles of a table of readings say: of time, of nodes and of quantities.

use crate::base::{BadInput, Name, Names, bad_input, bare};
use crate::input::{column, excerpt, words};

pub const TIME: [&str; 17] = [
    "epoch",
    "time",
    "timestamp",
    "datetime",
    "date",
    "t",
    "seconds",
    "step",
    "sample",
    "round",
    "index",
    "ts",
    "unixtime",
    "ms",
    "millis",
    "timestep",
    "tick",
];
/// These number a node's readings, and serve where nothing gives their time.
pub const COUNTER: [&str; 12] = [
    "seq",
    "seqno",
    "seqnum",
    "sequence",
    "counter",
    "reading",
    "iteration",
    "cycle",
    "minute",
    "minutes",
    "hour",
    "day",
];
/// The first four leave no doubt. The others may mean something else.
pub const NODE: [&str; 16] = [
    "node",
    "nodeid",
    "mote",
    "moteid",
    "sensor",
    "sensorid",
    "device",
    "deviceid",
    "station",
    "stationid",
    "id",
    "mac",
    "name",
    "source",
    "location",
    "site",
];
pub const SURE_NODE: usize = 4;
/// A column that says which quantity a row has.
pub const KIND: [&str; 12] = [
    "quantity",
    "parameter",
    "variable",
    "sensor",
    "type",
    "metric",
    "measurement",
    "measure",
    "field",
    "kind",
    "name",
    "channel",
];
/// These name no quantity.
pub const VALUE: [&str; 5] = ["value", "reading", "measurement", "val", "data"];
/// In the order in which one is taken unasked.
pub const USUAL: [&str; 4] = ["temperature", "temp", "humidity", "light"];
/// These end in a digit, and are no node.
const SUBSTANCES: [&str; 12] =
    ["co2", "eco2", "no2", "so2", "o2", "o3", "nh3", "ch4", "pm1", "pm10", "pm25", "c6h6"];
const GAPS: [&str; 10] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "?"];

pub fn is_gap(cell: &str) -> bool {
    GAPS.iter().any(|gap| cell.eq_ignore_ascii_case(gap))
}

/// Whether a title is one of these, or has one as a word.
pub fn is_among(title: &str, titles: &[&str]) -> bool {
    column(&[title.into()], titles).is_some()
}

/// Such as "mote" or the "S" of "S1".
fn is_node_word(word: &str) -> bool {
    NODE.contains(&word) || ["s", "n", "m"].contains(&word)
}

/// The node that a cell names, as it stands or as in "mote 7" and "007".
pub fn node_in(names: &Names, name: Name) -> Name {
    let Name::Text(text) = &name else { return name };
    let (prefix, digits) =
        text.split_at(text.trim_end_matches(|letter: char| letter.is_ascii_digit()).len());
    let is_plain = words(prefix).iter().all(|word| is_node_word(word));
    let numbered = digits
        .parse()
        .ok()
        .map(Name::Number)
        .filter(|number| is_plain && names.get(number).is_some());
    numbered.filter(|_| names.get(&name).is_none()).unwrap_or(name)
}

fn without_unit(title: &str) -> &str {
    title.split(['(', '[']).next().unwrap_or(title).trim()
}

/// The node that a column is for, and what else its title says, as in "mote 7" or "S1_Temp".
pub fn titled(names: &Names, title: &str) -> Option<(Name, String)> {
    let unitless = without_unit(title);
    let whole = [title, unitless].map(Name::new);
    if let Some(name) =
        whole.into_iter().find(|name| names.get(name).is_some() || matches!(name, Name::Number(_)))
    {
        return Some((name, String::new()));
    }
    let is_digit = |letter: char| letter.is_ascii_digit();
    let title =
        if unitless.contains(is_digit) || title.ends_with([')', ']']) { unitless } else { title };
    let (before, rest) = title.split_at(title.find(is_digit)?);
    let (digits, after) =
        rest.split_at(rest.find(|letter| !is_digit(letter)).unwrap_or(rest.len()));
    let before = words(before);
    let is_node = after.is_empty() || before.last().is_some_and(|word| is_node_word(word));
    let quantity: Vec<_> =
        before.into_iter().filter(|word| !is_node_word(word)).chain(words(after)).collect();
    (is_node && !SUBSTANCES.contains(&bare(title).as_str()))
        .then_some((Name::Number(digits.parse().ok()?), quantity.join(" ")))
}

/// Such as "'light', 'voltage'", for messages. A long list is cut short.
pub fn quoted(titles: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const SHOWN: usize = 20;
    let mut titles = titles.into_iter();
    let mut shown: Vec<_> =
        titles.by_ref().take(SHOWN).map(|title| format!("'{}'", excerpt(title.as_ref()))).collect();
    shown.extend(
        Some(titles.count()).filter(|&more| more > 0).map(|more| format!("and {more} more")),
    );
    shown.join(", ")
}

/// Which of a file's quantities to take: the one that is wanted, the only one, or a usual one.
pub fn choose(quantities: &[String], wanted: Option<&str>) -> Result<usize, BadInput> {
    let all = quoted(quantities);
    let Some(wanted) = wanted else {
        let usual = || column(quantities, &[&VALUE[..4], &USUAL, &VALUE[4..]].concat());
        return (quantities.len() == 1)
            .then_some(0)
            .or_else(usual)
            .ok_or_else(|| bad_input!("it has the quantities {all}; choose one with --quantity"));
    };
    let phrase = words(wanted);
    let tests: [&dyn Fn(&str) -> bool; 5] = [
        &|own| own == wanted,
        &|own| bare(own) == bare(wanted),
        &|own| bare(without_unit(own)) == bare(wanted),
        &|own| words(own).contains(&bare(wanted)),
        &|own| words(own).windows(phrase.len().max(1)).any(|part| part == phrase),
    ];
    let matching = |test: &&dyn Fn(&str) -> bool| {
        (0..quantities.len()).filter(|&at| test(&quantities[at])).collect::<Vec<_>>()
    };
    match tests.iter().map(matching).find(|found| !found.is_empty()).as_deref() {
        Some(&[only]) => Ok(only),
        _ => Err(bad_input!(
            "'{}' is not one of its quantities; give --quantity one of {all}",
            excerpt(wanted)
        )),
    }
}
