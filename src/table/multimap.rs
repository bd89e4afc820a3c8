//! The key set's table: linear probing over tagged values, of which a hash may have several.
//!
//! [`Bucketed`](super::Bucketed) cannot serve: it has one value for a key, and 32 bits for each.

use crate::Error;
use crate::arch::prefetch;
use crate::memory::Store;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A slot holds a value, and above it a tag: bits of the hash, with the top one set. Free is 0.
const VALUE_BITS: u32 = 40;
const VALUE_MASK: u64 = (1 << VALUE_BITS) - 1;

/// Random hashes leave a free slot every few hundred at worst, so a longer run means damage.
const LONGEST_PROBE: usize = 1 << 16;

/// From hashes to values below 2⁴⁰, in 12 bytes for each. It stores no keys: the caller confirms.
///
/// The values of one hash lie in a row and lengthen their neighbours' probes, so they must be few.
#[derive(Default)]
pub struct Multimap {
    /// Any contents are safe to search, but may then give any values.
    pub slots: Store<u64>,
}

impl Multimap {
    /// An empty table that `values` will fill by two thirds.
    pub fn with_room_for(values: usize) -> Result<Self, Error> {
        Ok(Self { slots: Store::zeroed(values + values / 2 + 1)? })
    }

    pub fn size_in_bytes(&self) -> usize {
        size_of_val(&*self.slots)
    }

    /// Lets several threads add at once.
    pub fn writer(&mut self) -> Writer<'_> {
        Writer(self.slots.atomic_u64s())
    }

    #[inline]
    pub fn prefetch(&self, hash: u64) {
        prefetch_probes(&self.slots, hash);
    }

    /// The values that were added with `hash`, and another about once in a million calls.
    #[inline]
    pub fn values(&self, hash: u64) -> impl Iterator<Item = usize> {
        let tag = tag_of(hash);
        let taken = probes(&self.slots, hash).copied().take_while(|&slot| slot != 0);
        taken.filter_map(move |slot| value_in(slot, tag))
    }
}

/// Adding more values than the table has room for panics.
#[derive(Clone, Copy)]
pub struct Writer<'a>(&'a [AtomicU64]);

impl<'a> Writer<'a> {
    #[inline]
    pub fn prefetch(self, hash: u64) {
        prefetch_probes(self.0, hash);
    }

    /// Adds `value`, unless `most` have its hash already. Says whether it did.
    #[inline]
    pub fn add_up_to(self, most: usize, hash: u64, value: usize) -> bool {
        let mut others = 0;
        let is_last = |_| {
            others += 1;
            others == most
        };
        self.add_unless(hash, value, is_last).is_none()
    }

    /// Adds `value`. If one that `has_same_key` is there, keeps the lesser and returns the greater.
    #[inline]
    pub fn add_least(
        self,
        hash: u64,
        value: usize,
        has_same_key: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let (slot, own) = (self.add_unless(hash, value, has_same_key)?, slot_of(hash, value));
        let greater = if own < slot.load(Relaxed) { slot.fetch_min(own, Relaxed) } else { own };
        Some((greater.max(own) & VALUE_MASK) as usize)
    }

    /// Adds `value`, or returns the slot of one with its hash that `stops` the search for room.
    #[inline]
    fn add_unless(
        self,
        hash: u64,
        value: usize,
        mut stops: impl FnMut(usize) -> bool,
    ) -> Option<&'a AtomicU64> {
        for slot in probes(self.0, hash) {
            let taken = match slot.load(Relaxed) {
                0 => slot.compare_exchange(0, slot_of(hash, value), Relaxed, Relaxed).err()?,
                taken => taken,
            };
            if value_in(taken, tag_of(hash)).is_some_and(&mut stops) {
                return Some(slot);
            }
        }
        panic!("the values are too many, or their hashes are not random")
    }
}

/// Spreads a hash of any width over 64 bits. The shift parts the evenly spaced hashes that R∘L
/// gives to numbered names; the factor is 2⁶⁴ over the golden ratio.
#[inline]
fn spread(hash: u64) -> u64 {
    (hash ^ hash >> 15).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[inline]
fn home(hash: u64, slots: usize) -> usize {
    ((u128::from(spread(hash)) * slots as u128) >> 64) as usize
}

#[inline]
fn tag_of(hash: u64) -> u64 {
    spread(hash) << VALUE_BITS | 1 << 63
}

#[inline]
fn slot_of(hash: u64, value: usize) -> u64 {
    debug_assert!(value as u64 <= VALUE_MASK);
    tag_of(hash) | value as u64
}

#[inline]
fn value_in(slot: u64, tag: u64) -> Option<usize> {
    Some(slot ^ tag).filter(|&value| value <= VALUE_MASK).map(|value| value as usize)
}

#[inline]
fn probes<T>(slots: &[T], hash: u64) -> impl Iterator<Item = &T> {
    let (home, len) = (home(hash, slots.len()), slots.len());
    (home..home + len.min(LONGEST_PROBE)).map(move |at| &slots[at.min(at.wrapping_sub(len))])
}

/// At this load, the way to a free slot is five long on average, and often leaves its cache line.
#[inline]
fn prefetch_probes<T>(slots: &[T], hash: u64) {
    let home = home(hash, slots.len());
    prefetch(slots, home);
    prefetch(slots, home + 8);
}
