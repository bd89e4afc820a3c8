//! Finding the matches that start in one block of text.

mod bands;
mod folded;
mod units;

use crate::arch::Bitmap;
use crate::engine::Match;
use crate::engine::index::{Confirmer, Counts, Layout, SHORT_LIST};
use crate::engine::sieve::Sifted;
use crate::pattern::Boundary;
use crate::pattern::literal::Literals;
use crate::text::case::{Folder, Folding, MOST_SHRINKAGE};
use crate::text::utf8::splits_character;
use std::ops::Range;

/// The text on each side of a match that boundaries may look at, with room for folding to shrink it.
pub const MARGIN: usize = 16;

/// Up to this length, comparing a lone needle is quicker than hashing it.
const LONGEST_COMPARED_AT_ONCE: usize = 256;

/// How much of a block's matches the caller needs.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    All,
    /// All, unless they are a flood: then the block is given up, to be done again in smaller parts.
    AllOrGiveUp,
    /// At least one in each line that has any, or as `AllOrGiveUp`.
    OneInEachLine,
}

/// One thread's working memory for blocks.
#[derive(Default)]
pub struct BlockScratch {
    pub confirmer: Confirmer,
    pub bands: Vec<BandState>,
    sifted: Sifted,
    /// The positions in lines that have no match yet.
    open: Bitmap,
    spans: Vec<Range<usize>>,
    folder: Folder,
    folded: Vec<u8>,
}

#[derive(Clone, Default)]
pub struct BandState {
    pub counts: Counts,
    /// For how many more blocks its sieve is off.
    pub resting: u8,
}

impl Literals {
    /// How many bytes past a position decide what matches there.
    pub fn lookahead(&self) -> usize {
        let shrinkage = if self.options.folding() == Folding::Unicode { MOST_SHRINKAGE } else { 1 };
        self.index.longest() * shrinkage + MARGIN
    }

    /// Leaves the matches that start in `block` in the confirmer: by start, longest first, then by
    /// id. Returns false if it gave up.
    pub(super) fn search_block(
        &self,
        text: &[u8],
        block: Range<usize>,
        mut effort: Effort,
        scratch: &mut BlockScratch,
    ) -> bool {
        scratch.confirmer.clear();
        scratch.bands.resize(self.index.bands.len(), BandState::default());
        // Only a needle that is not UTF-8 can cut a character.
        let keeps_characters =
            self.options.unicode && (self.options.whole_characters || self.options.ignore_case);
        let may_cut = keeps_characters && self.needles.contents.invalid_utf8;
        if may_cut && effort == Effort::OneInEachLine {
            effort = Effort::AllOrGiveUp;
        }
        match self.options.folding() {
            Folding::None => self.search_bands(text, block, effort, scratch),
            _ if effort != Effort::OneInEachLine
                && self.search_without_folding(text, block.clone(), scratch) => {}
            _ => self.search_folded(text, block, effort, scratch),
        }
        if effort != Effort::All && scratch.confirmer.is_flooded() {
            return false;
        }
        let found = &mut scratch.confirmer.found;
        if may_cut {
            found.retain(|found| {
                !splits_character(text, found.start) && !splits_character(text, found.end)
            });
        }
        if !found.is_sorted_by(|a, b| a.start < b.start) {
            found.sort_by_key(Match::order);
            self.drop_repeats(found);
        }
        true
    }

    /// Drops those matches from number `from` on that the boundary forbids.
    fn keep_bounded(&self, text: &[u8], found: &mut Vec<Match>, from: usize) {
        let is_bounded_already =
            self.index.layout == Layout::Whole || self.options.boundary == Boundary::None;
        if !is_bounded_already || self.needles.contents.nul {
            found.extract_if(from.., |found| !self.is_bounded(text, found)).for_each(drop);
        }
    }

    #[inline]
    fn is_bounded(&self, text: &[u8], found: &Match) -> bool {
        let (unicode, line_ends) = (self.options.unicode, self.options.line_ends);
        // With NUL as the line end, a needle that holds one fits in no line.
        let spans_lines =
            self.needles.contents.nul && line_ends.is_end(0) && text[found.range()].contains(&0);
        !spans_lines
            && match &self.options.boundary {
                Boundary::Line => line_ends.is_line(text, found.range()),
                boundary => {
                    boundary.allows_start(text, found.start, unicode)
                        && boundary.allows_end(text, found.end, unicode)
                }
            }
    }

    /// Drops the matches of needles that repeat an earlier one. Other spellings of it stay.
    fn drop_repeats(&self, found: &mut Vec<Match>) {
        let (spelling, mut kept) = (|found: &Match| self.needles.get(found.needle), 0);
        for index in 0..found.len() {
            let this = found[index];
            // Longer lists lost their repeats when they were built.
            let mut rivals = found[..kept]
                .iter()
                .rev()
                .take(SHORT_LIST)
                .take_while(|other| other.range() == this.range());
            let is_repeat =
                rivals.any(|other| self.folded.is_none() || spelling(other) == spelling(&this));
            found[kept] = this;
            kept += usize::from(!is_repeat);
        }
        found.truncate(kept);
    }
}
