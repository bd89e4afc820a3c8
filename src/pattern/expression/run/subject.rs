//! The line that an expression is run on.
//!
//! A byte-order mark before a line and a CR after it are not part of its content. `^` and `$` hold
//! on either side of them, `.` does not match them, and anything else may. In a record of several
//! lines, the "line" is the record, and the same goes for the line breaks within it.

use crate::pattern::Options;
use crate::pattern::expression::class::is_perl_word_character;
use crate::pattern::expression::tree::{Extent, Look};
use crate::pattern::expression::unit::Unit;
use crate::text::BYTE_ORDER_MARK;
use crate::text::utf8::{first_char, last_char, splits_character};
use crate::text::word::{ends_in_word, starts_with_word};
use std::cell::{Cell, OnceCell};
use std::ops::Range;

pub struct Subject<'a> {
    /// The line without its end.
    pub bytes: &'a [u8],
    pub content: Range<usize>,
    pub options: &'a Options,
    /// Where the key stands for which a template is run.
    pub key_start: Cell<usize>,
    /// What a byte that is invalid UTF-8 counts as.
    invalid: SymbolKind,
    has_stray_cr_or_mark: OnceCell<bool>,
}

/// How much is to be found out about a line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// Whether it has a match. Of the place that is given, only this is known: none starts earlier.
    AnyMatch,
    /// The leftmost match, and of those the one that the expression's [`Preference`] picks.
    Leftmost,
}

/// Which of the matches with one start counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Preference {
    Longest,
    /// The one that a backtracker would come to first.
    First,
}

