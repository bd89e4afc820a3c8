//! What the engine finds.

use std::cmp::Reverse;
use std::ops::Range;

/// One occurrence of a needle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) needle: usize,
}

impl Match {
    /// The needle's place in the list, from 0. Of needles with the same bytes, the first is named.
    #[inline]
    pub fn needle(&self) -> usize {
        self.needle
    }

    /// The offset of the match's first byte.
    #[inline]
    pub fn start(&self) -> usize {
        self.start
    }

    /// The offset just past the match's last byte.
    #[inline]
    pub fn end(&self) -> usize {
        self.end
    }

    /// The bytes of the haystack that matched. When case is ignored, there may be more or fewer of
    /// them than the needle has.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    #[cfg(feature = "search")]
    #[inline]
    pub(crate) fn moved_by(self, offset: usize) -> Self {
        Self { start: offset + self.start, end: offset + self.end, ..self }
    }

    /// Sorts by start, longest first, then by id.
    #[inline]
    pub(crate) fn order(&self) -> (usize, Reverse<usize>, usize) {
        (self.start, Reverse(self.end), self.needle)
    }
}
