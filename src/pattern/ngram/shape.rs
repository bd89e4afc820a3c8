//! Which n-grams are searched for.

use super::alphabet::Alphabet;
use crate::pattern::tolerance::Allowance;
use std::num::NonZeroUsize;

#[derive(Clone, Copy)]
pub struct Shape {
    pub n: NonZeroUsize,
    /// What `n` counts.
    pub alphabet: Alphabet,
    /// Fewer than `n`. A share is of `n`, or of the length of a needle that is shorter.
    pub mismatches: Allowance,
}

impl Shape {
    /// How many mismatches an n-gram may have.
    pub fn most_mismatches(self) -> usize {
        self.mismatches.of(self.n.get())
    }
}
