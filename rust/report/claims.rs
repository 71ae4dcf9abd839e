//! The verdicts on a study's claims, for people and for programs.

use crate::base::{Choice, printable};
use crate::metrics::significant;
use crate::study::{Estimate, Finding, Study, Verdict};
use serde_json::{Value, json};

pub const HEADER: [&str; 8] =
    ["Claim", "Section", "Variant", "Published", "Bounds", "Ours", "Runs", "Verdict"];
pub const TALLY_HEADER: [&str; 5] = ["Paper", "Variant", "Hold", "Fail", "Undecided"];

/// A study, with the verdicts on its claims.
pub type Judged<'a> = (&'a Study, Vec<Verdict<'a>>);

pub fn name(verdict: &Verdict) -> String {
    printable(&format!(
        "{}{}",
        if verdict.claim.check { "Check: " } else { "" },
        verdict.claim.claim
    ))
}

pub fn cells(verdict: &Verdict) -> [String; 8] {
    let Verdict { claim, measured, finding, variant } = verdict;
    let ours = |measured: Estimate| match measured.interval.filter(|_| claim.geometric) {
        Some(ends) => {
            format!("{} ({})", significant(measured.mean), ends.map(significant).join(" to "))
        }
        None => measured.to_string(),
    };
    [
        name(verdict),
        printable(claim.section.as_deref().unwrap_or_default()),
        variant.clone().unwrap_or_default(),
        claim.published.as_ref().map(ToString::to_string).unwrap_or_default(),
        claim.tolerance(),
        measured.map_or("not measured".into(), ours),
        measured.map_or(0, |measured| measured.runs).to_string(),
        finding.name().into(),
    ]
}

/// A sentence or two for each claim that fails. A cause that both variants share is given once.
pub fn causes(verdicts: &[Verdict]) -> Vec<String> {
    let mut causes = Vec::new();
    for twins in verdicts.chunk_by(|a, b| a.claim.claim == b.claim.claim) {
        let is_shared = twins.iter().all(|twin| twin.why() == twins[0].why());
        for verdict in if is_shared { &twins[..1] } else { twins } {
            let variant = verdict.variant.as_ref().filter(|_| !is_shared);
            let variant = variant.map(|name| format!(" ({name})")).unwrap_or_default();
            let cause = |why| one_line(&format!("{}{variant}: {why}", verdict.claim.claim));
            causes.extend(verdict.why().map(cause));
        }
    }
    causes
}

pub fn one_line(text: &str) -> String {
    printable(&text.split_whitespace().collect::<Vec<_>>().join(" "))
}

fn paper(study: &Study) -> &str {
    study.name.split('-').next().unwrap_or_default()
}

/// How many claims hold, fail and are undecided, by paper and variant. Checks are counted apart.
pub fn tally(judged: &[Judged]) -> Vec<[String; 5]> {
    let all = || judged.iter().flat_map(|(study, each)| each.iter().map(|one| (paper(study), one)));
    let row = |paper: &str, variant: &str, counts: &dyn Fn(&str, &Verdict) -> bool| {
        let count =
            |finding| all().filter(|(of, one)| one.finding == finding && counts(of, one)).count();
        let [holds, fails, undecided] =
            [Finding::Holds, Finding::Fails, Finding::Undecided].map(count);
        let cells = [holds, fails, undecided].map(|count| count.to_string());
        let [first, second, third] = cells;
        (holds + fails + undecided > 0)
            .then(|| [printable(paper), variant.into(), first, second, third])
    };
    let mut papers: Vec<_> = judged.iter().map(|(study, _)| paper(study)).collect();
    papers.dedup();
    let mut variants: Vec<_> = all().map(|(_, one)| one.variant.as_deref()).collect();
    variants.sort_by_key(|&variant| (variant.is_none(), variant));
    variants.dedup();
    let mut rows = Vec::new();
    for paper in papers {
        rows.extend(variants.iter().filter_map(|&variant| {
            row(paper, variant.unwrap_or("has no variants"), &|of, one| {
                of == paper && one.variant.as_deref() == variant && !one.claim.check
            })
        }));
    }
    rows.extend(row("All claims", "", &|_, one| !one.claim.check));
    rows.extend(row("Checks, which reproduce nothing", "", &|_, one| one.claim.check));
    rows
}

/// Markdown, padded so that it reads well on a terminal too.
fn table<const N: usize>(header: [&str; N], rows: Vec<[String; N]>) -> String {
    let rows = [vec![header.map(String::from)], rows].concat();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
    });
    let line = |row: &[String; N]| {
        let padded: Vec<_> =
            row.iter().zip(widths).map(|(cell, width)| format!("{cell:<width$}")).collect();
        format!("| {} |\n", padded.join(" | "))
    };
    let mut lines: Vec<_> = rows.iter().map(line).collect();
    lines.insert(1, line(&widths.map(|width| "-".repeat(width))));
    lines.concat()
}

pub fn tally_markdown(judged: &[Judged]) -> String {
    table(TALLY_HEADER, tally(judged))
}

pub fn markdown(study: &Study, verdicts: &[Verdict]) -> String {
    let setting = study
        .setting
        .as_ref()
        .map(|setting| format!("{}\n\n", one_line(setting)))
        .unwrap_or_default();
    let causes: String = causes(verdicts).iter().map(|cause| format!("- {cause}\n")).collect();
    format!(
        "## {}\n\n{setting}{}\n{causes}{}",
        printable(&study.title),
        table(HEADER, verdicts.iter().map(cells).collect()),
        if causes.is_empty() { "" } else { "\n" }
    )
}

pub fn json(study: &Study, verdict: &Verdict) -> Value {
    let Verdict { claim, measured, finding, variant } = verdict;
    json!({
        "paper": paper(study),
        "claim": claim.claim,
        "variant": variant,
        "published": claim.published,
        "measured": measured.map(|measured| measured.mean),
        "interval": measured.and_then(|measured| measured.interval),
        "verdict": finding,
        "holds": *finding == Finding::Holds,
        "check": claim.check,
        "runs": measured.map(|measured| measured.runs),
        "tolerance": claim.tolerance(),
        "section": claim.section,
        "experiment": study.name,
        "measure": claim.measure,
        "setting": study.setting.as_deref().map(one_line),
        "why": verdict.why().map(one_line),
    })
}
