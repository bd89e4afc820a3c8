//! The ways to ask a [`SnippetIndex`] for a text's matches.

use super::grams::BLOCK;
use super::{BANDS_FROM, SnippetIndex, keys};
use crate::arch::set_bits;
use crate::engine::Match;
use crate::pattern::literal::Literals;
use crate::pattern::{Boundary, Options};
use crate::text::Offsets;
use crate::text::case::{Folder, Folding};
use std::cell::RefCell;

/// The leftmost-longest matches, each after the last, in a text that needs no more folding.
pub struct Leftmost<'a> {
    index: &'a SnippetIndex,
    literals: &'a Literals,
    text: &'a [u8],
    /// Where the block that is marked ends.
    marked: usize,
    /// For each band, the positions in that block where its needles may start.
    marks: [u64; BANDS_FROM.len()],
    /// Those of all bands that have not been tried or passed.
    untried: u64,
}

impl Leftmost<'_> {
    /// The next position where a needle may start and a match may, and a bit for each band that
    /// marked it.
    #[inline(always)]
    fn next_start(&mut self) -> Option<(usize, u32)> {
        let options = &self.literals.options;
        loop {
            while self.untried == 0 {
                let rest = self.text.get(self.marked..).filter(|rest| !rest.is_empty())?;
                for (marks, band) in self.marks.iter_mut().zip(&self.index.bands) {
                    *marks = band.filter.mark(options.cpu, rest);
                    self.untried |= *marks;
                }
                self.marked += BLOCK;
            }
            let place = self.untried.trailing_zeros() as usize;
            self.untried &= self.untried - 1;
            let start = self.marked - BLOCK + place;
            if self.allows_start(start) {
                let bands =
                    self.marks.iter().rev().fold(0, |bits, marks| 2 * bits + (marks >> place & 1));
                return Some((start, bands as u32));
            }
        }
    }

    /// Passes over the positions before `end`.
    #[inline]
    fn skip_to(&mut self, end: usize) {
        self.untried &= u64::MAX.unbounded_shl((end + BLOCK - self.marked) as u32);
        self.marked = self.marked.max(end);
    }

    /// Gives `found` the matches of one band at `start`, shortest first.
    #[inline(always)]
    fn walk(&self, band: usize, start: usize, mut found: impl FnMut(Match)) {
        let (options, root) = (&self.literals.options, self.index.bands[band].root);
        self.index.trie.walk(
            keys(self.literals),
            root,
            self.text,
            start,
            #[inline(always)]
            |needle, end| {
                if options.boundary == Boundary::None
                    || options.boundary.allows_end(self.text, end, options.unicode)
                {
                    found(Match { start, end, needle });
                }
            },
        );
    }

    #[inline(always)]
    fn next_match(&mut self) -> Option<Match> {
        while let Some((start, mut bands)) = self.next_start() {
            while bands != 0 {
                let mut longest = None;
                self.walk(bands.trailing_zeros() as usize, start, |found| longest = Some(found));
                if let Some(found) = longest {
                    self.skip_to(found.end);
                    return longest;
                }
                bands &= bands - 1;
            }
        }
        None
    }

    /// Whether there is any match. Short needles are the likeliest, so their bands are asked first.
    #[inline(always)]
    fn has_any(&self) -> bool {
        let options = &self.literals.options;
        for first in (0..self.text.len()).step_by(BLOCK) {
            for (number, band) in self.index.bands.iter().enumerate().rev() {
                for start in set_bits(band.filter.mark(options.cpu, &self.text[first..])) {
                    let mut is_found = false;
                    if self.allows_start(first + start) {
                        self.walk(number, first + start, |_| is_found = true);
                    }
                    if is_found {
                        return true;
                    }
                }
            }
        }
        false
    }

    #[inline]
    fn allows_start(&self, start: usize) -> bool {
        let Options { boundary, unicode, .. } = self.literals.options;
        boundary == Boundary::None || boundary.allows_start(self.text, start, unicode)
    }

    /// Every occurrence instead: by start, longest first, then by id.
    fn into_overlapping(mut self) -> Vec<Match> {
        let mut all = Vec::new();
        while let Some((start, bands)) = self.next_start() {
            let first_here = all.len();
            for band in (0..self.index.bands.len()).rev().filter(|band| bands >> band & 1 == 1) {
                self.walk(band, start, |found| {
                    let others = self.index.trie.other_spellings(found.needle).rev();
                    all.extend(others.map(|needle| Match { needle, ..found }));
                    all.push(found);
                });
            }
            all[first_here..].reverse();
        }
        all
    }
}

