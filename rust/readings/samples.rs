//! A file's readings as they were timed, and their places on one grid of steps.

use super::sheet::Sheet;
use super::timing::Moment;
use super::titles::{is_gap, quoted};
use crate::base::{BadInput, Name, bad_input};
use crate::input::{Row, at_line};
use std::collections::BTreeMap;

/// The square of a larger difference would not fit a single-precision number.
const LARGEST: f64 = 1e15;
/// Up to one reading in this many may contradict another. More show that a column is misread.
const RARE: usize = 100;
/// How far a count may fall back, among all nodes, as packets arrive out of order.
const DISORDER: f64 = 2.0;

/// More steps than this without a row are an outage, and no gap.
const OUTAGE: u64 = 10;

#[derive(Clone, Copy)]
struct Sample {
    moment: Moment,
    value: f32,
    line: u32,
}

#[derive(Default)]
pub struct Samples {
    /// In the order of the file.
    by_node: BTreeMap<Name, Vec<Sample>>,
    /// The earliest clock and count, gaps included.
    first: Option<Moment>,
    /// The times that all nodes share, which have a step whether or not they hold a value.
    pub rows: Vec<Moment>,
    /// The titles of the columns that gave the times, and of those that were not read.
    pub clock: Vec<String>,
    pub counter: Vec<String>,
    pub unread: Vec<String>,
    pub is_dated: bool,
    pub has_year_last: bool,
    pub is_transposed: bool,
    pub quantity: Option<String>,
    pub warnings: Vec<String>,
}

/// A moment's clock, or its count.
type Axis = fn(&Moment) -> f64;

/// Each node's steps that have a value, in order.
pub type Series = BTreeMap<Name, Vec<(u64, f32)>>;

/// The usual time from one reading to the next, given all such times.
fn usual_step(mut gaps: Vec<f64>) -> f64 {
    gaps.retain(|&gap| gap > 0.0 && gap.is_finite());
    gaps.sort_by(f64::total_cmp);
    // Gaps only lengthen the times between readings, so a low quantile is near the step.
    let Some(&near) = gaps.get(gaps.len() / 4) else { return 1.0 };
    gaps.retain(|gap| (gap / near).round() == 1.0);
    let mean = near + gaps.iter().map(|gap| gap - near).sum::<f64>() / gaps.len() as f64;
    // A step that is too long would cost readings, and one that is too short only adds gaps.
    mean.min(gaps[gaps.len() / 2])
}

/// Leaves out the outages if they make up most of the steps, as after a stray date. `rows` are
/// steps that the file has, with or without a value. Gives the number of steps left out.
fn close_outages(series: &mut Series, mut rows: Vec<u64>) -> u64 {
    rows.extend(series.values().flatten().map(|own| own.0));
    rows.sort_unstable();
    // Where each outage ends, with the steps that are left out up to there.
    let (mut ends, mut closed) = (vec![(0, 0)], 0);
    for pair in rows.windows(2).filter(|pair| pair[1] - pair[0] > OUTAGE + 1) {
        closed += pair[1] - pair[0] - 1;
        ends.push((pair[1], closed));
    }
    if closed <= rows.last().map_or(0, |last| last / 2) {
        return 0;
    }
    for (step, _) in series.values_mut().flatten() {
        *step -= ends[ends.partition_point(|end| end.0 <= *step) - 1].1;
    }
    closed
}

impl Samples {
    pub fn add(
        &mut self,
        sheet: &Sheet,
        row: &Row,
        column: usize,
        node: &Name,
        moment: Moment,
    ) -> Result<(), BadInput> {
        let first = self.first.unwrap_or(moment);
        self.first = Some(Moment {
            clock: first.clock.min(moment.clock),
            count: first.count.min(moment.count),
        });
        if is_gap(row.cell(column)) {
            return Ok(());
        }
        let value = sheet.table.number("a reading", row, column)?;
        if value.abs() > LARGEST {
            return Err(bad_input!("the reading {value:e} is beyond 1e15; change the unit"));
        }
        let sample = Sample { moment, value: value as f32, line: row.line as u32 };
        self.by_node.entry(node.clone()).or_default().push(sample);
        Ok(())
    }

    /// Refuses a time of day, or a 16-bit count, that starts again with nothing to tell its rounds apart.
    fn check_wraps(&self, time: Axis, period: f64) -> Result<(), BadInput> {
        for samples in self.by_node.values() {
            let mut falls =
                samples.windows(2).filter(|pair| time(&pair[1].moment) < time(&pair[0].moment));
            let wraps = |pair: &[Sample]| {
                time(&pair[0].moment) <= period
                    && time(&pair[0].moment) - time(&pair[1].moment) > 0.75 * period
            };
            if let Some(pair) = falls.next().filter(|pair| wraps(pair) && falls.all(wraps)) {
                return Err(at_line(pair[1].line as usize)(bad_input!(
                    "the time starts again after line {}; add a column with the date and time, or let it count on",
                    pair[0].line
                )));
            }
        }
        Ok(())
    }

