//! The readings of one or more files as they were timed, and their places on one grid of steps.

use super::sheet::Sheet;
use super::timing::Moment;
use super::titles::{TIME, is_among, is_gap, quoted};
use crate::base::{BadInput, Name, bad_input, bare};
use crate::input::Row;
use std::collections::{BTreeMap, BTreeSet};

/// The square of a larger difference would not fit a single-precision number.
const LARGEST: f64 = 1e15;
/// Up to one reading in this many may contradict another. More show that a column is misread.
const RARE: usize = 100;
/// How far a count may fall back, among all nodes, as packets arrive out of order.
const DISORDER: f64 = 2.0;

/// More steps than this without a row are an outage, and no gap.
const OUTAGE: u64 = 10;

/// Where a reading stands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Place {
    file: u32,
    line: u32,
}

struct File {
    name: String,
    /// Its [`Samples::rows`].
    rows: Vec<Moment>,
}

impl Place {
    fn among(self, files: &[File]) -> String {
        match files {
            [_, _, ..] => format!("line {} of {}", self.line, files[self.file as usize].name),
            _ => format!("line {}", self.line),
        }
    }
}

#[derive(Clone, Copy)]
struct Sample {
    moment: Moment,
    value: f32,
    place: Place,
}

#[derive(Default)]
pub struct Samples {
    /// Those that were joined.
    files: Vec<File>,
    /// In the order of the files.
    by_node: BTreeMap<Name, Vec<Sample>>,
    /// The earliest clock and count, gaps included.
    first: Option<Moment>,
    /// The times that all nodes of a file share, which have a step whether or not they hold a value.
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
    fn start_by(&mut self, moment: Moment) {
        let first = self.first.unwrap_or(moment);
        self.first = Some(Moment {
            clock: first.clock.min(moment.clock),
            count: first.count.min(moment.count),
        });
    }

    fn has_clock(&self) -> bool {
        self.first.is_some_and(|first| !first.clock.is_nan())
    }

    /// What times the readings, in words. Files that differ in this share no clock.
    fn timing(&self) -> String {
        let clock = if self.is_dated { "dates" } else { "times of day" };
        match (self.has_clock(), &self.counter[..]) {
            (true, []) => clock.into(),
            (true, counter) => format!("{clock} and {}", quoted(counter)),
            (false, []) if self.is_transposed => "the numbers in the titles".into(),
            (false, []) => "the order of the rows".into(),
            (false, counter) => quoted(counter),
        }
    }

    /// Refuses a further file that may hold another quantity, or count time in another way.
    fn check_alike(&self, other: &Samples) -> Result<(), BadInput> {
        let first = &self.files[0].name;
        if other.by_node.is_empty() || self.by_node.is_empty() {
            let which = if other.by_node.is_empty() { "it" } else { first };
            return Err(bad_input!("{which} has no reading, only titles or gaps; leave it out"));
        }
        let [own, theirs] = [other, self].map(|samples| {
            samples.quantity.as_ref().map_or("an unnamed quantity".into(), |name| quoted([name]))
        });
        if bare(&own) != bare(&theirs) {
            return Err(bad_input!(
                "it has {own}, and {first} has {theirs}; choose with --quantity, or title them alike if they are the same"
            ));
        }
        let [own, theirs] = [other, self].map(Samples::timing);
        if bare(&own) != bare(&theirs) {
            return Err(bad_input!(
                "it is timed by {own}, and {first} by {theirs}; give all files the same columns of time"
            ));
        }
        Ok(())
    }

    /// Adds the readings of a file.
    pub fn join(&mut self, name: &str, mut other: Samples) -> Result<(), BadInput> {
        let file = File { name: name.into(), rows: std::mem::take(&mut other.rows) };
        if self.files.is_empty() {
            *self = Samples { files: vec![file], ..other };
            return Ok(());
        }
        self.check_alike(&other)?;
        other.first.into_iter().for_each(|first| self.start_by(first));
        self.has_year_last |= other.has_year_last;
        self.unread.append(&mut other.unread);
        for (node, mut samples) in other.by_node {
            samples.iter_mut().for_each(|sample| sample.place.file = self.files.len() as u32);
            self.by_node.entry(node).or_default().append(&mut samples);
        }
        self.files.push(file);
        Ok(())
    }

