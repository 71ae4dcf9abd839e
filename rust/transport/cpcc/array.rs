//! A node's estimates for its subtree in one connection (3.2), kept by the child that sent them.

use super::summary::Point;
use super::wire::Data;
use crate::base::{NodeId, Stamp, Time};
use std::collections::BTreeMap;

/// The most estimates that a node keeps for one connection: twice the largest network.
const MOST_ESTIMATES: usize = 1 << 16;

#[derive(Clone, Copy)]
struct Estimate {
    value: f32,
    stamp: Option<Stamp>,
    changed: Time,
    expires: Time,
}

#[derive(Default)]
pub struct Array {
    /// By sensor and child. While routes change, two children can speak for one sensor.
    estimates: BTreeMap<(NodeId, NodeId), Estimate>,
    /// Each child's lambda and u.
    children: BTreeMap<NodeId, (f64, f64)>,
}

impl Array {
    /// Takes in a part of a child's array, which replaces all that the child said of that range.
    pub fn update(
        &mut self,
        now: Time,
        expires: Time,
        child: NodeId,
        data: &Data,
        stamps: &[Option<Stamp>],
    ) {
        let range = data.range();
        let listed = |node| data.values.binary_search_by_key(&node, |entry| entry.0).is_ok();
        self.estimates.retain(|&(node, by), estimate| {
            now < estimate.expires && (by != child || !range.contains(&node) || listed(node))
        });
        for (index, &(node, value)) in data.values.iter().enumerate() {
            let known = self.estimates.get(&(node, child));
            if known.is_some() || self.estimates.len() < MOST_ESTIMATES {
                let changed = known.filter(|old| old.value == value).map_or(now, |old| old.changed);
                let stamp = stamps.get(index).copied().flatten();
                self.estimates.insert((node, child), Estimate { value, stamp, changed, expires });
            }
        }
        self.children.insert(child, (data.tolerance, data.bound));
    }

    pub fn forget(&mut self, child: NodeId) {
        self.estimates.retain(|&(_, by), _| by != child);
        self.children.remove(&child);
    }

    pub fn has_children(&self) -> bool {
        !self.children.is_empty()
    }

    /// The child to believe about a sensor. A copy that was left behind on an old route is the one
    /// that has stopped changing.
    pub fn freshest_child(&self, node: NodeId) -> Option<NodeId> {
        let copies = self.estimates.range((node, NodeId(0))..=(node, NodeId::BROADCAST));
        copies.max_by_key(|(_, estimate)| estimate.changed).map(|(&(_, child), _)| child)
    }

    /// The subtree's points in order of id, without node `me`, and the sum of the children's lambdas.
    pub fn points(&mut self, now: Time, me: NodeId) -> (Vec<Point>, f64) {
        self.estimates.retain(|_, estimate| now < estimate.expires);
        let present: Vec<_> = self.estimates.keys().map(|&(_, child)| child).collect();
        self.children.retain(|child, _| present.contains(child));
        let believed = self
            .estimates
            .iter()
            .filter(|&(&(node, child), _)| node != me && self.freshest_child(node) == Some(child));
        let points = believed.map(|(&(node, child), &Estimate { value, stamp, .. })| Point {
            node,
            value,
            stamp,
            bound: self.children.get(&child).map_or(0.0, |terms| terms.1),
        });
        (points.collect(), self.children.values().map(|terms| terms.0).sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tell(
        array: &mut Array,
        now: u64,
        child: u16,
        (first, last): (bool, bool),
        values: &[(u16, f32)],
    ) {
        let values = values.iter().map(|&(node, value)| (NodeId(node), value)).collect();
        let data = Data { port: 1, sequence: 0, first, last, tolerance: 1.0, bound: 0.0, values };
        array.update(Time(now), Time(now + 100), NodeId(child), &data, &[]);
    }

    fn values(array: &mut Array, now: u64) -> Vec<(u16, f32)> {
        array
            .points(Time(now), NodeId(0))
            .0
            .iter()
            .map(|point| (point.node.0, point.value))
            .collect()
    }

    #[test]
    fn a_sensor_that_moves_is_believed_on_its_new_route_and_one_that_dies_is_forgotten() {
        let (mut array, whole) = (Array::default(), (true, true));
        tell(&mut array, 1, 2, whole, &[(2, 2.0), (7, 7.0)]);
        tell(&mut array, 2, 1, whole, &[(1, 1.0), (7, 7.5)]);
        tell(&mut array, 50, 2, whole, &[(2, 2.5), (7, 7.0)]);
        assert_eq!(values(&mut array, 50), [(1, 1.0), (2, 2.5), (7, 7.5)]);
        tell(&mut array, 60, 2, whole, &[(2, 2.5)]);
        assert_eq!(values(&mut array, 120), [(2, 2.5)]);
        assert_eq!(array.points(Time(120), NodeId(0)).1, 1.0);
    }

    #[test]
    fn a_part_replaces_only_its_own_range() {
        let mut array = Array::default();
        tell(&mut array, 1, 1, (true, true), &[(1, 1.0), (2, 2.0), (3, 3.0), (4, 4.0), (5, 5.0)]);
        tell(&mut array, 2, 1, (false, true), &[(3, 3.5), (5, 5.5)]);
        assert_eq!(values(&mut array, 2), [(1, 1.0), (2, 2.0), (3, 3.5), (5, 5.5)]);
    }
}
