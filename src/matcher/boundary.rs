//! What must stand around a match.

use super::Field;
use super::utf8::{first_char, last_char, splits_character};
use crate::kernel::ByteSet;

/// The ASCII word characters.
pub const WORD: ByteSet = ByteSet::of(&[(b'0', b'9'), (b'A', b'Z'), (b'_', b'_'), (b'a', b'z')]);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Boundary {
    None,
    /// No word character on either side.
    Word,
    /// As `Word`, and no dot or hyphen that joins the match to one.
    Token,
    Line,
    Field(Field),
}

impl Boundary {
    pub fn is_about_words(&self) -> bool {
        matches!(self, Self::Word | Self::Token)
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

#[inline(always)]
fn starts_with_word(bytes: &[u8], unicode: bool) -> bool {
    match bytes.first() {
        Some(0x80..) => unicode && first_char(bytes).is_some_and(regex_syntax::is_word_character),
        byte => byte.is_some_and(|&byte| WORD.contains(byte)),
    }
}

#[inline(always)]
fn ends_in_word(bytes: &[u8], unicode: bool) -> bool {
    match bytes.last() {
        Some(0x80..) => unicode && last_char(bytes).is_some_and(regex_syntax::is_word_character),
        byte => byte.is_some_and(|&byte| WORD.contains(byte)),
    }
}
