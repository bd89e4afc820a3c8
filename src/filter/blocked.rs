//! The engine's Bloom filter: all of a key's bits in one word. It is the blocked filter of Putze,
//! Sanders and Singler, "Cache-, hash- and space-efficient Bloom filters" (2007), with 32-bit blocks.

use super::Filter;
use crate::Error;
use crate::arch::{bloom_place, prefetch};
use crate::memory::Store;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Sets three bits of one 32-bit word for each key, so a probe is one load, and a vector tests sixteen.
///
/// It draws no function of its own: its keys must be random hashes already.
pub struct Blocked {
    /// A power of two of them.
    pub(crate) words: Store<u32>,
}

impl Blocked {
    /// An empty filter of at least `bits` bits. 16 for each key give about 1% false positives.
    pub fn new(bits: usize) -> Result<Self, Error> {
        Ok(Self { words: Store::zeroed(Self::words_for(bits))? })
    }

    pub(crate) fn words_for(bits: usize) -> usize {
        bits.div_ceil(32).min(1 << 31).next_power_of_two()
    }

    /// The false-positive rate to expect once `items` different keys are in.
    pub fn predicted_error(&self, items: usize) -> f64 {
        Self::error_at(items as f64 / self.words.len() as f64)
    }

    /// The false-positive rate with `load` keys in a word on average.
    pub(crate) fn error_at(load: f64) -> f64 {
        // The chance that some given bits all stay clear, with a Poisson number of keys in the word.
        let [one, two, three] =
            [1.0, 2.0, 3.0].map(|bits: f64| (load * ((1.0 - bits / 32.0).powi(3) - 1.0)).exp());
        // A probe names one, two or three different bits. Inclusion-exclusion says if all are set.
        let all_set = [1.0 - one, 1.0 - 2.0 * one + two, 1.0 - 3.0 * one + 3.0 * two - three];
        ((all_set[0] + 93.0 * all_set[1] + 930.0 * all_set[2]) / 1024.0).max(0.0)
    }

    /// One part for each of `count` equal ranges of keys, so that threads need not share any word.
    /// `count` is a power of two, and at most the number of words.
    pub(crate) fn parts(&mut self, count: usize) -> impl Iterator<Item = Part<'_>> {
        let total = self.words.len();
        debug_assert!(count.is_power_of_two() && count <= total);
        self.words.chunks_mut(total / count).map(move |words| Part { words, total })
    }

    #[cfg(feature = "search")]
    #[inline]
    pub(crate) fn prefetch(&self, key: u32) {
        prefetch(&self.words, bloom_place(key, self.words.len()).0);
    }

    /// Lets several threads insert at once.
    pub(crate) fn writer(&mut self) -> Writer<'_> {
        Writer(self.words.atomic_u32s())
    }
}

impl Filter for Blocked {
    #[inline]
    fn insert(&mut self, key: u32) {
        let (index, bits) = bloom_place(key, self.words.len());
        self.words[index] |= bits;
    }

    #[inline]
    fn contains(&self, key: u32) -> bool {
        let (index, bits) = bloom_place(key, self.words.len());
        self.words[index] & bits == bits
    }

    fn bits(&self) -> usize {
        self.words.len() * 32
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Writer<'a>(&'a [AtomicU32]);

impl Writer<'_> {
    #[inline]
    pub fn prefetch(&self, key: u32) {
        prefetch(self.0, bloom_place(key, self.0.len()).0);
    }

    #[inline]
    pub fn insert(&self, key: u32) {
        let (index, bits) = bloom_place(key, self.0.len());
        // A key that recurs would otherwise take its cache line from the other threads each time.
        if self.0[index].load(Relaxed) & bits != bits {
            self.0[index].fetch_or(bits, Relaxed);
        }
    }
}

pub(crate) struct Part<'a> {
    words: &'a mut [u32],
    /// The words of the whole filter.
    total: usize,
}

impl Part<'_> {
    /// Adds a key of this part's range.
    #[inline]
    pub fn insert(&mut self, key: u32) {
        let (index, bits) = bloom_place(key, self.total);
        self.words[index & (self.words.len() - 1)] |= bits;
    }
}
