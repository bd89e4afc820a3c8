//! Which needles are found by hashing whole words, lines or fields.

use crate::engine::Needles;
use crate::pattern::{Boundary, Engine, Options};
use crate::text::utf8::is_continuation;
use crate::text::word::{WORD, is_word_character};

/// Up to this many needles, a sieve finds them faster than every line can be hashed.
const FEW_LINES: usize = 16;

/// From this many short words on, hashing each word of the text beats a sieve.
const MANY_WORDS: usize = 200;
const SHORT_WORD: usize = 12;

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
    pub fn choose(keys: &Needles, options: &Options) -> Self {
        let is_unicode = options.unicode && keys.contents.non_ascii;
        let words = if is_unicode { Self::UnicodeWords } else { Self::Words };
        match options.boundary {
            _ if options.engine != Engine::Auto => Self::Prefixes,
            Boundary::Line if keys.len() > FEW_LINES && Self::Whole.suits(keys, options) => {
                Self::Whole
            }
            Boundary::Word | Boundary::Token if words.takes_many_short(keys) => words,
            _ => Self::Prefixes,
        }
    }

    /// Whether an index with this layout finds every match under `options`.
    pub fn suits(self, needles: &Needles, options: &Options) -> bool {
        // A line is looked up by its content, which lacks these.
        let has_trimmings = needles.contents.carriage_return || needles.contents.byte_order_mark;
        match (self, &options.boundary) {
            (Self::Prefixes, _) => true,
            _ if options.engine != Engine::Auto => false,
            (Self::Words, boundary) => boundary.is_about_words(),
            (Self::UnicodeWords, boundary) => boundary.is_about_words() && options.unicode,
            (Self::Whole, boundary) => {
                *boundary == Boundary::Line && !(options.line_ends.lenient && has_trimmings)
            }
        }
    }

    #[inline(always)]
    pub(super) fn takes_whole(self, needle: &[u8]) -> bool {
        match self {
            Self::Prefixes => false,
            Self::Words => !needle.is_empty() && needle.iter().all(|&byte| WORD.contains(byte)),
            Self::UnicodeWords => str::from_utf8(needle)
                .is_ok_and(|word| !word.is_empty() && word.chars().all(is_word_character)),
            Self::Whole => true,
        }
    }

    fn takes_many_short(self, keys: &Needles) -> bool {
        let step = keys.len() / 4096 + 1;
        let sample = (0..keys.len()).step_by(step).map(|id| keys.get(id));
        let is_short = |needle: &[u8]| {
            needle.iter().filter(|&&byte| !is_continuation(byte)).nth(SHORT_WORD).is_none()
        };
        sample.filter(|needle| is_short(needle) && self.takes_whole(needle)).count() * step
            >= MANY_WORDS
    }
}
