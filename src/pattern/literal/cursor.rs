//! Walking through a text's matches, a block at a time.

use super::Literals;
use super::block::{BlockScratch, Effort};
use crate::engine::Match;
use std::ops::Range;

/// One vector: a smaller block would cost no less.
const SHORTEST_REACH: usize = 32;

/// Once lines have proved full of matches, they are taken to be for this many blocks.
const DENSE_BLOCKS: usize = 256;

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
    /// The caller skips the rest of a line after its first match.
    pub wants_lines: bool,
    /// For how many more blocks lines are taken to be full of matches.
    dense_blocks: usize,
}

impl Cursor {
    /// Starts on the matches that begin in `range`. The text around it still counts.
    pub fn start(&mut self, range: Range<usize>) {
        self.scratch.confirmer.found.clear();
        (self.unsearched, self.next, self.taken) = (range, 0, 0);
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
        }
    }

    /// Big blocks keep each stage's loop tight. Where the caller skips most matches, they are made
    /// smaller, or if it is lines that it wants, searched for one match in each.
    fn search_next_block(&mut self, matcher: &Literals, text: &[u8]) {
        // Rolling a long window starts afresh in each block, so blocks grow with the needles.
        let longest = matcher.options.sizes.block.max((matcher.index.longest() / 4).min(4 << 20));
        let shortest = SHORTEST_REACH.min(longest);
        let found = self.scratch.confirmer.found.len();
        let (was_wasteful, was_lean) = (found > 6 * self.taken, found <= 3 * self.taken);
        self.dense_blocks = match self.dense_blocks {
            0 if self.wants_lines && !was_lean => DENSE_BLOCKS,
            left if self.wants_lines && found > 0 => left.saturating_sub(1),
            left if self.wants_lines => left.saturating_sub(DENSE_BLOCKS / 8),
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
                return;
            }
            self.reach /= 16;
        }
    }

    /// Hands what this cursor has counted to `matcher`.
    pub fn report(&mut self, matcher: &Literals) {
        if let Ok(mut totals) = matcher.counts.lock() {
            for (total, band) in totals.iter_mut().zip(&mut self.scratch.bands) {
                *total += std::mem::take(&mut band.counts);
            }
        }
    }
}
