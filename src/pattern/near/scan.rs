//! The search of some lines, a block at a time.

use super::align::{Alignment, Distances};
use super::candidates::{Candidate, Settle, Starts};
use super::choice::{Pending, Stretch};
use super::filter::FilterScratch;
use super::index::Index;
use super::symbols::{SymbolScratch, Window};
use crate::engine::Match;
use crate::pattern::excepted::{is_excepted, overlaps_excepted};
use crate::pattern::{Scan, Take, Want};
use crate::text::utf8::splits_character;
use std::ops::Range;

/// A block with more possible starts is searched again in smaller parts, which bounds memory.
const MOST_STARTS: usize = 1 << 20;

/// Within a block, matches are handed over each time that so many more stretches are pending.
const MOST_PENDING: usize = 1 << 12;

#[derive(Default)]
pub struct PassScratch {
    symbols: SymbolScratch,
    filter: FilterScratch,
    starts: Vec<Candidate>,
    distances: Distances,
    pending: Pending,
}

pub struct Pass<'a, 't> {
    index: &'a Index,
    /// It ends with the last line to search.
    text: &'a [u8],
    want: Want,
    excepted: &'a [Range<usize>],
    own_needle: Option<usize>,
    take: &'a mut Take<'t>,
    /// The first position that the caller still cares about.
    from: usize,
}

impl<'a, 't> Pass<'a, 't> {
    pub fn new(index: &'a Index, scan: Scan<'a>, take: &'a mut Take<'t>) -> Self {
        let Scan { text, start, end, want, excepted, own_needle } = scan;
        Self { index, text: &text[..end], want, excepted, own_needle, take, from: start }
    }

    pub fn run(mut self, scratch: &mut PassScratch) {
        // What follows a block is read twice, so blocks grow with the needles.
        let usual = self.index.options.sizes.longest_block.max(self.index.reach());
        let (mut start, mut size) = (self.from, usual);
        scratch.pending.stretches.clear();
        while start.max(self.from) < self.text.len() {
            start = start.max(self.from);
            match self.search_block(start, size, scratch) {
                Some(end) => (start, size) = (end, usual.min(2 * size)),
                None => size = size.div_ceil(16),
            }
        }
        self.settle(usize::MAX, &mut scratch.pending);
    }

    /// Where a block of about `size` bytes ends, and where its window does.
    fn ends(&self, start: usize, size: usize) -> (usize, usize) {
        let (text, options) = (self.text, &self.index.options);
        let whole = |mut at: usize| {
            while options.unicode && splits_character(text, at) {
                at += 1;
            }
            at.min(text.len())
        };
        let end = whole(start + size);
        let farthest = whole(end + self.index.reach());
        (end, options.line_ends.end_of(&text[..farthest], end))
    }

    /// Finds the stretches that start in a block, and returns its end. `None` if it must be smaller.
    fn search_block(
        &mut self,
        base: usize,
        size: usize,
        scratch: &mut PassScratch,
    ) -> Option<usize> {
        let PassScratch { symbols, filter, starts, distances, pending } = scratch;
        let (Index { reading, spellings, filters, options, .. }, text) = (self.index, self.text);
        let (end, window_end) = self.ends(base, size);
        let symbols = reading.symbols(&text[base..window_end], symbols);
        let window = &Window { len: symbols.count_before(end - base), symbols, text, base };
        let Self { index, excepted, own_needle, .. } = *self;
        let confirmer = Confirmer { index, window, excepted, own_needle };
        let settle: &mut Settle = &mut |candidate| {
            confirmer.confirm(candidate, distances, &mut pending.stretches);
            pending.stretches.drain(..).next()?;
            let at = candidate.start as usize;
            Some(options.line_ends.line_at(window.symbols.lines, 0, at..at))
        };
        let most = if size > 1 { MOST_STARTS } else { usize::MAX };
        let settle = (self.want == Want::Lines).then_some(settle);
        let mut found = Starts::new(starts, window.len, most, settle);
        filters.iter().for_each(|own| own.find(spellings, window, options, filter, &mut found));
        found.finish().then_some(())?;
        let mut due = MOST_PENDING;
        for &candidate in &*starts {
            let start = window.offset(candidate.start as usize);
            if start < self.from {
                continue;
            }
            confirmer.confirm(candidate, distances, &mut pending.stretches);
            if self.want == Want::Lines {
                if let Some(stretch) = pending.stretches.drain(..).next() {
                    self.from = (self.take)(stretch.found);
                }
            } else if pending.stretches.len() >= due {
                self.settle(start, pending);
                due = 2 * pending.stretches.len() + MOST_PENDING;
            }
        }
        self.settle(end, pending);
        Some(end)
    }

