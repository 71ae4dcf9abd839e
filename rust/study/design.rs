//! A study's file, and the runs that it asks for. docs/studies.md describes it.

use super::measure::read_as_format_1;
use super::{Claim, Entry, Figure, Label, Labels, Measure, Store, Study, Task, standard_figures};
use crate::base::{BadInput, bad_input, check_range, printable};
use crate::scenario::{Input, anchor_paths, read_file, read_toml, with_dotted_keys};
use serde::Deserialize;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

/// The newest. It differs from format 1 in the order in which a formula is worked out.
const FORMAT: u32 = 2;
const MOST_RUNS: usize = 100_000;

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
    vary_layout: bool,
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

/// Lays one value over a scenario. A key with a dot is a parameter.
fn assign(scenario: &mut Table, key: &str, value: Value) {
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

fn overlay(mut scenario: Table, over: &Table) -> Table {
    over.iter().for_each(|(key, value)| assign(&mut scenario, key, value.clone()));
    scenario
}

/// Each point, once for every combination of the grid's values.
fn cross(mut points: Vec<(Labels, Table)>, grid: &Table) -> Result<Vec<(Labels, Table)>, BadInput> {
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
        let vary = |(labels, scenario): &(Labels, Table), value: &Value| {
            let mut scenario = scenario.clone();
            assign(&mut scenario, &key, value.clone());
            ([labels.clone(), vec![(name.into(), value.into())]].concat(), scenario)
        };
        points =
            points.iter().flat_map(|point| values.iter().map(|value| vary(point, value))).collect();
    }
    Ok(points)
}

/// Where transports are compared, a setting of one is idle under the others, which is no mistake.
fn without_idle_under_some(warnings: &[String], transports: usize) -> Vec<String> {
    let setting = |warning: &String| Some(warning.split_once(" has no effect with")?.0.to_owned());
    let is_kept = |warning: &&String| {
        let alike = warnings.iter().filter(|other| setting(other) == setting(warning));
        setting(warning).is_none() || alike.count() >= transports
    };
    warnings.iter().filter(is_kept).cloned().collect()
}

fn check_count(runs: usize) -> Result<(), BadInput> {
    match runs {
        ..=MOST_RUNS => Ok(()),
        _ => Err(bad_input!("it has over {MOST_RUNS} runs, which is the limit; split the study")),
    }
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

    /// One scenario from the command line, under each of these transports.
    pub fn of_transports(input: Input, transports: &[&str]) -> Result<Design, BadInput> {
        Ok(Design {
            name: "compare".into(),
            title: Some(format!(
                "{} on {}",
                transports.join(", "),
                input.topology.as_deref().unwrap_or("office")
            )),
            scenario: Some(Base::Inline(input.into_table()?)),
            grid: Table::from_iter([("transport".into(), transports.to_vec().into())]),
            folder: std::env::current_dir().unwrap_or_default(),
            ..Design::default()
        })
    }

    /// Keeps only the headline claims, and what they need. Says whether there are any.
    pub fn shorten(&mut self) -> bool {
        self.claims.retain(|claim| claim.quick);
        self.claims_only = true;
        !self.claims.is_empty()
    }

    fn points(&self) -> Result<Vec<(Labels, Table)>, BadInput> {
        let base = match &self.scenario {
            Some(Base::File(path)) => read_file(&self.folder.join(path))?.into_table()?,
            Some(Base::Inline(table)) => overlay(Table::new(), table),
            None => Table::new(),
        };
        let mut points = Vec::new();
        for case in &self.cases {
            if self.cases.iter().filter(|other| other.name == case.name).count() > 1 {
                return Err(bad_input!(
                    "two cases are named '{}'; rename one",
                    printable(&case.name)
                ));
            }
            let labels = vec![("case".into(), Label::Text(case.name.clone()))];
            points
                .extend(cross(vec![(labels, overlay(base.clone(), &case.scenario))], &case.grid)?);
        }
        cross(if self.cases.is_empty() { vec![(Labels::new(), base)] } else { points }, &self.grid)
    }

    /// Gives every run its place in the store. One that is refused is entered with its reason.
    pub fn plan(
        self,
        runs: Option<u64>,
        store: &mut Store,
    ) -> Result<(Study, Vec<Task>), BadInput> {
        let runs = runs.or(self.runs).unwrap_or(1);
        check_range("the number of runs", runs as f64, 1.0..=MOST_RUNS as f64, "")?;
        let points = self.points()?;
        check_count(points.len() * runs as usize)?;
        let labels: Vec<_> = points.iter().map(|(labels, _)| labels).collect();
        let figures =
            if self.figures.is_empty() { standard_figures(&labels) } else { self.figures };
        figures.iter().try_for_each(|figure| figure.check(&labels))?;
        let figures: Vec<_> = figures
            .into_iter()
            .filter(|figure| self.draws && (figure.quick || !self.claims_only))
            .collect();
        self.claims.iter().try_for_each(|claim| claim.check(&labels))?;
        let measures: Vec<&Measure> = self.claims.iter().map(|claim| &claim.measure).collect();

        let (mut entries, mut tasks, mut warnings) = (Vec::new(), Vec::new(), self.warnings);
        for (labels, mut scenario) in points {
            if self.claims_only && !measures.iter().any(|measure| measure.uses(&labels, false)) {
                continue;
            }
            anchor_paths(&mut scenario, &self.folder);
            // A run number of the wrong kind is left for the scenario's own check.
            let first = scenario.get("run").map_or(Some(1), Value::as_integer);
            for offset in 0..runs as i64 {
                let run = first.unwrap_or(1).saturating_add(offset);
                first.inspect(|_| assign(&mut scenario, "run", run.into()));
                if self.vary_layout {
                    assign(&mut scenario, "topology.seed", run.into());
                }
                let traces = measures.iter().any(|measure| measure.uses(&labels, true))
                    || figures.iter().any(|figure| figure.needs_traces(&labels, offset == 0));
                let added = store.add(&scenario, traces);
                let key = added
                    .as_ref()
                    .map(|(task, _)| task.key.clone())
                    .map_err(|error| error.0.clone());
                entries.push(Entry {
                    labels: labels.clone(),
                    run: run as u64,
                    key: key.clone().ok(),
                    refusal: key.err(),
                });
                if let Ok((task, said)) = added {
                    tasks.push(task);
                    warnings.extend(
                        said.into_iter()
                            .filter(|warning| !warnings.contains(warning))
                            .collect::<Vec<_>>(),
                    );
                }
            }
        }
        if let Some(refusal) =
            entries.first().and_then(|entry| entry.refusal.clone()).filter(|_| tasks.is_empty())
        {
            return Err(BadInput(refusal));
        }
        if let Some(Value::Array(transports)) = self.grid.get("transport") {
            warnings = without_idle_under_some(&warnings, transports.len());
        }
        let title = self.title.unwrap_or(self.name.clone());
        Ok((
            Study {
                name: self.name,
                title,
                setting: self.setting,
                warnings,
                figures,
                claims: self.claims,
                entries,
            },
            tasks,
        ))
    }
}
