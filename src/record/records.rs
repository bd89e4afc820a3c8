//! The edges of the records in one chunk.

use super::{Parsed, Parser};
use crate::arch::{Cpu, count_either};
use crate::text::LineEnds;
use std::ops::Range;

/// A record is given without its last line end. Ranges of records are made of their
/// [extents](Records::extent), which follow one another with no gaps.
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
    /// The start of the extent that holds position `at`.
    pub fn start_of(self, at: usize) -> usize {
        match self.parsed {
            Some(parsed) => extent_start(parsed, index_of(parsed, at)),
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

    /// Whether something other than a line end stands between records.
    #[inline]
    pub fn have_gaps(self) -> bool {
        self.parsed.is_some_and(|parsed| !parsed.spans.is_empty())
    }

    /// `record` with its line end, or with what stands between it and the one before.
    #[inline]
    pub fn extent(self, record: &Range<usize>) -> Range<usize> {
        match self.parsed {
            Some(parsed) if self.have_gaps() => {
                extent_start(parsed, index_of(parsed, record.start))..record.end
            }
            _ => record.start..self.text.len().min(record.end + 1),
        }
    }

    /// The position whose line is that of a match at `at` in `record`.
    #[inline]
    pub fn numbered_at(self, record: &Range<usize>, at: usize) -> usize {
        if self.parser.is_some_and(Parser::numbers_matches) { at } else { record.start }
    }

    /// How many records start in `range`.
    pub fn count(self, range: Range<usize>) -> u64 {
        match self.parsed {
            Some(parsed) => (index_of(parsed, range.end) - index_of(parsed, range.start)) as u64,
            None => self.line_ends.count(self.cpu, self.text, range),
        }
    }

    /// How many lines end in `range`.
    #[inline]
    pub fn count_lines(self, range: Range<usize>) -> u64 {
        count_either(self.cpu, self.text, range, self.line_ends.bytes) as u64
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
            start = record.end + usize::from(!self.have_gaps());
            Some(record)
        })
    }

    /// Record number `index`, from 0.
    #[inline]
    pub fn nth(self, parsed: &Parsed, index: usize) -> Range<usize> {
        if let Some(span) = parsed.spans.get(index) {
            return span.clone();
        }
        let start = extent_start(parsed, index);
        let end = parsed.ends.get(index).map_or(self.text.len(), |&end| end);
        start..end - usize::from(end > start && self.line_ends.is_end(self.text[end - 1]))
    }
}

#[inline]
fn extent_start(parsed: &Parsed, index: usize) -> usize {
    index.checked_sub(1).map_or(0, |before| parsed.ends[before])
}

fn index_of(parsed: &Parsed, at: usize) -> usize {
    parsed.ends.partition_point(|&end| end <= at)
}
