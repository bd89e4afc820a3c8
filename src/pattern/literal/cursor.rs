//! Walking through a text's matches, a block at a time.
//!
//! The stages of the pipeline are quick only over many candidates, while a caller takes one match and
//! then says where to go on. So a block is searched whole and its matches are held, and those that the
//! caller has skipped are dropped. A match belongs to the block in which it starts, and may end past it.

use super::Literals;
use super::block::BlockScratch;
use super::strategy::Pace;
use crate::engine::Match;
#[cfg(feature = "search")]
use crate::text::LineEnds;
use std::ops::Range;

/// Finding one match's line end costs about as much as marking all those in this many bytes.
#[cfg(feature = "search")]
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
    pace: Pace,
}

impl Cursor {
    /// Starts on the matches that begin in `range`. The text around it still counts.
    pub fn start(&mut self, range: Range<usize>) {
        self.scratch.confirmer.found.clear();
        (self.unsearched, self.next, self.taken) = (range, 0, 0);
    }

    /// Says whether the caller skips the rest of a line after its first match.
    #[cfg(feature = "search")]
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
    #[cfg(feature = "search")]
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

    fn search_next_block(&mut self, matcher: &Literals, text: &[u8]) -> Range<usize> {
        self.pace.learn(self.scratch.confirmer.found.len(), self.taken, self.scratch.wants_lines);
        loop {
            let (len, effort) = self.pace.next_block(&matcher.index, &matcher.options);
            let block = self.unsearched.start..self.unsearched.end.min(self.unsearched.start + len);
            if matcher.search_block(text, block.clone(), effort, &mut self.scratch) {
                (self.unsearched.start, self.next, self.taken) = (block.end, 0, 0);
                return block;
            }
            self.pace.shrink();
        }
    }

    /// How often it has asked a table so far.
    pub(super) fn lookups(&self) -> usize {
        self.scratch.bands.iter().map(|band| band.counts.steps as usize).sum()
    }
}
