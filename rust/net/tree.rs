//! Collection routing: a least-ETX tree for each sink, learnt from beacons.

use super::beacon::{Advert, Beacon, MAX_SINKS};
use super::estimator::BROKEN_ETX;
use super::load::ChannelTime;
use super::neighbours::Neighbours;
use crate::base::{BadInput, Duration, Event, NodeId, Rng, Time, bad_input, parameters};
use std::iter::successors;

parameters! {
    pub struct RoutingParams in "routing" {
        /// Time for which a node beacons at the shortest interval after it starts; sources wait at least this long
        formation: Duration = 30.0, "s", 0..=3600;
        /// Shortest mean interval between beacons, used while routes change
        beacon_min: Duration = 1.0, "s", 0.01..=3600;
        /// Longest mean interval between beacons (MultiHopLQI's 32 s)
        beacon_max: Duration = 32.0, "s", 0.01..=3600;
        /// Gain in path cost for which a node changes its parent (CTP's 1.5)
        hysteresis: f64 = 1.5, "transmissions", 0..=100;
        /// ETX beyond which a link loses packets despite retries, and is shunned; 1.5 by default with --radio tmote
        reliable_etx: f64 = 30.0, "transmissions", 1..=30;
        /// Size of the neighbour table
        neighbours: usize = 64, "nodes", 2..=1000;
        /// Most links that a packet may cross
        hop_limit: u32 = 128, "hops", 1..=255;
    }
    check = check;
    only [formation, beacon_min, beacon_max, hysteresis, reliable_etx, neighbours] if Beacons;
}

fn check(params: &RoutingParams) -> Result<(), BadInput> {
    if params.beacon_min > params.beacon_max {
        return Err(bad_input!(
            "routing.beacon_min is above routing.beacon_max; lower it, or raise the other"
        ));
    }
    Ok(())
}

/// A neighbour is no parent after this many of the longest beacon intervals of silence, as in MultiHopLQI.
const SILENT_INTERVALS: u32 = 8;
/// After a route is given up, it stays so for this many short intervals, while the news spreads.
const HOLD_DOWN_INTERVALS: u32 = 5;
/// A route that leads back through a node costs at least 2 more than that node advertised, unless it is
/// a child's, which says so. This leaves room for rounding.
const LOOP_FREE_MARGIN: f32 = 1.5;
/// Silence counts as at most this many missed beacons.
const MOST_OVERDUE: usize = 16;
/// The most that the cost field can say.
const HIGHEST_COST: f32 = 4000.0;

#[derive(Clone, Copy, Debug)]
struct Route {
    sink: NodeId,
    parent: NodeId,
    cost: f32,
    advertised: f32,
    lowest: f32,
    /// Packets have gone this way, so its changes are worth telling at once.
    used: bool,
}

impl Route {
    /// Nodes cut off from a sink lead each other to ever higher costs. This is where that stops.
    fn has_run_away(&self) -> bool {
        self.cost > 8.0 * self.lowest + 50.0
    }
}

/// A route that was given up, and that neighbours may still be offering back.
#[derive(Clone, Copy, Debug)]
struct HoldDown {
    sink: NodeId,
    until: Time,
    /// The lowest cost that it had.
    lowest: f32,
}

#[derive(Clone, Debug)]
pub struct Tree {
    me: NodeId,
    params: RoutingParams,
    /// The sinks that this node reaches without its radio: itself, and those on its backhaul.
    roots: Vec<NodeId>,
    neighbours: Neighbours,
    routes: Vec<Route>,
    held_down: Vec<HoldDown>,
    /// Beacons are then so slow that a hold-down lasts for minutes, so a safe route may end it.
    sleeps: bool,
    changes: Vec<(NodeId, Option<NodeId>)>,
    formed_at: Time,
    interval: Duration,
    next_beacon: Time,
    sequence: u8,
    rng: Rng,
}

impl Tree {
    pub fn new(
        now: Time,
        me: NodeId,
        roots: Vec<NodeId>,
        params: RoutingParams,
        sleeps: bool,
        mut rng: Rng,
    ) -> Tree {
        Tree {
            me,
            params,
            roots,
            neighbours: Neighbours::new(me, params.neighbours, now + params.formation),
            routes: Vec::new(),
            held_down: Vec::new(),
            sleeps,
            changes: Vec::new(),
            formed_at: now + params.formation,
            interval: params.beacon_min,
            next_beacon: now + rng.between(Duration::ZERO, params.beacon_min),
            sequence: rng.u16() as u8,
            rng,
        }
    }

