//! Leaving out the matches that lie within [`Scan::excepted`].

use super::merge::merge;
use super::{Finder, Scan, ScanError, Scratch, Take, Want};
use crate::engine::Match;
use std::ops::Range;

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
