//! One pattern less another: a match that lies within a match of an exception does not count.
//!
//! With the needle `cat` and the exception `location`, `location cat` has the excepted stretch `0..8`.
//! The match at `2..5` lies within it, and the one at `9..12` counts.

use super::merge::merge;
use super::{Finder, Pattern, ScanError, Scratch, Share, Take, Want};
use crate::engine::{Match, Needles};
use std::ops::Range;

pub struct Except {
    pub pattern: Pattern,
    pub exceptions: Pattern,
    /// What gets those matches of the exceptions that lie in no other.
    pub longest: Want,
}

#[derive(Default)]
struct Memory {
    pattern: Scratch,
    exceptions: Scratch,
    excepted: Vec<Range<usize>>,
}

impl Except {
    /// Finds the excepted stretches of `range`.
    fn prepare(&self, text: &[u8], range: Range<usize>, memory: &mut Memory) -> Result<(), String> {
        let Memory { exceptions: scratch, excepted, .. } = memory;
        excepted.clear();
        let outcome = self.exceptions.scan(text, range, self.longest, scratch, |found| {
            if excepted.last().is_none_or(|last| last.end < found.end) {
                excepted.push(found.range());
            }
            found.start + 1
        });
        outcome.map_err(|error| format!("exception {}: {error}", error.needle + 1))
    }
}

impl Finder for Except {
    fn wrapped(&self) -> Option<&dyn Finder> {
        Some(&*self.pattern)
    }

    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let memory = scratch.get();
        self.prepare(text, range.clone(), memory)
            .map_err(|cause| ScanError { needle: 0, cause })?;
        self.pattern.scan_outside(text, range, &memory.excepted, want, &mut memory.pattern, take)
    }

    fn outline(&self) -> &Needles {
        self.pattern.outline()
    }

    fn groups(&self) -> Option<&[Vec<u32>]> {
        self.pattern.groups()
    }

    fn observe(&self, text: &[u8]) {
        self.pattern.observe(text);
        self.exceptions.observe(text);
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.pattern.expect(len, sample);
        self.exceptions.expect(len, sample);
    }

    fn report(&self, scratch: &mut Scratch) {
        self.pattern.report(&mut scratch.get::<Memory>().pattern);
    }

    fn share_of_ngrams(
        &self,
        line: &[u8],
        _: &[Range<usize>],
        scratch: &mut Scratch,
    ) -> Option<Share> {
        let memory = scratch.get();
        // The search that selected this line has met any error.
        self.prepare(line, 0..line.len(), memory).ok()?;
        self.pattern.share_of_ngrams(line, &memory.excepted, &mut memory.pattern)
    }
}

/// [`Finder::scan_outside`] for a pattern whose matches are all or nothing.
pub(super) fn scan_and_drop(
    mut scan: impl FnMut(Want, &mut Take) -> Result<(), ScanError>,
    text: &[u8],
    excepted: &[Range<usize>],
    want: Want,
    take: &mut Take,
) -> Result<(), ScanError> {
    if excepted.is_empty() {
        return scan(want, take);
    }
    let is_within = |found: Match| {
        let before = &excepted[..excepted.partition_point(|it| it.start <= found.start)];
        before.last().is_some_and(|stretch| found.end <= stretch.end)
    };
    // Only in a cover does an expression pass over invalid UTF-8, and a redaction must hide that too.
    let mut invalid = Vec::new();
    let is_invalid = |bytes| simdutf8::basic::from_utf8(bytes).is_err();
    if want == Want::Cover && is_invalid(text) {
        scan(want, &mut |found| {
            invalid
                .extend((is_invalid(&text[found.range()]) && !is_within(found)).then_some(found));
            found.start
        })?;
    }
    // The first match of a line, or of a needle, may be dropped.
    let is_leftmost = matches!(want, Want::Leftmost | Want::Submatches);
    let want = if is_leftmost { want } else { Want::Overlapping };
    // Any other match at the start of an excepted one is shorter.
    let outside = |take: &mut Take| {
        scan(want, &mut |found| if is_within(found) { found.start + 1 } else { take(found) })
    };
    merge(&mut invalid, outside, take)
}
