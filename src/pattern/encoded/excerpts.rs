//! Cutting a long line down to what surrounds its edits.
//!
//! A line is decoded again for each sequence of layers that changes it. Short lines hold one or two
//! kinds of escape. A line of megabytes holds all kinds, and would be copied thousands of times for
//! the sake of a few places where they meet. So what is decoded further is only the text near the
//! edits so far: a match that needs two layers lies near an edit of each.

use super::edits::Edits;
use crate::arch::ByteSet;
use crate::text::View;
use std::ops::Range;

/// Stands where a line was cut, so that no anchor matches there. It is neither a word nor a space.
const CUT: u8 = 0x01;

/// Lines are cut only at these, so that escapes, tokens, URLs and runs of digits stay whole.
const DELIMITERS: ByteSet =
    ByteSet::of(&[(b'\t', b'\r'), (b' ', b' '), (b',', b','), (b'<', b'<'), (b'>', b'>')]);

/// Where a view's lines were cut: the positions of [`CUT`] in its text, ascending.
#[derive(Default)]
pub struct Cuts(Vec<usize>);

impl Cuts {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether a match at `range` may owe one of its ends to a cut.
    pub fn touch(&self, range: &Range<usize>) -> bool {
        let next = self.0.partition_point(|&cut| cut + 1 < range.start);
        self.0.get(next).is_some_and(|&cut| cut <= range.end)
    }

    /// Makes the `edits` of `line` in `view`, and drops what is over `context` bytes from them all.
    pub fn edit_line(
        &mut self,
        text: &[u8],
        line: Range<usize>,
        (edits, context): (&Edits, usize),
        line_end: u8,
        view: &mut View,
    ) {
        let is_delimiter = |byte: &u8| DELIMITERS.contains(*byte);
        // Each returns an end of the widest cut within `gap`, which keeps the delimiter.
        let start_in =
            |gap: Range<usize>| Some(gap.start + text.get(gap)?.iter().position(is_delimiter)? + 1);
        let end_in =
            |gap: Range<usize>| Some(gap.start + text.get(gap)?.iter().rposition(is_delimiter)?);
        let mut last_end = None;
        for (old, with) in edits.iter() {
            let limit = old.start.saturating_sub(context);
            match last_end {
                None => {
                    if let Some(end) = end_in(line.start..limit) {
                        view.replace(text, line.start..end, b"");
                        self.mark(text, end, view);
                    }
                }
                Some(last_end) => {
                    if let Some(start) = start_in(last_end + context..limit)
                        && let Some(end) = end_in(start..limit)
                    {
                        self.mark(text, start, view);
                        view.replace(text, start..end, &[line_end]);
                        self.mark(text, end, view);
                    }
                }
            }
            last_end = Some(old.end);
            view.replace(text, old, with);
        }
        if let Some(start) = last_end.and_then(|end| start_in(end + context..line.end)) {
            self.mark(text, start, view);
            view.replace(text, start..line.end, b"");
        }
    }

    fn mark(&mut self, text: &[u8], at: usize, view: &mut View) {
        view.replace(text, at..at, &[CUT]);
        self.0.push(view.text_or(text).len() - 1);
    }
}