    /// Each sink with the parent towards it, the nearest first.
    pub fn parents(&self) -> Vec<(NodeId, NodeId)> {
        let mut routes = self.routes.clone();
        routes.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        routes.iter().map(|route| (route.sink, route.parent)).collect()
    }

    pub fn parent(&self, sink: NodeId) -> Option<NodeId> {
        self.routes.iter().find(|route| route.sink == sink).map(|route| route.parent)
    }

    /// The parent and the cost, for a packet that is about to go to `sink`.
    pub fn use_route(&mut self, sink: NodeId) -> Option<(NodeId, f32)> {
        let route = self.routes.iter_mut().find(|route| route.sink == sink)?;
        route.used = true;
        Some((route.parent, route.cost))
    }

    /// The links and the parents that have changed since the last call.
    pub fn take_changes(&mut self) -> impl Iterator<Item = Event> {
        let link = |(neighbour, usable)| Event::Link { neighbour, usable };
        let parents = self.changes.drain(..).map(|(sink, parent)| Event::Parent { sink, parent });
        self.neighbours.changes.drain(..).map(link).chain(parents)
    }

    pub fn next_beacon(&self) -> Time {
        self.next_beacon
    }

    /// Makes the beacon that is due, and sets the time of the next.
    pub fn beacon(&mut self, now: Time) -> Vec<u8> {
        let (params, formed_at) = (self.params, self.formed_at);
        self.neighbours.count_silence(now, params.beacon_max * SILENT_INTERVALS, |heard| {
            // The latest that each later beacon can come, with intervals that double all the while.
            let first = if heard < formed_at { params.beacon_min } else { params.beacon_max };
            let intervals =
                successors(Some(first), |&last| Some((last * 2).min(params.beacon_max)));
            let latest = intervals.scan(heard, |time, interval| {
                *time = *time + interval * 3 / 2;
                Some(*time)
            });
            latest.take(MOST_OVERDUE).take_while(|&time| time < now).count()
        });
        self.choose_all(now);
        if now >= self.formed_at {
            self.interval = (self.interval * 2).min(self.params.beacon_max);
        }
        self.next_beacon = now + self.rng.around(self.interval);
        self.sequence = self.sequence.wrapping_add(1);

        let roots = self.roots.iter().map(|&sink| Advert { sink, cost: 0.0, parent: None });
        let routes = self.routes.iter_mut().map(|route| {
            route.advertised = route.cost;
            Advert { sink: route.sink, cost: route.cost, parent: Some(route.parent) }
        });
        let adverts: Vec<Advert> = roots.chain(routes).take(MAX_SINKS).collect();
        let reports = self.neighbours.next_reports();
        Beacon::encode(self.sequence, self.neighbours.is_full(), &adverts, &reports)
    }

    pub fn hear_beacon(&mut self, now: Time, from: NodeId, beacon: &Beacon) {
        let (routes, roots) = (&self.routes, &self.roots);
        let margin = 1.0 + self.params.hysteresis as f32;
        let improves = |advert: Advert| match routes.iter().find(|route| route.sink == advert.sink)
        {
            Some(route) => advert.cost + margin < route.cost,
            None => !roots.contains(&advert.sink) && routes.len() + roots.len() < MAX_SINKS,
        };
        let is_parent = |id| routes.iter().any(|route| route.parent == id);
        self.neighbours.hear(now, from, beacon, || beacon.adverts().any(improves), is_parent);

        self.choose_through(now, from);
        for advert in beacon.adverts() {
            self.consider(now, from, advert);
        }
        let lost = beacon.adverts().next().is_none();
        if lost && !(self.routes.is_empty() && self.roots.is_empty()) {
            self.hurry(now);
        }
    }

    pub fn set_channel_time(&mut self, channel: ChannelTime) {
        self.neighbours.channel = channel;
    }

    /// Notes a frame of any kind from a neighbour.
    pub fn overhear(&mut self, now: Time, from: NodeId) {
        self.neighbours.overhear(now, from);
    }

