//! The search of some lines, a block at a time.

use super::align::{Alignment, Distances};
use super::choice::{Pending, Stretch};
use super::filter::FilterMemory;
use super::symbols::{SymbolMemory, Symbols};
use super::{Candidate, Near};
use crate::engine::Match;
use crate::pattern::except::{is_excepted, overlaps_excepted};
use crate::pattern::{Boundary, Take, Want};
use crate::text::BYTE_ORDER_MARK;
use crate::text::utf8::splits_character;
use std::ops::Range;

/// A block with more possible starts is searched again in smaller parts, which bounds memory.
const MOST_STARTS: usize = 1 << 20;

/// Within a block, matches are handed over each time that so many more stretches are pending.
const MOST_PENDING: usize = 1 << 12;

#[derive(Default)]
pub struct Memory {
    symbols: SymbolMemory,
    filter: FilterMemory,
    distances: Distances,
    pending: Pending,
}

pub struct Pass<'a, 't> {
    pub near: &'a Near,
    /// It ends with the last line to search.
    pub text: &'a [u8],
    pub want: Want,
    pub excepted: &'a [Range<usize>],
    pub take: &'a mut Take<'t>,
    /// The first position that the caller still cares about.
    pub from: usize,
}

/// The symbols of a block, and of as much after it as a stretch can reach.
struct Window<'a> {
    symbols: Symbols<'a>,
    /// Where it starts in the text.
    base: usize,
}

impl Pass<'_, '_> {
    pub fn run(mut self, memory: &mut Memory) {
        let usual = self.near.block_size();
        let (mut start, mut size) = (self.from, usual);
        memory.pending.stretches.clear();
        while start.max(self.from) < self.text.len() {
            start = start.max(self.from);
            match self.search_block(start, size, memory) {
                Some(end) => (start, size) = (end, usual.min(2 * size)),
                None => size = size.div_ceil(16),
            }
        }
        self.settle(usize::MAX, &mut memory.pending);
    }

    /// Where a block of about `size` bytes ends, and where its window does.
    fn ends(&self, start: usize, size: usize) -> (usize, usize) {
        let text = self.text;
        let whole = |mut at: usize| {
            while self.near.options.unicode && splits_character(text, at) {
                at += 1;
            }
            at.min(text.len())
        };
        let end = whole(start + size);
        let farthest = whole(end + self.near.reach());
        (end, self.near.options.line_ends.end_of(&text[..farthest], end))
    }

    /// Finds the stretches that start in a block, and returns its end. `None` if it must be smaller.
    fn search_block(&mut self, base: usize, size: usize, memory: &mut Memory) -> Option<usize> {
        let Memory { symbols, filter, distances, pending } = memory;
        let (near, (end, window_end)) = (self.near, self.ends(base, size));
        let symbols = near.reading.symbols(&self.text[base..window_end], symbols);
        let len = symbols.count_before(end - base);
        let most = if size > 1 { MOST_STARTS } else { usize::MAX };
        near.filter.find(&near.spellings, (symbols.bytes, len), most, filter).then_some(())?;
        let (window, mut due) = (Window { symbols, base }, MOST_PENDING);
        for &candidate in &filter.starts {
            let start = base + window.symbols.offset(candidate.start as usize);
            if start < self.from || !self.may_start(start) {
                continue;
            }
            self.confirm(&window, candidate, distances, &mut pending.stretches);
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
        let limit = frontier.saturating_sub((self.near.nearness.most + 1) * self.near.reach());
        for &found in pending.settle(self.want, limit) {
            if found.start >= self.from {
                self.from = (self.take)(found);
            }
        }
    }

    #[inline]
    fn may_start(&self, at: usize) -> bool {
        let (text, options) = (self.text, &self.near.options);
        let starts_line = |at: usize| !options.line_ends.is_unfinished(&text[..at]);
        let has_mark = |back: usize| {
            let start = at.checked_sub(back).filter(|&start| starts_line(start));
            start.is_some_and(|start| text[start..].starts_with(BYTE_ORDER_MARK))
        };
        if self.near.trims_lines && text[at] >= 0x80 && (0..BYTE_ORDER_MARK.len()).any(has_mark) {
            return false;
        }
        match options.boundary {
            Boundary::Line => {
                starts_line(at) || options.line_ends.lenient && has_mark(BYTE_ORDER_MARK.len())
            }
            boundary => boundary.allows_start(text, at, options.unicode),
        }
    }

    #[inline]
    fn may_end(&self, found: Match) -> bool {
        let options = &self.near.options;
        match options.boundary {
            Boundary::Line => options.line_ends.is_line(self.text, found.range()),
            boundary => boundary.allows_end(self.text, found.end, options.unicode),
        }
    }

    /// The symbols from `start` on that a stretch of up to `len` may have.
    #[inline]
    fn room(&self, lines: &[u8], start: usize, len: usize) -> Range<usize> {
        // One more is looked at, because only a CR at the very end of a line is trimmed.
        let visible = &lines[..lines.len().min(start + len + 1)];
        let end = self.near.options.line_ends.end_of(visible, start);
        let is_trimmed = self.near.trims_lines && lines[start..end].ends_with(b"\r");
        start..end - usize::from(is_trimmed)
    }

    /// Adds the stretches that start at `candidate`, but for those that are padded at their end, or
    /// excepted.
    fn confirm(
        &self,
        window: &Window,
        candidate: Candidate,
        distances: &mut Distances,
        stretches: &mut Vec<Stretch>,
    ) {
        let (first, mut last) = (candidate.start as usize, None);
        for stretch in self.stretches(window, first, candidate.spelling as usize, distances) {
            if last.is_none_or(|last| !stretch.pads(&last)) && self.may_end(stretch.found) {
                last = Some(stretch);
                if !overlaps_excepted(self.excepted, stretch.found.range())
                    || !self.is_excepted(window, first, stretch)
                {
                    stretches.push(stretch);
                }
            }
        }
    }

    /// The near stretches of `spelling` from symbol `first` on, shortest first, whatever their ends.
    #[inline]
    fn stretches(
        &self,
        Window { symbols, base }: &Window,
        first: usize,
        spelling: usize,
        distances: &mut Distances,
    ) -> impl Iterator<Item = Stretch> {
        let Near { spellings, nearness, .. } = self.near;
        let room =
            self.room(symbols.lines, first, spellings.get(spelling).len() + nearness.slack());
        let (start, needle) = (base + symbols.offset(first), spellings.needle_of(spelling));
        let alignment = Alignment::new(*nearness, (spellings, spelling), symbols, room);
        alignment.stretches(distances).map(move |(len, distance)| {
            let found = Match { start, end: base + symbols.offset(first + len), needle };
            Stretch { found, len: len as u32, distance: distance as u32 }
        })
    }

    /// Whether `stretch`, which starts at symbol `first`, lies within an exception or only pads a
    /// stretch that does. Otherwise an excepted `colour` would be found again with the blank before it.
    fn is_excepted(&self, window: &Window, first: usize, stretch: Stretch) -> bool {
        let distances = &mut Distances::default();
        let is_excepted_part = |part: Stretch| {
            part.found.end <= stretch.found.end
                && stretch.pads(&part)
                && self.may_end(part.found)
                && is_excepted(self.excepted, part.found.range())
        };
        let padding = stretch.distance.min(stretch.len - 1) as usize;
        (first..=first + padding).any(|first| {
            self.may_start(window.base + window.symbols.offset(first))
                && self.near.spellings.of_needle(stretch.found.needle).any(|spelling| {
                    self.stretches(window, first, spelling, distances).any(is_excepted_part)
                })
        })
    }
}
