//! Every kind of sieve.

use super::automaton::Automaton;
use super::grams::Grams;
use super::marks::Marks;
use super::runs::Runs;
use crate::arch::{BigramMasks, BytePair, Cpu, Teddy};
use std::fmt;

/// One sieve for each band.
pub type Plan = Vec<Sieve>;

pub enum Sieve {
    Off,
    /// Two rare bytes that all of the band's needles have.
    Pair(BytePair),
    /// A few bytes of each of a few needles.
    Teddy(Teddy),
    /// A few byte pairs of each of a few hundred.
    Bigrams(BigramMasks),
    Runs(Runs),
    Grams(Grams),
    /// Never planned: a search falls back on it.
    Automaton(Automaton),
}

impl Sieve {
    /// Marks those of the first `len` positions of `text` where a needle may start.
    pub fn mark(&self, cpu: Cpu, text: &[u8], len: usize, marks: &mut Marks) {
        let bits = &mut marks.bits;
        match self {
            Self::Off => {
                bits.clear(len);
                bits.set(0..len);
            }
            Self::Pair(pair) => pair.mark(cpu, text, len, bits),
            Self::Teddy(masks) => masks.mark(cpu, text, len, bits),
            Self::Bigrams(masks) => masks.mark(cpu, text, len, bits),
            Self::Runs(runs) => runs.mark(cpu, text, len, bits),
            Self::Grams(grams) => grams.mark(cpu, text, len, marks),
            Self::Automaton(automaton) => automaton.mark(text, len, bits),
        }
    }
}

impl fmt::Display for Sieve {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Off => write!(f, "no sieve"),
            Self::Pair(pair) => write!(f, "byte pair at offsets {:?}", pair.offsets),
            Self::Teddy(masks) => write!(f, "Teddy at offsets {:?}", masks.offsets()),
            Self::Bigrams(masks) => write!(f, "bigram masks at offsets {:?}", masks.offsets()),
            Self::Runs(runs) => runs.fmt(f),
            Self::Grams(grams) => grams.fmt(f),
            Self::Automaton(_) => write!(f, "an automaton"),
        }
    }
}
