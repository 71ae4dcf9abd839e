//! K7 traces: a line of JSON, and then a row for each link, channel and time.

use super::common::unmeasured;
use super::links::Columns;
use super::measure::{Measure, Value};
use crate::base::{BadInput, FlowPlan, bad_input};
use crate::input::{Table, column};
use crate::topology::TopologyParams;
use crate::topology::scene::{Scene, Strength, check_count};
use std::collections::{BTreeMap, BTreeSet};

const TIME: [&str; 4] = ["datetime", "timestamp", "time", "date"];
/// Receivers log one burst of a sender's frames at up to this many seconds apart.
const BURST: f64 = 60.0;

/// When a sender was measured, and who heard it how well.
type Round = (f64, BTreeMap<usize, f64>);

pub fn is_header(cells: &[String]) -> bool {
    column(cells, &TIME).is_some()
        && Columns::of(cells)
            .is_some_and(|columns| matches!(columns.value, Value::Column(Measure::Ratio, _)))
}

/// One sender's rows, each a time, a receiver and a ratio, as rounds.
fn rounds(mut rows: Vec<(f64, usize, f64)>) -> Vec<Round> {
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rounds: Vec<Round> = Vec::new();
    for moment in rows.chunk_by(|a, b| a.0 == b.0) {
        let heard = moment.iter().map(|&(_, to, ratio)| (to, ratio));
        match rounds.last_mut() {
            Some((began, known))
                if moment[0].0 - *began <= BURST
                    && heard.clone().all(|(to, _)| !known.contains_key(&to)) =>
            {
                known.extend(heard)
            }
            _ => rounds.push((moment[0].0, heard.collect())),
        }
    }
    rounds
}

/// In a `survey` every node listens to each burst, so a link without a row was dead. Otherwise the
/// rows report the links that traffic used, and one without a row was only idle.
fn add_links(
    scene: &mut Scene,
    senders: &BTreeMap<usize, Vec<Round>>,
    survey: bool,
    replay: f64,
) -> Result<(), BadInput> {
    // A burst that nobody heard leaves no trace. A survey may end before it has gone round again.
    let fewest = senders.values().map(Vec::len).max().unwrap_or(0).saturating_sub(1);
    let start = senders.values().flatten().map(|round| round.0).fold(f64::INFINITY, f64::min);
    for (&from, rounds) in senders {
        let hearers: BTreeSet<_> =
            rounds.iter().flat_map(|round| round.1.keys().copied()).collect();
        for to in hearers.into_iter().filter(|&to| to != from) {
            let ratio = |round: &Round| {
                Some((round.0, round.1.get(&to).copied().or(survey.then_some(0.0))?))
            };
            let history: Vec<_> = rounds.iter().filter_map(ratio).collect();
            let count = if survey { history.len().max(fewest) } else { history.len() };
            scene.link(
                from,
                to,
                Strength::Ratio(history.iter().map(|step| step.1).sum::<f64>() / count as f64),
                0,
            )?;
            for (index, &(time, ratio)) in history.iter().enumerate().filter(|_| replay > 0.0) {
                let time = if index == 0 { 0.0 } else { (time - start) / replay };
                scene.changes.extend((time <= FlowPlan::LONGEST).then_some((
                    time,
                    from,
                    to,
                    Strength::Ratio(ratio),
                )));
            }
            check_count("changes of links", scene.changes.len())?;
        }
    }
    Ok(())
}

pub fn read(text: &str, channel: u32, params: &TopologyParams) -> Result<Scene, BadInput> {
    // The line of JSON holds nothing that the rows do not, and would pass for one of them.
    let is_json = |line: &str| line.trim_start().trim_start_matches('"').starts_with('{');
    let rows: Vec<_> = text.lines().map(|line| if is_json(line) { "" } else { line }).collect();
    let text = rows.join("\n");
    let table = Table::new(&text, is_header);
    let found = Columns::of(table.titles()).zip(column(table.titles(), &TIME));
    let (mut columns, time) = found.ok_or_else(|| {
        bad_input!("there is no header datetime,src,dst,channel,mean_rssi,pdr,tx_count; put it under the line of JSON")
    })?;
    let (mut scene, mut channels, mut unnamed) = (Scene::default(), BTreeSet::new(), 0);
    let scale = columns.scale(&table, params, &mut scene)?;
    columns.rest.take(&TIME);
    // Beside a ratio, these add nothing to what a link delivers.
    columns.rest.take(&["meanrssi"]);
    columns.rest.take(&["txcount"]);
    columns.rest.pass_over(&mut scene);
    // Those of the chosen channel, and those of none.
    let mut rows: [BTreeMap<usize, Vec<_>>; 2] = Default::default();
    table.each(|row| {
        let time = table.time(row, time)?;
        let Some((Strength::Ratio(ratio), _)) = scale.sample(&table, row, params)? else {
            return Err(bad_input!("a trace needs a delivery ratio; call its column pdr"));
        };
        if row.cell(columns.from).is_empty() || row.cell(columns.to).is_empty() {
            unnamed += 1;
            return Ok(());
        }
        let from = scene.node(row.name("the sender", columns.from)?)?;
        let to = scene.node(row.name("the receiver", columns.to)?)?;
        let measured_on = columns.channel(&table, row)?;
        channels.extend(measured_on);
        if measured_on.is_none_or(|own| own == channel) {
            rows[usize::from(measured_on.is_none())]
                .entry(from)
                .or_default()
                .push((time, to, ratio));
        }
        Ok(())
    })?;
    let [chosen, of_none] = rows;
    let survey = !chosen.is_empty();
    if !survey && !channels.is_empty() {
        return Err(unmeasured(channel, &channels));
    }
    if survey && !of_none.is_empty() {
        let count: usize = of_none.values().map(Vec::len).sum();
        scene.pass_over(format_args!("{count} rows that name no channel"));
    }
    let senders = if survey { chosen } else { of_none }
        .into_iter()
        .map(|(from, rows)| (from, rounds(rows)))
        .collect();
    scene.links = Some(BTreeMap::new());
    add_links(&mut scene, &senders, survey, params.replay)?;
    scene.notes.push(match params.replay {
        0.0 => "each link has its mean over the trace (topology.replay plays it over time)".into(),
        speed => format!("routes form on each link's mean, and then the trace is played at {speed} times its speed"),
    });
    scene.notes.push(match survey {
        true => "a link without a row in one of its sender's rounds is taken as dead then".into(),
        false => "the rows name no channel, so they are taken as reports of links in use, for any channel".into(),
    });
    scene.notes.extend(
        (unnamed > 0)
            .then(|| format!("{unnamed} rows lack a sender or a receiver, and are left out")),
    );
    scene.channels = channels.into_iter().collect();
    scene.mirror(!survey);
    Ok(scene)
}
