//! A text's matches, from whichever search suits the text.

use super::snippet::Leftmost;
use crate::engine::Match;
use daachorse::bytewise::iter::LeftmostFindIterator;
use std::vec;

pub enum Matches<'a> {
    Snippet(Leftmost<'a>),
    Dense(LeftmostFindIterator<'a, &'a [u8], u32>),
    Listed(vec::IntoIter<Match>),
    /// Boxed, or every short call would copy the engine's scratch about.
    Long(Box<dyn Iterator<Item = Match> + Send + Sync + 'a>),
}

impl Iterator for Matches<'_> {
    type Item = Match;

    #[inline(always)]
    fn next(&mut self) -> Option<Match> {
        match self {
            Self::Snippet(matches) => matches.next(),
            Self::Dense(matches) => matches.next().map(convert),
            Self::Listed(matches) => matches.next(),
            Self::Long(matches) => matches.next(),
        }
    }

    /// Asks which search it is only once, so that the automaton's state stays in registers.
    #[inline]
    fn fold<T, F: FnMut(T, Match) -> T>(self, first: T, step: F) -> T {
        match self {
            Self::Snippet(matches) => matches.fold(first, step),
            Self::Dense(matches) => matches.map(convert).fold(first, step),
            Self::Listed(matches) => matches.fold(first, step),
            Self::Long(matches) => matches.fold(first, step),
        }
    }
}

#[inline(always)]
fn convert(found: daachorse::Match<u32>) -> Match {
    Match { start: found.start(), end: found.end(), needle: found.value() as usize }
}
