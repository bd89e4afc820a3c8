//! A text's matches, from whichever search suits the text.

use super::snippet::Leftmost;
use crate::engine::Match;
use std::vec;

pub enum Matches<'a> {
    Snippet(Leftmost<'a>),
    Listed(vec::IntoIter<Match>),
    /// Boxed, or every short call would copy the engine's scratch about.
    Long(Box<dyn Iterator<Item = Match> + Send + Sync + 'a>),
}

impl Iterator for Matches<'_> {
    type Item = Match;

    #[inline]
    fn next(&mut self) -> Option<Match> {
        match self {
            Self::Snippet(matches) => matches.next(),
            Self::Listed(matches) => matches.next(),
            Self::Long(matches) => matches.next(),
        }
    }
}
