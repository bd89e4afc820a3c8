//! Cuckoo hashing: Pagh and Rodler (2001).

use super::{SMALLEST, Table, vacant};
use crate::hash::{Family, Tabulation};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use std::mem;

/// Each key sits in one of two slots, so no lookup probes more than two.
///
/// There are at least 2.25 slots for each key. An insertion that has evicted ⌈6·log₂ n⌉ keys draws
/// new functions and places everything again.
#[derive(Clone, Debug)]
pub struct Cuckoo<V, H = Tabulation<4>> {
    slots: Vec<Option<(u32, V)>>,
    functions: [H; 2],
    seeds: SmallRng,
    len: usize,
}

impl<V, H: Family> Cuckoo<V, H> {
    fn homes(&self, key: u32) -> [usize; 2] {
        self.functions.each_ref().map(|function| function.hash(key.into()) as usize)
    }

    /// The slot that holds `key`, and how many slots were read to know.
    fn look_up(&self, key: u32) -> (Option<usize>, usize) {
        let mut reads = 0;
        let found = self.homes(key).into_iter().find(|&slot| {
            reads += 1;
            self.slots[slot].as_ref().is_some_and(|entry| entry.0 == key)
        });
        (found, reads)
    }

    fn find(&self, key: u32) -> Option<usize> {
        self.look_up(key).0
    }

    /// Places `entry`, and returns whichever one is left without a slot when patience runs out.
    fn place(&mut self, mut entry: (u32, V)) -> Option<(u32, V)> {
        let patience = (6.0 * (self.len.max(2) as f64).log2()).ceil() as usize;
        let mut slot = self.homes(entry.0)[0];
        for _ in 0..patience {
            entry = self.slots[slot].replace(entry)?;
            let [first, second] = self.homes(entry.0);
            slot = if slot == first { second } else { first };
        }
        Some(entry)
    }

    fn rebuild(&mut self, slots: usize, homeless: Option<(u32, V)>) {
        let mut waiting: Vec<_> = homeless.into_iter().collect();
        loop {
            waiting.extend(mem::replace(&mut self.slots, vacant(slots)).into_iter().flatten());
            self.functions = draw(&mut self.seeds, slots);
            match std::iter::from_fn(|| waiting.pop()).find_map(|entry| self.place(entry)) {
                Some(homeless) => waiting.push(homeless),
                None => return,
            }
        }
    }
}

fn draw<H: Family>(seeds: &mut SmallRng, slots: usize) -> [H; 2] {
    [(); 2].map(|()| H::draw(seeds.random(), slots as u64))
}

impl<V, H: Family> Table<V> for Cuckoo<V, H> {
    fn new(seed: u64) -> Self {
        let mut seeds = SmallRng::seed_from_u64(seed);
        Self { slots: vacant(SMALLEST), functions: draw(&mut seeds, SMALLEST), seeds, len: 0 }
    }

    fn insert(&mut self, key: u32, value: V) -> Option<V> {
        if let Some(slot) = self.find(key) {
            return Some(self.slots[slot].replace((key, value))?.1);
        }
        self.len += 1;
        if 9 * self.len > 4 * self.slots.len() {
            self.rebuild(self.slots.len() * 2, Some((key, value)));
        } else if let homeless @ Some(_) = self.place((key, value)) {
            self.rebuild(self.slots.len(), homeless);
        }
        None
    }

    fn get(&self, key: u32) -> Option<&V> {
        Some(&self.slots[self.find(key)?].as_ref()?.1)
    }

    fn remove(&mut self, key: u32) -> Option<V> {
        let slot = self.find(key)?;
        self.len -= 1;
        Some(self.slots[slot].take()?.1)
    }

    fn probes(&self, key: u32) -> usize {
        self.look_up(key).1
    }

    fn places(&self) -> usize {
        self.slots.len()
    }
}
