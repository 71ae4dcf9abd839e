//! A statement about a study, with the bounds within which it counts as true.

use super::label::VARIANT;
use super::{Estimate, Filter, Label, Labels, Measure, Outcome, distinct};
use crate::base::{BadInput, Choice, Variant, bad_input, choices, printable};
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
    /// It is judged under each of these. Once a study is planned, each claim has one at most.
    #[serde(default)]
    pub variants: Vec<Variant>,
    /// A calibration, or a formula restated, which reproduces nothing.
    #[serde(default)]
    pub check: bool,
    /// For a ratio that varies by factors: the mean and interval are those of its logarithm.
    #[serde(default)]
    pub geometric: bool,
    /// A headline claim, which `--quick` keeps.
    #[serde(default)]
    pub quick: bool,
    why: Option<Why>,
}

/// The cause, shown if a claim fails.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected a text, or why.paper, why.authors and why.tuned"
)]
enum Why {
    Always(String),
    ByVariant {
        paper: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        authors: Option<String>,
        tuned: Option<String>,
    },
}

choices! {
    pub enum Finding {
        Holds = "holds",
        Fails = "fails",
        Undecided = "undecided",
    }
}

pub struct Verdict<'a> {
    pub claim: &'a Claim,
    /// `None` if a run that it needs is missing, or no run gives a value.
    pub measured: Option<Estimate>,
    pub finding: Finding,
    /// That of the protocols measured, if they have one.
    pub variant: Option<String>,
}

impl Claim {
    pub fn check(&self, points: &[&Labels]) -> Result<(), BadInput> {
        let bounded = match (self.at_least, self.at_most) {
            (None, None) => Err(bad_input!("it has no tolerance; give at_least, at_most or both")),
            (Some(low), Some(high)) if low > high => {
                Err(bad_input!("at_least is above at_most; swap them"))
            }
            _ => Ok(()),
        };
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

    /// Whether it reads a run with these labels, or with `traces` that run's traces.
    pub fn uses(&self, labels: &Labels, traces: bool) -> bool {
        let is_other = |(name, label): &(String, Label)| {
            name == VARIANT && self.variants.iter().any(|own| own.name() != label.to_string())
        };
        self.measure.uses(labels, traces) && !labels.iter().any(is_other)
    }

    /// By where the whole interval lies. A single run has none, and so decides nothing.
    fn finding(&self, estimate: Estimate) -> Finding {
        let (least, most) = (self.at_least.unwrap_or(f64::MIN), self.at_most.unwrap_or(f64::MAX));
        match estimate.interval {
            Some([low, high]) if least <= low && high <= most => Finding::Holds,
            Some([low, high]) if high < least || most < low => Finding::Fails,
            _ => Finding::Undecided,
        }
    }

    /// By this many runs of each point. It is undecided unless every one gives a value.
    fn judge_by(&self, points: &[&[Outcome]], runs: usize) -> Verdict<'_> {
        let needed: Vec<_> = points.iter().flat_map(|point| point.iter().take(runs)).collect();
        let groups = self.measure.evaluate(&needed, &Filter::default(), &[]);
        let values = groups.iter().map(|group| group.value);
        let measured =
            if self.geometric { Estimate::geometric(values) } else { Estimate::of(values) };
        let measured = measured.filter(|_| needed.iter().all(|outcome| outcome.result.is_ok()));
        let is_complete =
            needed.iter().all(|outcome| groups.iter().any(|group| group.run == outcome.run));
        let decisive = measured.filter(|_| is_complete);
        let ran = distinct(needed, |document| document.variant().map(printable));
        let own = self.variants.first().map(|variant| variant.name().to_owned());
        Verdict {
            claim: self,
            measured,
            finding: decisive.map_or(Finding::Undecided, |estimate| self.finding(estimate)),
            variant: (!ran.is_empty()).then(|| own.unwrap_or(ran.join(" and "))),
        }
    }

    /// By the runs of the first round, or by all that there are if those leave it undecided.
    pub fn judge(&self, outcomes: &[Outcome], first_round: Option<usize>) -> Verdict<'_> {
        let points = outcomes.chunk_by(|a, b| a.labels == b.labels);
        let points: Vec<_> = points.filter(|runs| self.uses(&runs[0].labels, false)).collect();
        let all = points.iter().map(|runs| runs.len()).min().unwrap_or(0);
        let first = first_round.map(|runs| self.judge_by(&points, runs));
        first
            .filter(|verdict| verdict.finding != Finding::Undecided)
            .unwrap_or_else(|| self.judge_by(&points, all))
    }
}

impl Verdict<'_> {
    /// The cause, if the claim fails.
    pub fn why(&self) -> Option<&str> {
        let known = match &self.claim.why {
            Some(Why::Always(text)) => Some(text),
            Some(Why::ByVariant { paper, authors, tuned }) => {
                match self.variant.as_deref().map(|name| Variant::parse(VARIANT, name)) {
                    Some(Ok(Variant::Paper)) => paper.as_ref(),
                    Some(Ok(Variant::Authors)) => authors.as_ref(),
                    _ => tuned.as_ref(),
                }
            }
            None => None,
        };
        (self.finding == Finding::Fails)
            .then(|| known.map_or("No cause has been traced.", |text| text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_interval_has_to_lie_on_one_side_of_the_bounds() {
        let claim: Claim =
            toml::from_str("claim = 'c'\nmeasure = 'jain'\nat_least = 4\nat_most = 10").unwrap();
        let finding = |interval| claim.finding(Estimate { mean: 7.0, interval, runs: 5 });
        assert_eq!(finding(Some([4.0, 10.0])), Finding::Holds);
        for outside in [[1.0, 3.9], [10.1, 20.0]] {
            assert_eq!(finding(Some(outside)), Finding::Fails);
        }
        for across in [Some([-6.12, 20.12]), Some([3.0, 5.0]), Some([10.0, 11.0]), None] {
            assert_eq!(finding(across), Finding::Undecided);
        }
    }
}
