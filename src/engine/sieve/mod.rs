//! Sieves: cheap tests that say where no needle of a band can start.

mod gram_counts;
mod gram_plan;
mod grams;
mod plan;
mod tuner;

pub use plan::{Facts, Plan, plan};
pub use tuner::{Tuner, sample_points};

use crate::arch::{Bitmap, BytePair, ByteSet, Cpu, KeyBatch, Positions, ShuffleTables};
use crate::engine::index::Band;
use grams::Grams;
use std::fmt;

pub enum Sieve {
    Off,
    /// Two rare bytes of the band's one needle.
    Pair(BytePair),
    /// A few bytes of each of a few needles.
    Shuffle(ShuffleTables),
    Runs(Runs),
    /// A filter of grams, probed every few bytes.
    Grams(Grams),
    /// The same, probed only in runs. Its stride is a power of two, and its needles have one anchor.
    GramsInRuns(Grams, Runs),
}

/// A window's worth of bytes from the needles' alphabet.
#[derive(Clone, Copy)]
pub struct Runs {
    alphabet: ByteSet,
    window: usize,
}

impl Runs {
    fn of(band: &Band) -> Self {
        Self { alphabet: band.alphabet, window: band.window() }
    }

    fn mark(&self, cpu: Cpu, text: &[u8], len: usize, bits: &mut Bitmap) {
        self.alphabet.mark(cpu, &text[..text.len().min(len + self.window)], bits);
        bits.keep_runs(cpu, self.window);
        bits.truncate(len);
    }
}

impl fmt::Display for Runs {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let size = (0..=255).filter(|&byte| self.alphabet.contains(byte)).count();
        write!(f, "runs of {} from {size} byte values", self.window)
    }
}

/// A thread's working memory for sieving.
#[derive(Default)]
pub struct Sifted {
    pub bits: Bitmap,
    pub starts: Positions,
    keys: KeyBatch,
    pub other_bits: Bitmap,
}

impl Sieve {
    /// Marks those of the first `len` positions of `text` where a needle may start.
    pub fn mark(&self, cpu: Cpu, text: &[u8], len: usize, sifted: &mut Sifted) {
        let bits = &mut sifted.bits;
        match self {
            Self::Off => {
                bits.clear(len);
                bits.set(0..len);
            }
            Self::Pair(pair) => pair.mark(cpu, text, len, bits),
            Self::Shuffle(tables) => tables.mark(cpu, text, len, bits),
            Self::Runs(runs) => runs.mark(cpu, text, len, bits),
            Self::Grams(grams) => grams.mark(cpu, text, len, sifted),
            Self::GramsInRuns(grams, runs) => {
                runs.mark(cpu, text, len, bits);
                grams.narrow(cpu, text, len, sifted);
            }
        }
    }
}

impl fmt::Display for Sieve {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Off => write!(f, "no sieve"),
            Self::Pair(pair) => write!(f, "byte pair at offsets {:?}", pair.offsets),
            Self::Shuffle(tables) => write!(f, "byte shuffle at offsets {:?}", tables.offsets()),
            Self::Runs(runs) => runs.fmt(f),
            Self::GramsInRuns(grams, runs) => write!(f, "in {runs}, {grams}"),
            Self::Grams(grams) => grams.fmt(f),
        }
    }
}
