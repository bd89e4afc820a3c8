//! The one CSV reader, for tables, lists and feeds: cells as RFC 4180 has them, one at a time. This
//! is the definition that the vector path must meet.
//!
//! A quote opens a cell only if the next one that is not doubled ends that cell. Any other is an
//! ordinary character, so that it cannot swallow the cells after it. A cell that cannot be read so
//! is tried with `\"` for a quote, as Spark and MySQL write it: `"C:\",x` is two cells, and
//! `"a \"b\", c"` is one.

use super::Spelling;
use crate::text::{BYTE_ORDER_MARK, LineEnds};
use std::ops::{Deref, Range};

/// How far past its first line a quoted cell may reach. A spreadsheet's cell holds 32,767 characters.
pub const LONGEST_QUOTED: usize = 16 << 20;

/// The bytes of one character.
#[derive(Clone, Copy, Debug)]
pub struct Delimiter {
    bytes: [u8; 4],
    len: usize,
}

impl Deref for Delimiter {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub delimiter: Delimiter,
    pub line_ends: LineEnds,
    /// The file is known to escape with backslashes, so that reading is tried first.
    pub has_backslashes: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoting {
    None,
    Quoted,
    /// Quoted, with backslashes before the quotes inside.
    Backslashed,
    /// It starts with a quote that its line does not close, and that later lines do not close rightly.
    Stray,
}

#[derive(Clone, Debug)]
pub struct Cell {
    /// All of it, with any blanks and quotes.
    pub whole: Range<usize>,
    /// What stands inside them.
    pub content: Range<usize>,
    pub quoting: Quoting,
    /// Text that has not come yet may close its quote.
    pub is_undecided: bool,
    /// Where the next cell starts, or the next row. A row without a line end stops with the text.
    pub next: usize,
    pub ends_row: bool,
}

impl Cell {
    pub fn spelling(&self, text: &[u8]) -> Spelling {
        match self.quoting {
            Quoting::Quoted if text[self.content.clone()].contains(&b'"') => {
                Spelling::DoubledQuotes
            }
            Quoting::Backslashed => Spelling::Backslashes,
            _ => Spelling::Verbatim,
        }
    }

    pub fn value(&self, text: &[u8]) -> Vec<u8> {
        let mut value = Vec::new();
        self.spelling(text).decode(&text[self.content.clone()], &mut value);
        value
    }
}

impl Dialect {
    /// `delimiter` is one character. Where runs of blanks divide, it is empty, and no cell is read.
    pub fn new(delimiter: &[u8], line_ends: LineEnds) -> Self {
        let mut bytes = [0; 4];
        bytes[..delimiter.len()].copy_from_slice(delimiter);
        let delimiter = Delimiter { bytes, len: delimiter.len() };
        Self { delimiter, line_ends, has_backslashes: false }
    }

