//! Shared n-grams as the matches that a caller wants.

use super::block::{Listing, SharedGram};
use super::cursor::Cursor;
use super::index::Index;
use crate::engine::Match;
use crate::pattern::ngram::request::Request;
use crate::pattern::{Take, Want};
use crate::text::utf8::splits_character;
use std::collections::HashSet;

/// A group of this many needles is sooner named one by one than counted as a group.
const FEW: usize = 8;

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
            (Want::Needles | Want::Groups, _)
            | (Want::Distinct | Want::Overlapping, Self::Needle) => Listing::EachNeedle,
            _ => Listing::EachNgram,
        }
    }
}

/// The groups that have been named in the line before `next_line`.
#[derive(Default)]
pub struct Named {
    next_line: usize,
    groups: HashSet<usize>,
    /// Those of one position.
    needles: Vec<usize>,
}

pub struct Matches<'a> {
    pub index: &'a Index,
    pub unit: Unit,
    pub request: Request<'a>,
    /// What is shown or masked should cut no character in two.
    pub is_utf8: bool,
    pub cursor: Cursor<'a>,
    pub named: Named,
    /// The first position that the caller still cares about.
    pub from: usize,
}

impl Matches<'_> {
    /// Gives `take` those that start no later than `latest`.
    pub fn give_up_to(&mut self, latest: usize, take: &mut Take) {
        let (Request { keys, want, .. }, n) = (self.request, self.index.n());
        while let Some(shared) = self.cursor.next_within(self.from, latest) {
            let SharedGram { start, place, .. } = shared;
            let ngram = Match { start, end: start + n, needle: 0 };
            self.from = match want {
                Want::Lines => take(ngram),
                Want::Distinct | Want::Overlapping if self.unit == Unit::Needle => {
                    self.give_needles(shared, ngram, take)
                }
                Want::Distinct => take(Match { needle: place, ..ngram }),
                Want::Overlapping => take(Match { needle: keys.needle_at(place), ..ngram }),
                Want::Needles | Want::Groups => {
                    self.give_needles(shared, self.widened(ngram), take)
                }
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
        let (end, needle) = (last + self.index.n(), self.request.keys.needle_at(place));
        Match { start: first.start, end, needle }
    }

    /// Gives `found` once for each needle that has the n-gram where `first` starts.
    fn give_needles(&mut self, first: SharedGram, found: Match, take: &mut Take) -> usize {
        let (Request { keys, text, want, repeats, .. }, named) = (self.request, &mut self.named);
        named.needles.clear();
        let others = std::iter::from_fn(|| self.cursor.next_within(first.start, first.start));
        for SharedGram { start, place, is_crowded } in [first].into_iter().chain(others) {
            named.needles.push(keys.needle_at(place));
            if !is_crowded {
                continue;
            }
            if start >= named.next_line {
                (named.next_line, named.groups) = (keys.next_line(text, start), HashSet::new());
            }
            let groups = self.index.groups(keys, repeats);
            let number = groups.at(place);
            match &groups.members[number] {
                _ if want != Want::Overlapping && !named.groups.insert(number) => {}
                ids if want == Want::Groups
                    && ids.len() > FEW
                    && self.request.own_needle.is_none() =>
                {
                    named.needles.push(keys.count() + number);
                }
                ids => named.needles.extend(ids.iter().map(|&id| id as usize)),
            }
        }
        named.needles.sort_unstable();
        named.needles.dedup();
        let mut from = self.from;
        for &needle in &named.needles {
            if from <= found.start && self.request.may_name(needle) {
                from = take(Match { needle, ..found });
            }
        }
        from
    }

    fn splits(&self, at: usize) -> bool {
        self.is_utf8 && splits_character(self.request.text, at)
    }

    fn widened(&self, found: Match) -> Match {
        let start = (self.from..=found.start).rfind(|&at| !self.splits(at)).unwrap_or(self.from);
        let end = (found.end..self.request.len()).find(|&at| !self.splits(at));
        Match { start, end: end.unwrap_or(self.request.len()), ..found }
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
