//! Which needles are found by hashing whole words, lines or fields.

use crate::text::word::{WORD, is_word_character};

/// Which needles are looked up whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// None. Such an index serves every boundary.
    Prefixes,
    /// Those made of ASCII word characters.
    Words,
    /// Those made of any word characters.
    UnicodeWords,
    /// All.
    Whole,
}

impl Layout {
    #[inline]
    pub fn takes_whole(self, needle: &[u8]) -> bool {
        match self {
            Self::Prefixes => false,
            Self::Words => !needle.is_empty() && needle.iter().all(|&byte| WORD.contains(byte)),
            Self::UnicodeWords => str::from_utf8(needle)
                .is_ok_and(|word| !word.is_empty() && word.chars().all(is_word_character)),
            Self::Whole => true,
        }
    }
}