    /// Whether the count rises with the clock, for each node and for all together.
    fn count_agrees(&mut self) -> bool {
        let order =
            |a: &Moment, b: &Moment| a.clock.total_cmp(&b.clock).then(a.count.total_cmp(&b.count));
        let rises = |samples: &mut Vec<Sample>| {
            samples.sort_by(|a, b| order(&a.moment, &b.moment));
            samples.is_sorted_by(|a, b| {
                a.moment.count < b.moment.count
                    || (a.moment.count == b.moment.count && a.value == b.value)
            })
        };
        if !self.by_node.values_mut().all(rises) {
            return false;
        }
        let mut all: Vec<_> = self.by_node.values().flatten().map(|sample| sample.moment).collect();
        all.sort_by(order);
        let keeps_up = |most: f64, next: &Moment| {
            (next.count >= most - DISORDER).then(|| most.max(next.count))
        };
        all.iter().try_fold(f64::MIN, keeps_up).is_some()
    }

    /// Sorts each node's readings, and keeps one for each time.
    fn settle(&mut self, time: Axis) -> Result<(), BadInput> {
        let (mut clashes, mut first, mut all) = (0, None, 0);
        for (node, samples) in &mut self.by_node {
            all += samples.len();
            samples.sort_by(|a, b| {
                time(&a.moment).total_cmp(&time(&b.moment)).then(a.line.cmp(&b.line))
            });
            samples.dedup_by(|later, kept| {
                let is_repeat = time(&later.moment) == time(&kept.moment);
                if is_repeat && later.value != kept.value {
                    clashes += 1;
                    first.get_or_insert((node.clone(), kept.line, later.line));
                }
                is_repeat
            });
        }
        let Some((node, kept, later)) = first else { return Ok(()) };
        if clashes * RARE > all {
            return Err(at_line(later as usize)(bad_input!(
                "node {node} has another reading for this time on line {kept}; give finer times, or title the column that tells them apart 'quantity'"
            )));
        }
        self.warnings.push(format!(
            "readings are passed over where their node has another for the same time: {clashes}, such as line {later}"
        ));
        Ok(())
    }

    /// Puts every reading on a step. With them comes a phrase that says what the steps follow.
    pub fn place(&mut self) -> Result<(Series, String), BadInput> {
        let first = self.first.unwrap_or(Moment::counted(0.0));
        let has_clock = !first.clock.is_nan();
        let (by_clock, by_count): (Axis, Axis) = (|at| at.clock, |at| at.count);
        match (has_clock, self.is_dated) {
            (false, _) => self.check_wraps(by_count, 65_536.0)?,
            (true, false) if first.count.is_nan() => self.check_wraps(by_clock, 86_400.0)?,
            _ => {}
        }
        let is_counted = !has_clock || (!first.count.is_nan() && self.count_agrees());
        if !is_counted && !self.is_dated && !first.count.is_nan() {
            return Err(bad_input!(
                "{} and {} put the rows in different orders; add the date, or keep the column that is right",
                quoted(&self.counter),
                quoted(&self.clock)
            ));
        }
        let time = if is_counted { by_count } else { by_clock };
        self.settle(time)?;

        let mut rows: Vec<_> = self.rows.iter().map(time).collect();
        rows.sort_by(f64::total_cmp);
        let own = self.by_node.values().flat_map(|samples| samples.windows(2));
        let step = usual_step(match rows.is_empty() {
            true => own.map(|pair| time(&pair[1].moment) - time(&pair[0].moment)).collect(),
            false => rows.windows(2).map(|pair| pair[1] - pair[0]).collect(),
        });
        let nearest = |at: f64| ((at - time(&first)) / step).round() as u64;
        let (mut series, mut crowded) = (Series::new(), Vec::new());
        for (node, samples) in std::mem::take(&mut self.by_node) {
            let (own, mut free) = (series.entry(node).or_default(), 0);
            for sample in samples {
                // Jitter can bring two readings to one step. The second then takes the next.
                let nearest = nearest(time(&sample.moment));
                if free > nearest.saturating_add(1) || free == u64::MAX {
                    crowded.push(sample.line);
                    continue;
                }
                own.push((nearest.max(free), sample.value));
                free = nearest.max(free).saturating_add(1);
            }
        }
        self.warnings.extend(crowded.first().map(|line| {
            format!("readings are passed over where a node has more than one to a step: {}, such as line {line}", crowded.len())
        }));
        // Where times are mere numbers, a pause may be meant.
        let closed = if is_counted {
            0
        } else {
            close_outages(&mut series, rows.into_iter().map(nearest).collect())
        };
        self.warnings.extend((closed > 0).then(|| {
            format!("most of its time has no row for any node; those {closed} steps are skipped")
        }));
        let size = format!("{step:.3e}").parse().unwrap_or(step);
        let unit = if is_counted { "" } else { " s" };
        let basis = match (is_counted, &self.counter[..]) {
            _ if self.is_transposed => {
                format!("of {size}{unit} in the titles, with a row for each node")
            }
            (true, []) => "in the order of the rows".into(),
            (true, counter) => format!("of {size} in {}", quoted(counter)),
            (false, []) => format!("of {size} s in {}", quoted(&self.clock)),
            (false, counter) => {
                format!(
                    "of {size} s in {}, as {} does not rise with that",
                    quoted(&self.clock),
                    quoted(counter)
                )
            }
        };
        Ok((series, basis))
    }
}
