//! A study's file, and the runs that it asks for. docs/studies.md describes it.

use super::grid::{MOST_RUNS, Point, assign, check_count, cross, overlay};
use super::label::VARIANT;
use super::record::read_as_format_1;
use super::variants::{confine, split_claims, variants_named};
use super::{Claim, Entry, Figure, Finding, Label, Labels, Store, Study, Task, standard_figures};
use crate::base::{
    BadInput, Choice, Variant, Warning, WarningKind, bad_input, check_range, printable,
};
use crate::scenario::{Input, anchor_paths, read_file, read_toml};
use serde::Deserialize;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

/// The newest. It differs from format 1 in the order in which a formula is worked out.
const FORMAT: u32 = 2;

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a scenario: a table, or the path of a file")]
enum Base {
    Inline(Table),
    File(String),
}

#[derive(Deserialize)]
struct Case {
    name: String,
    #[serde(default)]
    grid: Table,
    #[serde(flatten)]
    scenario: Table,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Design {
    /// Without one, a file is read as format 1.
    format: Option<u32>,
    title: Option<String>,
    setting: Option<String>,
    runs: Option<u64>,
    /// For the points of a claim that `runs` leave undecided.
    most_runs: Option<u64>,
    /// For the points that no claim speaks of.
    figure_runs: Option<u64>,
    vary_layout: bool,
    vary_readings: bool,
    scenario: Option<Base>,
    grid: Table,
    cases: Vec<Case>,
    figures: Vec<Figure>,
    claims: Vec<Claim>,
    #[serde(skip)]
    pub name: String,
    /// Where its paths count from.
    #[serde(skip)]
    folder: PathBuf,
    /// Whether a report will be drawn, for which some runs keep their traces.
    #[serde(skip)]
    pub draws: bool,
    /// Only the runs that its claims speak of are made.
    #[serde(skip)]
    claims_only: bool,
    #[serde(skip)]
    warnings: Vec<String>,
}

/// What a study sets for all its runs. That some have no use for one, as a baseline has none for a
/// variant, is no mistake.
const SHARED: [&str; 3] = ["the variant", "topology.seed", "readings.seed"];

fn is_idle(warning: &Warning, setting: &str) -> bool {
    warning.setting.as_deref() == Some(setting)
}

/// Where transports are compared, a setting of one is idle under the others, which is no mistake.
fn without_idle_under_some(warnings: &[Warning], transports: usize) -> Vec<Warning> {
    let is_kept = |warning: &&Warning| {
        let is_alike =
            |other: &&Warning| (other.kind, &other.setting) == (warning.kind, &warning.setting);
        warning.kind != WarningKind::NoEffectWithTransport
            || warnings.iter().filter(is_alike).count() >= transports
    };
    warnings.iter().filter(is_kept).cloned().collect()
}

impl Design {
    pub fn read(path: &Path) -> Result<Design, BadInput> {
        let absolute = std::path::absolute(path).unwrap_or_default();
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into();
        let mut design = Design {
            name,
            draws: true,
            folder: absolute.parent().unwrap_or(&absolute).into(),
            ..read_toml(path, FORMAT)?
        };
        if design.format != Some(FORMAT) {
            design.warnings = read_as_format_1(&mut design.figures, &mut design.claims)
                .map_err(|error| error.at(printable(&path.to_string_lossy())))?;
        }
        Ok(design)
    }

    /// One scenario from the command line, under each of these transports. `variants` are several or none.
    pub fn of_transports(
        input: Input,
        transports: &[&str],
        variants: &[&str],
    ) -> Result<Design, BadInput> {
        let axes = [("transport", transports), (VARIANT, variants)];
        let axes = axes.into_iter().filter(|(_, values)| !values.is_empty());
        Ok(Design {
            name: "compare".into(),
            title: Some(format!(
                "{} on {}",
                transports.join(", "),
                input.topology.as_deref().unwrap_or("office")
            )),
            scenario: Some(Base::Inline(input.into_table()?)),
            grid: axes.map(|(key, values)| (key.into(), values.to_vec().into())).collect(),
            folder: std::env::current_dir().unwrap_or_default(),
            ..Design::default()
        })
    }

