//! Open addressing with linear probing.

use super::{SMALLEST, Table, vacant};
use crate::hash::{Family, Tabulation};
use std::mem;

/// Each key sits in the first free slot from its home on. At most half of the slots are used.
///
/// Under tabulation a lookup takes a constant number of probes on average; a family that is merely
/// 2-independent can cost √n.
#[derive(Clone, Debug)]
pub struct LinearProbing<V, H = Tabulation<4>> {
    slots: Vec<Option<(u32, V)>>,
    function: H,
    seed: u64,
    len: usize,
}

impl<V, H: Family> LinearProbing<V, H> {
    fn home(&self, key: u32) -> usize {
        self.function.hash(key.into()) as usize
    }

    /// The number of slots is a power of two.
    fn wrap(&self, slot: usize) -> usize {
        slot & (self.slots.len() - 1)
    }

    /// The slot that holds `key`, or the free one where it belongs.
    fn find(&self, key: u32) -> usize {
        let mut slot = self.home(key);
        while self.slots[slot].as_ref().is_some_and(|entry| entry.0 != key) {
            slot = self.wrap(slot + 1);
        }
        slot
    }

    fn distance_from_home(&self, key: u32, slot: usize) -> usize {
        self.wrap(slot.wrapping_sub(self.home(key)))
    }

    fn double(&mut self) {
        let slots = self.slots.len() * 2;
        self.function = H::draw(self.seed, slots as u64);
        for entry in mem::replace(&mut self.slots, vacant(slots)).into_iter().flatten() {
            let slot = self.find(entry.0);
            self.slots[slot] = Some(entry);
        }
    }
}

impl<V, H: Family> Table<V> for LinearProbing<V, H> {
    fn new(seed: u64) -> Self {
        Self { slots: vacant(SMALLEST), function: H::draw(seed, SMALLEST as u64), seed, len: 0 }
    }

    fn insert(&mut self, key: u32, value: V) -> Option<V> {
        let slot = self.find(key);
        let old = self.slots[slot].replace((key, value));
        self.len += usize::from(old.is_none());
        if self.len > self.slots.len() / 2 {
            self.double();
        }
        Some(old?.1)
    }

    fn get(&self, key: u32) -> Option<&V> {
        Some(&self.slots[self.find(key)].as_ref()?.1)
    }

    fn remove(&mut self, key: u32) -> Option<V> {
        let mut hole = self.find(key);
        let (_, value) = self.slots[hole].take()?;
        self.len -= 1;
        // Keys that had to pass the hole move back into it, so no tombstone is needed.
        let mut slot = self.wrap(hole + 1);
        while let Some((later, _)) = self.slots[slot] {
            if self.distance_from_home(later, slot) >= self.wrap(slot.wrapping_sub(hole)) {
                self.slots.swap(hole, slot);
                hole = slot;
            }
            slot = self.wrap(slot + 1);
        }
        Some(value)
    }

    fn probes(&self, key: u32) -> usize {
        self.distance_from_home(key, self.find(key)) + 1
    }

    fn places(&self) -> usize {
        self.slots.len()
    }
}
