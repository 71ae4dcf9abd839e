//! The HTML page. It has no script, and loads nothing.

use super::Picture;
use super::claims::{self, Judged};
use crate::base::{Choice, printable};
use crate::metrics::Summary;
use crate::study::{
    Entry, Estimate, Finding, Outcome, Verdict, axis_title, distinct, warnings_by_kind,
};

const STYLE: &str = "body{font:16px/1.45 sans-serif;color:#111;background:#fff;max-width:1340px;margin:2em auto;padding:0 1em}\
p,li{max-width:52em}table{border-collapse:collapse;margin:1em 0}.wide{overflow-x:auto}\
th,td{padding:.2em .7em;border-bottom:1px solid #ddd;text-align:left;font-variant-numeric:tabular-nums}td+td{white-space:nowrap}\
.figures{display:flex;flex-wrap:wrap;gap:1.5em;align-items:flex-start}figure{margin:0;width:640px;max-width:100%}\
svg{max-width:100%;height:auto}figcaption{font-size:14px;color:#333}h2{margin-top:2em}\
.glance{columns:24em;font-size:13px}.glance p{margin:0 0 .8em;break-inside:avoid}\
.holds,.fails,.undecided{padding:0 .3em;border-radius:3px;white-space:nowrap}\
.holds{background:#bde5f8}.fails{background:#f6c9a8}.undecided{background:#e4e4e4}";
const COMPARED: [&str; 13] = [
    "goodput_total",
    "goodput_mean",
    "goodput_min",
    "jain",
    "jain_of_demand",
    "delivery_ratio",
    "delivery_of_offered",
    "refused",
    "latency_p50",
    "control_overhead",
    "energy_per_delivered",
    "duty_cycle",
    "projected_lifetime",
];
/// A longer table of means stands under the figures, which it would push out of sight.
const FEW_POINTS: usize = 16;
/// A larger study leaves its table of means to the CSV.
const MOST_POINTS: usize = 200;

fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn each(tag: &str, texts: &[impl AsRef<str>]) -> String {
    texts.iter().map(|text| format!("<{tag}>{}</{tag}>", escaped(text.as_ref()))).collect()
}

fn table(header: &[impl AsRef<str>], rows: &[impl AsRef<[String]>]) -> String {
    let body: String =
        rows.iter().map(|row| format!("<tr>{}</tr>\n", each("td", row.as_ref()))).collect();
    format!("<div class=\"wide\"><table>\n<tr>{}</tr>\n{body}</table></div>\n", each("th", header))
}

fn list(items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!("<ul>{}</ul>\n", each("li", items)) }
}

/// What stands above the figures and what below: one run's summary, or each point's means.
fn summary_tables(outcomes: &[Outcome]) -> [String; 2] {
    if let [Outcome { result: Ok(document), .. }] = outcomes {
        return [document.headline_rows(), document.detail_rows()]
            .map(|rows| table(&["Figure", "Value", "Unit"], &rows));
    }
    let results = || outcomes.iter().flat_map(|outcome| &outcome.result);
    let compared: Vec<_> = (COMPARED.into_iter())
        .filter(|key| results().any(|document| document.measurements.calls_for(key)))
        .collect();
    let row = |runs: &[Outcome]| {
        let labels: Vec<_> =
            runs[0].labels.iter().map(|(name, label)| format!("{name}={label}")).collect();
        let summaries = || {
            runs.iter()
                .filter_map(|outcome| Some(&outcome.result.as_ref().ok()?.measurements.summary))
        };
        let cell = |key: &str| {
            Estimate::of(summaries().filter_map(|summary| summary.figure(key).ok()?))
                .filter(|mean| !Summary::is_censored(key) || mean.runs == summaries().count())
                .map_or("-".into(), |mean| mean.to_string())
        };
        let transport = distinct(runs, |document| Some(document.transport())).concat();
        [labels.join(", "), transport, summaries().count().to_string()]
            .into_iter()
            .chain(compared.iter().copied().map(cell))
            .collect::<Vec<_>>()
    };
    let rows: Vec<_> = outcomes.chunk_by(|a, b| a.labels == b.labels).map(row).collect();
    let header: Vec<_> = ["Means, with 95 % intervals".into(), "Transport".into(), "Runs".into()]
        .into_iter()
        .chain(compared.iter().copied().map(axis_title))
        .collect();
    match rows.len() {
        ..=FEW_POINTS => [table(&header, &rows), String::new()],
        points if points <= MOST_POINTS => [String::new(), table(&header, &rows)],
        _ => Default::default(),
    }
}

