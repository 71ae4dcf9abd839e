//! Summaries of an array of estimates, and the error that each adds (3.4).

use crate::base::{NodeId, Stamp};

/// What a node thinks that one sensor reads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub node: NodeId,
    pub value: f32,
    /// The u of the child that it came from; 0 for the node's own reading.
    pub bound: f64,
    pub stamp: Option<Stamp>,
}

/// The summary of this level: the mean of each 2^level points in a row, given for each of them.
pub fn summarise(points: &[Point], level: u32) -> Vec<f32> {
    let mean = |group: &[Point]| {
        let sum: f64 = group.iter().map(|point| f64::from(point.value)).sum();
        std::iter::repeat_n((sum / group.len() as f64) as f32, group.len())
    };
    points.chunks(1 << level).flat_map(mean).collect()
}

/// The level at which a single value is left.
pub fn coarsest(points: &[Point]) -> u32 {
    points.len().next_power_of_two().ilog2()
}

fn differences(points: &[Point], values: &[f32]) -> impl Iterator<Item = (f64, f64)> {
    let pairs = points.iter().zip(values);
    pairs.map(|(point, &value)| ((f64::from(value) - f64::from(point.value)).abs(), point.bound))
}

/// The left side of inequality 3, if the parent takes the points to have these values.
pub fn added_error(points: &[Point], values: &[f32]) -> f64 {
    differences(points, values).map(|(by, bound)| by * by + 2.0 * by * bound).sum()
}

/// u: no value is further than this from its reading.
pub fn bound(points: &[Point], values: &[f32]) -> f64 {
    differences(points, values).map(|(by, bound)| by + bound).fold(0.0, f64::max)
}

/// The level of the smallest summary that adds at most `slack`, the right side of inequality 3.
///
/// The paper's binary search would need the error to grow with the level, which its term in u need
/// not. There are at most 16 levels, so all are tried.
pub fn smallest(points: &[Point], slack: f64) -> u32 {
    let fits = |&level: &u32| added_error(points, &summarise(points, level)) <= slack;
    (1..=coarsest(points)).rev().find(fits).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(values: &[f32], bound: f64) -> Vec<Point> {
        let point = |(node, &value)| Point { node: NodeId(node), value, bound, stamp: None };
        (0..).zip(values).map(point).collect()
    }

    #[test]
    fn each_level_averages_pairs_of_the_last_and_an_odd_point_stands_alone() {
        let points = points(&[1.0, 3.0, 5.0, 7.0, 14.0], 0.0);
        assert_eq!(summarise(&points, 1), [2.0, 2.0, 6.0, 6.0, 14.0]);
        assert_eq!(summarise(&points, 2), [4.0, 4.0, 4.0, 4.0, 14.0]);
        assert_eq!(summarise(&points, coarsest(&points)), [6.0; 5]);
        // The squared errors are 4, 20 and 100.
        let levels = [-1.0, 3.9, 4.0, 20.0, 99.0, 100.0].map(|slack| smallest(&points, slack));
        assert_eq!(levels, [0, 0, 1, 2, 2, 3]);
    }

    #[test]
    fn a_childs_bound_adds_to_the_error_and_to_the_bound() {
        let points = points(&[1.0, 3.0], 0.5);
        assert_eq!((added_error(&points, &[2.0; 2]), bound(&points, &[2.0; 2])), (4.0, 1.5));
    }
}
