//! Passing text on with every occurrence hidden.

use super::{Mark, Printer};
use crate::matcher::{ExpressionError, Scratch, Want};
use std::ops::Range;

impl Printer<'_, '_> {
    /// Prints `range` with `mask` for each stretch of overlapping matches. Text is printed only once
    /// the search has passed it, so a search that fails lets nothing through.
    pub(super) fn redact(
        &mut self,
        range: Range<usize>,
        mask: &[u8],
        scratch: &mut Scratch,
    ) -> Result<u64, ExpressionError> {
        let (mut passed, mut stretches) = (range.start, 0);
        self.selector.scan(self.text, range.clone(), Want::Cover, scratch, |found| {
            if found.start < found.end {
                if found.start >= passed {
                    self.pass_on(passed..found.start, true);
                    self.out.push(mask);
                    stretches += 1;
                }
                passed = passed.max(found.end);
            }
            found.start
        })?;
        self.pass_on(passed..range.end, false);
        if self.line_ends.is_unfinished(&self.text[range]) {
            // Joined to the next file's first line, this one could spell a needle.
            self.out.batch.mark(Mark::Unfinished(self.line_ends.bytes[0]));
        }
        Ok(stretches)
    }

    /// Prints `clean`, with a prefix for each line that starts in it, or with the match after it.
    fn pass_on(&mut self, mut clean: Range<usize>, is_before_match: bool) {
        while self.has_prefix() && (is_before_match || !clean.is_empty()) {
            if !self.line_ends.is_unfinished(&self.text[..clean.start]) {
                self.prefix(clean.start, clean.start..clean.start + 1);
            }
            let Some(end) = self.line_ends.first_in(&self.text[clean.clone()]) else { break };
            self.out.push(&self.text[clean.start..=clean.start + end]);
            clean.start += end + 1;
        }
        self.out.push(&self.text[clean]);
    }
}