/// Every verdict of every study, as a mark beside its claim.
fn glance(judged: &[Judged]) -> String {
    let mark = |finding: Finding, text: &str| {
        let sign = match finding {
            Finding::Holds => '✓',
            Finding::Fails => '✗',
            Finding::Undecided => '?',
        };
        format!("<span class=\"{}\">{sign} {}</span> ", finding.name(), escaped(text))
    };
    let line = |twins: &[Verdict]| {
        let marks =
            twins.iter().map(|one| mark(one.finding, one.variant.as_deref().unwrap_or_default()));
        format!(
            "<br>{}{}",
            marks.collect::<String>(),
            escaped(&claims::name(&twins[0]).replace('`', ""))
        )
    };
    let block = |(index, (study, verdicts)): (usize, &Judged)| {
        let lines: String =
            verdicts.chunk_by(|a, b| a.claim.claim == b.claim.claim).map(line).collect();
        format!("<p><a href=\"#s{index}\"><b>{}</b></a>{lines}</p>\n", escaped(&study.title))
    };
    format!(
        "<p>{}by where the 95 % interval lies against the bounds. Each mark names its variant.</p>\n<div class=\"glance\">\n{}</div>\n{}",
        Finding::ALL.iter().map(|&finding| mark(finding, finding.name())).collect::<String>(),
        judged.iter().enumerate().map(block).collect::<String>(),
        table(&claims::TALLY_HEADER, &claims::tally(judged))
    )
}

pub(super) fn section(
    (study, verdicts): &Judged,
    outcomes: &[Outcome],
    pictures: &[Picture],
) -> String {
    let mut html = each(
        "p",
        study.setting.as_deref().map(|text| claims::one_line(text).replace('`', "")).as_slice(),
    );
    let changed = distinct(outcomes, |document| {
        let each = document.ns3_settings.iter().map(|(name, value)| format!("{name}={value}"));
        Some(format!("Changed in ns-3: {}", each.reduce(|all, next| format!("{all}, {next}"))?))
    });
    html += &each("p", &changed);
    let failure = |outcome: &Outcome| {
        Some(format!(
            "Failed: {}: {}",
            Entry::describe(&outcome.labels, outcome.run),
            outcome.result.as_ref().err()?
        ))
    };
    let warnings = study.warnings.iter().cloned().chain(warnings_by_kind(outcomes));
    let warnings = warnings.map(|warning| format!("Warning: {warning}"));
    html += &list(&outcomes.iter().filter_map(failure).chain(warnings).collect::<Vec<_>>());
    if !verdicts.is_empty() {
        html += &table(&claims::HEADER, &verdicts.iter().map(claims::cells).collect::<Vec<_>>());
        html += &list(&claims::causes(verdicts));
    }
    let figure = |picture: &Picture| {
        format!(
            "<figure>{}<figcaption>{}</figcaption></figure>\n",
            picture.svg,
            escaped(&picture.caption)
        )
    };
    let [above, below] = summary_tables(outcomes);
    let figures: String = pictures.iter().map(figure).collect();
    format!("{html}{above}<div class=\"figures\">\n{figures}</div>\n{below}")
}

pub(super) fn page(studies: &[Judged], sections: &[String]) -> String {
    let (title, body) = match (studies, sections) {
        ([(study, _)], [section]) => (escaped(&study.title), section.clone()),
        _ => {
            let titles = || studies.iter().map(|(study, _)| escaped(&study.title)).enumerate();
            let parts: String = titles()
                .map(|(index, title)| {
                    format!("<h2 id=\"s{index}\">{title}</h2>\n{}", sections[index])
                })
                .collect();
            ("The papers' experiments".into(), glance(studies) + &parts)
        }
    };
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}\
         <p>Each figure is in the folder <code>figures</code>, as SVG and as CSV. Drawn by wsn-transport {}.</p>\n</body>\n</html>\n",
        env!("CARGO_PKG_VERSION")
    )
}
