//! A header's titles, each taken at most once, so that those left over can be named.

use crate::input::{column, excerpt, words};
use crate::topology::scene::Scene;

/// The most things that one message lists.
const MOST_LISTED: usize = 12;

/// A title that was taken is blank.
#[derive(Clone)]
pub struct Titles(Vec<String>);

/// Whether a title has one of these words, or is one when its words are joined.
pub fn has(words: &[String], wanted: &[&str]) -> bool {
    wanted.contains(&words.concat().as_str())
        || words.iter().any(|word| wanted.contains(&word.as_str()))
}

/// Such as "'a', 'b' and 3 more".
pub fn quoted<'a>(all: impl IntoIterator<Item = &'a str>) -> String {
    let mut all = all.into_iter();
    let shown = all.by_ref().take(MOST_LISTED).map(|text| format!("'{}'", excerpt(text)));
    let shown = shown.collect::<Vec<_>>().join(", ");
    match all.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

impl Titles {
    pub fn new(header: &[String]) -> Titles {
        Titles(header.to_vec())
    }

    /// `None` if it was taken before.
    pub fn take_at(&mut self, at: usize) -> Option<usize> {
        (!std::mem::take(self.0.get_mut(at)?).is_empty()).then_some(at)
    }

    /// The column that [`column`] finds.
    pub fn take(&mut self, titles: &[&str]) -> Option<usize> {
        self.take_at(column(&self.0, titles)?)
    }

    /// The first column whose title's words fit.
    pub fn take_if(&mut self, fits: impl Fn(&[String]) -> bool) -> Option<usize> {
        let at = self.left().find(|(_, title)| fits(&words(title)))?.0;
        self.take_at(at)
    }

    pub fn left(&self) -> impl Iterator<Item = (usize, &str)> {
        self.0.iter().map(String::as_str).enumerate().filter(|(_, title)| !title.is_empty())
    }

    pub fn pass_over(&self, scene: &mut Scene) {
        if self.left().next().is_some() {
            scene.pass_over(format_args!(
                "the values of {}",
                quoted(self.left().map(|left| left.1))
            ));
        }
    }
}
