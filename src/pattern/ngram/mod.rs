//! Passages that a text shares with the needles.
//!
//! Sampled seeds are hashed with R∘L, sifted by a Bloom filter, looked up, and extended byte by byte.
//! Around seeds that are too common for that, the hash rolls over whole n-grams.

pub(super) mod alphabet;
mod block;
mod crowded;
mod cursor;
mod finder;
mod index;
mod keys;
mod matches;
mod probe;
mod sampling;
mod seed;
#[cfg(test)]
mod tests;
pub(super) mod whole;

pub(super) use finder::Ngrams;
pub(super) use matches::Unit;

use crate::Error;
use crate::engine::Needles;
use crate::pattern::{Options, Pattern};
use alphabet::{Alphabet, Strands};
use index::Index;
use keys::Keys;
use sampling::Sampling;
use std::num::NonZeroUsize;
use whole::{Spellings, Whole};

/// The pattern in which every `n` consecutive bytes of a needle match.
pub fn build(needles: Needles, n: NonZeroUsize, options: Options) -> Result<Pattern, Error> {
    let keys = Keys::new(needles, n.get(), Alphabet::Bytes, &options)?;
    let mut short = Spellings::default();
    for (id, _) in keys.folded().iter().enumerate().filter(|(_, key)| key.len() < n.get()) {
        short.add(id, keys.needles.get(id))?;
    }
    let short = short.build(options.clone())?;
    assemble(keys, n, Unit::Ngram, short, options).map(Pattern::of)
}

/// The same for lines of bases. The needles that are shorter than `k` must be in `short`.
pub(super) fn of_bases(
    needles: Needles,
    k: NonZeroUsize,
    unit: Unit,
    strands: Strands,
    short: Option<Whole>,
    options: Options,
) -> Result<Ngrams, Error> {
    let (alphabet, options) = (Alphabet::Bases(strands), Options { ignore_case: false, ..options });
    assemble(Keys::new(needles, k.get(), alphabet, &options)?, k, unit, short, options)
}

fn assemble(
    keys: Keys,
    n: NonZeroUsize,
    unit: Unit,
    short: Option<Whole>,
    options: Options,
) -> Result<Ngrams, Error> {
    // Any `n` that no needle reaches means the same, and a huge one would overflow sums.
    let n = n.get().min(keys.bytes().len() + 1);
    let sampling = Sampling::choose(keys.folded(), n, keys.alphabet);
    Ok(Ngrams::new(Index::build(keys, sampling, &options)?, unit, short, options))
}
