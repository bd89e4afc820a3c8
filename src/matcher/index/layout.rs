//! Which needles are found by hashing whole words, lines or fields.

use crate::matcher::boundary::WORD;
use crate::matcher::{Boundary, Engine, Options};
use crate::needles::Needles;

/// Up to this many needles, a sieve finds them faster than every line can be hashed.
const FEW_LINES: usize = 16;

/// From this many short words on, hashing each word of the text beats a sieve.
const MANY_WORDS: usize = 200;
const SHORT_WORD: usize = 12;

/// Which needles are looked up whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// None. Such an index serves every boundary but fields.
    Prefixes,
    /// Those made of ASCII word characters.
    Words,
    /// All.
    Whole,
}

impl Layout {
    pub fn choose(keys: &Needles, options: &Options) -> Self {
        match options.boundary {
            Boundary::Field(_) => Self::Whole,
            _ if options.engine != Engine::Auto => Self::Prefixes,
            Boundary::Line if keys.len() > FEW_LINES && Self::Whole.suits(keys, options) => {
                Self::Whole
            }
            Boundary::Word | Boundary::Token if has_many_short_words(keys) => Self::Words,
            _ => Self::Prefixes,
        }
    }

    /// Whether an index with this layout finds every match under `options`.
    pub fn suits(self, needles: &Needles, options: &Options) -> bool {
        // A line is looked up by its content, which lacks these.
        let has_trimmings = needles.contents.carriage_return || needles.contents.byte_order_mark;
        match (self, &options.boundary) {
            (layout, Boundary::Field(_)) => layout == Self::Whole,
            (Self::Prefixes, _) => true,
            _ if options.engine != Engine::Auto => false,
            (Self::Words, boundary) => boundary.is_about_words(),
            (Self::Whole, boundary) => {
                *boundary == Boundary::Line && !(options.line_ends.lenient && has_trimmings)
            }
        }
    }

    #[inline(always)]
    pub(super) fn takes_whole(self, needle: &[u8]) -> bool {
        self == Self::Whole || self == Self::Words && is_word(needle)
    }
}

fn is_word(needle: &[u8]) -> bool {
    !needle.is_empty() && needle.iter().all(|&byte| WORD.contains(byte))
}

fn has_many_short_words(keys: &Needles) -> bool {
    let step = keys.len() / 4096 + 1;
    let sample = (0..keys.len()).step_by(step).map(|id| keys.get(id));
    sample.filter(|needle| needle.len() <= SHORT_WORD && is_word(needle)).count() * step
        >= MANY_WORDS
}
