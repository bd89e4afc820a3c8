//! The engine's Bloom filter: all of a key's bits in one word.

use super::Filter;
use crate::Error;
use crate::hash::{slot, spread};
use crate::kernel::prefetch;
use crate::memory::Store;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const BITS_FOR_A_KEY: i32 = 4;

/// Sets four bits of one 64-bit word for each key, so a probe is one load and no branch.
///
/// It draws no function of its own: its keys are meant to be random hashes already.
pub struct Blocked {
    pub(crate) words: Store<u64>,
}

impl Blocked {
    /// An empty filter of at least `bits` bits. 16 for each key give about 0.5% false positives.
    pub fn new(bits: usize) -> Result<Self, Error> {
        Ok(Self { words: Store::zeroed(bits.div_ceil(64).max(1))? })
    }

    /// The false-positive rate to expect once `items` different keys are in.
    pub fn predicted_error(&self, items: usize) -> f64 {
        let load = items as f64 / self.words.len() as f64;
        // Inclusion-exclusion over the probe's bits that stay clear, with a Poisson number of keys
        // in the word. `ways[d]` of the 64⁴ probes name d different bits.
        let ways = [0.0, 64.0, 28_224.0, 1_499_904.0, 15_249_024.0];
        let all_clear =
            |bits: i32| (load * ((1.0 - f64::from(bits) / 64.0).powi(BITS_FOR_A_KEY) - 1.0)).exp();
        let mut error = 0.0;
        for different in 1..=BITS_FOR_A_KEY {
            let mut term = ways[different as usize] / 64f64.powi(BITS_FOR_A_KEY);
            for clear in 0..=different {
                error += term * all_clear(clear);
                term *= -f64::from(different - clear) / f64::from(clear + 1);
            }
        }
        error.max(0.0)
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, key: u32) {
        prefetch(&self.words, place(key, self.words.len()).0);
    }

    /// Lets several threads insert at once.
    pub(crate) fn writer(&mut self) -> Writer<'_> {
        Writer(self.words.atomic_u64s())
    }
}

#[inline(always)]
fn place(key: u32, words: usize) -> (usize, u64) {
    let spread = spread(key);
    let bits =
        (0..BITS_FOR_A_KEY).fold(0, |bits, index| bits | 1 << (spread >> (8 + 6 * index) & 63));
    (slot(spread, words), bits)
}

impl Filter for Blocked {
    #[inline]
    fn insert(&mut self, key: u32) {
        let (index, bits) = place(key, self.words.len());
        self.words[index] |= bits;
    }

    #[inline(always)]
    fn contains(&self, key: u32) -> bool {
        let (index, bits) = place(key, self.words.len());
        self.words[index] & bits == bits
    }

    fn bits(&self) -> usize {
        self.words.len() * 64
    }
}

pub(crate) struct Writer<'a>(&'a [AtomicU64]);

impl Writer<'_> {
    #[inline(always)]
    pub fn prefetch(&self, key: u32) {
        prefetch(self.0, place(key, self.0.len()).0);
    }

    #[inline(always)]
    pub fn insert(&self, key: u32) {
        let (index, bits) = place(key, self.0.len());
        self.0[index].fetch_or(bits, Relaxed);
    }
}
