//! A node that takes part in a connection: what it passes on, and when (3.2 to 3.4).

use super::array::Array;
use super::params::{CpccParams, Deferral};
use super::summary::{Point, added_error, bound, coarsest, smallest, summarise};
use super::wire::Data;
use crate::base::{NodeId, Port, Stamp, Time};
use std::collections::BTreeMap;

/// A part of an array, with the stamps of its readings.
pub type Part = (Data, Vec<Option<Stamp>>);

/// The node's array at one instant.
pub struct Snapshot {
    points: Vec<Point>,
    /// The sum of the children's lambdas.
    inherited: f64,
    /// What the parent has for the points, if it has just these.
    held: Option<Vec<f32>>,
    /// Alpha.
    weight: f64,
}

impl Snapshot {
    /// The number of sampling points.
    pub fn size(&self) -> usize {
        self.points.len()
    }

    /// Lambda for the whole array, from a tolerance for each point.
    fn allowance(&self, tolerance: f64) -> f64 {
        tolerance * self.points.len() as f64 / self.weight
    }

    /// The tolerance at which these values just meet inequality 3.
    fn need(&self, values: &[f32]) -> f64 {
        (added_error(&self.points, values) + self.inherited) / self.allowance(1.0) * (1.0 + 1e-9)
    }

    /// The tolerance at which each summary above level 0 may be sent, and last, nothing at all.
    fn savings(&self, params: &CpccParams) -> Vec<f64> {
        let levels = 1..=coarsest(&self.points);
        let mut needs: Vec<_> =
            levels.map(|level| self.need(&summarise(&self.points, level))).collect();
        let first = needs.last().copied().filter(|_| params.defer == Deferral::Last);
        needs.extend(self.held.as_ref().map(|held| self.need(held).max(first.unwrap_or(0.0))));
        needs
    }

    /// e*, the next tolerance at which less would be sent, and that at which the least would.
    pub fn steps(&self, params: &CpccParams, tolerance: f64) -> Option<(f64, f64)> {
        let needs = self.savings(params);
        let smaller = needs.iter().rev().take_while(|&&need| need > tolerance);
        let most = *needs.last()?;
        // Until the parent has an array, a node cannot know that deferring would cost far less.
        let waits = params.defer == Deferral::Early && self.held.is_none();
        (!waits).then(|| (smaller.copied().fold(most, f64::min), most))
    }

    pub fn may_defer(&self, params: &CpccParams, tolerance: f64) -> bool {
        let is_met = |&need: &f64| need <= tolerance;
        tolerance > 0.0 && self.held.is_some() && self.savings(params).last().is_some_and(is_met)
    }

    /// The smallest summary that meets inequality 3, in parts of at most `room` bytes.
    pub fn parts(&self, tolerance: f64, port: Port, room: usize) -> Vec<Part> {
        let allowance = self.allowance(tolerance);
        let summary = summarise(&self.points, smallest(&self.points, allowance - self.inherited));
        let values: Vec<_> =
            self.points.iter().map(|point| point.node).zip(summary.iter().copied()).collect();
        let (mut parts, mut start) = (Vec::new(), 0);
        while start < values.len() {
            let end = start + Data::fitting(&values[start..], room);
            let data = Data {
                port,
                sequence: 0,
                first: start == 0,
                last: end == values.len(),
                // A child that is congested itself can have spent more than this node would.
                tolerance: allowance.max(self.inherited),
                bound: bound(&self.points, &summary),
                values: values[start..end].to_vec(),
            };
            parts.push((data, self.points[start..end].iter().map(|point| point.stamp).collect()));
            start = end;
        }
        parts
    }
}

#[derive(Default)]
pub struct Connection {
    pub array: Array,
    own: Option<(f32, Option<Stamp>)>,
    /// What the parent has acknowledged.
    held: BTreeMap<NodeId, f32>,
    unacknowledged: Vec<Data>,
    sequence: u8,
}

impl Connection {
    pub fn read(&mut self, value: f32, stamp: Option<Stamp>) {
        self.own = Some((value, stamp));
    }

    /// `None` if there is nothing in the array.
    pub fn snapshot(&mut self, now: Time, me: NodeId, weight: f64) -> Option<Snapshot> {
        let (mut points, inherited) = self.array.points(now, me);
        if let Some((value, stamp)) = self.own {
            let place = points.partition_point(|point| point.node < me);
            points.insert(place, Point { node: me, value, bound: 0.0, stamp });
        }
        let same = self.held.keys().eq(points.iter().map(|point| &point.node));
        let held = same.then(|| self.held.values().copied().collect());
        (!points.is_empty()).then_some(Snapshot { points, inherited, held, weight })
    }

