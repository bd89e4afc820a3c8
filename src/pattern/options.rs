//! What counts as a match, and how the search may go about it.

use super::Boundary;
use crate::arch::Cpu;
pub use crate::engine::index::Sizes;
use crate::text::LineEnds;
use crate::text::case::Folding;
use crate::workers::Workers;
use std::hash::{BuildHasher, RandomState};

/// Which sieve stands before the hash.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Whichever the plan finds cheapest.
    #[default]
    Auto,
    /// None: every position is hashed.
    Rolling,
    /// One kind, whatever it costs.
    #[cfg(test)]
    Forced(crate::engine::sieve::SieveKind),
}

#[derive(Clone)]
pub struct Options {
    pub ignore_case: bool,
    /// Text is UTF-8, as far as case, words and expressions go. Otherwise it is bytes and ASCII.
    pub unicode: bool,
    /// A match may not cut a UTF-8 character in two.
    pub whole_characters: bool,
    pub boundary: Boundary,
    pub line_ends: LineEnds,
    /// Each "line" is a record of several lines, which end in LF or CRLF. `^`, `$`, the dot and
    /// [`Boundary::Line`] keep to one of those, and all else runs across them.
    pub has_inner_lines: bool,
    pub engine: Engine,
    /// `None` draws fresh hash functions.
    pub seed: Option<u64>,
    /// For `--stats`.
    pub counts_candidates: bool,
    pub cpu: Cpu,
    pub workers: Workers,
    pub sizes: Sizes,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            ignore_case: false,
            unicode: true,
            whole_characters: false,
            boundary: Boundary::None,
            line_ends: LineEnds::default(),
            has_inner_lines: false,
            engine: Engine::Auto,
            seed: None,
            counts_candidates: false,
            cpu: Cpu::default(),
            workers: Workers::default(),
            sizes: Sizes::default(),
        }
    }
}

impl Options {
    /// The user's seed, or a fresh one. `std` has the system's randomness for one call; `rand` takes
    /// six in a static build.
    pub fn draw_seed(&self) -> u64 {
        self.seed.unwrap_or_else(|| RandomState::new().hash_one(()))
    }

    /// Whether a match must fill one of a record's inner lines.
    #[cfg(feature = "search")]
    pub fn keeps_to_inner_lines(&self) -> bool {
        self.has_inner_lines && self.boundary == Boundary::Line
    }

    /// The ends of those lines if it must, and otherwise of the records.
    #[cfg(feature = "search")]
    pub fn ends_of_whole_lines(&self) -> LineEnds {
        let inner = LineEnds { bytes: [self.line_ends.bytes[0], b'\n'], lenient: true };
        if self.keeps_to_inner_lines() { inner } else { self.line_ends }
    }

    pub fn folding(&self) -> Folding {
        match (self.ignore_case, self.unicode) {
            (false, _) => Folding::None,
            (true, false) => Folding::Ascii,
            (true, true) => Folding::Unicode,
        }
    }
}
