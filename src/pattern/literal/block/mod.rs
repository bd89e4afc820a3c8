//! Finding the matches that start in one block of text.

mod bands;
mod edges;
mod folded;
mod units;

use crate::arch::{Bitmap, keep_passing};
use crate::engine::Match;
use crate::engine::index::{Layout, SHORT_LIST};
use crate::engine::scan::{Confirmer, Counts};
use crate::engine::sieve::Marks;
use crate::pattern::literal::Literals;
use crate::pattern::literal::strategy::{Effort, SieveInUse};
use crate::pattern::{Boundary, Options};
#[cfg(feature = "search")]
use crate::text::LineEnds;
use crate::text::case::{Folder, Folding, MOST_SHRINKAGE};
use crate::text::utf8::splits_character;
use std::ops::Range;

/// The text on each side of a match that boundaries may look at, with room for folding to shrink it.
pub const MARGIN: usize = 16;

/// Matches that cost more than this, in bytes compared, are too many to hold at once.
const MOST_WORK: usize = 1 << 26;

/// One thread's working memory for blocks.
#[derive(Default)]
pub struct BlockScratch {
    pub confirmer: Confirmer,
    pub bands: Vec<BandState>,
    /// The caller skips the rest of a line after its first match, whichever needle that is.
    pub wants_lines: bool,
    marks: Marks,
    /// The positions in lines that have no match yet.
    open: Bitmap,
    spans: Vec<Range<usize>>,
    folder: Folder,
}

#[derive(Clone, Default)]
pub struct BandState {
    pub counts: Counts,
    pub sieve: SieveInUse,
}

impl Literals {
    /// How many bytes past a position decide what matches there.
    pub fn lookahead(&self) -> usize {
        let shrinkage = if self.options.folding() == Folding::Unicode { MOST_SHRINKAGE } else { 1 };
        self.index.longest() * shrinkage + MARGIN
    }

    /// Leaves the matches that start in `block` in the confirmer, in any order. Returns false if it
    /// gave up.
    pub(super) fn search_block(
        &self,
        text: &[u8],
        block: Range<usize>,
        mut effort: Effort,
        scratch: &mut BlockScratch,
    ) -> bool {
        scratch.confirmer.reset(if effort == Effort::All { usize::MAX } else { MOST_WORK });
        scratch.bands.resize(self.index.bands.len(), BandState::default());
        let may_cut = self.may_cut_characters();
        if may_cut && effort == Effort::OneInEachLine {
            effort = Effort::AllOrGiveUp;
        }
        match self.options.folding() {
            Folding::None => self.search_bands(text, block, effort, scratch),
            _ => self.search_folded(text, block, effort, scratch),
        }
        if scratch.confirmer.gave_up() {
            return false;
        }
        let found = &mut scratch.confirmer.found;
        if may_cut {
            found.retain(|found| {
                !splits_character(text, found.start) && !splits_character(text, found.end)
            });
        }
        true
    }

    /// Sorts the block's matches by start; unless lines are wanted, then longest first, then by id.
    pub(super) fn sort_matches(&self, scratch: &mut BlockScratch) {
        let found = &mut scratch.confirmer.found;
        if !found.is_sorted_by(|a, b| a.start < b.start) {
            found.sort_unstable_by_key(|found| found.start);
            if !scratch.wants_lines && !found.is_sorted_by(|a, b| a.start < b.start) {
                found
                    .chunk_by_mut(|a, b| a.start == b.start)
                    .filter(|ties| ties.len() > 1)
                    .for_each(|ties| ties.sort_unstable_by_key(Match::order));
                self.drop_repeats(found);
            }
        }
    }

    /// How many lines of `block` the matches start in. None of them may start at a line end.
    #[cfg(feature = "search")]
    pub(super) fn lines_with_matches(
        &self,
        text: &[u8],
        block: Range<usize>,
        line_ends: LineEnds,
        BlockScratch { confirmer, marks, open: lines, .. }: &mut BlockScratch,
    ) -> usize {
        let (cpu, Marks { bits: starts, other_bits: firsts, .. }) = (self.options.cpu, marks);
        line_ends.mark_others(cpu, &text[block.clone()], lines);
        starts.clear(block.len());
        confirmer.found.iter().for_each(|found| starts.insert(found.start - block.start));
        firsts.take_firsts(cpu, starts, lines);
        firsts.count(cpu)
    }

    /// Whether matches that cut a character must be dropped. Only a needle that is not UTF-8 can.
    fn may_cut_characters(&self) -> bool {
        let Options { unicode, whole_characters, ignore_case, .. } = self.options;
        unicode && (whole_characters || ignore_case) && self.needles.contents.invalid_utf8
    }

    /// Whether wherever a needle's bytes stand, it matches.
    pub(super) fn keeps_every_occurrence(&self) -> bool {
        self.options.boundary == Boundary::None
            && !self.needles.contents.nul
            && !self.may_cut_characters()
    }

    /// Drops those matches from number `from` on that the boundary forbids.
    fn keep_bounded(&self, text: &[u8], found: &mut Vec<Match>, from: usize) {
        let is_bounded_already =
            self.index.layout == Layout::Whole || self.options.boundary == Boundary::None;
        if !is_bounded_already || self.needles.contents.nul {
            let (boundary, has_nul) = (self.options.boundary, self.needles.contents.nul);
            let kept = keep_passing(
                &mut found[from..],
                #[inline(always)]
                |found| {
                    !has_nul && boundary.surely_allows(text, found.range())
                        || self.is_bounded(text, found)
                },
            );
            found.truncate(from + kept);
        }
    }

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
