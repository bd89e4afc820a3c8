//! A blocked Bloom filter before a table: the pipeline of every pattern that has keys of its own.
//!
//! The pattern hashes its keys, as a rule with R∘L, and confirms what comes back. A hash has up to
//! 64 bits. The low 32 must be random by themselves, for the filter sees only those.
//!
//! Say `evil.test` is indicator 7, and is added as (hash, 7). Of the names in a log, 99 in 100
//! stop at the filter, after one load. The others go on to [`KeySet::values`], which gives 7 for
//! `evil.test` and nothing for nearly all the rest. Comparing the bytes settles it.

mod groups;
#[cfg(test)]
mod tests;

pub use groups::KeyGroups;

use crate::Error;
use crate::arch::{Cpu, KeyBatch};
use crate::filter::{Blocked, BlockedWriter, Filter};
use crate::memory::Store;
use crate::table::{Multimap, MultimapWriter};

/// At least, since a filter's size is a power of two. One hash in a hundred then passes in vain.
const FILTER_BITS_FOR_A_KEY: usize = 16;

/// A filter of 8 KiB costs nothing in the first-level cache, and lets less through for few keys.
const FEWEST_FILTER_BITS: usize = 1 << 16;

/// How many keys ahead memory is asked for: enough to wait for many loads at once.
const AHEAD: usize = 16;

/// From hashes to values below 2⁴⁰, a few for each. [`KeyGroups`] takes any number.
pub struct KeySet {
    filter: Blocked,
    table: Multimap,
}

impl KeySet {
    pub fn with_room_for(values: usize) -> Result<Self, Error> {
        Self::with_filter_bits(values, values * FILTER_BITS_FOR_A_KEY)
    }

    pub fn with_filter_bits(values: usize, bits: usize) -> Result<Self, Error> {
        let filter = Blocked::new(bits.max(FEWEST_FILTER_BITS))?;
        Ok(Self { filter, table: Multimap::with_room_for(values)? })
    }

    /// The arrays of the filter and of the table, for saving.
    pub fn arrays(&self) -> (&[u32], &[u64]) {
        (&self.filter.words, &self.table.slots)
    }

    /// `None` if their sizes cannot be right. Damaged contents are safe, but give any values.
    pub fn from_arrays(words: Store<u32>, slots: Store<u64>) -> Option<Self> {
        let fits = words.len().is_power_of_two();
        fits.then(|| Self { filter: Blocked { words }, table: Multimap { slots } })
    }

    /// Lets several threads add at once.
    pub fn writer(&mut self) -> Writer<'_> {
        Writer { filter: self.filter.writer(), table: self.table.writer() }
    }

    #[inline]
    pub fn prefetch_filter(&self, hash: u64) {
        self.filter.prefetch(hash as u32);
    }

    /// Whether `hash` passes the filter.
    #[inline]
    pub fn passes(&self, hash: u64) -> bool {
        self.filter.contains(hash as u32)
    }

    /// Takes the low halves of `count` hashes through the filter together, and calls `passed` with
    /// the index and the half of each that is left.
    #[inline(always)]
    pub fn sift(
        &self,
        cpu: Cpu,
        batch: &mut KeyBatch,
        count: usize,
        passed: impl FnMut(usize, u32),
    ) {
        batch.probe(cpu, &self.filter.words, count, passed);
    }

    #[inline]
    pub fn prefetch_values(&self, hash: u64) {
        self.table.prefetch(hash);
    }

    /// The values that were added with `hash`, and rarely another. The filter is not asked.
    #[inline]
    pub fn values(&self, hash: u64) -> impl Iterator<Item = usize> {
        self.table.values(hash)
    }
}

/// Adding more values than the set has room for panics.
#[derive(Clone, Copy)]
pub struct Writer<'a> {
    filter: BlockedWriter<'a>,
    table: MultimapWriter<'a>,
}

impl Writer<'_> {
    #[inline]
    pub fn prefetch(self, hash: u64) {
        self.filter.prefetch(hash as u32);
        self.table.prefetch(hash);
    }

    /// Each of `items`, while the memory for later ones is fetched.
    #[inline]
    pub fn prefetching<T>(
        self,
        items: &[T],
        hash_of: impl Fn(&T) -> u64,
    ) -> impl Iterator<Item = &T> {
        items.iter().enumerate().map(move |(index, item)| {
            items.get(index + AHEAD).inspect(|later| self.prefetch(hash_of(later)));
            item
        })
    }

    /// Lets `hash` pass the filter, without a value.
    #[inline]
    pub fn let_pass(self, hash: u64) {
        self.filter.insert(hash as u32);
    }

    /// Adds `value`, unless `most` have its hash already. Says whether it did.
    #[inline]
    pub fn add_up_to(self, most: usize, hash: u64, value: usize) -> bool {
        self.let_pass(hash);
        self.table.add_up_to(most, hash, value)
    }

    /// Adds `value`. If one that `has_same_key` is there, keeps the lesser and returns the greater.
    #[inline]
    pub fn add_least(
        self,
        hash: u64,
        value: usize,
        has_same_key: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        self.let_pass(hash);
        self.table.add_least(hash, value, has_same_key)
    }
}
