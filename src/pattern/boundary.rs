//! What must stand around a match.

use crate::text::utf8::splits_character;
use crate::text::word::{ends_in_word, starts_with_word};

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
