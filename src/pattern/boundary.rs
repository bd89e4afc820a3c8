//! What must stand around a match.

use crate::text::utf8::{first_char, last_char, splits_character};
use crate::text::word::{WORD, ends_in_word, is_unspaced, starts_with_word};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boundary {
    None,
    /// No word character on either side.
    Word,
    /// As `Word`, and no dot or hyphen that joins the match to one. Characters of scripts without
    /// spaces do not count.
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
                !(self.ends_in_word(earlier, unicode) && self.starts_with_word(after, unicode))
            }
            _ if !self.is_about_words() => true,
            _ => !(self.ends_in_word(before, unicode) || unicode && splits_character(text, at)),
        }
    }

    /// Whether a match may end at `at`, as far as words go.
    #[inline]
    pub fn allows_end(&self, text: &[u8], at: usize, unicode: bool) -> bool {
        let (before, after) = text.split_at(at);
        match (self, after) {
            (Self::Token, [b'.' | b'-', later @ ..]) => {
                !(self.ends_in_word(before, unicode) && self.starts_with_word(later, unicode))
            }
            _ => !(self.is_about_words() && self.starts_with_word(after, unicode)),
        }
    }

    #[inline(always)]
    fn starts_with_word(&self, bytes: &[u8], unicode: bool) -> bool {
        starts_with_word(bytes, unicode)
            && !(*self == Self::Token && first_char(bytes).is_some_and(is_unspaced))
    }

    #[inline(always)]
    fn ends_in_word(&self, bytes: &[u8], unicode: bool) -> bool {
        ends_in_word(bytes, unicode)
            && !(*self == Self::Token && last_char(bytes).is_some_and(is_unspaced))
    }
}