    /// Learns from the transmissions of a unicast frame.
    pub fn count(&mut self, now: Time, to: NodeId, transmissions: u8, acknowledged: bool) {
        self.neighbours.count(now, to, transmissions, acknowledged);
        let mended = self.routes.iter().any(|route| route.parent == to && route.cost >= BROKEN_ETX);
        if !acknowledged || mended {
            self.choose_through(now, to);
        }
    }

    /// Learns from a packet that was lost despite its retries.
    pub fn count_loss(&mut self, now: Time, to: NodeId, backlogged: bool) {
        self.neighbours.count_loss(now, to, backlogged);
        self.choose_through(now, to);
    }

    /// Checks the cost that a child put on a packet. Costs fall towards the sink, so one that does
    /// not means stale knowledge and perhaps a loop, which a prompt beacon mends.
    pub fn check_child(&mut self, now: Time, sink: NodeId, child_cost: f32) {
        let route = self.routes.iter().find(|route| route.sink == sink);
        if route.is_none_or(|route| child_cost <= route.cost) {
            self.hurry(now);
        }
    }

    /// Goes back to the shortest beacon interval.
    fn hurry(&mut self, now: Time) {
        if self.interval > self.params.beacon_min {
            self.interval = self.params.beacon_min;
            self.next_beacon = self.next_beacon.min(now + self.rng.around(self.interval / 2));
        }
    }

    /// Looks again at a sink if a neighbour's advert for it could change the choice of parent.
    fn consider(&mut self, now: Time, from: NodeId, advert: Advert) {
        let worth_it = match self.routes.iter().find(|route| route.sink == advert.sink) {
            Some(route) => {
                route.parent != from && advert.cost + 1.0 + self.hysteresis(now) < route.cost
            }
            None => {
                !self.roots.contains(&advert.sink)
                    && self.has_room_for(advert.cost + 1.0)
                    && !self.is_held_down(now, from, advert)
            }
        };
        if worth_it {
            self.choose(now, advert.sink);
        }
    }

    /// Whether a sink has to stay without a route despite this advert. One that is too cheap to stem
    /// from the route that was given up cannot close a loop: the feasibility condition of DUAL and Babel.
    fn is_held_down(&self, now: Time, from: NodeId, advert: Advert) -> bool {
        let is_safe = |held: &HoldDown| {
            self.sleeps
                && advert.cost < held.lowest + LOOP_FREE_MARGIN
                && self.best_parent(now, held.sink, None).is_some_and(|(best, _)| best == from)
        };
        self.held_down
            .iter()
            .any(|held| held.sink == advert.sink && now < held.until && !is_safe(held))
    }

    /// While the tree forms no traffic is disturbed by a change, so a small gain is enough.
    fn hysteresis(&self, now: Time) -> f32 {
        let share = if now < self.formed_at { 0.2 } else { 1.0 };
        share * self.params.hysteresis as f32
    }

    fn has_room_for(&self, cost: f32) -> bool {
        self.routes.len() + self.roots.len() < MAX_SINKS
            || self.spare_route().is_some_and(|index| {
                cost + (self.params.hysteresis as f32) < self.routes[index].cost
            })
    }

    /// The farthest route that no packet has used.
    fn spare_route(&self) -> Option<usize> {
        let unused = self.routes.iter().enumerate().filter(|(_, route)| !route.used);
        unused.max_by(|(_, a), (_, b)| a.cost.total_cmp(&b.cost)).map(|(index, _)| index)
    }

    fn choose_all(&mut self, now: Time) {
        self.choose_where(now, |_| true);
    }

    fn choose_through(&mut self, now: Time, neighbour: NodeId) {
        self.choose_where(now, |route| route.parent == neighbour);
    }

    fn choose_where(&mut self, now: Time, affected: impl Fn(&Route) -> bool) {
        // Backwards, since choosing may remove the route.
        for index in (0..self.routes.len()).rev() {
            if affected(&self.routes[index]) {
                self.choose(now, self.routes[index].sink);
            }
        }
    }

    /// The best parent towards `sink` and its cost, with `present` favoured by the hysteresis.
    fn best_parent(
        &self,
        now: Time,
        sink: NodeId,
        present: Option<NodeId>,
    ) -> Option<(NodeId, f32)> {
        let candidates = self.neighbours.iter().filter_map(|neighbour| {
            let advert = neighbour.adverts.iter().find(|advert| advert.sink == sink)?;
            let cost = advert.cost + neighbour.cost(self.params.reliable_etx as f32)?;
            (advert.parent != Some(self.me) && cost < HIGHEST_COST).then_some((neighbour.id, cost))
        });
        let hysteresis = self.hysteresis(now);
        let rank = |&(id, cost): &(NodeId, f32)| {
            if Some(id) == present { cost - hysteresis } else { cost }
        };
        candidates.min_by(|a, b| rank(a).total_cmp(&rank(b)))
    }

