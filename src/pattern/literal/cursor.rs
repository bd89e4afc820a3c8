//! Walking through a text's matches, a block at a time.

use super::Literals;
use super::block::{BlockScratch, Effort};
use crate::engine::Match;
use crate::text::LineEnds;
use std::ops::Range;

/// One vector: a smaller block would cost no less.
const SHORTEST_REACH: usize = 32;

/// Blocks grow while they hold no more than this many matches for each one that is taken, and
/// shrink past twice as many. A skipped line spares whole blocks, but a skipped match seldom does:
/// a text's commonest words nest about ten deep, and small blocks would only add their own cost.
const LEAN_FOR_LINES: usize = 3;
const LEAN_FOR_MATCHES: usize = 32;

/// Once lines have proved full of matches, they are taken to be for this many blocks.
const DENSE_BLOCKS: usize = 128;

/// Finding one match's line end costs about as much as marking all those in this many bytes.
const BYTES_FOR_A_LINE_END: usize = 384;

/// A position in the matches of one text, and the memory to find more. It can be reused.
#[derive(Default)]
pub struct Cursor {
    scratch: BlockScratch,
    unsearched: Range<usize>,
    /// The next match of the current block.
    next: usize,
    /// How many of the block's matches the caller took.
    taken: usize,
    /// The size of the next block.
    reach: usize,
    /// For how many more blocks lines are taken to be full of matches.
    dense_blocks: usize,
}

impl Cursor {
    /// Starts on the matches that begin in `range`. The text around it still counts.
    pub fn start(&mut self, range: Range<usize>) {
        self.scratch.confirmer.found.clear();
        (self.unsearched, self.next, self.taken) = (range, 0, 0);
    }

    /// Says whether the caller skips the rest of a line after its first match.
    pub fn want_lines(&mut self, wants_lines: bool) {
        self.scratch.wants_lines = wants_lines;
    }

    /// The next match that starts at `from` or later: by start, longest first, then by id.
    #[inline]
    pub fn next(&mut self, matcher: &Literals, text: &[u8], from: usize) -> Option<Match> {
        loop {
            while let Some(&found) = self.scratch.confirmer.found.get(self.next) {
                self.next += 1;
                if found.start >= from {
                    self.taken += 1;
                    return Some(found);
                }
            }
            self.unsearched.start = self.unsearched.start.max(from);
            if self.unsearched.is_empty() {
                return None;
            }
            self.search_next_block(matcher, text);
            matcher.sort_matches(&mut self.scratch);
        }
    }

    /// How many lines have any of the matches, none of which may start at a line end. Where they
    /// are many, they are neither sorted nor looked at one by one, which makes a count of the
    /// lines with common words 1.4 to 1.7 times as fast in English and Russian.
    pub fn count_lines(&mut self, matcher: &Literals, text: &[u8], line_ends: LineEnds) -> u64 {
        let (mut count, mut next_line) = (0, 0);
        while !self.unsearched.is_empty() {
            let block = self.search_next_block(matcher, text);
            let found = &self.scratch.confirmer.found;
            let (first, last) = found.iter().fold((usize::MAX, 0), |(first, last), found| {
                (first.min(found.start), last.max(found.start))
            });
            // A line's content may start past the block, behind a byte-order mark.
            if found.len() * BYTES_FOR_A_LINE_END > block.len()
                && block.start <= first
                && last < block.end
            {
                next_line = line_ends.next_start(text, last);
                self.taken = matcher.lines_with_matches(text, block, line_ends, &mut self.scratch);
            } else {
                matcher.sort_matches(&mut self.scratch);
                for found in &self.scratch.confirmer.found {
                    if found.start >= next_line {
                        next_line = line_ends.next_start(text, found.start);
                        self.taken += 1;
                    }
                }
            }
            count += self.taken as u64;
            self.unsearched.start = self.unsearched.start.max(next_line);
        }
        count
    }

    /// Big blocks keep each stage's loop tight. Where the caller skips most matches, they are made
    /// smaller, or if it is lines that it wants, searched for one match in each.
    fn search_next_block(&mut self, matcher: &Literals, text: &[u8]) -> Range<usize> {
        // Rolling a long window starts afresh in each block, so blocks grow with the needles.
        let longest =
            matcher.options.sizes.longest_block.max((matcher.index.longest() / 4).min(4 << 20));
        let shortest = SHORTEST_REACH.min(longest);
        let found = self.scratch.confirmer.found.len();
        let lean =
            self.taken * if self.scratch.wants_lines { LEAN_FOR_LINES } else { LEAN_FOR_MATCHES };
        let (was_wasteful, was_lean) = (found > 2 * lean, found <= lean);
        self.dense_blocks = match self.dense_blocks {
            0 if self.scratch.wants_lines && !was_lean => DENSE_BLOCKS,
            left if self.scratch.wants_lines && found > 0 => left.saturating_sub(1),
            left if self.scratch.wants_lines => left.saturating_sub(DENSE_BLOCKS / 8),
            _ => 0,
        };
        self.reach = match self.reach {
            0 => 1024,
            reach if was_wasteful => reach / 2,
            reach if was_lean => reach + reach / 2,
            reach => reach,
        };
        loop {
            self.reach = self.reach.clamp(shortest, longest);
            let block =
                self.unsearched.start..self.unsearched.end.min(self.unsearched.start + self.reach);
            let effort = match self.dense_blocks {
                _ if self.reach == shortest => Effort::All,
                0 => Effort::AllOrGiveUp,
                _ => Effort::OneInEachLine,
            };
            if matcher.search_block(text, block.clone(), effort, &mut self.scratch) {
                (self.unsearched.start, self.next, self.taken) = (block.end, 0, 0);
                return block;
            }
            self.reach /= 16;
        }
    }

    /// How often it has asked a table so far.
    pub(super) fn lookups(&self) -> usize {
        self.scratch.bands.iter().map(|band| band.counts.steps as usize).sum()
    }
}
