//! Cells as RFC 4180 has them, one at a time. This is the definition that the vector path must meet.
//!
//! A quote opens a cell only if the next one that is not doubled ends that cell. Any other is an
//! ordinary character, so that it cannot swallow the cells after it.

use crate::text::{BYTE_ORDER_MARK, LineEnds};
use std::ops::Range;

/// How far past its first line a quoted cell may reach. A spreadsheet's cell holds 32,767 characters.
pub const LONGEST_QUOTED: usize = 16 << 20;

#[derive(Clone, Debug)]
pub struct Dialect {
    /// One character.
    pub delimiter: Vec<u8>,
    pub line_ends: LineEnds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoting {
    None,
    Quoted,
    /// It starts with a quote that its line does not close, and that later lines do not close rightly.
    Stray,
    /// The same, unless text that has not come yet closes it.
    Undecided,
}

#[derive(Clone, Debug)]
pub struct Cell {
    /// All of it, with any blanks and quotes.
    pub whole: Range<usize>,
    /// What stands inside them.
    pub content: Range<usize>,
    pub quoting: Quoting,
    /// Where the next cell starts, or the next row. A row without a line end stops with the text.
    pub next: usize,
    pub ends_row: bool,
}

impl Cell {
    /// Appends the content, with doubled quotes undone.
    pub fn write_value(&self, text: &[u8], out: &mut Vec<u8>) {
        let mut rest = &text[self.content.clone()];
        while let Some(at) = memchr::memchr(b'"', rest).filter(|_| self.quoting == Quoting::Quoted)
        {
            out.extend_from_slice(&rest[..=at]);
            rest = rest.get(at + 2..).unwrap_or_default();
        }
        out.extend_from_slice(rest);
    }

    pub fn value(&self, text: &[u8]) -> Vec<u8> {
        let mut value = Vec::new();
        self.write_value(text, &mut value);
        value
    }
}

impl Dialect {
    /// Between tabs a quote never spans lines or cells.
    pub fn has_quoting(&self) -> bool {
        self.delimiter != b"\t"
    }

    /// The cells of the row at `start`.
    pub fn row<'a>(&'a self, text: &'a [u8], start: usize) -> impl Iterator<Item = Cell> + 'a {
        let first = self.cell(text, self.after_mark(text, start));
        std::iter::successors(Some(first), |last| {
            (!last.ends_row).then(|| self.cell(text, last.next))
        })
    }

    pub fn after_mark(&self, text: &[u8], start: usize) -> usize {
        let has_mark = self.line_ends.lenient && text[start..].starts_with(BYTE_ORDER_MARK);
        start + if has_mark { BYTE_ORDER_MARK.len() } else { 0 }
    }

    pub fn cell(&self, text: &[u8], start: usize) -> Cell {
        let first = self.skip_blanks(text, start);
        let mut quoting = Quoting::None;
        if text.get(first) == Some(&b'"') {
            let line_end = self.line_ends.end_of(&text[..text.len().min(first + 256)], first);
            let reach = match self.has_quoting() {
                true => text.len().min(line_end + LONGEST_QUOTED),
                false => self.plain_end(text, first),
            };
            let closing = closing_quote(&text[..reach], first + 1).or_else(|| {
                let line_end = self.has_quoting().then(|| self.line_ends.end_of(text, first))?;
                (line_end >= reach).then(|| closing_quote(&text[..line_end], first + 1))?
            });
            if let Some((closing, end)) =
                closing.and_then(|at| Some((at, self.end_after_quote(text, at)?)))
            {
                return self.finish(text, start..end, Some(first + 1..closing), Quoting::Quoted);
            }
            quoting = match closing {
                _ if !self.has_quoting() => Quoting::None,
                None if reach == text.len() => Quoting::Undecided,
                Some(at) if self.line_ends.first_in(&text[first..at]).is_none() => Quoting::None,
                _ => Quoting::Stray,
            };
        }
        self.finish(text, start..self.plain_end(text, first), None, quoting)
    }

    /// Where the cell ends, if the quote at `at` stands at its end.
    pub fn end_after_quote(&self, text: &[u8], at: usize) -> Option<usize> {
        let mut end = self.skip_blanks(text, at + 1);
        if text[end..].starts_with(&self.delimiter) {
            return Some(end);
        }
        end += usize::from(self.line_ends.lenient && text.get(end) == Some(&b'\r'));
        text.get(end).is_none_or(|&byte| self.line_ends.is_end(byte)).then_some(end)
    }

    fn is_blank(&self, byte: u8) -> bool {
        matches!(byte, b' ' | b'\t') && byte != self.delimiter[0]
    }

    fn skip_blanks(&self, text: &[u8], at: usize) -> usize {
        at + text[at..].iter().take_while(|&&byte| self.is_blank(byte)).count()
    }

    /// The first delimiter or line end from `at` on.
    fn plain_end(&self, text: &[u8], at: usize) -> usize {
        let [a, b] = self.line_ends.bytes;
        let mut ends =
            memchr::memchr3_iter(self.delimiter[0], a, b, &text[at..]).map(|end| at + end);
        let is_end = |&end: &usize| {
            self.line_ends.is_end(text[end]) || text[end..].starts_with(&self.delimiter)
        };
        ends.find(is_end).unwrap_or(text.len())
    }

    fn finish(
        &self,
        text: &[u8],
        mut whole: Range<usize>,
        quoted: Option<Range<usize>>,
        quoting: Quoting,
    ) -> Cell {
        let ends_row = text.get(whole.end).is_none_or(|&byte| self.line_ends.is_end(byte));
        let next = text.len().min(whole.end + if ends_row { 1 } else { self.delimiter.len() });
        whole.end -=
            usize::from(ends_row && self.line_ends.lenient && text[whole.clone()].ends_with(b"\r"));
        let content = quoted.unwrap_or_else(|| {
            let start = self.skip_blanks(&text[..whole.end], whole.start);
            start
                ..whole.end
                    - text[start..whole.end]
                        .iter()
                        .rev()
                        .take_while(|&&byte| self.is_blank(byte))
                        .count()
        });
        Cell { whole, content, quoting, next, ends_row }
    }
}

/// The first quote from `at` on that is not doubled.
pub fn closing_quote(text: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += memchr::memchr(b'"', &text[at..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}
