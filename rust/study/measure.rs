//! Formulas over a study's results, such as `mean(goodput_mean, transport=rcrt) / max(sustained)`.
//!
//! A formula is worked out for each run number by itself, so that its interval is a paired one.

use super::formula::{Formula, bracket_from_the_left};
use super::quantity::{ROW_LABELS, check_quantity, is_traced, rows};
use super::{Label, Labels, Outcome};
use crate::base::{BadInput, bad_input, printable, unknown};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

const FUNCTIONS: [&str; 4] = ["mean", "min", "max", "sum"];

/// Conditions such as `transport=rcrt|ifrc, time=100..200`, all of which have to hold.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Filter(Vec<(String, String)>);

#[derive(Clone, Debug)]
struct Term {
    function: String,
    quantity: String,
    filter: Filter,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Measure {
    text: String,
    formula: Formula<Term>,
}

/// A value for one run number, with the labels by which it was grouped.
pub struct Grouped {
    pub labels: Vec<Option<Label>>,
    pub run: u64,
    pub value: f64,
}

impl TryFrom<String> for Filter {
    type Error = BadInput;

    fn try_from(text: String) -> Result<Filter, BadInput> {
        let condition = |part: &str| {
            let sides = part
                .split_once('=')
                .map(|(name, values)| (name.trim().into(), values.trim().into()));
            sides.ok_or_else(|| {
                bad_input!(
                    "cannot read the condition '{}'; write LABEL=VALUE",
                    printable(part.trim())
                )
            })
        };
        text.split(',')
            .filter(|part| !part.trim().is_empty())
            .map(condition)
            .collect::<Result<_, _>>()
            .map(Filter)
    }
}

impl From<Filter> for String {
    fn from(filter: Filter) -> String {
        filter
            .0
            .iter()
            .map(|(name, values)| format!("{name}={values}"))
            .collect::<Vec<_>>()
            .join(", ")
    }
}

fn matches(values: &str, label: &Label) -> bool {
    values.split('|').map(str::trim).any(|value| match (label, value.split_once("..")) {
        (Label::Number(number), Some((low, high))) => {
            (low.parse().unwrap_or(f64::MIN)..=high.parse().unwrap_or(f64::MAX)).contains(number)
        }
        (Label::Number(number), None) => value.parse() == Ok(*number),
        (Label::Text(text), _) => text == value,
    })
}

/// Whether a label is one of these points' or of a row's.
pub fn check_label(name: &str, points: &[&Labels]) -> Result<(), BadInput> {
    let mut all: Vec<&str> =
        points.iter().copied().flatten().map(|label| label.0.as_str()).chain(ROW_LABELS).collect();
    all.sort_unstable();
    all.dedup();
    if all.contains(&name) { Ok(()) } else { Err(unknown("label", name, &all)) }
}

impl Filter {
    pub fn names(&self, label: &str) -> bool {
        self.0.iter().any(|(name, _)| name == label)
    }

    pub fn require(&mut self, label: &str, value: &str) {
        self.0.push((label.into(), value.into()));
    }

    /// Whether a run with these labels can have rows that pass.
    pub fn admits(&self, labels: &Labels) -> bool {
        self.0.iter().all(|(name, values)| match labels.iter().find(|label| label.0 == *name) {
            Some((_, label)) => matches(values, label),
            None => ROW_LABELS.contains(&name.as_str()),
        })
    }

