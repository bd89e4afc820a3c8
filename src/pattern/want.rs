//! How many of a text's matches are needed.

use crate::engine::Match;

/// Which matches the caller cannot do without. It may be given more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Want {
    /// One in each line that has any. Only its line means anything.
    Lines,
    /// The leftmost-longest ones, each after the last.
    Leftmost,
    /// The same, with every empty one that does not follow right on another match.
    Submatches,
    /// Every occurrence of every needle.
    Overlapping,
    /// The first of each needle in each line.
    Needles,
    /// As `Needles`, for counting. A number beyond the needles' is that much more than that of one
    /// of the finder's groups, and stands for all needles in it.
    Groups,
    /// As `Needles`, for `--at-least`. Where n-grams are searched for, each different one counts as
    /// a needle, under any number of its own.
    Distinct,
    /// Enough to cover every byte that is part of any.
    Cover,
}

impl Want {
    /// Whether a match of several needles must be given for each.
    pub fn names_every_needle(self) -> bool {
        matches!(self, Self::Needles | Self::Groups | Self::Distinct | Self::Overlapping)
    }

    /// The first position whose matches still matter after `found`, within its line.
    #[inline]
    pub fn resume_after(self, found: Match) -> usize {
        if matches!(self, Self::Leftmost | Self::Submatches) { found.end } else { found.start }
    }
}
