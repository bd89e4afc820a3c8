//! The edges of the records in one chunk.

use super::{Parsed, Parser};
use crate::arch::Cpu;
use crate::text::LineEnds;
use std::ops::Range;

/// A record is given without its last line end, so the next one starts one byte behind it.
#[derive(Clone, Copy)]
pub struct Records<'a> {
    pub text: &'a [u8],
    pub line_ends: LineEnds,
    /// `None` for plain lines.
    pub parsed: Option<&'a Parsed>,
    pub parser: Option<&'a dyn Parser>,
    pub cpu: Cpu,
}

impl<'a> Records<'a> {
    /// The start of the record that holds position `at`.
    pub fn start_of(self, at: usize) -> usize {
        match self.parsed {
            Some(parsed) => self.nth(parsed, index_of(parsed, at)).start,
            None => self.line_ends.start_of(self.text, at),
        }
    }

    /// The start of the record after that one, or the end of the text.
    pub fn next_start(self, at: usize) -> usize {
        match self.parsed {
            Some(parsed) => *parsed.ends.get(index_of(parsed, at)).unwrap_or(&self.text.len()),
            None => self.line_ends.next_start(self.text, at),
        }
    }

    /// The record that holds position `at`, which may be the end of an unfinished last one.
    pub fn around(self, at: usize) -> Range<usize> {
        match self.parsed {
            Some(parsed) => self.nth(parsed, index_of(parsed, at).min(parsed.ends.len() - 1)),
            None => self.line_ends.line_at(self.text, 0, at..at),
        }
    }

    /// How many records start in `range`.
    pub fn count(self, range: Range<usize>) -> u64 {
        match self.parsed {
            Some(parsed) => (index_of(parsed, range.end) - index_of(parsed, range.start)) as u64,
            None => self.count_lines(range),
        }
    }

    #[inline]
    pub fn count_lines(self, range: Range<usize>) -> u64 {
        self.line_ends.count(self.cpu, self.text, range)
    }

    /// The records that start in `range`.
    pub fn iter(self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let mut indices = self.parsed.map_or(0, |parsed| index_of(parsed, range.start))..;
        let mut start = range.start;
        std::iter::from_fn(move || {
            let record = match self.parsed {
                _ if start >= range.end => return None,
                Some(parsed) => self.nth(parsed, indices.next()?),
                None => start..self.line_ends.end_of(self.text, start),
            };
            start = record.end + 1;
            Some(record)
        })
    }

    /// Record number `index`, from 0.
    #[inline]
    pub fn nth(self, parsed: &Parsed, index: usize) -> Range<usize> {
        let start = index.checked_sub(1).map_or(0, |before| parsed.ends[before]);
        let end = parsed.ends.get(index).map_or(self.text.len(), |&end| end);
        start..end - usize::from(end > start && self.line_ends.is_end(self.text[end - 1]))
    }
}

fn index_of(parsed: &Parsed, at: usize) -> usize {
    parsed.ends.partition_point(|&end| end <= at)
}
