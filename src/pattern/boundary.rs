//! What must stand around a match.

use crate::text::utf8::splits_character;
use crate::text::word::{WORD, ends_in_word, starts_with_word};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    None,
    /// No word character on either side.
    Word,
    /// As `Word`, and no dot or hyphen that joins the match to one.
    Token,
    Line,
}

impl Boundary {
    pub fn is_about_words(&self) -> bool {
        matches!(self, Self::Word | Self::Token)
    }

    /// A quick test that most words pass: the bytes around `span` are ASCII, and neither belong to a
    /// word nor, for a token, join one. If it fails, the match may still be allowed.
    #[inline(always)]
    pub fn surely_allows(&self, text: &[u8], span: Range<usize>) -> bool {
        /// For each byte, one bit for each boundary that it always makes.
        static MAKES: [u8; 256] = {
            let (mut table, mut byte) = ([0; 256], 0);
            while byte < 128 {
                table[byte as usize] = match byte {
                    b'.' | b'-' => 1 << Boundary::Word as u8,
                    _ if WORD.contains(byte) => 0,
                    _ => 1 << Boundary::Word as u8 | 1 << Boundary::Token as u8,
                };
                byte += 1;
            }
            table
        };
        let makes = |at: usize| text.get(at).map_or(0, |&byte| MAKES[usize::from(byte)]);
        makes(span.start.wrapping_sub(1)) & makes(span.end) & 1 << *self as u8 != 0
    }

    /// Whether a match may start at `at`, as far as words go.
    #[inline]
    pub fn allows_start(&self, text: &[u8], at: usize, unicode: bool) -> bool {
        let (before, after) = text.split_at(at);
        match (self, before) {
            (Self::Token, [earlier @ .., b'.' | b'-']) => {
                !(ends_in_word(earlier, unicode) && starts_with_word(after, unicode))
            }
            _ if !self.is_about_words() => true,
            _ => !(ends_in_word(before, unicode) || unicode && splits_character(text, at)),
        }
    }

    /// Whether a match may end at `at`, as far as words go.
    #[inline]
    pub fn allows_end(&self, text: &[u8], at: usize, unicode: bool) -> bool {
        let (before, after) = text.split_at(at);
        match (self, after) {
            (Self::Token, [b'.' | b'-', later @ ..]) => {
                !(ends_in_word(before, unicode) && starts_with_word(later, unicode))
            }
            _ => !(self.is_about_words() && starts_with_word(after, unicode)),
        }
    }
}
