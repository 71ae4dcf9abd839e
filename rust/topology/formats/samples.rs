//! Links that may be given several times, and for several channels.

use super::common::unmeasured;
use crate::base::BadInput;
use crate::topology::scene::{Scene, Strength, check_count};
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

type Pair = (usize, usize);

pub struct Sample {
    pub strength: Strength,
    /// Its part in the mean, such as the number of frames that it rests on.
    pub weight: f64,
    pub line: usize,
}

pub struct Samples {
    channel: u32,
    channels: BTreeSet<u32>,
    /// Each link's mean so far: on the chosen channel, and on none.
    means: [BTreeMap<Pair, Sample>; 2],
    repeats: usize,
    /// The first line that repeats a link with another value, and the line that it repeats.
    first_repeat: Option<(usize, usize)>,
}

impl Samples {
    pub fn new(channel: u32) -> Samples {
        let (channels, means) = Default::default();
        Samples { channel, channels, means, repeats: 0, first_repeat: None }
    }

    pub fn add(
        &mut self,
        link: Pair,
        channel: Option<u32>,
        sample: Sample,
    ) -> Result<(), BadInput> {
        self.channels.extend(channel);
        if channel.is_some_and(|own| own != self.channel) {
            return Ok(());
        }
        let means = &mut self.means[usize::from(channel.is_none())];
        check_count("links", means.len())?;
        match means.entry(link) {
            Entry::Vacant(entry) => _ = entry.insert(sample),
            Entry::Occupied(entry) => {
                let mean = entry.into_mut();
                self.repeats += 1;
                if mean.strength != sample.strength {
                    self.first_repeat.get_or_insert((sample.line, mean.line));
                }
                mean.weight += sample.weight;
                let (Strength::Ratio(new) | Strength::SnrDb(new)) = sample.strength;
                let (Strength::Ratio(old) | Strength::SnrDb(old)) = &mut mean.strength;
                *old += (new - *old) * sample.weight / mean.weight;
            }
        }
        Ok(())
    }

    /// What is given for the chosen channel takes the place of what is given for none.
    pub fn finish(self, scene: &mut Scene) -> Result<(), BadInput> {
        if !self.channels.is_empty() && !self.channels.contains(&self.channel) {
            return Err(unmeasured(self.channel, &self.channels));
        }
        scene.channels = self.channels.into_iter().collect();
        if let Some((line, first)) = self.first_repeat {
            scene.notes.push(format!(
                "links that come again are samples, and each has its mean (line {line} is a duplicate of line {first}, of {} in all)",
                self.repeats
            ));
        }
        let [chosen, mut means] = self.means;
        means.extend(chosen);
        scene.links = Some(BTreeMap::new());
        means
            .into_iter()
            .try_for_each(|((from, to), mean)| scene.link(from, to, mean.strength, mean.line))
    }
}
