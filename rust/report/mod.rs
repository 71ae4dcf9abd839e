//! A folder of results as one page, with each figure as SVG and CSV beside it.

mod alive;
mod chart;
pub mod claims;
mod draw;
mod energy_map;
mod map;
mod page;

use crate::metrics::Document;
use crate::metrics::names::{FIGURES, PAGE_FILE};
use crate::study::folder::{has_our_page, opening};
use crate::study::{Figure, Labels, Outcome, Record, Replacement, Study, standard_figures};
use chart::Chart;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The pictures that a study can have besides its figures.
const PICTURES: [&str; 3] = ["network", "energy-map", "nodes-alive"];
/// How each of our pictures begins, and one that an editor has saved does not.
const SVG_OPENING: &str = "<svg width=\"";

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

/// The path of a picture's files, without their ending.
fn stem(record: &Record, study: &Study, picture: &str) -> String {
    let prefix = if record.studies.len() > 1 { format!("{}-", study.name) } else { String::new() };
    // The names come from a file that anyone may have written.
    let name = format!("{prefix}{picture}")
        .replace(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_', "-");
    format!("{FIGURES}/{name}")
}

fn is_ours(folder: &Path, stem: &str) -> bool {
    opening(&folder.join(format!("{stem}.svg"))).starts_with(SVG_OPENING)
}

/// A file of the user's that has the name of one of a picture's. `csv` is the picture's own.
fn namesake(folder: &Path, stem: &str, csv: &str) -> Option<PathBuf> {
    let [svg, table] = ["svg", "csv"].map(|ending| folder.join(format!("{stem}.{ending}")));
    if svg.exists() {
        return (!is_ours(folder, stem)).then_some(svg);
    }
    opening(&table).lines().next().is_some_and(|header| !csv.starts_with(header)).then_some(table)
}

/// The page and the figures that were drawn for what a folder holds. Any others are the user's.
pub fn drawn_files(folder: &Path) -> Vec<String> {
    let names = |figures: &[Figure]| -> Vec<String> {
        figures.iter().map(|figure| figure.name.clone()).chain(PICTURES.map(String::from)).collect()
    };
    let mut stems = Vec::new();
    match Record::stored(folder) {
        Some(record) => {
            for study in &record.studies {
                stems.extend(names(&study.figures).iter().map(|name| stem(&record, study, name)));
            }
        }
        None if folder.join(Document::FILE).exists() || has_our_page(folder) => {
            let of_run = names(&standard_figures(&[&Labels::new()]));
            stems.extend(of_run.iter().map(|name| format!("{FIGURES}/{name}")));
        }
        None => {}
    }
    stems.retain(|stem| is_ours(folder, stem));
    let figures = stems.iter().flat_map(|stem| [format!("{stem}.svg"), format!("{stem}.csv")]);
    has_our_page(folder).then(|| PAGE_FILE.into()).into_iter().chain(figures).collect()
}

/// Adds the page and the figures to the files that will replace a folder's, and gives the warnings.
/// `outcomes` are each study's.
pub fn draw(
    record: &Record,
    outcomes: &[Vec<Outcome>],
    files: &Replacement,
) -> io::Result<Vec<String>> {
    let (mut judged, mut sections, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for (study, outcomes) in record.studies.iter().zip(outcomes) {
        let pictures = pictures(study, outcomes)?;
        for picture in &pictures {
            let stem = stem(record, study, &picture.name);
            if let Some(path) = namesake(files.folder(), &stem, &picture.csv) {
                warnings.push(format!(
                    "{} is not as wsn drew it, so it is kept, and that figure is only on the page; move the file away to get the new one",
                    path.display()
                ));
                continue;
            }
            files.write(&format!("{stem}.svg"), &picture.svg)?;
            files.write(&format!("{stem}.csv"), &picture.csv)?;
        }
        let own = (study, study.verdicts(outcomes));
        sections.push(page::section(&own, outcomes, &pictures));
        judged.push(own);
    }
    files.write(PAGE_FILE, &page::page(&judged, &sections))?;
    Ok(warnings)
}

/// Draws a stored folder again, and gives the page's path. What the folder lacks is said on the
/// page, and on standard error.
pub fn write(record: &Record, folder: &Path) -> io::Result<PathBuf> {
    let (mut studies, mut outcomes, mut warnings) =
        (record.studies.clone(), Vec::new(), Vec::new());
    for study in &mut studies {
        let own = study.outcomes(folder);
        let doubts = study.doubts(&own);
        let absent = own.iter().filter(|outcome| outcome.result.is_err()).count();
        if absent > 0 {
            warnings.push(format!(
                "{absent} of {} runs have no result, and the page names them",
                own.len()
            ));
        }
        warnings.extend(doubts.clone());
        study.warnings.extend(doubts);
        outcomes.push(own);
    }
    let files = Replacement::create(folder)?;
    warnings.extend(draw(&Record::new(studies), &outcomes, &files)?);
    files.publish(&drawn_files(folder))?;
    warnings.iter().for_each(|warning| _ = writeln!(io::stderr(), "warning: {warning}"));
    Ok(folder.join(PAGE_FILE))
}

pub use map::{Map, Place};
