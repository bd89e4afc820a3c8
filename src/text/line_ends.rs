//! Where lines end, and what of a line counts for `-x`, `^` and `$`.

#[cfg(feature = "search")]
use crate::arch::count_either;
use crate::arch::{Bitmap, ByteSet, Cpu, find_either, mark_neither};
use std::ops::Range;

/// U+FEFF in UTF-8.
pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Copy, Debug)]
pub struct LineEnds {
    /// The line end, and another byte that ends a line too: NUL in binary data, or the same again.
    pub bytes: [u8; 2],
    /// A byte-order mark before a line and a CR after it are not part of its content.
    pub lenient: bool,
}

impl Default for LineEnds {
    fn default() -> Self {
        Self { bytes: [b'\n'; 2], lenient: false }
    }
}

impl LineEnds {
    #[inline(always)]
    pub fn is_end(self, byte: u8) -> bool {
        byte == self.bytes[0] || byte == self.bytes[1]
    }

    pub fn as_set(self) -> ByteSet {
        ByteSet::of(&self.bytes.map(|byte| (byte, byte)))
    }

    /// Marks the bytes of `text` that end no line.
    pub fn mark_others(self, cpu: Cpu, text: &[u8], bits: &mut Bitmap) {
        mark_neither(cpu, text, self.bytes, bits);
    }

    #[inline]
    pub fn first_in(self, text: &[u8]) -> Option<usize> {
        find_either(text, self.bytes)
    }

    #[cfg(feature = "search")]
    #[inline]
    pub fn last_in(self, text: &[u8]) -> Option<usize> {
        memchr::memrchr2(self.bytes[0], self.bytes[1], text)
    }

    /// The start of the line that holds position `at`.
    #[cfg(feature = "search")]
    #[inline]
    pub fn start_of(self, text: &[u8], at: usize) -> usize {
        self.last_in(&text[..at]).map_or(0, |end| end + 1)
    }

    /// The position of the end of the line that holds `at`, which is `text.len()` if it has none.
    #[inline]
    pub fn end_of(self, text: &[u8], at: usize) -> usize {
        match text.get(at) {
            Some(&byte) if !self.is_end(byte) => {
                self.first_in(&text[at..]).map_or(text.len(), |end| at + end)
            }
            _ => at,
        }
    }

    /// The same, where `endless` is known to have no line end.
    #[cfg(feature = "search")]
    #[inline(always)]
    pub fn end_skipping(self, text: &[u8], at: usize, endless: &Range<usize>) -> usize {
        if at >= endless.end {
            return self.end_of(text, at);
        }
        let before = endless.start.max(at);
        match self.end_of(&text[..before], at) {
            end if end == before => self.end_of(text, endless.end),
            end => end,
        }
    }

    /// The start of the line that holds `at`. `from` is a line's start, and not past `at`.
    #[cfg(feature = "search")]
    #[inline]
    pub fn start_from(self, text: &[u8], from: usize, at: usize) -> usize {
        let starts_here = at == from || self.is_end(text[at - 1]);
        if starts_here { at } else { from + self.start_of(&text[from..], at - from) }
    }

    /// The line that holds `span`, without its end.
    #[cfg(feature = "search")]
    #[inline]
    pub fn line_at(self, text: &[u8], from: usize, span: Range<usize>) -> Range<usize> {
        self.start_from(text, from, span.start)..self.end_of(text, span.end)
    }

    /// The start of the line after the one that holds `at`, or `text.len()`.
    #[cfg(feature = "search")]
    #[inline]
    pub fn next_start(self, text: &[u8], at: usize) -> usize {
        text.len().min(self.end_of(text, at) + 1)
    }

    /// Whether `text` stops in the middle of a line.
    pub fn is_unfinished(self, text: &[u8]) -> bool {
        text.last().is_some_and(|&byte| !self.is_end(byte))
    }

    /// How many lines `range` holds, an unfinished one included.
    #[cfg(feature = "search")]
    #[inline]
    pub fn count(self, cpu: Cpu, text: &[u8], range: Range<usize>) -> u64 {
        let unfinished = self.is_unfinished(&text[range.clone()]);
        (count_either(cpu, text, range, self.bytes) + usize::from(unfinished)) as u64
    }

    /// The lines that start in `range`, each without its end.
    #[cfg(feature = "search")]
    pub fn lines(self, text: &[u8], range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let mut start = range.start;
        std::iter::from_fn(move || {
            let line = (start < range.end).then(|| start..self.end_of(text, start))?;
            start = line.end + 1;
            Some(line)
        })
    }

    /// The content of `line`.
    #[inline(always)]
    pub fn content(self, text: &[u8], mut line: Range<usize>) -> Range<usize> {
        if self.lenient {
            if text[line.clone()].starts_with(BYTE_ORDER_MARK) {
                line.start += BYTE_ORDER_MARK.len();
            }
            line.end -= usize::from(text[line.clone()].last() == Some(&b'\r'));
        }
        line
    }

    /// Whether `span` is a line, with or without its mark and its CR.
    pub fn is_line(self, text: &[u8], span: Range<usize>) -> bool {
        let (before, after) = (&text[..span.start], &text[span.end..]);
        let starts = |before: &[u8]| !self.is_unfinished(before);
        let ends = |after: &[u8]| after.first().is_none_or(|&byte| self.is_end(byte));
        (starts(before) || self.lenient && before.strip_suffix(BYTE_ORDER_MARK).is_some_and(starts))
            && (ends(after) || self.lenient && after.strip_prefix(b"\r").is_some_and(ends))
    }
}
