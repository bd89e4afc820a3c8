//! The shared n-grams of a text of any length, found a block at a time as they are asked for.

use super::block::{Block, Listing, Searcher, SharedGram};
use crate::pattern::Options;
use crate::workers::pieces;
use std::ops::Range;

/// In blocks: a text that is longer than any chunk of ordinary lines, so that threads share it, and
/// the part that one takes.
const LONG: usize = 256;
const PART: usize = 8;

/// Blocks overlap by an n-gram, so they are at least this many long.
const NGRAMS_IN_BLOCK: usize = 4;

#[derive(Default)]
pub struct Buffers {
    block: Block,
    found: Vec<SharedGram>,
}

pub struct Cursor<'a> {
    searcher: Searcher<'a>,
    options: &'a Options,
    text: &'a [u8],
    listing: Listing,
    /// Where the n-grams start that have not been looked at.
    rest: Range<usize>,
    buffers: &'a mut Buffers,
    /// How many of those found have been passed.
    passed: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(
        searcher: Searcher<'a>,
        options: &'a Options,
        text: &'a [u8],
        range: Range<usize>,
        listing: Listing,
        buffers: &'a mut Buffers,
    ) -> Self {
        buffers.found.clear();
        let end = if searcher.index.has_ngrams { range.end + 1 } else { 0 };
        let rest = range.start..end.saturating_sub(searcher.index.sampling.n);
        Self { searcher, options, text, listing, rest, buffers, passed: 0 }
    }

    /// Passes all that start before `from`, and takes the next if it starts no later than `latest`.
    #[inline]
    pub fn next_within(&mut self, from: usize, latest: usize) -> Option<SharedGram> {
        loop {
            match self.buffers.found.get(self.passed) {
                Some(shared) if shared.start < from => self.passed += 1,
                Some(shared) if shared.start > latest => return None,
                Some(&shared) => {
                    self.passed += 1;
                    return Some(shared);
                }
                None => {
                    self.rest.start = self.rest.start.max(from);
                    if self.rest.is_empty() || self.rest.start > latest {
                        return None;
                    }
                    self.find_more();
                }
            }
        }
    }

    fn find_more(&mut self) {
        let Self { searcher, text, listing, options: Options { sizes, workers, .. }, .. } = *self;
        let n = searcher.index.sampling.n;
        let size = sizes.block.max(NGRAMS_IN_BLOCK * n);
        let list = |block: &mut Block, starts: Range<usize>, out: &mut Vec<SharedGram>| {
            for Range { start, end } in pieces(starts, size) {
                block.list(searcher, text, start..end + n - 1, listing, out);
            }
        };
        let is_long = self.rest.len() >= LONG * size && workers.count() > 1;
        // With several parts for each thread, none waits long for the last.
        let len = if is_long { 4 * workers.count() * PART * size } else { size };
        let starts = self.rest.start..self.rest.end.min(self.rest.start + len);
        let Buffers { block, found } = self.buffers;
        (self.rest.start, self.passed) = (starts.end, 0);
        found.clear();
        if is_long {
            let parts = workers.map(pieces(starts, PART * size), |part| {
                let mut found = Vec::new();
                list(&mut Block::default(), part, &mut found);
                found
            });
            parts.iter().for_each(|part| found.extend_from_slice(part));
        } else {
            list(block, starts, found);
        }
    }
}
