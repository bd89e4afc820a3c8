//! The newlines of a chunk, found a block at a time. Searching for each short line's costs more.

use crate::arch::bases::list_newlines;
use crate::arch::{Cpu, Positions};
use crate::text::LineEnds;

/// A block is still in the first-level cache when its bases are copied out.
const BLOCK: usize = 4 << 10;

pub struct Newlines<'a> {
    text: &'a [u8],
    cpu: Cpu,

    /// Those of the block from `block_start` to `block_end`, and how many of them have been passed.
    offsets: Positions,
    passed: usize,
    block_start: usize,
    block_end: usize,
    count: u64,
}

impl<'a> Newlines<'a> {
    pub fn new(text: &'a [u8], cpu: Cpu) -> Self {
        let offsets = Positions::default();
        Self { text, cpu, offsets, passed: 0, block_start: 0, block_end: 0, count: 0 }
    }

    /// The position behind the first newline from `from` on, which lies behind the last one given.
    #[inline]
    pub fn next_line(&mut self, from: usize) -> Option<usize> {
        loop {
            let Some(&offset) = self.offsets.get(self.passed) else {
                self.next_block()?;
                continue;
            };
            self.passed += 1;
            if self.block_start + offset as usize >= from {
                return Some(self.block_start + offset as usize + 1);
            }
        }
    }

    /// The next four newlines, if the block has them.
    #[inline]
    pub fn peek_four(&self) -> Option<[usize; 4]> {
        let &[a, b, c, d] = self.offsets.get(self.passed..)?.first_chunk()?;
        let start = self.block_start;
        Some([start + a as usize, start + b as usize, start + c as usize, start + d as usize])
    }

    #[inline]
    pub fn pass_four(&mut self) {
        self.passed += 4;
    }

    #[inline(never)]
    fn next_block(&mut self) -> Option<()> {
        let block = self.block_end..self.text.len().min(self.block_end + BLOCK);
        if block.is_empty() {
            return None;
        }
        (self.block_start, self.block_end) = (block.start, block.end);
        list_newlines(self.cpu, self.text, block, &mut self.offsets);
        (self.passed, self.count) = (0, self.count + self.offsets.len() as u64);
        Some(())
    }

    /// How many lines all of the text has, an unfinished one included.
    pub fn count_lines(self) -> u64 {
        let (line_ends, rest) = (LineEnds::default(), self.block_end..self.text.len());
        let last = u64::from(rest.is_empty() && line_ends.is_unfinished(self.text));
        self.count + line_ends.count(self.cpu, self.text, rest) + last
    }
}
