//! The Bloom filter whose functions share one table.

use super::{Bits, Filter, draw, functions_for, half_full};
use crate::hash::{Family, Tabulation};

/// k functions into one table of 1.44·n·k bits.
#[derive(Clone, Debug)]
pub struct Shared<H = Tabulation<4>> {
    functions: Vec<H>,
    table: Bits,
    bits: usize,
}

impl<H: Family> Shared<H> {
    /// A filter that stays within `error` for `items` keys under fully random hashing.
    ///
    /// # Panics
    /// Unless `error` lies between 0 and 1.
    pub fn new(items: usize, error: f64, seed: u64) -> Self {
        let count = functions_for(error);
        let bits = count * half_full(items);
        Self { functions: draw(count, bits, seed), table: Bits::zeroed(bits), bits }
    }
}

impl<H: Family> Filter for Shared<H> {
    fn insert(&mut self, key: u32) {
        self.functions.iter().for_each(|function| self.table.set(function.hash(key.into())));
    }

    fn contains(&self, key: u32) -> bool {
        self.functions.iter().all(|function| self.table.get(function.hash(key.into())))
    }

    fn bits(&self) -> usize {
        self.bits
    }
}
