//! One pattern less another: a match that lies within a match of an exception does not count.
//!
//! With the needle `cat` and the exception `location`, `location cat` has the excepted stretch `0..8`.
//! The match at `2..5` lies within it, and the one at `9..12` counts.

use super::merge::merge;
use super::{Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Share, Take, Want};
use crate::engine::{Match, Needles};
use std::ops::Range;

pub struct Except {
    pub pattern: Pattern,
    pub exceptions: Pattern,
    /// What gets those matches of the exceptions that lie in no other.
    pub longest: Want,
}

#[derive(Default)]
struct ExceptScratch {
    pattern: Scratch,
    exceptions: Scratch,
    excepted: Vec<Range<usize>>,
}

impl Except {
    /// Finds the excepted stretches of `scan`. Returns it with them, and the pattern's scratch.
    fn prepare<'a>(
        &self,
        scan: Scan<'a>,
        scratch: &'a mut Scratch,
    ) -> Result<(Scan<'a>, &'a mut Scratch), ScanError> {
        let ExceptScratch { pattern, exceptions, excepted } = scratch.get();
        excepted.clear();
        let keep = &mut |found: Match| {
            if excepted.last().is_none_or(|last| last.end < found.end) {
                excepted.push(found.range());
            }
            found.start + 1
        };
        let renamed = |ScanError { needle, cause }| {
            let number = needle.map_or(0, |id| id + 1);
            ScanError { needle: None, cause: format!("exception {number}: {cause}") }
        };
        let scan_of_exceptions = Scan { want: self.longest, own_needle: None, ..scan };
        self.exceptions.scan(scan_of_exceptions, exceptions, keep).map_err(renamed)?;
        Ok((Scan { excepted, ..scan }, pattern))
    }
}

impl Finder for Except {
    fn options(&self) -> &Options {
        self.pattern.options()
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let (scan, scratch) = self.prepare(scan, scratch)?;
        self.pattern.scan(scan, scratch, take)
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        vec![&*self.pattern, &*self.exceptions]
    }

    fn describe(&self) -> Vec<String> {
        self.pattern.describe()
    }

    fn share_of_ngrams(&self, line: Scan, scratch: &mut Scratch) -> Option<Share> {
        // The search that selected this line has met any error.
        let (line, scratch) = self.prepare(line, scratch).ok()?;
        self.pattern.share_of_ngrams(line, scratch)
    }
}

impl Catalogue for Except {
    fn wrapped(&self) -> Option<&dyn Catalogue> {
        Some(&*self.pattern)
    }

    fn needles(&self) -> &Needles {
        self.pattern.needles()
    }
}

/// Whether `span` lies within one of the stretches of a [`Scan::excepted`].
#[inline]
pub fn is_excepted(excepted: &[Range<usize>], span: Range<usize>) -> bool {
    let before = &excepted[..excepted.partition_point(|it| it.start <= span.start)];
    before.last().is_some_and(|stretch| span.end <= stretch.end)
}

/// Whether `span` shares a byte with one of them.
#[inline]
pub fn overlaps_excepted(excepted: &[Range<usize>], span: Range<usize>) -> bool {
    let before = &excepted[..excepted.partition_point(|it| it.start < span.end)];
    before.last().is_some_and(|stretch| span.start < stretch.end)
}

/// What to ask for in place of `want` where matches will be dropped: the first match of a line, or
/// of a needle, may be among them.
pub fn want_before_dropping(want: Want) -> Want {
    if matches!(want, Want::Leftmost | Want::Submatches) { want } else { Want::Overlapping }
}

/// The scan of a `finder` that knows of no exceptions, and of no text's own needle.
pub(super) fn scan_and_drop(
    finder: &dyn Finder,
    scan @ Scan { text, want, excepted, own_needle, .. }: Scan,
    scratch: &mut Scratch,
    take: &mut Take,
) -> Result<(), ScanError> {
    let scan = Scan { excepted: &[], own_needle: None, ..scan };
    let is_own = |found: Match| own_needle == Some(found.needle);
    let counts = |found: Match| !is_excepted(excepted, found.range()) && !is_own(found);
    // Only in a cover does an expression pass over invalid UTF-8, and a redaction must hide that too.
    let mut invalid = Vec::new();
    let is_invalid = |range| simdutf8::basic::from_utf8(&text[range]).is_err();
    if want == Want::Cover && is_invalid(scan.range()) {
        finder.scan(scan, scratch, &mut |found| {
            invalid.extend((is_invalid(found.range()) && counts(found)).then_some(found));
            found.start
        })?;
    }
    let want = if own_needle.is_some() { Want::Overlapping } else { want_before_dropping(want) };
    let scan = Scan { want, ..scan };
    // Any other match at the start of an excepted one is shorter.
    let outside = |take: &mut Take| {
        finder.scan(scan, scratch, &mut |found| {
            if counts(found) { take(found) } else { found.start + usize::from(!is_own(found)) }
        })
    };
    merge(&mut invalid, outside, take)
}