    /// Whether some cell of the rows in `text` can be read only with backslashes.
    pub fn finds_backslashes(&self, text: &[u8]) -> bool {
        let (mut at, mut has_found) = (0, false);
        let last = memchr::memmem::rfind(text, br#"\""#).unwrap_or(0);
        while at < last && !has_found {
            for cell in self.row(text, at) {
                has_found |= cell.quoting == Quoting::Backslashed && !cell.is_undecided;
                at = cell.next;
            }
        }
        has_found
    }

    /// Between tabs a quote never spans lines or cells.
    pub fn has_quoting(&self) -> bool {
        *self.delimiter != *b"\t"
    }

    /// Whether a CR before a line end is no part of the row.
    pub fn allows_cr(&self) -> bool {
        self.line_ends.lenient && !self.line_ends.is_end(b'\r')
    }

    /// The cells of the row at `start`.
    pub fn row(self, text: &[u8], start: usize) -> impl Iterator<Item = Cell> {
        let first = self.cell(text, self.after_mark(text, start));
        std::iter::successors(Some(first), move |last| {
            (!last.ends_row).then(|| self.cell(text, last.next))
        })
    }

    pub fn after_mark(&self, text: &[u8], start: usize) -> usize {
        let has_mark = self.line_ends.lenient && text[start..].starts_with(BYTE_ORDER_MARK);
        start + if has_mark { BYTE_ORDER_MARK.len() } else { 0 }
    }

    pub fn cell(&self, text: &[u8], start: usize) -> Cell {
        let first = self.skip_blanks(text, start);
        let plain = |quoting| self.finish(text, start..self.plain_end(text, first), None, quoting);
        if text.get(first) != Some(&b'"') {
            return plain(Quoting::None);
        }
        let closed_by = |closing: Option<usize>, quoting| {
            let end = self.end_after_quote(text, closing?)?;
            Some(self.finish(text, start..end, Some(first + 1..closing?), quoting))
        };
        let mut is_undecided = false;
        if self.has_backslashes {
            let closing;
            (closing, is_undecided) = self.find_closing(text, first, unescaped_quote);
            if let Some(cell) = closed_by(closing, Quoting::Backslashed) {
                return cell;
            }
        }
        let (closing, goes_on) = self.find_closing(text, first, closing_quote);
        is_undecided |= goes_on;
        let quoted = closed_by(closing, Quoting::Quoted);
        if let (Some(cell), Some(at)) = (&quoted, closing)
            && !self.is_likely_escaped(text, first, at)
        {
            return Cell { is_undecided, ..cell.clone() };
        }
        let inner = &text[first + 1..closing.map_or(text.len(), |at| at + 1)];
        let has_escape = memchr::memchr(b'"', inner).is_some_and(|at| text[first + at] == b'\\');
        let mut backslashed = None;
        if has_escape {
            let (closing, goes_on) = self.find_closing(text, first, unescaped_quote);
            backslashed = closed_by(closing, Quoting::Backslashed);
            is_undecided |= goes_on;
        }
        let is_closed_in_line =
            closing.is_some_and(|at| self.line_ends.first_in(&text[first..at]).is_none());
        let is_text = !self.has_quoting() || is_closed_in_line && !has_escape;
        let as_text = || plain(if is_text { Quoting::None } else { Quoting::Stray });
        Cell { is_undecided, ..backslashed.or(quoted).unwrap_or_else(as_text) }
    }

    /// The quote that `find` pairs with the one at `first`, and whether one could still come.
    fn find_closing(
        &self,
        text: &[u8],
        first: usize,
        find: impl Fn(&[u8], usize) -> Option<usize>,
    ) -> (Option<usize>, bool) {
        if !self.has_quoting() {
            return (find(&text[..self.plain_end(text, first)], first + 1), false);
        }
        let near_line_end = self.line_ends.end_of(&text[..text.len().min(first + 256)], first);
        let reach = text.len().min(near_line_end + LONGEST_QUOTED);
        let closing = find(&text[..reach], first + 1).or_else(|| {
            let line_end = self.line_ends.end_of(text, first);
            (line_end >= reach).then(|| find(&text[..line_end], first + 1))?
        });
        (closing, closing.is_none() && reach == text.len())
    }

    /// Whether the quote at `at`, which could close the one at `first`, stands behind a backslash, and
    /// the next one in their line opens no cell. RFC 4180 allows no such line.
    fn is_likely_escaped(&self, text: &[u8], first: usize, at: usize) -> bool {
        if text[at - 1] != b'\\' || self.line_ends.first_in(&text[first..at]).is_some() {
            return false;
        }
        let [a, b] = self.line_ends.bytes;
        memchr::memchr3(b'"', a, b, &text[at + 1..]).is_some_and(|len| {
            let before = &text[..at + 1 + len];
            let blanks = before.iter().rev().take_while(|&&byte| self.is_blank(byte)).count();
            text[before.len()] == b'"'
                && !before[..before.len() - blanks].ends_with(&self.delimiter)
        })
    }

    /// Where the cell ends, if the quote at `at` stands at its end.
    pub fn end_after_quote(&self, text: &[u8], at: usize) -> Option<usize> {
        let mut end = self.skip_blanks(text, at + 1);
        if text[end..].starts_with(&self.delimiter) {
            return Some(end);
        }
        end += usize::from(self.allows_cr() && text.get(end) == Some(&b'\r'));
        text.get(end).is_none_or(|&byte| self.line_ends.is_end(byte)).then_some(end)
    }

    pub fn is_blank(&self, byte: u8) -> bool {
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
        Cell { whole, content, quoting, is_undecided: false, next, ends_row }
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

/// The first quote from `at` on that is not doubled, and that no backslash escapes.
fn unescaped_quote(text: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at += memchr::memchr2(b'"', b'\\', text.get(at..)?)?;
        if text[at] == b'"' && text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}