    /// Keeps only the headline claims, and what they need. Says whether there are any.
    pub fn shorten(&mut self) -> bool {
        self.claims.retain(|claim| claim.quick);
        (self.claims_only, self.most_runs) = (true, None);
        !self.claims.is_empty()
    }

    fn base(&self) -> Result<Table, BadInput> {
        Ok(match &self.scenario {
            Some(Base::File(path)) => read_file(&self.folder.join(path))?.into_table()?,
            Some(Base::Inline(table)) => overlay(Table::new(), table),
            None => Table::new(),
        })
    }

    fn points(&self, labels: Labels, base: Table) -> Result<Vec<Point>, BadInput> {
        let mut points = Vec::new();
        for case in &self.cases {
            if self.cases.iter().filter(|other| other.name == case.name).count() > 1 {
                return Err(bad_input!(
                    "two cases are named '{}'; rename one",
                    printable(&case.name)
                ));
            }
            let labels =
                [labels.clone(), vec![("case".into(), Label::Text(case.name.clone()))]].concat();
            points
                .extend(cross(vec![(labels, overlay(base.clone(), &case.scenario))], &case.grid)?);
        }
        cross(if self.cases.is_empty() { vec![(labels, base)] } else { points }, &self.grid)
    }

    /// The study with no runs yet, and its points.
    fn outline(&self) -> Result<(Study, Vec<Point>), BadInput> {
        let base = self.base()?;
        let own = base.get(VARIANT).and_then(Value::as_str);
        let own = own.map_or(Ok(Variant::default()), |name| Variant::parse(VARIANT, name))?;
        let variants = variants_named(&self.claims, own);
        if !variants.is_empty() && self.grid.contains_key(VARIANT) {
            return Err(bad_input!(
                "both [grid] and the claims name variants; leave one of them out"
            ));
        }
        let mut points = Vec::new();
        for name in variants.iter().map(|variant| variant.name()) {
            let base = overlay(base.clone(), &Table::from_iter([(VARIANT.into(), name.into())]));
            points.extend(self.points(vec![(VARIANT.into(), Label::Text(name.into()))], base)?);
        }
        if variants.is_empty() {
            points = self.points(Labels::new(), base)?;
        }

        let labels: Vec<_> = points.iter().map(|(labels, _)| labels).collect();
        let (mut figures, mut claims) = (self.figures.clone(), self.claims.clone());
        if figures.is_empty() {
            figures = standard_figures(&labels);
        }
        if !variants.is_empty() {
            figures.iter_mut().for_each(|figure| confine(figure, own));
            claims = split_claims(&claims, own);
        }
        figures.iter().try_for_each(|figure| figure.check(&labels))?;
        claims.iter().try_for_each(|claim| claim.check(&labels))?;
        figures.retain(|figure| self.draws && (figure.quick || !self.claims_only));
        points.retain(|(labels, _)| {
            let is_drawn = variants.is_empty() || figures.iter().any(|figure| figure.uses(labels));
            claims.iter().any(|claim| claim.uses(labels, false)) || is_drawn && !self.claims_only
        });
        let study = Study {
            name: self.name.clone(),
            title: self.title.clone().unwrap_or(self.name.clone()),
            setting: self.setting.clone(),
            warnings: self.warnings.clone(),
            figures,
            claims,
            entries: Vec::new(),
            first_round: None,
        };
        Ok((study, points))
    }