/// A unit as it stands in a line.
#[derive(Clone, Copy)]
pub struct Symbol {
    pub unit: Unit,
    pub kind: SymbolKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SymbolKind {
    Content,
    /// The mark, the CR, or part of a line break within a record.
    NonContent,
    /// Invalid UTF-8, which only the same byte matches.
    Invalid,
    /// Invalid UTF-8 that is also matched by whatever matches U+FFFD.
    Replaced,
}

impl<'a> Subject<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8], options: &'a Options) -> Self {
        let content = options.line_ends.content(bytes, 0..bytes.len());
        let (key_start, has_stray_cr_or_mark) = Default::default();
        Self {
            bytes,
            content,
            options,
            key_start,
            invalid: SymbolKind::Invalid,
            has_stray_cr_or_mark,
        }
    }

    /// From now on, an invalid byte does not stop `.` or a negated class.
    pub fn replace_invalid_bytes(&mut self) {
        self.invalid = SymbolKind::Replaced;
    }

    pub fn replaces_invalid_bytes(&self) -> bool {
        self.options.unicode && self.invalid == SymbolKind::Replaced
    }

    #[inline]
    pub fn symbol_at(&self, at: usize) -> Option<Symbol> {
        let unit = Unit::first_in(&self.bytes[at..], self.options.unicode)?;
        let kind = match unit {
            Unit::Byte(_) if self.options.unicode => self.invalid,
            _ if self.options.has_inner_lines && self.ends_inner_line(at) => SymbolKind::NonContent,
            _ if self.content.contains(&at) => SymbolKind::Content,
            _ => SymbolKind::NonContent,
        };
        Some(Symbol { unit, kind })
    }

    #[inline]
    pub fn splits_character(&self, at: usize) -> bool {
        self.options.unicode && splits_character(self.bytes, at)
    }

    /// The last position up to `at` that is not inside a character.
    #[inline]
    pub fn start_of_character(&self, at: usize) -> usize {
        (1..=at).rfind(|&start| !self.splits_character(start)).unwrap_or(0)
    }

    /// The positions at which a match with `extent` has room to start.
    #[inline]
    pub fn room_for(&self, extent: Extent) -> Range<usize> {
        let mut room = 0..(self.bytes.len() + 1).saturating_sub(extent.shortest as usize);
        if extent.starts_line {
            room.end = room.end.min(self.content.start + 1);
        }
        let (longest, end) = (extent.longest as usize, self.content.end);
        if extent.ends_line && extent.longest < u32::MAX && longest < end {
            let is_narrow = !self.options.unicode || self.bytes[end - longest..end].is_ascii();
            let width = if is_narrow { 1 } else { char::MAX_LEN_UTF8 };
            room.start = self.start_of_character(end.saturating_sub(width * longest));
        }
        room
    }

    /// The first position after `at` that is not inside a character.
    #[inline]
    pub fn step_past(&self, at: usize) -> usize {
        (at + 1..).find(|&next| !self.splits_character(next)).unwrap_or(usize::MAX)
    }

    /// Whether `at` is in the content or at one of its ends.
    #[inline]
    pub fn touches_content(&self, at: usize) -> bool {
        (self.content.start..=self.content.end).contains(&at)
    }

    /// The mark and the CR count only where something matches them, so no empty match lies beyond them.
    #[inline]
    pub fn allows(&self, span: Range<usize>) -> bool {
        !span.is_empty() || self.touches_content(span.start)
    }

    /// Whether the content has a CR that ends no inner line, or a mark that may start one.
    pub fn has_stray_cr_or_mark(&self) -> bool {
        *self.has_stray_cr_or_mark.get_or_init(|| {
            let (content, has_inner_lines) =
                (&self.bytes[self.content.clone()], self.options.has_inner_lines);
            let is_stray = |at: usize| !has_inner_lines || content.get(at + 1) != Some(&b'\n');
            memchr::memchr_iter(b'\r', content).any(is_stray)
                || has_inner_lines && memchr::memmem::find(content, BYTE_ORDER_MARK).is_some()
        })
    }

    #[inline]
    fn ends_inner_line(&self, at: usize) -> bool {
        match self.bytes[at..] {
            [b'\n', ..] => true,
            [b'\r', b'\n', ..] => self.options.line_ends.lenient,
            _ => false,
        }
    }

    fn is_perl_word_edge(&self, at: usize) -> bool {
        let (before, after) = self.bytes.split_at(at);
        let is_word = |it: Option<char>| it.is_some_and(is_perl_word_character);
        is_word(last_char(before)) != is_word(first_char(after))
    }

    #[inline]
    pub fn holds(&self, look: Look, at: usize) -> bool {
        let Options { boundary, unicode, line_ends, .. } = *self.options;
        let word_before = || ends_in_word(&self.bytes[..at], unicode);
        let word_after = || starts_with_word(&self.bytes[at..], unicode);
        let is_ascii_edge =
            || ends_in_word(&self.bytes[..at], false) != starts_with_word(&self.bytes[at..], false);
        match look {
            Look::LineStart => at == 0 || at == self.content.start,
            Look::LineEnd => at == self.bytes.len() || at == self.content.end,
            Look::InnerLineStart => {
                let starts_line = |before: &[u8]| matches!(before, [] | [.., b'\n']);
                let before_mark = self.bytes[..at].strip_suffix(BYTE_ORDER_MARK);
                starts_line(&self.bytes[..at])
                    || line_ends.lenient && before_mark.is_some_and(starts_line)
            }
            Look::InnerLineEnd => {
                at == self.bytes.len() || at == self.content.end || self.ends_inner_line(at)
            }
            Look::WordStart => !word_before() && word_after(),
            Look::WordEnd => word_before() && !word_after(),
            Look::WordEdge => word_before() != word_after(),
            Look::NotWordEdge => word_before() == word_after() && !self.splits_character(at),
            Look::AsciiWordEdge => is_ascii_edge(),
            Look::NotAsciiWordEdge => !is_ascii_edge(),
            Look::PerlWordEdge => self.is_perl_word_edge(at),
            Look::NotPerlWordEdge => !self.is_perl_word_edge(at),
            Look::BoundaryStart => boundary.allows_start(self.bytes, at, unicode),
            Look::BoundaryEnd => boundary.allows_end(self.bytes, at, unicode),
            Look::KeyStart => at == self.key_start.get(),
        }
    }
}
