//! What a file says of a network, in the user's names and units, and how that becomes a topology.

use super::model::{MAX_NODES, MOST_LINKS};
use super::{Leg, Link, Position, Propagation, Role, Topology, TopologyParams};
use crate::base::{BadInput, Name, bad_input};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt::Display;

/// In metres.
const FURTHEST: f64 = 1e7;
/// A link that was measured to deliver this much or more had signal to spare, by an unknown amount.
const FLAWLESS: f64 = 0.995;
/// A fainter link is left out.
const FAINTEST_SNR_DB: f64 = -30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strength {
    Ratio(f64),
    SnrDb(f64),
}

/// Nodes are numbered in the order in which the file names them.
#[derive(Default)]
pub struct Scene {
    numbers: BTreeMap<Name, usize>,
    names: Vec<Name>,
    /// Each with the line that gives it.
    positions: BTreeMap<usize, (Position, usize)>,
    pub links: Option<BTreeMap<(usize, usize), (Strength, usize)>>,
    pub legs: Vec<Leg>,
    pub changes: Vec<(f64, usize, usize, Strength)>,
    pub parents: BTreeMap<usize, usize>,
    pub roles: BTreeMap<usize, Role>,
    /// In dBm, where the file gives one that the links do not yet hold.
    pub powers: BTreeMap<usize, f64>,
    /// The links follow a rule of the file's own, to which topology.power has been applied.
    pub is_powered: bool,
    pub has_fatal_overlaps: bool,
    pub companion: Option<String>,
    pub channels: Vec<u32>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

pub fn check_position(position: Position) -> Result<Position, BadInput> {
    match position.iter().find(|axis| axis.abs() > FURTHEST) {
        Some(axis) => {
            Err(bad_input!("the coordinate {axis:e} is beyond the limit of 1e7; give metres"))
        }
        None => Ok(position),
    }
}

pub fn check_count(what: &str, count: usize) -> Result<(), BadInput> {
    match count {
        ..=MOST_LINKS => Ok(()),
        _ => Err(bad_input!("there are over {MOST_LINKS} {what}, which is the limit; give fewer")),
    }
}

impl Scene {
    pub fn node(&mut self, name: Name) -> Result<usize, BadInput> {
        if let Some(&known) = self.numbers.get(&name) {
            return Ok(known);
        }
        if self.names.len() >= MAX_NODES {
            return Err(bad_input!(
                "there are over {MAX_NODES} nodes, which is the limit; give fewer"
            ));
        }
        self.numbers.insert(name.clone(), self.names.len());
        self.names.push(name);
        Ok(self.names.len() - 1)
    }

    pub fn name(&self, node: usize) -> &Name {
        &self.names[node]
    }

    pub fn find(&self, name: &Name) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub fn nodes(&self) -> usize {
        self.names.len()
    }

    /// Such as "nodes 3 and 7".
    pub fn list(&self, nodes: impl IntoIterator<Item = usize>) -> String {
        Name::list(nodes.into_iter().map(|node| self.names[node].clone()))
    }

    /// Names something in the file that bears on the network, and is not used.
    pub fn pass_over(&mut self, what: impl Display) {
        self.warnings.push(format!("passed over: {what}"));
    }

    pub fn place(
        &mut self,
        name: Name,
        position: Position,
        line: usize,
    ) -> Result<usize, BadInput> {
        let node = self.node(name)?;
        match self.positions.insert(node, (check_position(position)?, line)) {
            None => Ok(node),
            Some((_, first)) => Err(bad_input!(
                "node {} is a duplicate of line {first}; give each node once",
                self.name(node)
            )),
        }
    }

    /// Takes nodes out of the network, with their links and moves. Nothing is to be added after that.
    pub fn leave_out(&mut self, nodes: &BTreeSet<usize>) {
        let are_kept = |from: &usize, to: &usize| !nodes.contains(from) && !nodes.contains(to);
        self.numbers.retain(|_, node| !nodes.contains(node));
        self.links.iter_mut().for_each(|links| links.retain(|(from, to), _| are_kept(from, to)));
        self.changes.retain(|(_, from, to, _)| are_kept(from, to));
        self.legs.retain(|leg| !nodes.contains(&leg.node));
    }

    /// A node's link to itself is passed over, as tables that were matrices have them.
    pub fn link(
        &mut self,
        from: usize,
        to: usize,
        strength: Strength,
        line: usize,
    ) -> Result<(), BadInput> {
        let links = self.links.get_or_insert_default();
        check_count("links", links.len())?;
        match (from != to).then(|| links.insert((from, to), (strength, line))).flatten() {
            None => Ok(()),
            Some((_, first)) => Err(bad_input!(
                "the link from {} to {} is a duplicate of line {first}; give each link once",
                self.name(from),
                self.name(to)
            )),
        }
    }

