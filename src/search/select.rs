//! From matches to selected lines.

use crate::matcher::{ExpressionError, Scratch, Selector, Want};
use std::ops::Range;

/// The selected lines of a chunk.
#[derive(Default)]
pub struct Selection {
    /// Stretches of whole lines, in order, none touching the next.
    pub runs: Vec<Range<usize>>,
    pub count: u64,
}

/// Which lines of `text` are selected.
#[derive(Clone, Copy)]
pub struct Rule<'a> {
    pub selector: &'a Selector,
    pub text: &'a [u8],
    /// A part of the text that is known to have no line end.
    pub endless: &'a Range<usize>,
    pub invert: bool,
    /// The search may stop once it has this many.
    pub enough: u64,
}

impl Rule<'_> {
    /// How many lines of `range` are selected.
    pub fn count(self, range: Range<usize>, scratch: &mut Scratch) -> Result<u64, ExpressionError> {
        self.each_matching(range, scratch, |found| self.line_end(found.end))
    }

    /// Which they are.
    pub fn select(
        self,
        range: Range<usize>,
        scratch: &mut Scratch,
        selection: &mut Selection,
    ) -> Result<(), ExpressionError> {
        let (line_ends, mut next_line) = (self.selector.options().line_ends, range.start);
        selection.clear();
        selection.count = self.each_matching(range.clone(), scratch, |found| {
            let line =
                line_ends.line_at(self.text, next_line, found.start..self.line_end(found.end));
            let after = range.end.min(line.end + 1);
            selection.add(if self.invert { next_line..line.start } else { line.start..after });
            next_line = after;
            line.end
        })?;
        if self.invert {
            selection.add(next_line..range.end);
        }
        Ok(())
    }

    #[inline(always)]
    fn line_end(self, at: usize) -> usize {
        let line_ends = self.selector.options().line_ends;
        let before =
            if at < self.endless.end { self.endless.start.max(at) } else { self.text.len() };
        let end = line_ends.end_of(&self.text[..before], at);
        if end == before && at < self.endless.end {
            line_ends.end_of(self.text, self.endless.end)
        } else {
            end
        }
    }

    /// Calls `line_end` with one match of each line that has any, and returns the number selected.
    #[inline(always)]
    fn each_matching(
        self,
        range: Range<usize>,
        scratch: &mut Scratch,
        mut line_end: impl FnMut(Range<usize>) -> usize,
    ) -> Result<u64, ExpressionError> {
        let (enough, mut matching) = (if self.invert { u64::MAX } else { self.enough }, 0);
        self.selector.scan(self.text, range.clone(), Want::Lines, scratch, |found| {
            matching += 1;
            let end = line_end(found.range());
            if matching < enough { end + 1 } else { usize::MAX }
        })?;
        let options = self.selector.options();
        Ok(if self.invert {
            options.line_ends.count(options.cpu, self.text, range).saturating_sub(matching)
        } else {
            matching
        })
    }
}

impl Selection {
    pub fn clear(&mut self) {
        self.runs.clear();
        self.count = 0;
    }

    #[inline(always)]
    fn add(&mut self, lines: Range<usize>) {
        match self.runs.last_mut() {
            Some(last) if last.end == lines.start => last.end = lines.end,
            _ if lines.is_empty() => {}
            _ => self.runs.push(lines),
        }
    }

    /// Keeps the first `count` lines. `next_start` goes from a line's start to the next one's.
    pub fn truncate(&mut self, count: u64, next_start: impl Fn(usize) -> usize) {
        if count < self.count {
            let mut left = count;
            self.runs.retain_mut(|run| {
                let mut end = run.start;
                while left > 0 && end < run.end {
                    (end, left) = (next_start(end), left - 1);
                }
                run.end = end;
                run.start < end
            });
            self.count = count;
        }
    }
}