    /// Without dates, two files of one node over the same times may be of two days. Their readings
    /// would be shuffled together. Each node's have to be in order of time.
    fn check_files_follow(&self) -> Result<(), BadInput> {
        for (node, samples) in &self.by_node {
            let mut ended = BTreeSet::new();
            for pair in samples.windows(2).filter(|pair| pair[0].place.file != pair[1].place.file) {
                ended.insert(pair[0].place.file);
                if ended.contains(&pair[1].place.file) {
                    let [one, other] =
                        [0, 1].map(|at| &self.files[pair[at].place.file as usize].name);
                    return Err(bad_input!(
                        "node {node} has readings for the same stretch of time in {other} and in {one}; add the date, or let the time count on from file to file"
                    ));
                }
            }
        }
        Ok(())
    }

    pub fn add(
        &mut self,
        sheet: &Sheet,
        row: &Row,
        column: usize,
        node: &Name,
        moment: Moment,
    ) -> Result<(), BadInput> {
        self.start_by(moment);
        if is_gap(row.cell(column)) {
            return Ok(());
        }
        let value = sheet.table.number("a reading", row, column)?;
        if value.abs() > LARGEST {
            return Err(bad_input!("the reading {value:e} is beyond 1e15; change the unit"));
        }
        let place = Place { file: 0, line: row.line as u32 };
        let sample = Sample { moment, value: value as f32, place };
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
                let [before, after] = [0, 1].map(|at| pair[at].place.among(&self.files));
                return Err(bad_input!(
                    "{after}: the time starts again after {before}; add a column with the date and time, or let it count on"
                ));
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
                time(&a.moment).total_cmp(&time(&b.moment)).then(a.place.cmp(&b.place))
            });
            samples.dedup_by(|later, kept| {
                let is_repeat = time(&later.moment) == time(&kept.moment);
                if is_repeat && later.value != kept.value {
                    clashes += 1;
                    first.get_or_insert((node.clone(), kept.place, later.place));
                }
                is_repeat
            });
        }
        let Some((node, kept, later)) = first else { return Ok(()) };
        let is_one_file = kept.file == later.file;
        let [kept, later] = [kept, later].map(|place| place.among(&self.files));
        if clashes * RARE > all {
            let mut unused =
                self.unread.iter().chain(self.counter.iter().filter(|_| self.is_dated));
            let mend = match unused.find(|title| is_among(title, &TIME[1..4])) {
                _ if !is_one_file => {
                    "check the files' nodes, and let the time count on from file to file".into()
                }
                Some(title) => format!(
                    "the column {} cannot be read as a time of day, so write that as 16:32:22",
                    quoted([title])
                ),
                None => {
                    "give finer times, or title the column that tells them apart 'quantity'".into()
                }
            };
            return Err(bad_input!(
                "{later}: node {node} has another reading for this time on {kept}; {mend}"
            ));
        }
        self.warnings.push(format!(
            "readings are passed over where their node has another for the same time: {clashes}, such as {later}"
        ));
        Ok(())
    }

    /// Puts every reading on a step. With them comes a phrase that says what the steps follow.
    pub fn place(&mut self) -> Result<(Series, String), BadInput> {
        let first = self.first.unwrap_or(Moment::counted(0.0));
        let has_clock = self.has_clock();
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
        if !self.is_dated {
            self.check_files_follow()?;
        }

        // A file's rows give its step if its nodes share them, and otherwise each node's readings do.
        let (mut rows, mut gaps) = (Vec::new(), Vec::new());
        for file in &self.files {
            let mut own: Vec<_> = file.rows.iter().map(time).collect();
            own.sort_by(f64::total_cmp);
            gaps.extend(own.windows(2).map(|pair| pair[1] - pair[0]));
            rows.append(&mut own);
        }
        let pairs = self.by_node.values().flat_map(|samples| samples.windows(2));
        let pairs = pairs.filter(|pair| {
            let [one, other] = [0, 1].map(|at| pair[at].place.file as usize);
            one != other || self.files[one].rows.is_empty()
        });
        gaps.extend(pairs.map(|pair| time(&pair[1].moment) - time(&pair[0].moment)));
        let step = usual_step(gaps);
        let nearest = |at: f64| ((at - time(&first)) / step).round() as u64;
        let (mut series, mut crowded) = (Series::new(), Vec::new());
        for (node, samples) in std::mem::take(&mut self.by_node) {
            let (own, mut free) = (series.entry(node).or_default(), 0);
            for sample in samples {
                // Jitter can bring two readings to one step. The second then takes the next.
                let nearest = nearest(time(&sample.moment));
                if free > nearest.saturating_add(1) || free == u64::MAX {
                    crowded.push(sample.place);
                    continue;
                }
                own.push((nearest.max(free), sample.value));
                free = nearest.max(free).saturating_add(1);
            }
        }
        self.warnings.extend(crowded.first().map(|place| {
            let place = place.among(&self.files);
            format!("readings are passed over where a node has more than one to a step: {}, such as {place}", crowded.len())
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