    /// Gives each link without a reverse one its own strength back, if `all` or if no link has one.
    pub fn mirror(&mut self, all: bool) {
        let Some(links) = &mut self.links else {
            return;
        };
        let reversed = links.iter().map(|(&(from, to), &link)| ((to, from), link));
        let missing: BTreeMap<_, _> =
            reversed.filter(|(pair, _)| !links.contains_key(pair)).collect();
        if missing.is_empty() || !(all || missing.len() == links.len()) {
            return;
        }
        let changes =
            self.changes.iter().filter(|&&(_, from, to, _)| missing.contains_key(&(to, from)));
        let changes: Vec<_> =
            changes.map(|&(time, from, to, strength)| (time, to, from, strength)).collect();
        self.changes.extend(changes);
        self.notes.push(format!(
            "{} links are given in one direction only, and are taken to be the same in the other",
            missing.len()
        ));
        links.extend(missing);
    }

    /// The gain of the strongest sender over the radio's own power, and each node's under that.
    fn powers_db(&mut self, radio: &Propagation) -> (f64, Vec<f64>) {
        if self.powers.is_empty() {
            return (0.0, Vec::new());
        }
        if self.links.is_some() {
            self.pass_over("the nodes' transmit power, since the links are given as they are");
            return (0.0, Vec::new());
        }
        let own = radio.power_dbm();
        self.notes.push(format!(
            "nodes send with the power that the file gives them; the range is that of {own} dBm"
        ));
        let powers = self.numbers.values().map(|node| self.powers.get(node).unwrap_or(&own));
        let strongest = powers.clone().copied().fold(f64::MIN, f64::max);
        (strongest - own, powers.map(|power| power - strongest).collect())
    }

    pub fn finish(
        mut self,
        radio: &Propagation,
        params: &TopologyParams,
    ) -> Result<Topology, BadInput> {
        if self.numbers.len() < 2 {
            return Err(bad_input!(
                "it has too few nodes, {}; a network needs at least 2",
                self.numbers.len()
            ));
        }
        let (gain_db, powers_db) = self.powers_db(radio);
        let mut rank = vec![0; self.names.len()];
        self.numbers.values().enumerate().for_each(|(index, &node)| rank[node] = index);
        let mut snrs = HashMap::new();
        let mut link = |from: usize, to: usize, strength| {
            let (snr_db, ratio) = match strength {
                Strength::SnrDb(snr_db) => (snr_db, radio.ratio_for(snr_db)),
                Strength::Ratio(0.0) => (f64::NEG_INFINITY, 0.0),
                Strength::Ratio(ratio) => {
                    // Sums in another order must not give another network.
                    let ratio = ((ratio * 1e9).round() / 1e9).max(1e-9);
                    let known = ratio.min(FLAWLESS);
                    let snr_db =
                        *snrs.entry(known.to_bits()).or_insert_with(|| radio.snr_for(known));
                    (snr_db + if ratio < FLAWLESS { 0.0 } else { params.margin }, ratio)
                }
            };
            Link { from: rank[from], to: rank[to], snr_db, ratio }
        };
        let links = self.links.map(|links| {
            let all = links.into_iter().map(|((from, to), (strength, _))| link(from, to, strength));
            let mut links: Vec<_> =
                all.filter(|link| link.snr_db + params.power > FAINTEST_SNR_DB).collect();
            links.sort_by_key(|link| (link.from, link.to));
            links
        });
        let mut changes: Vec<_> = self
            .changes
            .into_iter()
            .map(|(time, from, to, strength)| (time, link(from, to, strength)))
            .collect();
        changes
            .sort_by(|a, b| a.0.total_cmp(&b.0).then((a.1.from, a.1.to).cmp(&(b.1.from, b.1.to))));
        let mut legs: Vec<_> =
            self.legs.into_iter().map(|leg| Leg { node: rank[leg.node], ..leg }).collect();
        legs.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.node.cmp(&b.node)));
        Ok(Topology {
            positions: self
                .numbers
                .values()
                .filter_map(|node| Some(self.positions.get(node)?.0))
                .collect(),
            names: self.numbers.into_keys().collect(),
            links,
            gain_db,
            powers_db,
            legs,
            changes,
            parents: self
                .parents
                .into_iter()
                .map(|(node, parent)| (rank[node], rank[parent]))
                .collect(),
            channels: self.channels,
            roles: self.roles.into_iter().map(|(node, role)| (rank[node], role)).collect(),
            has_own_rule: self.is_powered,
            has_fatal_overlaps: self.has_fatal_overlaps,
            companion: self.companion,
            notes: self.notes,
            warnings: self.warnings,
            ..Topology::default()
        })
    }
}
