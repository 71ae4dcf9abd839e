//! The congested nodes that this one has heard, or heard of (4.1.2).

use super::config::Config;
use super::wire::Congested;
use crate::base::{NodeId, Time};

/// How a node's congestion came to be known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeardFrom {
    /// From a frame that it sent to this node.
    Child,
    /// From a frame that it sent to another.
    Neighbour,
    /// From its parent.
    ItsParent,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    latest: Congested,
    /// It is a child of this node, and still congested.
    congested_child: bool,
    /// This crossing has been heard in a frame for this node.
    told: bool,
    expires: Time,
}

#[derive(Clone, Debug, Default)]
pub struct Neighbours {
    entries: Vec<Entry>,
}

impl Neighbours {
    /// Records a node's congestion, and says whether it has crossed a threshold since last known.
    pub fn note(
        &mut self,
        now: Time,
        config: &Config,
        news: Congested,
        heard_from: HeardFrom,
    ) -> bool {
        self.entries.retain(|entry| now < entry.expires);
        let fresh = Entry {
            latest: news,
            congested_child: heard_from == HeardFrom::Child,
            told: heard_from == HeardFrom::Child,
            expires: now + config.lifetime(news.state.rate),
        };
        let Some(entry) = self.entry(news.node) else {
            if self.entries.len() >= config.params.neighbours {
                // Children stay longest, since others depend on this node for word of them.
                self.entries.sort_by_key(|entry| (entry.congested_child, entry.expires));
                self.entries.remove(0);
            }
            self.entries.push(fresh);
            return true;
        };
        let ahead = news.crossing.get().wrapping_sub(entry.latest.crossing.get()) as i8;
        let told = entry.told && ahead == 0;
        match heard_from {
            // A parent may be behind what the node itself has said.
            HeardFrom::ItsParent if ahead < 0 => return false,
            HeardFrom::ItsParent if ahead == 0 && entry.congested_child => return false,
            _ => *entry = Entry { told: told || fresh.told, ..fresh },
        }
        // A congested node that moves here is news to this node's neighbours, once.
        ahead != 0 || (fresh.told && !told)
    }

    /// A node says that it is not congested. Its last crossing is kept, against its parent's stale word.
    pub fn note_relief(&mut self, node: NodeId) {
        if let Some(entry) = self.entry(node) {
            entry.congested_child = false;
        }
    }

    /// The congested child with the lowest rate.
    pub fn most_congested_child(&self, now: Time) -> Option<Congested> {
        let children = self.entries.iter().filter(|e| e.congested_child && now < e.expires);
        children.map(|entry| entry.latest).min_by(|a, b| a.state.rate.0.total_cmp(&b.state.rate.0))
    }

    fn entry(&mut self, node: NodeId) -> Option<&mut Entry> {
        self.entries.iter_mut().find(|entry| entry.latest.node == node)
    }
}

#[cfg(test)]
mod tests {
    use super::super::aimd::RateState;
    use super::HeardFrom::*;
    use super::*;
    use crate::base::{Rate, seconds};

    fn congested(node: u16, rate: f64, crossing: u8) -> Congested {
        let state = RateState { rate: Rate(rate), r_min: None };
        Congested { node: NodeId(node), state, crossing: crossing.try_into().unwrap() }
    }

    #[test]
    fn a_crossing_is_news_once_whoever_tells_of_it() {
        let (config, mut table) = (Config::table_1(), Neighbours::default());
        let heard = [
            (255, Neighbour),
            (255, ItsParent),
            (1, Neighbour),
            (255, ItsParent),
            (1, Neighbour),
            (2, ItsParent),
        ];
        let news = heard
            .map(|(crossing, by)| table.note(Time(0), &config, congested(7, 1.0, crossing), by));
        assert_eq!(news, [true, false, true, false, false, true]);
    }

    #[test]
    fn the_slowest_child_is_named_until_it_recovers_moves_or_falls_silent() {
        let (config, mut table) = (Config::table_1(), Neighbours::default());
        let named = |table: &Neighbours, time| {
            table.most_congested_child(Time(0) + seconds(time)).map(|child| child.node.0)
        };
        for (node, rate, by) in
            [(1, 1.0, Neighbour), (2, 2.0, Child), (3, 3.0, Child), (4, 4.0, Child)]
        {
            table.note(Time(0), &config, congested(node, rate, 1), by);
        }
        assert_eq!(named(&table, 0.0), Some(2));
        table.note_relief(NodeId(2));
        assert_eq!(named(&table, 0.0), Some(3));
        table.note(Time(0), &config, congested(3, 3.0, 1), Neighbour);
        assert_eq!((named(&table, 9.0), named(&table, 11.0)), (Some(4), None));
    }

    #[test]
    fn a_full_table_keeps_its_children_and_still_takes_news() {
        let (config, mut table) = (Config::table_1(), Neighbours::default());
        table.note(Time(0), &config, congested(0, 1.0, 1), Child);
        assert!((1..999).all(|n| table.note(Time(1), &config, congested(n, 1.0, 1), Neighbour)));
        assert_eq!(table.entries.len(), config.params.neighbours);
        assert_eq!(table.most_congested_child(Time(1)), Some(congested(0, 1.0, 1)));
    }
}
