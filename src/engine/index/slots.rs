//! The engine's hot loops over the slots of a [`Bucketed`] table.

use crate::arch::{equal_words, prefetch};
use crate::table::{Bucketed, home};
use crate::workers::split_mut;
use std::hint::select_unpredictable;
use std::num::NonZeroU32;

/// How many buckets a stretch tries. The table itself settles the rare key that needs more.
const NEAR: usize = 16;

/// As [`Bucketed::get`], with no branch on whether the key is there.
#[inline(always)]
pub fn value_or(table: &Bucketed, key: NonZeroU32, absent: u32) -> u32 {
    let home = home(key.get().into(), table.buckets.len());
    let Some([keys, values]) = table.buckets.get(home) else { return absent };
    let found = equal_words(keys, key.get());
    // Only a full bucket overflows into the next.
    if found | u32::from(keys[keys.len() - 1] == 0) == 0 {
        return table.get(key).unwrap_or(absent);
    }
    select_unpredictable(found != 0, values[found.trailing_zeros() as usize % values.len()], absent)
}

/// Some neighbouring buckets, which one thread fills with no atomic operation.
pub struct Stretch<'a> {
    buckets: &'a mut [[[u32; 8]; 2]],
    /// The number of its first bucket, and how many the table has.
    first: usize,
    total: usize,
}

/// What became of a key.
pub enum Inserted {
    New,
    Present,
    /// Its place is in a later stretch, or far from its home.
    Elsewhere,
}

impl<'a> Stretch<'a> {
    /// One for each of `count` equal ranges of keys. `count` is a power of two.
    pub fn split(table: &'a mut Bucketed, count: usize) -> impl Iterator<Item = Self> {
        debug_assert!(count.is_power_of_two());
        let total = table.buckets.len();
        let first = move |number: usize| home(((number as u64) << 32) / count as u64, total);
        let parts = split_mut(
            &mut table.buckets,
            (0..count).map(|number| first(number + 1) - first(number)),
        );
        parts.into_iter().enumerate().map(move |(number, buckets)| Self {
            buckets,
            first: first(number),
            total,
        })
    }

    #[inline]
    pub fn prefetch(&self, key: NonZeroU32) {
        prefetch(self.buckets, home(key.get().into(), self.total) - self.first);
    }

    /// As [`Bucketed::insert`], for a key of this stretch's range.
    #[inline(always)]
    pub fn insert(&mut self, key: NonZeroU32, value: u32) -> Inserted {
        let home = home(key.get().into(), self.total) - self.first;
        for [keys, values] in self.buckets.iter_mut().skip(home).take(NEAR) {
            if equal_words(keys, key.get()) != 0 {
                return Inserted::Present;
            }
            let free = equal_words(keys, 0).trailing_zeros() as usize;
            if free < keys.len() {
                (keys[free], values[free]) = (key.get(), value);
                return Inserted::New;
            }
        }
        Inserted::Elsewhere
    }
}
