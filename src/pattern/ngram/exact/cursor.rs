//! The shared n-grams of a text of any length, found a block at a time as they are asked for.

use super::block::{Block, Listing, SharedGram};
use super::index::Index;
use crate::pattern::ngram::request::{BLOCKS_IN_PART, Request};
use crate::workers::pieces;
use std::ops::Range;

#[derive(Default)]
pub struct Buffers {
    block: Block,
    found: Vec<SharedGram>,
}

pub struct Cursor<'a> {
    index: &'a Index,
    request: Request<'a>,
    listing: Listing,
    /// Where the n-grams start that have not been looked at.
    rest: Range<usize>,
    buffers: &'a mut Buffers,
    /// How many of those found have been passed.
    passed: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(
        index: &'a Index,
        request: Request<'a>,
        listing: Listing,
        buffers: &'a mut Buffers,
    ) -> Self {
        buffers.found.clear();
        let end = if index.has_ngrams { request.len() + 1 } else { 0 };
        let rest = 0..end.saturating_sub(index.n());
        Self { index, request, listing, rest, buffers, passed: 0 }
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
        let Self { index, request, listing, .. } = *self;
        let (n, workers) = (index.n(), &request.options.workers);
        let size = request.block_size(n);
        let list = |block: &mut Block, starts: Range<usize>, out: &mut Vec<SharedGram>| {
            for Range { start, end } in pieces(starts, size) {
                block.list(index, request, start..end + n - 1, listing, out);
            }
        };
        let is_long = request.is_shared(self.rest.len(), n);
        // With several parts for each thread, none waits long for the last.
        let len = if is_long { 4 * workers.count() * BLOCKS_IN_PART * size } else { size };
        let starts = self.rest.start..self.rest.end.min(self.rest.start + len);
        let Buffers { block, found } = self.buffers;
        (self.rest.start, self.passed) = (starts.end, 0);
        found.clear();
        if is_long {
            let parts = workers.map(pieces(starts, BLOCKS_IN_PART * size), |part| {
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
