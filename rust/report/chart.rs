//! From a figure's description and a study's results to the points that are drawn.

use crate::base::{csv_text, printable};
use crate::metrics::Summary;
use crate::study::{Estimate, Figure, Kind, Label, Outcome, axis_title, distinct};
use std::collections::HashMap;

pub struct Series {
    pub name: String,
    /// In order of x, which is the place of a category if there are any.
    pub points: Vec<(f64, Estimate)>,
}

pub struct Chart {
    pub caption: String,
    /// The protocols shown that have variants, such as "rcrt (paper), ifrc (tuned)".
    pub variants: String,
    pub kind: Kind,
    /// Whether the points of a short curve get markers.
    pub marked: bool,
    pub log: bool,
    /// Whether the values are counts, between which there are no ticks.
    pub whole: bool,
    pub x_title: String,
    pub y_title: String,
    pub categories: Vec<Label>,
    pub series: Vec<Series>,
}

/// The place of an item in a list, to which it is added if it is new.
fn place<T>(
    list: &mut Vec<T>,
    index: &mut HashMap<String, usize>,
    key: String,
    new: impl FnOnce() -> T,
) -> usize {
    *index.entry(key).or_insert_with(|| {
        list.push(new());
        list.len() - 1
    })
}

fn series_name(figure: &Figure, measure: usize, labels: &[Option<Label>]) -> String {
    let part = |(name, label): (&String, &Option<Label>)| match label.as_ref()? {
        label if matches!(name.as_str(), "case" | "transport" | "variant") => {
            Some(label.to_string())
        }
        label => Some(format!("{} {label}", printable(name))),
    };
    let own = figure
        .legend
        .get(measure)
        .map(String::as_str)
        .or((figure.y.len() > 1).then(|| figure.y[measure].text()));
    figure
        .series
        .iter()
        .zip(labels)
        .filter_map(part)
        .chain(own.map(printable))
        .collect::<Vec<_>>()
        .join(", ")
}

impl Chart {
    /// `None` if the results hold nothing for it.
    pub fn new(figure: &Figure, outcomes: &[Outcome]) -> Option<Chart> {
        let first = outcomes.first()?.run;
        let points = outcomes.chunk_by(|a, b| a.labels == b.labels);
        let points: Vec<_> = points.filter(|runs| figure.uses(&runs[0].labels)).collect();
        // Points that had more runs than others would stand for other layouts.
        let common = points.iter().map(|runs| runs.len()).min()?;
        let used: Vec<_> = (points.iter().flat_map(|runs| &runs[..common]))
            .filter(|outcome| !figure.is_of_one_run() || outcome.run == first)
            .collect();
        let variants = distinct(used.iter().copied(), |document| {
            document.variant().map(|_| document.transport())
        });
        let by: Vec<&str> =
            std::iter::once(&figure.x).chain(&figure.series).map(String::as_str).collect();

        let (mut xs, mut names, mut values) =
            (Vec::new(), Vec::new(), HashMap::<_, Vec<f64>>::new());
        let (mut x_index, mut name_index) = (HashMap::new(), HashMap::new());
        for (index, measure) in figure.y.iter().enumerate() {
            for group in measure.evaluate(&used, &figure.only, &by) {
                let Some(x) = &group.labels[0] else { continue };
                let name = series_name(figure, index, &group.labels[1..]);
                let at = (
                    place(&mut names, &mut name_index, name.clone(), || name),
                    place(&mut xs, &mut x_index, x.to_string(), || x.clone()),
                );
                values.entry(at).or_default().push(group.value);
            }
        }
        let quantity = figure.y.first()?.quantity();
        if quantity.is_some_and(Summary::is_censored) {
            values.retain(|_, found| found.len() >= common);
        }
        let mut results = used.iter().flat_map(|outcome| &outcome.result);
        if let Some(key @ ("duty_cycle" | "jain_of_demand")) = quantity
            && !results.any(|document| document.measurements.calls_for(key))
        {
            return None;
        }
        let mut order: Vec<usize> = (0..xs.len()).collect();
        let numbers = xs.iter().map(Label::number).collect::<Option<Vec<_>>>();
        numbers
            .iter()
            .for_each(|numbers| order.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b])));
        let numbers = numbers.filter(|_| figure.kind == Kind::Line);
        let series = |(index, name)| {
            let point = |(rank, &x): (usize, &usize)| {
                Some((
                    numbers.as_ref().map_or(rank as f64, |numbers| numbers[x]),
                    Estimate::of(values.get(&(index, x))?.iter().copied())?,
                ))
            };
            Series { name, points: order.iter().enumerate().filter_map(point).collect() }
        };
        let runs = values.values().map(Vec::len).max()?;
        let method = if runs > 1 {
            format!("Means of {runs} runs, with 95 % intervals.")
        } else {
            format!("Run {first}.")
        };
        let named = quantity.map_or_else(|| figure.y[0].text().into(), axis_title);
        Some(Chart {
            caption: format!("{}. {method}", printable(&figure.title)),
            variants: variants.join(", "),
            kind: figure.kind,
            marked: true,
            log: figure.log,
            whole: false,
            x_title: printable(&axis_title(&figure.x)),
            y_title: printable(figure.y_title.as_ref().unwrap_or(&named)),
            categories: if numbers.is_some() {
                Vec::new()
            } else {
                order.iter().map(|&x| xs[x].clone()).collect()
            },
            series: names.into_iter().enumerate().map(series).collect(),
        })
    }

    pub fn csv(&self) -> String {
        let x_title = if self.x_title.is_empty() { "case" } else { &self.x_title };
        let mut text = format!(
            "series,{},{},low,high,runs,variants\n",
            csv_text(x_title),
            csv_text(&self.y_title)
        );
        for series in &self.series {
            for (x, Estimate { mean, interval, runs }) in &series.points {
                let x = self.categories.get(*x as usize).map_or_else(|| x.to_string(), Label::csv);
                let interval = interval.map_or(",".into(), |[low, high]| format!("{low},{high}"));
                text += &format!(
                    "{},{x},{mean},{interval},{runs},{}\n",
                    csv_text(&series.name),
                    csv_text(&self.variants)
                );
            }
        }
        text
    }
}
