//! Leaving out the holes of a sparse file, which may be terabytes of zeros that were never written.
//!
//! A record that runs into a hole is copied with the hole shortened, and the copy is searched in its
//! place. Where NUL ends a line, the hole is a row of empty lines, and one of them is enough. The
//! search knows whether a copy gives the same results, and is asked about each.

use crate::memory::Store;
use crate::platform;
use crate::text::LineEnds;
use std::fs::File;
use std::ops::Range;

/// A shorter hole is read about as soon as it is asked for and copied around.
const SHORTEST: u64 = 1 << 20;

/// How much of a hole stays. That is more than the 65,535 times that an expression can repeat something.
const KEPT: usize = 64 << 10;

/// Is given a shortened record, and the zeros that stay of its last hole. Says whether it may be
/// searched in place of the record.
pub type MayShorten<'a> = Box<dyn FnMut(&[u8], Range<usize>) -> bool + Send + 'a>;

pub struct Holes<'a> {
    file: &'a File,
    /// All of the file.
    text: &'a [u8],
    /// The zeros that may be left out of the next hole.
    next: Option<Range<usize>>,
    may_shorten: MayShorten<'a>,
}

impl<'a> Holes<'a> {
    /// The holes behind position `from` in `file`, which is mapped as `text`.
    pub fn new(file: &'a File, text: &'a [u8], from: usize, may_shorten: MayShorten<'a>) -> Self {
        let mut holes = Self { file, text, next: None, may_shorten };
        holes.find_next(from);
        holes
    }

    fn find_next(&mut self, from: usize) {
        let len = self.text.len() as u64;
        let after = |from: u64| {
            let hole = platform::next_hole(self.file, from)?;
            Some(hole.start..hole.end.min(len)).filter(|hole| !hole.is_empty())
        };
        let mut holes = std::iter::successors(after(from as u64), |hole| after(hole.end));
        // Two zeros stay at the end: the empty line, and one to stand before whatever follows.
        self.next = holes
            .find(|hole| hole.end - hole.start >= SHORTEST)
            .map(|hole| hole.start as usize + KEPT..hole.end as usize - 2);
    }

    /// Where the next zeros start that may be left out. No ordinary chunk goes beyond that.
    pub fn limit(&self) -> usize {
        self.next.as_ref().map_or(self.text.len(), |zeros| zeros.start)
    }

    /// Goes on to the first hole that a record behind `position` can run into.
    pub fn pass(&mut self, position: usize) {
        if self.limit() < position {
            self.find_next(position);
        }
    }

    /// Copies the record at `start`, which has no end before the limit, into `buffer`. The copy may
    /// have `longest` bytes. Returns where the record ends, unless it must be searched as it is.
    pub fn shorten(
        &mut self,
        start: usize,
        line_ends: LineEnds,
        longest: usize,
        buffer: &mut Store<u8>,
    ) -> Option<usize> {
        let (last_part, end) = self.copy(start, line_ends, longest, buffer)?;
        let will_do = (self.may_shorten)(buffer, last_part.saturating_sub(KEPT)..last_part);
        // If empty lines count here, they count in every hole.
        self.next.take_if(|_| !will_do && line_ends.is_end(0));
        will_do.then_some(end)
    }

    /// Returns where the last part of the copy starts in `buffer`, and where it ends in the file.
    fn copy(
        &mut self,
        mut from: usize,
        line_ends: LineEnds,
        longest: usize,
        buffer: &mut Store<u8>,
    ) -> Option<(usize, usize)> {
        buffer.set_len(0).ok()?;
        loop {
            let (last_part, data) = (buffer.len(), &self.text[from..self.limit()]);
            let ended = line_ends.first_in(data).map(|end| &data[..=end]);
            let part = ended.unwrap_or(data);
            (last_part + part.len() <= longest).then(|| buffer.extend(part).ok())??;
            match self.next.clone().filter(|_| ended.is_none()) {
                Some(zeros) => from = zeros.end,
                None => return Some((last_part, from + part.len())),
            }
            self.find_next(from);
        }
    }
}
