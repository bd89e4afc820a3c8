//! The ways to make a gram sieve.

use crate::arch::{GramHash, Spacing};

/// How far into a needle its rare grams are looked for.
pub const FARTHEST_ANCHOR: usize = 1024;

/// A word of a bitmap must have a probe.
const LONGEST_STRIDE_IN_RUNS: usize = 64;

/// Where in a needle its grams are taken from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchors {
    /// One offset for all.
    Shared,
    /// Each needle's rarest part.
    Own,
}

/// Where in the text grams are probed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Probes {
    Everywhere,
    /// Only in runs of the needles' alphabet.
    InRuns,
}

#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub width: usize,
    pub stride: usize,
    pub anchors: Anchors,
    pub probes: Probes,
}

impl Choice {
    pub fn is_possible(self) -> bool {
        self.probes == Probes::Everywhere || self.stride <= LONGEST_STRIDE_IN_RUNS
    }

    pub fn spacing(self) -> Spacing {
        if self.probes == Probes::Everywhere { Spacing::of(self.stride) } else { Spacing::Apart }
    }

    pub fn hash(self, seed: u64) -> GramHash {
        GramHash::new(self.width, self.stride, self.spacing(), seed)
    }

    /// How many grams each start of a run of `window` bytes may call for.
    ///
    /// With one anchor, they are the needle's own. Otherwise they may lie anywhere in it, and so
    /// anywhere in some run.
    pub fn grams_in_a_run(self, window: usize) -> usize {
        match self.anchors {
            Anchors::Shared => self.stride,
            Anchors::Own => window - self.width + 1,
        }
    }

    /// The size of a filter for the grams of this many `needles`. Small filters are sparser, for as
    /// long as that keeps them in the same level of cache.
    pub fn filter_bits(self, needles: usize) -> usize {
        let grams = needles * self.stride;
        (grams * 10).max((grams * 32).min(1 << 21)).max((grams * 128).min(1 << 17))
    }
}
