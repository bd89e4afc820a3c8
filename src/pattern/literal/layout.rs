//! Which layout of the index a boundary calls for.

use crate::engine::Needles;
use crate::engine::index::Layout;
use crate::pattern::{Boundary, Engine, Options};
use crate::text::utf8::is_continuation;

/// Up to this many needles, a sieve finds them faster than every line can be hashed.
const FEW_LINES: usize = 16;

/// From this many short words on, hashing each word of the text beats a sieve.
const MANY_WORDS: usize = 200;
const SHORT_WORD: usize = 12;

pub fn choose(needles: &Needles, options: &Options) -> Layout {
    let is_unicode = needles.contents.non_ascii && suits(Layout::UnicodeWords, needles, options);
    let words = if is_unicode { Layout::UnicodeWords } else { Layout::Words };
    match options.boundary {
        _ if options.engine != Engine::Auto => Layout::Prefixes,
        Boundary::Line if needles.len() > FEW_LINES && suits(Layout::Whole, needles, options) => {
            Layout::Whole
        }
        Boundary::Word | Boundary::Token if takes_many_short(words, needles) => words,
        _ => Layout::Prefixes,
    }
}

/// Whether an index with this layout finds every match under `options`.
pub fn suits(layout: Layout, needles: &Needles, options: &Options) -> bool {
    // A line is looked up by its content, which lacks these.
    let has_trimmings = needles.contents.carriage_return || needles.contents.byte_order_mark;
    match (layout, &options.boundary) {
        (Layout::Prefixes, _) => true,
        _ if options.engine != Engine::Auto => false,
        (Layout::Words, boundary) => boundary.is_about_words(),
        // A token may end within a run of word characters, where an unspaced script begins.
        (Layout::UnicodeWords, boundary) => *boundary == Boundary::Word && options.unicode,
        (Layout::Whole, boundary) => {
            *boundary == Boundary::Line && !(options.line_ends.lenient && has_trimmings)
        }
    }
}

fn takes_many_short(layout: Layout, needles: &Needles) -> bool {
    let step = needles.len() / 4096 + 1;
    let sample = (0..needles.len()).step_by(step).map(|id| needles.get(id));
    let is_short = |needle: &[u8]| {
        needle.iter().filter(|&&byte| !is_continuation(byte)).nth(SHORT_WORD).is_none()
    };
    sample.filter(|needle| is_short(needle) && layout.takes_whole(needle)).count() * step
        >= MANY_WORDS
}
