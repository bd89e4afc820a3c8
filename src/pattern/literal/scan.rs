//! A scan of lines for the matches that its caller wants.

use super::dense_cursor::DenseCursor;
use super::{Cursor, Literals, long_line};
use crate::engine::Match;
use crate::pattern::{Scan, Want};
use crate::text::LineEnds;
use std::ops::Range;

impl Literals {
    /// As `Finder::scan`.
    #[inline]
    pub fn scan(&self, scan: Scan, cursor: &mut Cursor, mut take: impl FnMut(Match) -> usize) {
        let (Scan { text, want, .. }, range) = (scan, scan.range());
        let skips_most = matches!(want, Want::Leftmost | Want::Submatches)
            && !long_line::is_long(self, range.len());
        let mut dense = skips_most.then(|| DenseCursor::new(self, text, range.clone())).flatten();
        cursor.want_lines(want == Want::Lines);
        let mut from = range.start;
        for (early, rest) in long_line::parts(self, text, range.clone(), want) {
            let mut early = early.into_iter();
            cursor.start(rest);
            // With one call, `take` is compiled into this loop.
            while let Some(found) =
                early.find(|found| found.start >= from).or_else(|| match &mut dense {
                    Some(dense) => dense.next(from),
                    None => cursor.next(self, text, from),
                })
            {
                from = take(found);
            }
            if from >= range.end {
                break;
            }
        }
    }

    /// How many lines of `range` have a match, if that can be told more quickly than by a scan.
    pub fn count_lines(
        &self,
        text: &[u8],
        range: Range<usize>,
        line_ends: LineEnds,
        cursor: &mut Cursor,
    ) -> Option<u64> {
        let contents = self.needles.contents;
        let may_start_at_line_end = self.index.shortest() == 0 || contents.newline || contents.nul;
        if may_start_at_line_end || long_line::is_shared(self, range.len()) {
            return None;
        }
        cursor.want_lines(true);
        cursor.start(range);
        Some(cursor.count_lines(self, text, line_ends))
    }
}
