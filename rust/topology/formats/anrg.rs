//! ANRG `.dat` files: `n=NODES`, then `lSOURCE,CHANNEL=P0,P1,...` with delivery in percent.

use super::common::{HIGHEST_RATIO, unmeasured};
use crate::base::{BadInput, Name, bad_input};
use crate::topology::model::MAX_NODES;
use crate::topology::scene::{Scene, Strength};
use std::collections::{BTreeMap, BTreeSet};

/// Channel index 0 is 802.15.4's channel 11.
const FIRST_CHANNEL: u32 = 11;

pub fn read(text: &str, channel: u32) -> Result<Scene, BadInput> {
    let (ratios, channels) = parse(text, channel)?;
    let mut scene = Scene::default();
    (0..ratios.len() as u64).try_for_each(|node| scene.node(Name::Number(node)).map(drop))?;
    (scene.channels, scene.links) = (channels, Some(BTreeMap::new()));
    for (from, row) in ratios.into_iter().enumerate() {
        let mut heard = row.into_iter().enumerate().filter(|&(_, ratio)| ratio > 0.0);
        heard.try_for_each(|(to, ratio)| scene.link(from, to, Strength::Ratio(ratio), 0))?;
    }
    Ok(scene)
}

/// Delivery ratios by sender and receiver, on one channel, and all the channels.
fn parse(text: &str, channel: u32) -> Result<(Vec<Vec<f64>>, Vec<u32>), BadInput> {
    let mut file = File { nodes: None, rows: BTreeMap::new() };
    for (index, line) in text.lines().enumerate() {
        file.read_line(line.trim()).map_err(|error| error.at(format!("line {}", index + 1)))?;
    }
    let nodes = file
        .nodes
        .ok_or_else(|| bad_input!("there is no line n=NODES, so this is not an ANRG .dat file"))?;
    let channels: BTreeSet<u32> = file.rows.keys().map(|&(channel, _)| channel).collect();
    if channels.is_empty() {
        return Err(bad_input!("there are no links; expected lines such as l0,15=0,98,75"));
    }
    if !channels.contains(&channel) {
        return Err(unmeasured(channel, &channels));
    }
    let mut row = |sender| {
        file.rows.remove(&(channel, sender)).ok_or_else(|| {
            let key = format!("l{sender},{}", channel - FIRST_CHANNEL);
            bad_input!("node {sender} has no line {key}= for channel {channel}; if the file is not cut off, add one of zeros")
        })
    };
    Ok(((0..nodes).map(&mut row).collect::<Result<_, _>>()?, channels.into_iter().collect()))
}

struct File {
    nodes: Option<usize>,
    /// By channel and sender.
    rows: BTreeMap<(u32, usize), Vec<f64>>,
}

impl File {
    fn read_line(&mut self, line: &str) -> Result<(), BadInput> {
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        let (key, value) = line.split_once('=').unwrap_or(("", line));
        match key.trim().to_lowercase().split_at_checked(1) {
            Some(("n", "")) => self.read_count(value.trim()),
            Some(("l", address)) => self.read_row(address, value),
            // The time, queue lengths and MAC addresses.
            Some(("t" | "q" | "a", _)) => Ok(()),
            _ => Err(bad_input!(
                "cannot read '{}'; an ANRG .dat file has lines such as n=3 and l0,15=0,98,75",
                line.chars().take(40).collect::<String>().escape_debug()
            )),
        }
    }

    fn read_count(&mut self, value: &str) -> Result<(), BadInput> {
        let nodes = value.parse().ok().filter(|nodes| (2..=MAX_NODES).contains(nodes));
        let nodes = nodes.ok_or_else(|| {
            bad_input!(
                "n cannot be '{}'; give a node count from 2 to {MAX_NODES}",
                value.escape_debug()
            )
        })?;
        match self.nodes.replace(nodes) {
            None => Ok(()),
            Some(_) => Err(bad_input!("n is given twice; keep one measurement in each file")),
        }
    }

    fn read_row(&mut self, address: &str, values: &str) -> Result<(), BadInput> {
        let nodes = self
            .nodes
            .ok_or_else(|| bad_input!("links come before the line n=NODES; put that first"))?;
        let fields = address.split_once(',').and_then(|(sender, index)| {
            Some((sender.trim().parse::<usize>().ok()?, index.trim().parse::<u32>().ok()?))
        });
        let (sender, index) = fields.filter(|&(sender, index)| sender < nodes && index < 16).ok_or_else(|| {
            bad_input!("'l{}' names no row; expected a node from 0 to {} and a channel index from 0 to 15", address.escape_debug(), nodes - 1)
        })?;
        let ratio = |field: &str| {
            let percent = field
                .trim()
                .parse::<f64>()
                .ok()
                .filter(|percent| (0.0..=100.0 * HIGHEST_RATIO).contains(percent));
            let refused = || {
                bad_input!(
                    "'{}' is no delivery ratio; give a percentage from 0 to 100",
                    field.trim().escape_debug()
                )
            };
            percent.map(|percent| (percent / 100.0).min(1.0)).ok_or_else(refused)
        };
        let row =
            values.trim_end_matches(',').split(',').map(ratio).collect::<Result<Vec<_>, _>>()?;
        if row.len() != nodes {
            return Err(bad_input!(
                "the row has {} values, but n={nodes}; give one for each node",
                row.len()
            ));
        }
        match self.rows.insert((index + FIRST_CHANNEL, sender), row) {
            None => Ok(()),
            Some(_) => Err(bad_input!("l{sender},{index} is given twice; keep one")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_senders_and_index_15_is_channel_26() {
        let text = "t=now\r\nn=2\r\nq0=1\r\na0=0x1\r\n\r\nl0,0=0,1\r\nl0,15=0,101\r\nl1,15=40,0";
        assert_eq!(parse(text, 26).unwrap().0, [[0.0, 1.0], [0.4, 0.0]]);
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (text, expected) in [
            ("n=2\nl0,15=0,700", "line 2: '700' is no delivery ratio"),
            ("n=2\nl0,15=0,NaN", "line 2: 'NaN' is no delivery ratio"),
            ("n=2\nl0,15=0", "line 2: the row has 1 values"),
            ("n=2\nl2,15=0,0", "line 2: 'l2,15' names no row"),
            ("n=2\nl0,15=0,1\nl0,15=0,1", "line 3: l0,15 is given twice"),
            ("n=2\nl0,15=0,1", "node 1 has no line l1,15="),
            ("n=2\nl0,0=0,1\nl1,0=1,0", "channel 26 was not measured"),
            ("é,b\n", "line 1: cannot read"),
            ("", "there is no line n="),
        ] {
            let message = parse(text, 26).unwrap_err().0;
            assert!(message.starts_with(expected), "{message}");
        }
    }
}
