//! Sieves: cheap tests that say where no needle of a band can start.

mod gram_plan;
mod grams;
mod plan;
mod tuner;

pub use plan::{Facts, Plan, plan};
pub use tuner::{Tuner, sample_points};

use crate::kernel::{Bitmap, BytePair, ByteSet, Cpu, KeyBatch, Positions, ShuffleTables};
use grams::Grams;
use std::fmt;

pub enum Sieve {
    Off,
    /// Two rare bytes of the band's one needle.
    Pair(BytePair),
    /// Three bytes of each of a few needles.
    Shuffle(ShuffleTables),
    /// A window's worth of bytes from the needles' alphabet.
    Runs(ByteSet, usize),
    /// A filter of grams, probed every few bytes.
    Grams(Grams),
}

/// A thread's working memory for sieving.
#[derive(Default)]
pub struct Sifted {
    pub bits: Bitmap,
    pub starts: Positions,
    keys: KeyBatch,
}

impl Sieve {
    /// Lists those of the first `len` positions of `text` where a needle may start.
    pub fn sift(&self, cpu: Cpu, text: &[u8], len: usize, sifted: &mut Sifted) {
        let Sifted { bits, starts, .. } = sifted;
        match self {
            Self::Off => {
                return starts.room_for(len).iter_mut().zip(0..).for_each(|(slot, at)| *slot = at);
            }
            Self::Pair(pair) => pair.mark(cpu, text, len, bits),
            Self::Shuffle(tables) => tables.mark(cpu, text, len, bits),
            Self::Runs(alphabet, window) => {
                alphabet.mark(cpu, &text[..text.len().min(len + window)], bits);
                bits.keep_runs(cpu, *window);
                bits.truncate(len);
            }
            Self::Grams(grams) => grams.mark(cpu, text, len, sifted),
        }
        sifted.bits.list(cpu, &mut sifted.starts);
    }
}

impl fmt::Display for Sieve {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Off => write!(f, "no sieve"),
            Self::Pair(pair) => write!(f, "byte pair at offsets {:?}", pair.offsets),
            Self::Shuffle(_) => write!(f, "byte shuffle"),
            Self::Runs(alphabet, window) => {
                let size = (0..=255).filter(|&byte| alphabet.contains(byte)).count();
                write!(f, "runs of {window} from {size} byte values")
            }
            Self::Grams(grams) => grams.fmt(f),
        }
    }
}
