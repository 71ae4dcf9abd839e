//! The verdicts on a study's claims, for people and for programs.

use crate::base::printable;
use crate::study::{Study, Verdict};
use serde_json::{Value, json};

pub const HEADER: [&str; 6] = ["Claim", "Section", "Published", "Ours", "Tolerance", "Holds"];

pub fn cells(Verdict { claim, measured, is_complete, holds }: &Verdict) -> [String; 6] {
    [
        printable(&claim.claim),
        printable(claim.section.as_deref().unwrap_or_default()),
        claim.published.as_ref().map(ToString::to_string).unwrap_or_default(),
        measured.map_or("not measured".into(), |measured| match is_complete {
            true => measured.to_string(),
            false => format!("{measured}, in {} runs", measured.runs),
        }),
        claim.tolerance(),
        if *holds { "yes" } else { "NO" }.into(),
    ]
}

/// A sentence or two for each claim that fails and has a known cause.
pub fn causes(verdicts: &[Verdict]) -> Vec<String> {
    let cause = |verdict: &Verdict| {
        Some(one_line(&format!("{}: {}", verdict.claim.claim, verdict.claim.why.as_ref()?)))
    };
    verdicts.iter().filter(|verdict| !verdict.holds).filter_map(cause).collect()
}

pub fn one_line(text: &str) -> String {
    printable(&text.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// Markdown, which reads well on a terminal too.
pub fn markdown(study: &Study, verdicts: &[Verdict]) -> String {
    let rows: Vec<[String; 6]> =
        std::iter::once(HEADER.map(String::from)).chain(verdicts.iter().map(cells)).collect();
    let widths: [usize; 6] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let line = |row: &[String; 6]| {
        let padded: Vec<_> =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:<width$}")).collect();
        format!("| {} |\n", padded.join(" | "))
    };
    let mut lines: Vec<_> = rows.iter().map(line).collect();
    lines.insert(1, line(&widths.map(|width| "-".repeat(width))));
    let setting = study
        .setting
        .as_ref()
        .map(|setting| format!("{}\n\n", one_line(setting)))
        .unwrap_or_default();
    let causes: String = causes(verdicts).iter().map(|cause| format!("- {cause}\n")).collect();
    format!(
        "## {}\n\n{setting}{}\n{causes}{}",
        printable(&study.title),
        lines.concat(),
        if causes.is_empty() { "" } else { "\n" }
    )
}

pub fn json(study: &Study, Verdict { claim, measured, holds, .. }: &Verdict) -> Value {
    json!({
        "paper": study.name.split('-').next(),
        "claim": claim.claim,
        "published": claim.published,
        "measured": measured.map(|measured| measured.mean),
        "interval": measured.and_then(|measured| measured.interval),
        "holds": holds,
        "runs": measured.map(|measured| measured.runs),
        "tolerance": claim.tolerance(),
        "section": claim.section,
        "experiment": study.name,
        "measure": claim.measure,
        "setting": study.setting.as_deref().map(one_line),
        "why": claim.why.as_deref().filter(|_| !holds).map(one_line),
    })
}
