//! Which layout of the index can serve a boundary.

use crate::engine::Needles;
use crate::engine::index::Layout;
use crate::pattern::{Boundary, Engine, Options};

/// Whether an index with this layout finds every match under `options`.
pub fn suits(layout: Layout, needles: &Needles, options: &Options) -> bool {
    // A line is looked up by its content, which lacks these.
    let has_cr_or_mark = needles.contents.carriage_return || needles.contents.byte_order_mark;
    match (layout, &options.boundary) {
        (Layout::Prefixes, _) => true,
        _ if options.engine != Engine::Auto => false,
        (Layout::Words, boundary) => boundary.is_about_words(),
        // A token may end within a run of word characters, where an unspaced script begins.
        (Layout::UnicodeWords, boundary) => *boundary == Boundary::Word && options.unicode,
        (Layout::Whole, boundary) => {
            *boundary == Boundary::Line
                && !options.has_inner_lines
                && !(options.line_ends.lenient && has_cr_or_mark)
        }
    }
}