    /// Numbers the parts of a new array, which takes the place of any that is unacknowledged.
    pub fn sending(&mut self, parts: &mut [Part]) {
        for (data, _) in parts.iter_mut() {
            self.sequence = self.sequence.wrapping_add(1);
            data.sequence = self.sequence;
        }
        self.unacknowledged = parts.iter().map(|(data, _)| data.clone()).collect();
        let listed = |node: &NodeId| parts.iter().any(|(data, _)| data.range().contains(node));
        self.held.retain(|node, _| listed(node));
    }

    /// Says whether this was the last part to be acknowledged.
    pub fn acknowledge(&mut self, sequence: u8) -> bool {
        let Some(index) = self.unacknowledged.iter().position(|data| data.sequence == sequence)
        else {
            return false;
        };
        let data = self.unacknowledged.remove(index);
        self.held.retain(|node, _| !data.range().contains(node));
        self.held.extend(data.values);
        self.unacknowledged.is_empty()
    }

    pub fn is_acknowledged(&self) -> bool {
        self.unacknowledged.is_empty()
    }

    /// A new parent has none of the values.
    pub fn change_parent(&mut self) {
        self.held.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::super::wire::Message;
    use super::*;
    use proptest::collection::vec;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::tests::seeded(500))]

        /// Each node has a parent with a lower id, a reading and a tolerance, and its array goes
        /// through real messages of 40 bytes.
        #[test]
        fn theorem_1_holds_at_every_node_of_any_tree(
            nodes in vec((any::<prop::sample::Index>(), -50.0..50.0f32, prop_oneof![Just(0.0), 0.0..2000.0]), 1..60),
            weight in 0.5..3.0,
        ) {
            let mut connections: Vec<_> = (0..=nodes.len()).map(|_| Connection::default()).collect();
            for (index, &(parent, reading, tolerance)) in nodes.iter().enumerate().rev() {
                let me = NodeId(index as u16 + 1);
                connections[me.index()].read(reading, None);
                let snapshot = connections[me.index()].snapshot(Time(0), me, weight).unwrap();
                let (mut squares, mut lambda) = (0.0, 0.0);
                for (data, _) in snapshot.parts(tolerance, 1, 40) {
                    let bytes = Message::Data(data).encode();
                    let Some(Message::Data(data)) = Message::parse(&bytes) else { unreachable!() };
                    prop_assert!(bytes.len() <= 40);
                    for &(node, value) in &data.values {
                        let error = (f64::from(value) - f64::from(nodes[node.index() - 1].1)).abs();
                        prop_assert!(error <= data.bound + 1e-12);
                        squares += error * error;
                    }
                    lambda = data.tolerance;
                    connections[parent.index(index + 1)].array.update(Time(0), Time(1), me, &data, &[]);
                }
                prop_assert!(squares <= lambda, "{squares} is over {lambda}");
                let own = tolerance * snapshot.points.len() as f64 / weight;
                prop_assert!(lambda <= 1.008 * own.max(snapshot.inherited));
            }
            let (at_the_base, _) = connections[0].array.points(Time(0), NodeId(0));
            prop_assert_eq!(at_the_base.len(), nodes.len());
        }
    }

    #[test]
    fn the_papers_rule_defers_only_once_a_single_value_would_do() {
        let mut connection = Connection::default();
        let child = vec![(NodeId(2), 30.0)];
        let data = Data {
            port: 1,
            sequence: 0,
            first: true,
            last: true,
            tolerance: 0.0,
            bound: 0.0,
            values: child,
        };
        connection.array.update(Time(0), Time(1), NodeId(2), &data, &[]);
        connection.read(20.0, None);
        let mut parts = connection.snapshot(Time(0), NodeId(1), 1.0).unwrap().parts(0.0, 1, 100);
        connection.sending(&mut parts);
        assert!(connection.acknowledge(parts[0].0.sequence));
        connection.read(22.0, None);

        // For each of the two points, deferring costs 2 and the mean 16.
        let snapshot = connection.snapshot(Time(0), NodeId(1), 1.0).unwrap();
        let early = CpccParams::read(&crate::base::Settings::new(vec![CpccParams::group()]));
        let last = CpccParams { defer: Deferral::Last, ..early };
        let defers =
            |params| [1.9, 2.1, 16.1].map(|tolerance| snapshot.may_defer(params, tolerance));
        assert_eq!((defers(&early), defers(&last)), ([false, true, true], [false, false, true]));
    }
}
