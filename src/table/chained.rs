//! Hashing with chains.

use super::{SMALLEST, Table, vacant};
use crate::hash::{Family, MultiplyShift};
use std::mem;

/// A list for each bucket. It doubles when there are more keys than buckets, and halves when there
/// are under a quarter as many.
///
/// Under a c-universal family, a lookup meets at most c·n/m other keys on average.
#[derive(Clone, Debug)]
pub struct Chained<V, H = MultiplyShift> {
    chains: Vec<Vec<(u32, V)>>,
    function: H,
    seed: u64,
    len: usize,
}

impl<V, H: Family> Chained<V, H> {
    /// The key's bucket, and its place in that chain.
    fn find(&self, key: u32) -> (usize, Option<usize>) {
        let bucket = self.function.hash(key.into()) as usize;
        (bucket, self.chains[bucket].iter().position(|entry| entry.0 == key))
    }

    fn resize(&mut self, buckets: usize) {
        self.function = H::draw(self.seed, buckets as u64);
        for entry in mem::replace(&mut self.chains, vacant(buckets)).into_iter().flatten() {
            self.chains[self.function.hash(entry.0.into()) as usize].push(entry);
        }
    }
}

impl<V, H: Family> Table<V> for Chained<V, H> {
    fn new(seed: u64) -> Self {
        Self { chains: vacant(SMALLEST), function: H::draw(seed, SMALLEST as u64), seed, len: 0 }
    }

    fn insert(&mut self, key: u32, value: V) -> Option<V> {
        let (bucket, place) = self.find(key);
        if let Some(place) = place {
            return Some(mem::replace(&mut self.chains[bucket][place].1, value));
        }
        self.chains[bucket].push((key, value));
        self.len += 1;
        if self.len > self.chains.len() {
            self.resize(self.chains.len() * 2);
        }
        None
    }

    fn get(&self, key: u32) -> Option<&V> {
        let (bucket, place) = self.find(key);
        Some(&self.chains[bucket][place?].1)
    }

    fn remove(&mut self, key: u32) -> Option<V> {
        let (bucket, place) = self.find(key);
        let (_, value) = self.chains[bucket].swap_remove(place?);
        self.len -= 1;
        if self.len < self.chains.len() / 4 && self.chains.len() > SMALLEST {
            self.resize(self.chains.len() / 2);
        }
        Some(value)
    }

    fn probes(&self, key: u32) -> usize {
        let (bucket, place) = self.find(key);
        place.map_or(self.chains[bucket].len(), |place| place + 1)
    }

    fn places(&self) -> usize {
        self.chains.len()
    }
}
