//! A statement about a study, with the bounds within which it counts as true.

use super::{Estimate, Filter, Label, Labels, Measure, Outcome};
use crate::base::{BadInput, bad_input, printable};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Claim {
    pub claim: String,
    pub section: Option<String>,
    pub published: Option<Label>,
    pub measure: Measure,
    at_least: Option<f64>,
    at_most: Option<f64>,
    /// A headline claim, which `--quick` keeps.
    #[serde(default)]
    pub quick: bool,
    /// The cause, shown if it fails.
    pub why: Option<String>,
}

pub struct Verdict<'a> {
    pub claim: &'a Claim,
    /// `None` if a run that it needs is missing, or no run gives a value.
    pub measured: Option<Estimate>,
    /// Whether every run gave a value.
    pub is_complete: bool,
    pub holds: bool,
}

impl Claim {
    pub fn check(&self, points: &[&Labels]) -> Result<(), BadInput> {
        let bounded = self
            .at_least
            .or(self.at_most)
            .map(drop)
            .ok_or_else(|| bad_input!("it has no tolerance; give at_least, at_most or both"));
        bounded
            .and(self.measure.check(points))
            .map_err(|error| error.at(format!("the claim '{}'", printable(&self.claim))))
    }

    pub fn tolerance(&self) -> String {
        match (self.at_least, self.at_most) {
            (Some(low), Some(high)) => format!("{low} to {high}"),
            (Some(low), None) => format!("≥ {low}"),
            (None, high) => format!("≤ {}", high.unwrap_or(f64::INFINITY)),
        }
    }

    /// It holds if every run gives a value, and their mean is within the bounds.
    pub fn judge(&self, outcomes: &[Outcome]) -> Verdict<'_> {
        let needed: Vec<_> =
            outcomes.iter().filter(|outcome| self.measure.uses(&outcome.labels, false)).collect();
        let values = self.measure.evaluate(&needed, &Filter::default(), &[]);
        let is_whole = needed.iter().all(|outcome| outcome.result.is_ok());
        let measured = Estimate::of(values.iter().map(|group| group.value)).filter(|_| is_whole);
        let is_complete =
            needed.iter().all(|outcome| values.iter().any(|group| group.run == outcome.run));
        let bounds = self.at_least.unwrap_or(f64::MIN)..=self.at_most.unwrap_or(f64::MAX);
        Verdict {
            claim: self,
            measured,
            is_complete,
            holds: is_complete && measured.is_some_and(|estimate| bounds.contains(&estimate.mean)),
        }
    }
}
