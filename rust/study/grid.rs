//! The points of a study: scenarios laid over each other, and crossed with lists of values.

use super::{Label, Labels};
use crate::base::{BadInput, bad_input, printable};
use crate::scenario::with_dotted_keys;
use toml::{Table, Value};

pub const MOST_RUNS: usize = 100_000;

pub type Point = (Labels, Table);

/// Lays one value over a scenario. A key with a dot is a parameter.
pub fn assign(scenario: &mut Table, key: &str, value: Value) {
    let parameter = key.strip_prefix("set.").unwrap_or(key);
    if key == "set"
        && let Value::Table(table) = &value
    {
        with_dotted_keys(table)
            .into_iter()
            .for_each(|(key, value)| assign(scenario, &format!("set.{key}"), value));
    } else if !key.contains('.') {
        scenario.insert(key.into(), value);
    } else if let Value::Table(set) = scenario.entry("set").or_insert(Table::new().into()) {
        set.insert(parameter.into(), value);
    }
}

pub fn overlay(mut scenario: Table, over: &Table) -> Table {
    over.iter().for_each(|(key, value)| assign(&mut scenario, key, value.clone()));
    scenario
}

/// Each point, once for every combination of the grid's values.
pub fn cross(mut points: Vec<Point>, grid: &Table) -> Result<Vec<Point>, BadInput> {
    for (key, values) in with_dotted_keys(grid) {
        let name = key.strip_prefix("set.").unwrap_or(&key);
        let values = values.as_array().filter(|values| !values.is_empty());
        let values = values.ok_or_else(|| {
            bad_input!("[grid] has no values for {}; give a list such as [1, 2]", printable(name))
        })?;
        if name == "run" {
            return Err(bad_input!("[grid] cannot vary run; write runs = N above it"));
        }
        if let Some(twice) = values.iter().enumerate().find(|&(at, value)| {
            values[..at].iter().any(|other| Label::from(other) == value.into())
        }) {
            return Err(bad_input!(
                "{} is given twice for {}; give each value once",
                twice.1,
                printable(name)
            ));
        }
        check_count(points.len() * values.len())?;
        let vary = |(labels, scenario): &Point, value: &Value| {
            let mut scenario = scenario.clone();
            assign(&mut scenario, &key, value.clone());
            ([labels.clone(), vec![(name.into(), value.into())]].concat(), scenario)
        };
        points =
            points.iter().flat_map(|point| values.iter().map(|value| vary(point, value))).collect();
    }
    Ok(points)
}

pub fn check_count(runs: usize) -> Result<(), BadInput> {
    match runs {
        ..=MOST_RUNS => Ok(()),
        _ => Err(bad_input!("it has over {MOST_RUNS} runs, which is the limit; split the study")),
    }
}
