//! The literal index's table: linear probing over buckets of one cache line.

use crate::Error;
use crate::arch::{equal_words, prefetch};
use crate::memory::Store;
use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

const SLOTS: usize = 8;

/// Half-full buckets overflow one time in fifty, so this many full ones in a row mean damage.
const LONGEST_PROBE: usize = 256;

/// Eight keys, then their values. A key of 0 marks a free slot.
type Bucket<T> = [[T; SLOTS]; 2];

/// A table of fixed size that answers from one cache line, and that threads can fill together.
///
/// It draws no function of its own: its keys must be random hashes already.
pub struct Bucketed {
    pub(crate) buckets: Store<Bucket<u32>>,
}

impl Bucketed {
    /// An empty table that `items` keys will fill by half.
    pub fn new(items: usize) -> Result<Self, Error> {
        Ok(Self { buckets: Store::zeroed(items / (SLOTS / 2) + 1)? })
    }

    /// Stores `value` unless `key` is present, and says whether it did.
    ///
    /// # Panics
    /// If there is no room: the keys are far more than the table was made for, or are not random.
    #[inline]
    pub fn insert(&mut self, key: NonZeroU32, value: u32) -> bool {
        self.writer().insert(key, value)
    }

    /// The value under `key`.
    #[inline]
    pub fn get(&self, key: NonZeroU32) -> Option<u32> {
        for index in probe_order(key, self.buckets.len()) {
            let [keys, values] = &self.buckets[index];
            let found = equal_words(keys, key.get());
            if found != 0 {
                return Some(values[found.trailing_zeros() as usize % SLOTS]);
            }
            if keys[SLOTS - 1] == 0 {
                break;
            }
        }
        None
    }

    #[inline]
    pub(crate) fn prefetch(&self, key: NonZeroU32) {
        prefetch(&self.buckets, home(key.get().into(), self.buckets.len()));
    }

    /// Every key with its value.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (NonZeroU32, u32)> {
        let slots = self.buckets.iter().flat_map(|[keys, values]| keys.iter().zip(values));
        slots.filter_map(|(&key, &value)| Some((NonZeroU32::new(key)?, value)))
    }

    /// Lets several threads write at once.
    #[inline]
    pub(crate) fn writer(&mut self) -> Writer<'_> {
        Writer(self.buckets.atomic_u32s().as_chunks().0.as_chunks().0)
    }
}

/// The bucket in which a key is looked for first.
#[inline]
pub(crate) fn home(key: u64, buckets: usize) -> usize {
    ((key * buckets as u64) >> 32) as usize
}

#[inline]
fn probe_order(key: NonZeroU32, buckets: usize) -> impl Iterator<Item = usize> {
    let home = home(key.get().into(), buckets);
    let indices = home..home + buckets.min(LONGEST_PROBE);
    indices.map(move |index| index.min(index.wrapping_sub(buckets)))
}

pub(crate) struct Writer<'a>(&'a [Bucket<AtomicU32>]);

impl Writer<'_> {
    #[inline]
    pub fn prefetch(&self, key: NonZeroU32) {
        prefetch(self.0, home(key.get().into(), self.0.len()));
    }

    /// As [`Bucketed::insert`].
    #[inline]
    pub fn insert(&self, key: NonZeroU32, value: u32) -> bool {
        let (cell, is_new) = self.entry(key);
        if is_new {
            cell.store(value, Relaxed);
        }
        is_new
    }

    /// The cell for the key's value, and whether this call claimed it.
    #[inline]
    pub fn entry(&self, key: NonZeroU32) -> (&AtomicU32, bool) {
        for index in probe_order(key, self.0.len()) {
            let [keys, values] = &self.0[index];
            // A slot is written once, so a stale view can only show too many free ones.
            let mut seen = [0; SLOTS];
            for (seen, key) in seen.iter_mut().zip(keys) {
                *seen = key.load(Relaxed);
            }
            let mut worth_trying = equal_words(&seen, key.get()) | equal_words(&seen, 0);
            while worth_trying != 0 {
                let slot = worth_trying.trailing_zeros() as usize % SLOTS;
                match keys[slot].compare_exchange(0, key.get(), Relaxed, Relaxed) {
                    Ok(_) => return (&values[slot], true),
                    Err(other) if other == key.get() => return (&values[slot], false),
                    Err(_) => worth_trying &= worth_trying - 1,
                }
            }
        }
        panic!("the keys are too many, or not random")
    }
}