    /// Hands over the matches that no stretch from `frontier` on can change. A stretch loses only to
    /// a closer one or an earlier one, so its fate depends on a chain of no more than K later ones.
    fn settle(&mut self, frontier: usize, pending: &mut Pending) {
        let limit = frontier.saturating_sub((self.index.loosest().most + 1) * self.index.reach());
        for &found in pending.settle(self.want, limit) {
            if found.start >= self.from {
                self.from = (self.take)(found);
            }
        }
    }
}

/// Works out the stretches that start at a candidate.
struct Confirmer<'a> {
    index: &'a Index,
    window: &'a Window<'a>,
    excepted: &'a [Range<usize>],
    own_needle: Option<usize>,
}

impl Confirmer<'_> {
    /// Adds them, but for those that are padded at their end, or excepted.
    fn confirm(
        &self,
        candidate: Candidate,
        distances: &mut Distances,
        stretches: &mut Vec<Stretch>,
    ) {
        let (first, mut last) = (candidate.start as usize, None);
        let needle = self.index.spellings.needle_of(candidate.spelling as usize);
        if self.own_needle == Some(needle) || !self.may_start(first) {
            return;
        }
        for stretch in self.stretches(first, candidate.spelling as usize, distances) {
            if last.is_none_or(|last| !stretch.pads(&last)) && self.may_end(stretch) {
                last = Some(stretch);
                if !overlaps_excepted(self.excepted, stretch.found.range())
                    || !self.is_excepted(first, stretch)
                {
                    stretches.push(stretch);
                }
            }
        }
    }

    #[inline]
    fn may_start(&self, first: usize) -> bool {
        self.index.edges.may_start(self.window.text, self.window.offset(first))
    }

    #[inline]
    fn may_end(&self, stretch: Stretch) -> bool {
        self.index.edges.may_end(self.window.text, stretch.found.range())
    }

    /// The near stretches of `spelling` from symbol `first` on, shortest first, whatever their ends.
    #[inline]
    fn stretches(
        &self,
        first: usize,
        spelling: usize,
        distances: &mut Distances,
    ) -> impl Iterator<Item = Stretch> {
        let (Index { spellings, edges, .. }, window) = (self.index, self.window);
        let (own, nearness) = (spellings.get(spelling), self.index.nearness_of(spelling));
        let room = edges.room(window.symbols.lines, first, own, own.len() + nearness.slack());
        let (start, needle) = (window.offset(first), spellings.needle_of(spelling));
        let alignment = Alignment::new(nearness, (spellings, spelling), &window.symbols, room);
        alignment.stretches(distances).map(move |(len, distance)| {
            let found = Match { start, end: window.offset(first + len), needle };
            Stretch { found, len: len as u32, distance: distance as u32 }
        })
    }

    /// Whether `stretch`, which starts at symbol `first`, lies within an exception or only pads a
    /// stretch that does. Otherwise an excepted `colour` would be found again with the blank before it.
    fn is_excepted(&self, first: usize, stretch: Stretch) -> bool {
        let (&Self { window, excepted, .. }, end) = (self, first + stretch.len as usize);
        let is_excepted_part = |part: Stretch| {
            part.found.end <= stretch.found.end
                && stretch.pads(&part)
                && self.may_end(part)
                && is_excepted(excepted, part.found.range())
        };
        // Each symbol of padding costs an edit, so a part holds at least these symbols.
        let padding = stretch.distance.min(stretch.len - 1) as usize;
        let core =
            |start: usize| window.offset(start)..window.offset(end - (first + padding - start));
        let mut starts = (first..=first + padding)
            .filter(|&start| is_excepted(excepted, core(start)) && self.may_start(start));
        is_excepted(excepted, stretch.found.range())
            || starts.any(|start| {
                let distances = &mut Distances::default();
                let mut spellings = self.index.spellings.of_needle(stretch.found.needle);
                spellings.any(|own| self.stretches(start, own, distances).any(is_excepted_part))
            })
    }
}
