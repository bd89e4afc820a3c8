//! Which short grams stand for the n-grams.
//!
//! A *seed* starts at every `needle_step`th place of the needles, and is looked for at every
//! `text_step`th position of the text. The steps have no common factor, so wherever the two share
//! `needle_step * text_step` grams in a row, they pick the same one. An n-gram holds that many.
//! This keeps winnowing's promise, without a hash at each position.
//!
//! Say n is 31 and a seed has 20 bases, so that an n-gram holds 12. With steps of 4 and 3, the needles
//! pick every 4th of those and the text every 3rd, and exactly one is picked by both.

use super::alphabet::Alphabet;
use super::keys::Keys;
use super::minimizer::{LONGEST_MINIMIZER, LONGEST_SEED};

/// As many bases as fit a word.
pub const LONGEST_SEED_OF_BASES: usize = 32;

/// Their table and filter take 45 MiB. A larger list gets a larger step, as far as `n` allows.
const ROOMY_SEEDS: usize = 3 << 20;

/// A seed that is found is compared over 2n symbols, so this bounds the work for each one of text.
const LARGEST_NEEDLE_STEP: usize = 32;

/// Beyond this, probing costs nothing beside reading.
const LARGEST_TEXT_STEP: usize = 1 << 16;

/// Shorter grams of prose and code are common to unrelated texts. Longer ones are no rarer.
const SHORTEST_TEXT_SEED: usize = 16;
const LONGEST_TEXT_SEED: usize = 28;

/// The same in words.
const SHORTEST_WORD_SEED: usize = 4;
const LONGEST_WORD_SEED: usize = 8;

/// With this many more bases than it takes to number the places, one seed in 256 is found by chance.
const SPARE_BASES: usize = 4;

/// With fewer grams in a seed, neighbours seldom share their minimizer.
const FEWEST_GRAMS_IN_A_SEED: usize = 4;

/// With this many possible minimizers for each seed, they fill the filter's lines evenly.
const MINIMIZERS_FOR_A_SEED: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub n: usize,
    pub seed_len: usize,
    pub needle_step: usize,
    pub text_step: usize,
    /// Where [minimizers](super::minimizer) place the seeds in the filter. The text's step is then 1.
    pub minimizer_len: Option<usize>,
}

impl Sampling {
    /// For needles of these `lengths`.
    pub fn choose(keys: &Keys, lengths: impl Iterator<Item = usize>, n: usize) -> Self {
        let seed_len = n.min(match keys.alphabet {
            Alphabet::Bytes | Alphabet::Characters => {
                (n / 2).clamp(SHORTEST_TEXT_SEED, LONGEST_TEXT_SEED)
            }
            Alphabet::Words => (n / 2).clamp(SHORTEST_WORD_SEED, LONGEST_WORD_SEED),
            Alphabet::Bases(_) => LONGEST_SEED_OF_BASES
                .min(keys.places().max(1).ilog2() as usize / 2 + 1 + SPARE_BASES),
        });
        let grams = Self::with_step(n, seed_len, 1).most_seeds(lengths);
        let largest = LARGEST_NEEDLE_STEP.min(n - seed_len + 1);
        let least = grams.div_ceil(ROOMY_SEEDS).clamp(1, largest);
        // Of the steps that leave the text the same one, the largest makes the smallest table.
        let plans = (least..=largest).map(|step| Self::with_step(n, seed_len, step));
        let plan = plans.max_by_key(|plan| plan.text_step).expect("the range is not empty");
        let seeds = grams / plan.needle_step;
        let len = (MINIMIZERS_FOR_A_SEED * seeds).max(1).ilog2() as usize / 2 + 1;
        let local = Self { minimizer_len: Some(len), ..plan };
        let pays = seeds > ROOMY_SEEDS && seed_len + 1 >= len + FEWEST_GRAMS_IN_A_SEED;
        if keys.alphabet.is_bases() && pays && local.is_possible() { local } else { plan }
    }

    /// `needle_step` is at most the number of seeds in an n-gram.
    pub fn with_step(n: usize, seed_len: usize, needle_step: usize) -> Self {
        let largest = LARGEST_TEXT_STEP.min((n - seed_len + 1) / needle_step);
        let is_coprime = |step: &usize| {
            (2..=needle_step).all(|d| !(needle_step.is_multiple_of(d) && step.is_multiple_of(d)))
        };
        let text_step = (1..=largest).rfind(is_coprime).unwrap_or(1);
        Self { n, seed_len, needle_step, text_step, minimizer_len: None }
    }

    /// How far before a seed an n-gram that holds it can start.
    #[inline]
    pub fn reach(&self) -> usize {
        self.n - self.seed_len
    }

    /// Whether a search can go by it, as one from a damaged set may not.
    pub fn is_possible(&self) -> bool {
        (1..=self.n.min(LONGEST_SEED_OF_BASES)).contains(&self.seed_len)
            && (1..=LARGEST_TEXT_STEP).contains(&self.text_step)
            && self.minimizer_len.is_none_or(|len| {
                (1..=self.seed_len.min(LONGEST_MINIMIZER)).contains(&len)
                    && self.seed_len <= LONGEST_SEED
                    && self.text_step == 1
            })
    }

    pub fn most_seeds(&self, lengths: impl Iterator<Item = usize>) -> usize {
        let long_enough = lengths.filter(|&len| len >= self.n);
        long_enough.map(|len| (len - self.seed_len) / self.needle_step + 1).sum()
    }
}