    fn choose(&mut self, now: Time, sink: NodeId) {
        let index = self.routes.iter().position(|route| route.sink == sink);
        let best = self.best_parent(now, sink, index.map(|index| self.routes[index].parent));
        match (index, best) {
            (None, None) => {}
            (None, Some((parent, cost))) => self.add_route(now, sink, parent, cost),
            (Some(index), None) => self.give_up(now, index),
            (Some(index), Some((parent, cost))) => self.update_route(now, index, parent, cost),
        }
    }

    fn add_route(&mut self, now: Time, sink: NodeId, parent: NodeId, cost: f32) {
        if !self.has_room_for(cost) {
            return;
        }
        if self.routes.len() + self.roots.len() >= MAX_SINKS
            && let Some(spare) = self.spare_route()
        {
            self.changes.push((self.routes.remove(spare).sink, None));
        } else {
            self.hurry(now);
        }
        self.routes.push(Route { sink, parent, cost, advertised: cost, lowest: cost, used: false });
        self.changes.push((sink, Some(parent)));
    }

    fn update_route(&mut self, now: Time, index: usize, parent: NodeId, cost: f32) {
        let route = &mut self.routes[index];
        route.cost = cost;
        route.lowest = route.lowest.min(cost);
        if route.has_run_away() {
            return self.give_up(now, index);
        }
        let moved = std::mem::replace(&mut route.parent, parent) != parent;
        if moved {
            log::debug!("parent towards {} is now {parent}, at cost {cost:.2}", route.sink);
            self.changes.push((route.sink, Some(parent)));
        }
        let stale =
            (cost - route.advertised).abs() > (self.params.hysteresis as f32).max(cost / 4.0);
        if route.used && (moved || stale) {
            self.hurry(now);
        }
    }

    fn give_up(&mut self, now: Time, index: usize) {
        let route = self.routes.remove(index);
        log::debug!("no route to {}", route.sink);
        self.changes.push((route.sink, None));
        if now >= self.formed_at {
            let until = now + self.params.beacon_min * HOLD_DOWN_INTERVALS;
            self.held_down.retain(|held| now < held.until);
            self.held_down.push(HoldDown { sink: route.sink, until, lowest: route.lowest });
        }
        if route.used || self.routes.is_empty() {
            self.hurry(now);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Settings;
    use crate::net::beacon::Report;

    /// Node 2 loses its route through node 1, and a second later node 4 offers one at `cost`.
    fn takes_up(sleeps: bool, cost: impl Fn(f32) -> f32) -> bool {
        let (sink, me) = (NodeId(0), NodeId(2));
        let params = RoutingParams::read(&Settings::new(vec![RoutingParams::group()]));
        let mut tree = Tree::new(Time(0), me, Vec::new(), params, sleeps, Rng::new(1));
        let hear = |tree: &mut Tree, second: u8, from: u16, route: Option<(f32, u16)>| {
            let advert = |(cost, parent)| Advert { sink, cost, parent: Some(NodeId(parent)) };
            let reports = [Report { neighbour: me, delivery: 1.0 }];
            let body = Beacon::encode(second, false, route.map(advert).as_slice(), &reports);
            let now = Time(0) + Duration::from_secs(second.into());
            tree.hear_beacon(now, NodeId(from), &Beacon::parse(&body).unwrap());
        };
        (0..40).for_each(|second| hear(&mut tree, second, 1, Some((1.0, 0))));
        let (_, own) = tree.use_route(sink).unwrap();
        hear(&mut tree, 40, 1, None);
        hear(&mut tree, 41, 4, Some((cost(own), 3)));
        tree.parent(sink).is_some()
    }

    #[test]
    fn a_hold_down_ends_early_only_asleep_and_for_a_route_that_cannot_lead_back() {
        // A grandchild's route costs two links more, and a sibling's as much as the node's own.
        assert!(!takes_up(true, |own| own + 2.0));
        assert!(takes_up(true, |own| own));
        assert!(!takes_up(false, |own| own));
    }
}
