//! From the places that a filter names to the starts that are worth an exact look.

use super::spellings::Spellings;
use crate::arch::near::Nearness;
use crate::arch::{Cpu, prefetch};
use std::ops::Range;

/// Candidates are tested this many at a time, without a branch for each. More would be wasted on a
/// line that its first match settles.
const BATCH: usize = 64;

/// With more symbols than this, the needles are not in the second-level cache.
const CACHED_SYMBOLS: usize = 256 << 10;

/// Where a spelling may start, in a block's symbols. A piece may put that before the block.
#[derive(Clone, Copy, PartialEq)]
pub struct Candidate {
    pub start: i32,
    pub spelling: u32,
}

/// Says whether a match starts there, by giving the symbols of its line.
pub type Settle<'a> = dyn FnMut(Candidate) -> Option<Range<usize>> + 'a;

/// The starts in one block.
pub struct Starts<'a> {
    list: &'a mut Vec<Candidate>,
    /// How many symbols the block has.
    len: usize,
    /// With more, the block is given up.
    most: usize,
    /// Where one match for each line is enough, starts are confirmed as they come. A line that is
    /// near thousands of needles then costs no more than one that is near a few.
    settle: Option<&'a mut Settle<'a>>,
    /// The last line that was settled.
    settled: Range<usize>,
}

impl<'a> Starts<'a> {
    pub fn new(
        list: &'a mut Vec<Candidate>,
        len: usize,
        most: usize,
        settle: Option<&'a mut Settle<'a>>,
    ) -> Self {
        list.clear();
        Self { list, len, most, settle, settled: 0..0 }
    }

    /// Puts the list in order and drops its repeats. Returns false if it is incomplete.
    pub fn finish(self) -> bool {
        let is_complete = self.list.len() <= self.most;
        if is_complete {
            self.list.sort_unstable_by_key(|own| (own.start as u64) << 32 | own.spelling as u64);
            self.list.dedup();
        }
        is_complete
    }

    /// Adds the starts up to `slack` from `near`.
    #[inline]
    fn add_around(&mut self, near: Candidate, slack: i32, may_settle: bool) {
        let around = (near.start - slack).max(0)..(near.start + slack + 1).min(self.len as i32);
        let around = around.map(|start| Candidate { start, ..near });
        let Some(settle) = self.settle.as_mut().filter(|_| may_settle) else {
            return self.list.extend(around);
        };
        for candidate in around {
            if !self.settled.contains(&(candidate.start as usize))
                && let Some(line) = settle(candidate)
            {
                self.settled = line;
                self.list.push(candidate);
            }
        }
    }
}

/// Turns candidates into starts, if the needle's first symbols are near.
pub struct Tester<'a, 's> {
    pub nearness: Nearness,
    pub cpu: Cpu,
    pub spellings: &'a Spellings,
    pub symbols: &'a [u8],
    pub batch: &'a mut Vec<Candidate>,
    pub starts: &'a mut Starts<'s>,
    /// How far from a candidate its stretch may start.
    pub slack: usize,
    /// Candidates come line by line, without which settling a line would save nothing.
    pub is_in_order: bool,
}

impl Tester<'_, '_> {
    #[inline]
    pub fn add(&mut self, candidate: Candidate) {
        self.batch.push(candidate);
        if self.batch.len() == BATCH {
            self.flush();
        }
    }

    /// Whether the starts are too many for one block.
    #[inline]
    pub fn has_given_up(&self) -> bool {
        self.starts.list.len() > self.starts.most
    }

    /// The first symbol from `at` on whose line still needs candidates.
    #[inline]
    pub fn wanted_from(&self, at: usize) -> usize {
        let settled = &self.starts.settled;
        if self.has_given_up() {
            usize::MAX
        } else if settled.contains(&at) {
            settled.end
        } else {
            at
        }
    }

    /// Tests the candidates that are waiting.
    #[inline(never)]
    pub fn flush(&mut self) {
        let Self { nearness, cpu, spellings, symbols, slack, is_in_order, .. } = *self;
        if self.has_given_up() {
            return self.batch.clear();
        }
        let place = |candidate: &Candidate| {
            let span = spellings.span(candidate.spelling as usize);
            (candidate.start as isize, span.start, span.len())
        };
        if spellings.symbols.len() > CACHED_SYMBOLS {
            self.batch.iter().for_each(|own| prefetch(&spellings.symbols, place(own).1));
        }
        let mut last = None;
        nearness.each_near(cpu, (symbols, &spellings.symbols), self.batch, place, |&near| {
            // Most matches are found by several of their pieces.
            if last.replace(near) != Some(near) {
                self.starts.add_around(near, slack as i32, is_in_order);
            }
        });
        self.batch.clear();
    }
}
