//! Where a stretch may start and end.

use super::symbols::{Symbols, Window};
use crate::arch::{Bitmap, ByteSet, Cpu};
use crate::engine::Contents;
use crate::pattern::{Boundary, Options};
use crate::text::word::{WORD, WORD_FIRSTS};
use crate::text::{BYTE_ORDER_MARK, LineEnds};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Edges {
    pub boundary: Boundary,
    unicode: bool,
    /// What a stretch keeps to. Under [`Boundary::Line`] these are a record's inner lines, if it
    /// has any.
    lines: LineEnds,
    /// What it keeps to instead if its needle has several of those, and some needle has.
    records: Option<LineEnds>,
    /// No stretch takes in a line's byte-order mark or its CR, since no needle has either.
    trims_lines: bool,
}

impl Edges {
    pub fn new(options: &Options, needles: Contents) -> Self {
        let Options { boundary, unicode, line_ends, .. } = *options;
        let (is_inner, lines) = (options.keeps_to_inner_lines(), options.ends_of_whole_lines());
        let records = (is_inner && needles.newline).then_some(line_ends);
        let trims_lines = lines.lenient && !(needles.carriage_return || needles.byte_order_mark);
        Self { boundary, unicode, lines, records, trims_lines }
    }

    /// Whether a match of the needle with these `symbols` is all of one line.
    pub fn fills_a_line(&self, symbols: &[u8]) -> bool {
        self.boundary == Boundary::Line && self.records_for(symbols).is_none()
    }

    #[inline]
    fn records_for(&self, needle: &[u8]) -> Option<LineEnds> {
        self.records.filter(|_| needle.contains(&b'\n'))
    }

    #[inline]
    pub fn may_start(&self, text: &[u8], at: usize) -> bool {
        let starts_line = |at: usize| !self.lines.is_unfinished(&text[..at]);
        let has_mark = |back: usize| {
            let start = at.checked_sub(back).filter(|&start| starts_line(start));
            start.is_some_and(|start| text[start..].starts_with(BYTE_ORDER_MARK))
        };
        if self.trims_lines && text[at] >= 0x80 && (0..BYTE_ORDER_MARK.len()).any(has_mark) {
            return false;
        }
        match self.boundary {
            Boundary::Line => {
                starts_line(at) || self.lines.lenient && has_mark(BYTE_ORDER_MARK.len())
            }
            boundary => boundary.allows_start(text, at, self.unicode),
        }
    }

    /// `span` starts where it may.
    #[inline]
    pub fn may_end(&self, text: &[u8], span: Range<usize>) -> bool {
        match self.boundary {
            Boundary::Line => self.lines.is_line(text, span),
            boundary => boundary.allows_end(text, span.end, self.unicode),
        }
    }

    /// The symbols of `lines` from `start` on that a stretch of up to `len` near `needle` may have.
    #[inline]
    pub fn room(&self, lines: &[u8], start: usize, needle: &[u8], len: usize) -> Range<usize> {
        // One more is looked at, because only a CR at the very end of a line is trimmed.
        let visible = &lines[..lines.len().min(start + len + 1)];
        let end = self.records_for(needle).unwrap_or(self.lines).end_of(visible, start);
        let is_trimmed = self.trims_lines && lines[start..end].ends_with(b"\r");
        start..end - usize::from(is_trimmed)
    }

    /// Lists the symbols of each line that starts in the block, with or without its byte-order mark
    /// and its CR, as far as a stretch may fill them. The last one may be cut short.
    pub fn list_lines(&self, window: &Window, lines: &mut Vec<Range<u32>>) {
        let (symbols, [end, other_end]) = (window.symbols.lines, self.lines.bytes);
        let mut start = 0;
        lines.clear();
        for end in memchr::memchr2_iter(end, other_end, symbols).chain([symbols.len()]) {
            if start >= window.len {
                break;
            }
            let has_return = self.lines.lenient && symbols[start..end].ends_with(b"\r");
            let mut add = |start: usize| {
                lines.push(start as u32..(end - usize::from(has_return)) as u32);
                lines.extend((has_return && !self.trims_lines).then_some(start as u32..end as u32));
            };
            // A block may begin anywhere in a line, even within its mark.
            let may_have_mark = start == 0
                || !symbols[start].is_ascii()
                    && window.text[window.offset(start)..].starts_with(BYTE_ORDER_MARK);
            if may_have_mark {
                let firsts = start..end.min(window.len).min(start + BYTE_ORDER_MARK.len() + 1);
                firsts.filter(|&at| self.may_start(window.text, window.offset(at))).for_each(add);
            } else {
                add(start);
            }
            start = end + 1;
        }
    }

    /// Marks the symbols that may stand beside a stretch, and perhaps some more.
    pub fn mark_neighbours(&self, cpu: Cpu, symbols: &Symbols, bits: &mut Bitmap) {
        if self.boundary == Boundary::Line {
            let return_or_mark = ByteSet::of(&[(b'\r', b'\r'), (0x80, 0xff)]);
            return self.lines.as_set().union(return_or_mark).mark(cpu, symbols.lines, bits);
        }
        WORD.complement().mark(cpu, symbols.lines, bits);
        // Longer characters stay marked: some of their letters may touch a token.
        for (at, _) in symbols.pairs().filter(|&(_, first)| WORD_FIRSTS.contains(first)) {
            bits.words_mut()[at / 64] &= !(1 << (at % 64));
        }
    }
}