    pub fn check(&self, points: &[&Labels]) -> Result<(), BadInput> {
        self.0.iter().try_for_each(|(name, _)| check_label(name, points))?;
        match points.iter().any(|labels| self.admits(labels)) {
            true => Ok(()),
            false => Err(bad_input!(
                "no run has {}; use values that the study has",
                printable(&String::from(self.clone()))
            )),
        }
    }
}

impl Term {
    fn parse(text: &str) -> Result<Term, BadInput> {
        let (function, inner) =
            text.strip_suffix(')').and_then(|call| call.split_once('(')).unwrap_or(("mean", text));
        if !FUNCTIONS.contains(&function) {
            return Err(unknown("function", function, &FUNCTIONS));
        }
        let (quantity, conditions) = inner.split_once(',').unwrap_or((inner, ""));
        check_quantity(quantity.trim())?;
        Ok(Term {
            function: function.into(),
            quantity: quantity.trim().into(),
            filter: conditions.to_owned().try_into()?,
        })
    }
}

/// One term's value in each group, in the order in which the groups first appear.
fn aggregate(term: &Term, only: &Filter, outcomes: &[&Outcome], by: &[&str]) -> Vec<Grouped> {
    let (function, quantity) = (term.function.as_str(), &term.quantity);
    let filters = [&term.filter, only];
    let (mut groups, mut index) = (Vec::<(Grouped, usize)>::new(), HashMap::new());
    for outcome in outcomes
        .iter()
        .filter(|outcome| filters.iter().all(|filter| filter.admits(&outcome.labels)))
    {
        let run = Label::Number(outcome.run as f64);
        for row in
            outcome.result.iter().flat_map(|document| rows(quantity, document, &outcome.folder))
        {
            let label = |name: &str| {
                let own =
                    row.labels.iter().map(|(name, label)| (*name, label)).chain([("run", &run)]);
                outcome
                    .labels
                    .iter()
                    .map(|(name, label)| (name.as_str(), label))
                    .chain(own)
                    .find(|label| label.0 == name)
                    .map(|label| label.1)
            };
            let holds = |(name, values): &(String, String)| {
                label(name).is_some_and(|label| matches(values, label))
            };
            if !filters.iter().flat_map(|filter| &filter.0).all(holds) {
                continue;
            }
            let new = Grouped {
                labels: by.iter().map(|name| label(name).cloned()).collect(),
                run: outcome.run,
                value: row.value,
            };
            let at = *index.entry(new.key()).or_insert(groups.len());
            let Some((group, count)) = groups.get_mut(at) else {
                groups.push((new, 1));
                continue;
            };
            *count += 1;
            group.value = match function {
                "min" => group.value.min(row.value),
                "max" => group.value.max(row.value),
                _ => group.value + row.value,
            };
        }
    }
    let finish = |(group, count): (Grouped, usize)| Grouped {
        value: group.value / if function == "mean" { count as f64 } else { 1.0 },
        ..group
    };
    groups.into_iter().map(finish).collect()
}

impl Grouped {
    fn key(&self) -> String {
        format!("{} {:?}", self.run, self.labels)
    }
}

impl TryFrom<String> for Measure {
    type Error = BadInput;

    fn try_from(text: String) -> Result<Measure, BadInput> {
        let formula = Formula::parse(&text, Term::parse)?;
        if formula.terms().is_empty() {
            return Err(bad_input!("'{}' measures nothing; add a quantity", printable(&text)));
        }
        Ok(Measure { text, formula })
    }
}

impl From<Measure> for String {
    fn from(measure: Measure) -> String {
        measure.text
    }
}

impl Measure {
    fn calls(&self) -> impl Iterator<Item = (&str, &Filter)> {
        self.formula.terms().into_iter().map(|term| (term.quantity.as_str(), &term.filter))
    }

    /// Gives it the meaning that it had in format 1. Returns a warning if that is another.
    pub(super) fn read_as_format_1(&mut self) -> Result<Option<String>, BadInput> {
        let Some(bracketed) = bracket_from_the_left(&self.text)? else {
            return Ok(None);
        };
        let old = std::mem::replace(self, bracketed.try_into()?);
        Ok(Some(format!(
            "format 1 reads '{}' from left to right, as '{}'; write that, with format = 2 at the top",
            printable(&old.text),
            printable(&self.text)
        )))
    }

    /// Whether any of its conditions is on this label.
    pub fn names(&self, label: &str) -> bool {
        self.calls().any(|(_, filter)| filter.names(label))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The quantity, if it is all that the formula has.
    pub fn quantity(&self) -> Option<&str> {
        match &self.formula {
            Formula::Term(term) => Some(&term.quantity),
            _ => None,
        }
    }

    pub fn check(&self, points: &[&Labels]) -> Result<(), BadInput> {
        self.calls().try_for_each(|(_, filter)| filter.check(points))
    }

    /// Whether it reads a run with these labels, or with `traces` that run's traces.
    pub fn uses(&self, labels: &Labels, traces: bool) -> bool {
        self.calls()
            .any(|(quantity, filter)| filter.admits(labels) && (!traces || is_traced(quantity)))
    }

    /// Its finite values, among the rows that pass `only`, for each run number and group of labels.
    pub fn evaluate(&self, outcomes: &[&Outcome], only: &Filter, by: &[&str]) -> Vec<Grouped> {
        let mut terms =
            self.formula.terms().into_iter().map(|term| aggregate(term, only, outcomes, by));
        let first = terms.next().unwrap_or_default();
        let others: Vec<HashMap<_, _>> = terms
            .map(|groups| groups.iter().map(|group| (group.key(), group.value)).collect())
            .collect();
        let work_out = |group: Grouped| {
            let operands = others.iter().map(|other| *other.get(&group.key()).unwrap_or(&f64::NAN));
            let value = self.formula.value(&mut std::iter::once(group.value).chain(operands));
            Grouped { value, ..group }
        };
        first.into_iter().map(work_out).filter(|group| group.value.is_finite()).collect()
    }
}
