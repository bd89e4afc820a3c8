//! SharedGram n-grams as the matches that a caller wants.

use super::block::{Listing, SharedGram};
use super::cursor::Cursor;
use super::index::Index;
use crate::engine::Match;
use crate::pattern::{Take, Want};
use crate::text::utf8::splits_character;
use std::collections::HashSet;

/// What a match is of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Ngram,
    /// Every needle is one n-gram, and matches as a literal would.
    Needle,
}

impl Unit {
    pub fn listing_for(self, want: Want) -> Listing {
        match (want, self) {
            (Want::Lines, _) => Listing::OneInEachLine,
            (Want::Needles, _) | (Want::Distinct | Want::Overlapping, Self::Needle) => {
                Listing::EachNeedle
            }
            _ => Listing::EachNgram,
        }
    }
}

/// The crowded n-grams whose needles have been named in the line that ends at `line_end`.
#[derive(Default)]
pub struct Named {
    line_end: usize,
    places: HashSet<usize>,
    /// Those of one position.
    needles: Vec<usize>,
}

pub struct Matches<'a> {
    pub index: &'a Index,
    pub text: &'a [u8],
    /// What is shown or masked should cut no character in two.
    pub is_utf8: bool,
    pub unit: Unit,
    pub want: Want,
    /// The sorted ids of needles that are not to be named.
    pub repeats: &'a [u32],
    pub cursor: Cursor<'a>,
    pub named: Named,
    /// The first position that the caller still cares about.
    pub from: usize,
}

impl Matches<'_> {
    /// Gives `take` those that start no later than `latest`.
    pub fn give_up_to(&mut self, latest: usize, take: &mut Take) {
        let Index { keys, sampling, .. } = self.index;
        while let Some(shared) = self.cursor.next_within(self.from, latest) {
            let SharedGram { start, place, .. } = shared;
            let ngram = Match { start, end: start + sampling.n, needle: 0 };
            self.from = match self.want {
                Want::Lines => take(ngram),
                Want::Distinct | Want::Overlapping if self.unit == Unit::Needle => {
                    self.give_needles(shared, ngram, take)
                }
                Want::Distinct => take(Match { needle: place, ..ngram }),
                Want::Overlapping => take(Match { needle: keys.needle_at(place), ..ngram }),
                Want::Needles => self.give_needles(shared, self.widened(ngram), take),
                Want::Cover => {
                    let passage = self.passage(shared);
                    take(self.widened(passage))
                }
                Want::Leftmost | Want::Submatches => {
                    let passage = self.passage(shared);
                    take(self.narrowed(passage))
                }
            };
        }
    }

    /// The bytes of `first` and of the shared n-grams that follow it without a gap. They are put down
    /// to the last needle that is the first to hold one of them: no earlier one can hold them all.
    fn passage(&mut self, first: SharedGram) -> Match {
        let SharedGram { start: mut last, mut place, .. } = first;
        while self.unit == Unit::Ngram
            && let Some(next) = self.cursor.next_within(last + 1, last + 1)
        {
            (last, place) = (next.start, place.max(next.place));
        }
        let Index { keys, sampling, .. } = self.index;
        Match { start: first.start, end: last + sampling.n, needle: keys.needle_at(place) }
    }

    /// Gives `found` once for each needle that has the n-gram where `first` starts.
    fn give_needles(&mut self, first: SharedGram, found: Match, take: &mut Take) -> usize {
        let (Index { keys, crowded, .. }, named) = (self.index, &mut self.named);
        named.needles.clear();
        let others = std::iter::from_fn(|| self.cursor.next_within(first.start, first.start));
        for SharedGram { start, place, is_crowded } in [first].into_iter().chain(others) {
            if is_crowded && start >= named.line_end {
                (named.line_end, named.places) =
                    (keys.line_ends.end_of(self.text, start), HashSet::new());
            }
            if is_crowded && (self.want == Want::Overlapping || named.places.insert(place)) {
                let knows_previous = named.places.contains(&place.wrapping_sub(1));
                named.needles.extend(crowded.other_needles(
                    keys,
                    self.repeats,
                    place,
                    knows_previous,
                ));
            }
            named.needles.push(keys.needle_at(place));
        }
        named.needles.sort_unstable();
        named.needles.dedup();
        let mut from = self.from;
        for &needle in &named.needles {
            if from <= found.start && self.repeats.binary_search(&(needle as u32)).is_err() {
                from = take(Match { needle, ..found });
            }
        }
        from
    }

    fn splits(&self, at: usize) -> bool {
        self.is_utf8 && splits_character(self.text, at)
    }

    fn widened(&self, found: Match) -> Match {
        let start = (self.from..=found.start).rfind(|&at| !self.splits(at)).unwrap_or(self.from);
        let end = (found.end..self.text.len()).find(|&at| !self.splits(at));
        Match { start, end: end.unwrap_or(self.text.len()), ..found }
    }

    /// Without the parts of characters at its ends, unless it holds nothing else.
    fn narrowed(&self, found: Match) -> Match {
        let mut edges = (found.start..=found.end).filter(|&at| !self.splits(at));
        match (edges.next(), edges.next_back()) {
            (Some(start), Some(end)) => Match { start, end, ..found },
            _ => self.widened(found),
        }
    }
}
