//! A text's matches as iterators.

use super::{Cursor, Literals};
use crate::engine::Match;

impl Literals {
    /// The leftmost-longest matches, each after the last.
    pub fn find_iter<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = Match> + 'a {
        self.matches(text, |found| found.end)
    }

    /// Every occurrence.
    pub fn find_overlapping_iter<'a>(&'a self, text: &'a [u8]) -> impl Iterator<Item = Match> + 'a {
        self.matches(text, |found| found.start)
    }

    fn matches<'a>(
        &'a self,
        text: &'a [u8],
        resume: fn(&Match) -> usize,
    ) -> impl Iterator<Item = Match> + 'a {
        self.observe(text);
        let (mut cursor, mut from) = (Cursor::default(), 0);
        cursor.start(0..text.len());
        std::iter::from_fn(move || {
            cursor.next(self, text, from).inspect(|found| from = resume(found))
        })
    }
}
