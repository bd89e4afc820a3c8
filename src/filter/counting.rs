//! The Bloom filter that can forget.

use super::{Filter, draw, functions_for, half_full};
use crate::hash::{Family, Tabulation};

/// A counter that gets here has lost count, so it never goes down again.
const STUCK: u8 = 15;

/// A [`Shared`](super::Shared) filter with a 4-bit counter in place of each bit.
#[derive(Clone, Debug)]
pub struct Counting<H = Tabulation<4>> {
    functions: Vec<H>,
    counter_pairs: Vec<u8>,
}

impl<H: Family> Counting<H> {
    /// A filter that stays within `error` for `items` keys under fully random hashing.
    ///
    /// # Panics
    /// Unless `error` lies between 0 and 1.
    pub fn new(items: usize, error: f64, seed: u64) -> Self {
        let count = functions_for(error);
        let counters = count * half_full(items);
        Self {
            functions: draw(count, counters, seed),
            counter_pairs: vec![0; counters.div_ceil(2)],
        }
    }

    /// Undoes one insertion of `key`. Removing a key that was never added may lose others.
    pub fn remove(&mut self, key: u32) {
        if self.contains(key) {
            self.change(key, |count| count.saturating_sub(1));
        }
    }

    fn change(&mut self, key: u32, next: impl Fn(u8) -> u8) {
        for function in &self.functions {
            let (index, shift) = place(function, key);
            let count = self.counter_pairs[index] >> shift & 15;
            if count != STUCK {
                self.counter_pairs[index] ^= (count ^ next(count)) << shift;
            }
        }
    }
}

fn place(function: &impl Family, key: u32) -> (usize, u64) {
    let counter = function.hash(key.into());
    ((counter / 2) as usize, counter % 2 * 4)
}

impl<H: Family> Filter for Counting<H> {
    fn insert(&mut self, key: u32) {
        self.change(key, |count| count + 1);
    }

    fn contains(&self, key: u32) -> bool {
        let mut places = self.functions.iter().map(|function| place(function, key));
        places.all(|(index, shift)| self.counter_pairs[index] >> shift & 15 != 0)
    }

    fn bits(&self) -> usize {
        self.counter_pairs.len() * 8
    }
}