    /// Gives every run its place in the store. One that is refused is entered with its reason.
    fn enter(
        &self,
        mut study: Study,
        points: &[Point],
        runs_of: impl Fn(&Labels) -> u64,
        store: &mut Store,
    ) -> Result<(Study, Vec<Task>), BadInput> {
        check_count(points.iter().map(|(labels, _)| runs_of(labels) as usize).sum())?;
        let (mut tasks, mut warnings) = (Vec::new(), Vec::new());
        let mut never_used = SHARED.to_vec();
        for (labels, mut scenario) in points.iter().cloned() {
            anchor_paths(&mut scenario, &self.folder);
            // A run number of the wrong kind is left for the scenario's own check.
            let first = scenario.get("run").map_or(Some(1), Value::as_integer);
            for offset in 0..runs_of(&labels) as i64 {
                let run = first.unwrap_or(1).saturating_add(offset);
                first.inspect(|_| assign(&mut scenario, "run", run.into()));
                if self.vary_layout {
                    assign(&mut scenario, "topology.seed", run.into());
                }
                if self.vary_readings {
                    assign(&mut scenario, "readings.seed", run.into());
                }
                let traces = study.claims.iter().any(|claim| claim.uses(&labels, true))
                    || study.figures.iter().any(|figure| figure.needs_traces(&labels, offset == 0));
                let added = store.add(&scenario, traces);
                study.entries.push(Entry {
                    labels: labels.clone(),
                    run: run as u64,
                    key: added.as_ref().ok().map(|(task, _)| task.key.clone()),
                    refusal: added.as_ref().err().map(|error| error.0.clone()),
                    traces,
                    sealed: true,
                });
                if let Ok((task, mut said)) = added {
                    tasks.push(task);
                    never_used
                        .retain(|setting| said.iter().any(|warning| is_idle(warning, setting)));
                    said.retain(|warning| !warnings.contains(warning));
                    warnings.extend(said);
                }
            }
        }
        if let Some(refusal) = study
            .entries
            .first()
            .and_then(|entry| entry.refusal.clone())
            .filter(|_| tasks.is_empty())
        {
            return Err(BadInput(refusal));
        }
        for setting in SHARED.iter().filter(|setting| !never_used.contains(setting)) {
            warnings.retain(|warning| !is_idle(warning, setting));
        }
        if let Some(Value::Array(transports)) = self.grid.get("transport") {
            warnings = without_idle_under_some(&warnings, transports.len());
        }
        study.warnings.extend(warnings.into_iter().map(|warning| warning.message));
        Ok((study, tasks))
    }

    /// With `runs`, each point has just so many. Otherwise, once the store has all the runs of a
    /// claim and they leave it undecided, its points get `most_runs`: so plan again after running.
    pub fn plan(
        &self,
        runs: Option<u64>,
        store: &mut Store,
    ) -> Result<(Study, Vec<Task>), BadInput> {
        let usual = runs.or(self.runs).unwrap_or(1);
        let [fewest, most] =
            [self.figure_runs, self.most_runs].map(|own| runs.or(own).unwrap_or(usual));
        check_range("the number of runs", usual as f64, 1.0..=MOST_RUNS as f64, "")?;
        check_range("figure_runs", fewest as f64, 1.0..=usual as f64, "")?;
        check_range("most_runs", most as f64, usual as f64..=MOST_RUNS as f64, "")?;
        let (outline, points) = self.outline()?;
        let first_round = |labels: &Labels| {
            if outline.claims.iter().any(|claim| claim.uses(labels, false)) {
                usual
            } else {
                fewest
            }
        };
        let (study, tasks) = self.enter(outline.clone(), &points, first_round, store)?;
        if most == usual {
            return Ok((study, tasks));
        }

        let mut open = study.verdicts(&study.outcomes(&store.folder));
        open.retain(|verdict| verdict.finding == Finding::Undecided && verdict.measured.is_some());
        let both_rounds = |labels: &Labels| {
            let is_open = open.iter().any(|verdict| verdict.claim.uses(labels, false));
            if is_open { most } else { first_round(labels) }
        };
        let outline = Study { first_round: Some(usual as usize), ..outline.clone() };
        self.enter(outline, &points, both_rounds, store)
    }

    /// Whether to plan again once its runs are done.
    pub fn has_second_round(&self) -> bool {
        self.most_runs.is_some()
    }
}
