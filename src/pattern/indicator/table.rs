//! From the hash of a key to the ids that may have it: a Bloom filter before a probing table.

use crate::Error;
use crate::arch::{bloom_place, prefetch};
use crate::memory::Store;
use crate::workers::Workers;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// At least; the size is a power of two. About one hash in a hundred then passes in vain.
const FILTER_BITS_FOR_A_HASH: usize = 16;

/// How many entries ahead memory is asked for: enough to wait for many loads at once.
const AHEAD: usize = 16;

/// What one thread has to put in.
#[derive(Default)]
pub struct Hashes {
    /// A hash above its id plus one, so that zero is an empty slot.
    entries: Vec<u64>,
    /// Hashes that must pass the filter, since longer keys go on from them.
    pub passing: Vec<u32>,
}

impl Hashes {
    pub fn add(&mut self, hash: u32, id: usize) {
        self.entries.push(u64::from(hash) << 32 | (id as u64 + 1));
    }
}

pub struct Table {
    filter: Store<u32>,
    slots: Store<u64>,
}

#[inline(always)]
fn hash_of(entry: u64) -> u32 {
    (entry >> 32) as u32
}

#[inline(always)]
fn id_of(entry: u64) -> usize {
    entry as u32 as usize - 1
}

#[inline(always)]
fn first_slot(hash: u32, slots: usize) -> usize {
    ((u64::from(hash) * slots as u64) >> 32) as usize
}

#[inline(always)]
fn next_slot(slot: usize, slots: usize) -> usize {
    if slot + 1 == slots { 0 } else { slot + 1 }
}

impl Table {
    /// Of ids that have the `same` key, the least is kept and the others are added to `repeats`.
    pub fn build(
        parts: Vec<Hashes>,
        same: impl Fn(usize, usize) -> bool + Sync,
        repeats: &mut Vec<u32>,
        workers: &Workers,
    ) -> Result<Self, Error> {
        let keys: usize = parts.iter().map(|part| part.entries.len()).sum();
        let hashes = keys + parts.iter().map(|part| part.passing.len()).sum::<usize>();
        // A small filter is made larger, for it costs nothing while it fits the first-level cache.
        let words =
            (hashes * FILTER_BITS_FOR_A_HASH / 32).clamp(1 << 10, 1 << 30).next_power_of_two();
        let mut table =
            Self { filter: Store::zeroed(words)?, slots: Store::zeroed(keys + keys / 2 + 1)? };
        let (filter, slots) = (table.filter.atomic_u32s(), table.slots.atomic_u64s());
        let let_pass = |hash: u32| {
            let (word, bits) = bloom_place(hash, words);
            filter[word].fetch_or(bits, Relaxed);
        };
        let found = workers.map(parts, |Hashes { entries, passing }| {
            passing.into_iter().for_each(let_pass);
            let mut repeats = Vec::new();
            for (index, &entry) in entries.iter().enumerate() {
                if let Some(&later) = entries.get(index + AHEAD) {
                    prefetch(filter, bloom_place(hash_of(later), words).0);
                    prefetch(slots, first_slot(hash_of(later), slots.len()));
                }
                let_pass(hash_of(entry));
                repeats.extend(insert(slots, entry, &same));
            }
            repeats
        });
        repeats.extend(found.into_iter().flatten());
        Ok(table)
    }

    #[inline(always)]
    pub fn prefetch(&self, hash: u32) {
        prefetch(&self.filter, bloom_place(hash, self.filter.len()).0);
    }

    /// Whether some key may have `hash`, or go on from it.
    #[inline(always)]
    pub fn passes(&self, hash: u32) -> bool {
        let (word, bits) = bloom_place(hash, self.filter.len());
        self.filter[word] & bits == bits
    }

    /// The id with `hash` that `is_it` confirms.
    #[inline]
    pub fn find(&self, hash: u32, is_it: impl Fn(usize) -> bool) -> Option<usize> {
        let mut slot = first_slot(hash, self.slots.len());
        loop {
            match self.slots[slot] {
                0 => return None,
                entry if hash_of(entry) == hash && is_it(id_of(entry)) => {
                    return Some(id_of(entry));
                }
                _ => slot = next_slot(slot, self.slots.len()),
            }
        }
    }
}

/// Returns the id that has turned out to be a repeat, if any.
#[inline(always)]
fn insert(slots: &[AtomicU64], entry: u64, same: impl Fn(usize, usize) -> bool) -> Option<u32> {
    let mut slot = first_slot(hash_of(entry), slots.len());
    loop {
        let held = slots[slot].compare_exchange(0, entry, Relaxed, Relaxed).err()?;
        if hash_of(held) == hash_of(entry) && same(id_of(held), id_of(entry)) {
            return Some(id_of(slots[slot].fetch_min(entry, Relaxed).max(entry)) as u32);
        }
        slot = next_slot(slot, slots.len());
    }
}
