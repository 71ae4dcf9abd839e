//! A table of bounded size whose entries lapse unless they are renewed.

use crate::base::Time;
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct Ageing<K, V> {
    entries: BTreeMap<K, (V, Time)>,
    capacity: usize,
}

impl<K: Copy + Ord, V> Ageing<K, V> {
    pub fn new(capacity: usize) -> Self {
        Ageing { entries: BTreeMap::new(), capacity }
    }

    /// In a full table, a new key takes the place of the entry that is first to lapse.
    pub fn insert(&mut self, key: K, value: V, until: Time) {
        if self.entries.len() >= self.capacity
            && !self.entries.contains_key(&key)
            && let Some((&first, _)) = self.entries.iter().min_by_key(|(_, (_, until))| *until)
        {
            self.entries.remove(&first);
        }
        self.entries.insert(key, (value, until));
    }

    pub fn remove(&mut self, key: K) {
        self.entries.remove(&key);
    }

    pub fn get(&self, now: Time, key: K) -> Option<&V> {
        self.entries.get(&key).filter(|(_, until)| now < *until).map(|(value, _)| value)
    }

    pub fn get_mut(&mut self, now: Time, key: K) -> Option<&mut V> {
        self.entries.get_mut(&key).filter(|(_, until)| now < *until).map(|(value, _)| value)
    }

    pub fn iter(&self, now: Time) -> impl Iterator<Item = (K, &V)> {
        let live = self.entries.iter().filter(move |(_, (_, until))| now < *until);
        live.map(|(key, (value, _))| (*key, value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_lapse_and_the_first_to_lapse_makes_room() {
        let mut table = Ageing::new(2);
        for (key, until) in [(1, 30), (2, 10), (3, 20)] {
            table.insert(key, (), Time(until));
        }
        let keys = |now| table.iter(Time(now)).map(|(key, _)| key).collect::<Vec<_>>();
        assert_eq!((keys(0), keys(20)), (vec![1, 3], vec![1]));
        assert_eq!(table.get(Time(30), 1), None);
    }
}
