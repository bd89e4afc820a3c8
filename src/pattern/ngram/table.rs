//! Places by their hash, with linear probing. Threads fill it together.

use crate::Error;
use crate::arch::prefetch;
use crate::memory::Store;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A slot holds a place plus one, and above it a tag: the low bits of the hash. Empty is 0.
const PLACE_BITS: u32 = 40;
const TAG_BITS: u32 = u64::BITS - PLACE_BITS;
pub const HASH_BITS: u32 = 61;

pub struct Table(Store<u64>);

impl Table {
    /// It is two thirds full with `count` places.
    pub fn with_room_for(count: usize) -> Result<Self, Error> {
        Store::zeroed(count + count / 2 + 1).map(Self)
    }

    pub fn size_in_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    pub fn filler(&mut self) -> Filler<'_> {
        Filler(self.0.atomic_u64s())
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        prefetch_probes(&self.0, hash);
    }

    /// The places that were added with `hash`, and rarely another.
    #[inline(always)]
    pub fn places(&self, hash: u64) -> impl Iterator<Item = usize> {
        let slots = probes(hash, self.0.len()).map(|index| self.0[index]);
        slots.take_while(|&slot| slot != 0).filter_map(move |slot| place_in(slot, hash))
    }
}

#[derive(Clone, Copy)]
pub struct Filler<'a>(&'a [AtomicU64]);

impl Filler<'_> {
    #[inline(always)]
    pub fn prefetch(self, hash: u64) {
        prefetch_probes(self.0, hash);
    }

    /// Adds `place`, unless `most` have its hash already. Says whether it did.
    #[inline(always)]
    pub fn add_up_to(self, most: usize, hash: u64, place: usize) -> bool {
        let mut others = 0;
        let is_last = |_| {
            others += 1;
            others == most
        };
        self.add_unless(hash, place, is_last).is_none()
    }

    /// Keeps the lesser of `place` and one that `is_equal` to it. Says whether there was none.
    #[inline(always)]
    pub fn add_first(self, hash: u64, place: usize, is_equal: impl FnMut(usize) -> bool) -> bool {
        let Some(equal) = self.add_unless(hash, place, is_equal) else { return true };
        if slot_of(hash, place) < equal.load(Relaxed) {
            equal.fetch_min(slot_of(hash, place), Relaxed);
        }
        false
    }

    /// The slot of a place with the same hash that `stops` the search for an empty one.
    #[inline(always)]
    fn add_unless(
        &self,
        hash: u64,
        place: usize,
        mut stops: impl FnMut(usize) -> bool,
    ) -> Option<&AtomicU64> {
        for slot in probes(hash, self.0.len()).map(|index| &self.0[index]) {
            let taken = match slot.load(Relaxed) {
                0 => slot.compare_exchange(0, slot_of(hash, place), Relaxed, Relaxed).err()?,
                taken => taken,
            };
            if place_in(taken, hash).is_some_and(&mut stops) {
                return Some(slot);
            }
        }
        unreachable!("the probes have no end")
    }
}

#[inline(always)]
fn home(hash: u64, len: usize) -> usize {
    ((u128::from(hash >> TAG_BITS) * len as u128) >> (HASH_BITS - TAG_BITS)) as usize
}

/// At this load, the way to an empty slot is five long on average, and often leaves its cache line.
#[inline(always)]
fn prefetch_probes<T>(slots: &[T], hash: u64) {
    let home = home(hash, slots.len());
    prefetch(slots, home);
    prefetch(slots, home + 5);
}

#[inline(always)]
fn probes(hash: u64, len: usize) -> impl Iterator<Item = usize> {
    let next = move |&index: &usize| Some(if index + 1 == len { 0 } else { index + 1 });
    std::iter::successors(Some(home(hash, len)), next)
}

#[inline(always)]
fn slot_of(hash: u64, place: usize) -> u64 {
    hash << PLACE_BITS | (place as u64 + 1)
}

#[inline(always)]
fn place_in(slot: u64, hash: u64) -> Option<usize> {
    let rest = slot ^ hash << PLACE_BITS;
    (rest >> PLACE_BITS == 0).then(|| rest as usize - 1)
}