impl Iterator for Leftmost<'_> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        self.literals.options.cpu.boost(
            #[inline(always)]
            || self.next_match(),
        )
    }

    /// Enters the kernel once for all matches.
    #[inline]
    fn fold<T, F: FnMut(T, Match) -> T>(mut self, mut folded: T, mut step: F) -> T {
        self.literals.options.cpu.boost(
            #[inline(always)]
            || {
                while let Some(found) = self.next_match() {
                    folded = step(folded, found);
                }
                folded
            },
        )
    }
}

impl SnippetIndex {
    /// The matches in `text`, which is folded already if case is ignored.
    #[inline]
    pub fn leftmost<'a>(&'a self, literals: &'a Literals, text: &'a [u8]) -> Leftmost<'a> {
        Leftmost { index: self, literals, text, marked: 0, marks: [0; _], untried: 0 }
    }

    /// Whether any short `text` has a match.
    #[inline]
    pub fn is_match(&self, literals: &Literals, text: &[u8]) -> bool {
        let has_any = |text: &[u8]| {
            literals.options.cpu.boost(
                #[inline(always)]
                || self.leftmost(literals, text).has_any(),
            )
        };
        if literals.options.folding() == Folding::None {
            return has_any(text);
        }
        with_folded(literals, text, |text, _| has_any(text))
    }

    /// The first match in any short `text`.
    #[inline]
    pub fn first(&self, literals: &Literals, text: &[u8]) -> Option<Match> {
        if literals.options.folding() == Folding::None {
            return self.leftmost(literals, text).next();
        }
        with_folded(literals, text, |text, offsets| {
            self.leftmost(literals, text).next().map(|found| unfold(offsets, found))
        })
    }

    /// The leftmost-longest matches in a short `text` whose case is ignored.
    pub fn leftmost_folding(&self, literals: &Literals, text: &[u8]) -> Vec<Match> {
        with_folded(literals, text, |text, offsets| {
            self.leftmost(literals, text).map(|found| unfold(offsets, found)).collect()
        })
    }

    /// Every occurrence in any short `text`.
    pub fn overlapping(&self, literals: &Literals, text: &[u8]) -> Vec<Match> {
        if literals.options.folding() == Folding::None {
            return self.leftmost(literals, text).into_overlapping();
        }
        with_folded(literals, text, |text, offsets| {
            let all = self.leftmost(literals, text).into_overlapping();
            all.into_iter().map(|found| unfold(offsets, found)).collect()
        })
    }
}

/// Calls `search` with `text` folded, in memory that the thread keeps.
fn with_folded<T>(literals: &Literals, text: &[u8], search: impl Fn(&[u8], &Offsets) -> T) -> T {
    thread_local!(static KEPT: RefCell<Folder> = RefCell::default());
    let fold_with = |folder: &mut Folder| {
        let (text, offsets) = folder.fold(literals.options.folding(), literals.options.cpu, text);
        search(text, offsets)
    };
    // A thread that is ending may have dropped its memory already.
    KEPT.try_with(|kept| fold_with(&mut kept.borrow_mut()))
        .unwrap_or_else(|_| fold_with(&mut Default::default()))
}

fn unfold(offsets: &Offsets, found: Match) -> Match {
    Match { start: offsets.origin(found.start), end: offsets.origin(found.end), ..found }
}
