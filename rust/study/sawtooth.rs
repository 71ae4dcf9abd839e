//! How many cuts of a flow's rate it takes to drain the queues.

use super::row::{Row, flow_labels};
use super::timeline::{flow_samples, queue_samples, timed};
use crate::metrics::Document;
use std::path::Path;

/// A rate that falls under this part of itself at once was cut.
const CUT: f64 = 0.75;

/// When each backlog began, in order, and the latest end of those that had begun by then.
struct Backlogs(Vec<(f64, f64)>);

impl Backlogs {
    fn of(queues: &[Vec<(f64, f64)>]) -> Backlogs {
        let mut spans = Vec::new();
        for run in queues.iter().flat_map(|own| own.split_inclusive(|sample| sample.1 == 0.0)) {
            let end = run.last().filter(|last| last.1 == 0.0).map_or(f64::MAX, |last| last.0);
            spans.push((run[0].0, end));
        }
        spans.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut latest = f64::MIN;
        for span in &mut spans {
            latest = latest.max(span.1);
            span.1 = latest;
        }
        Backlogs(spans)
    }

    /// Whether some queue was never empty between the two times.
    fn lasts(&self, from: f64, to: f64) -> bool {
        let begun = self.0.partition_point(|span| span.0 <= from);
        self.0[..begun].last().is_some_and(|span| span.1 >= to)
    }
}

/// The time of the first cut that ends each sawtooth, and the number of its cuts.
fn sawteeth(rates: &[(f64, f64)], backlogs: &Backlogs) -> Vec<(f64, u32)> {
    let (mut teeth, mut previous) = (Vec::new(), 0.0);
    for (&(_, before), &(time, rate)) in rates.iter().zip(rates.iter().skip(1)) {
        if rate < CUT * before {
            match teeth.last_mut() {
                Some((_, cuts)) if backlogs.lasts(previous, time) => *cuts += 1,
                _ => teeth.push((time, 1)),
            }
            previous = time;
        }
    }
    teeth
}

/// No rows if the run has no traces.
pub fn rows(document: &Document, folder: &Path) -> Vec<Row> {
    let backlogs = Backlogs::of(&queue_samples(document, folder));
    let mut rows = Vec::new();
    for (index, rates) in flow_samples(document, folder, "rate.csv").iter().enumerate() {
        let row = |(time, cuts)| timed(flow_labels(document, index), time, f64::from(cuts));
        rows.extend(sawteeth(rates, &backlogs).into_iter().map(row));
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_before_every_queue_has_drained_belongs_to_the_same_sawtooth() {
        // There are cuts at 1, 3, 6, 7, 9 and 11 s, and a small fall at 5 s.
        let rates = [2.0, 1.0, 2.0, 1.0, 2.0, 1.9, 1.0, 0.5, 2.0, 1.0, 2.0, 1.0];
        let rates: Vec<_> = (0..).map(f64::from).zip(rates).collect();
        // Between 1 and 3 s there is always a backlog somewhere, but each queue is empty once.
        let queues = [
            vec![(0.5, 9.0), (2.0, 0.0), (5.5, 1.0), (6.5, 9.0), (7.5, 0.0)],
            vec![(1.5, 9.0), (3.5, 0.0), (6.2, 1.0), (6.3, 0.0), (8.5, 9.0)],
        ];
        let backlogs = Backlogs::of(&queues);
        assert_eq!(sawteeth(&rates, &backlogs), [(1.0, 1), (3.0, 1), (6.0, 2), (9.0, 2)]);
        assert_eq!(sawteeth(&[], &backlogs), []);
    }
}
