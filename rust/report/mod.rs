//! A folder of results as one page, with each figure as SVG and CSV beside it.

mod alive;
mod chart;
pub mod claims;
mod draw;
mod energy_map;
mod map;
mod page;

use crate::metrics::write_whole;
use crate::study::{Outcome, Record, Study};
use chart::Chart;
use std::io;
use std::path::{Path, PathBuf};

const FIGURES: &str = "figures";
const PAGE: &str = "report.html";

/// A figure as it is stored and shown.
struct Picture {
    name: String,
    caption: String,
    svg: String,
    csv: String,
}

fn pictures(study: &Study, outcomes: &[Outcome]) -> io::Result<Vec<Picture>> {
    let mut pictures = Vec::new();
    let first = outcomes.iter().find_map(|outcome| Some((outcome, outcome.result.as_ref().ok()?)));
    if let Some((outcome, document)) = first {
        pictures.extend(map::of_run(outcome, document)?);
    }
    let spent = outcomes.iter().find(|outcome| outcome.has_sleep() || outcome.has_batteries());
    if let Some((outcome, Ok(document))) = spent.map(|outcome| (outcome, &outcome.result)) {
        pictures.extend(energy_map::of_run(outcome, document)?);
    }
    let charts =
        study.figures.iter().map(|figure| (figure.name.as_str(), Chart::new(figure, outcomes)));
    for (name, chart) in std::iter::once(("nodes-alive", alive::chart(outcomes))).chain(charts) {
        if let Some(chart) = chart {
            pictures.push(Picture {
                name: name.into(),
                caption: chart.caption.clone(),
                svg: draw::svg(&chart)?,
                csv: chart.csv(),
            });
        }
    }
    Ok(pictures)
}

/// Writes the page and the figures into the folder of the results, and gives the page's path.
pub fn write(record: &Record, folder: &Path) -> io::Result<PathBuf> {
    let (mut judged, mut sections) = (Vec::new(), Vec::new());
    for study in &record.studies {
        let outcomes = study.outcomes(folder);
        let pictures = pictures(study, &outcomes)?;
        let prefix =
            if record.studies.len() > 1 { format!("{}-", study.name) } else { String::new() };
        for picture in &pictures {
            // The names come from a file that anyone may have written.
            let name = format!("{prefix}{}", picture.name)
                .replace(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_', "-");
            write_whole(&folder.join(FIGURES), &format!("{name}.svg"), &picture.svg)?;
            write_whole(&folder.join(FIGURES), &format!("{name}.csv"), &picture.csv)?;
        }
        let own = (study, study.verdicts(&outcomes));
        sections.push(page::section(&own, &outcomes, &pictures));
        judged.push(own);
    }
    write_whole(folder, PAGE, &page::page(&judged, &sections))?;
    Ok(folder.join(PAGE))
}

pub use map::{Map, Place};
