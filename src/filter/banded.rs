//! The Bloom filter with a band of bits for each function.

use super::{Bits, Filter, draw, functions_for, half_full};
use crate::hash::{Family, Tabulation};

/// k bands of bits, each with its own function. One band is the simple filter.
#[derive(Clone, Debug)]
pub struct Banded<H = Tabulation<4>> {
    bands: Vec<(H, Bits)>,
    band_bits: usize,
}

impl<H: Family> Banded<H> {
    /// ⌈log₂(1/`error`)⌉ bands of 2·`items` bits, which any 1-universal family keeps within `error`.
    ///
    /// # Panics
    /// Unless `error` lies between 0 and 1.
    pub fn new(items: usize, error: f64, seed: u64) -> Self {
        Self::with_bands(functions_for(error), 2 * items, seed)
    }

    /// As [`Banded::new`] with bands of 1.44·`items` bits, which suffice under fully random hashing.
    pub fn tuned(items: usize, error: f64, seed: u64) -> Self {
        Self::with_bands(functions_for(error), half_full(items), seed)
    }

    /// A filter of exactly this shape.
    pub fn with_bands(bands: usize, band_bits: usize, seed: u64) -> Self {
        let band_bits = band_bits.max(1);
        let functions = draw(bands, band_bits, seed).into_iter();
        Self { bands: functions.map(|h| (h, Bits::zeroed(band_bits))).collect(), band_bits }
    }
}

impl<H: Family> Filter for Banded<H> {
    fn insert(&mut self, key: u32) {
        self.bands.iter_mut().for_each(|(function, bits)| bits.set(function.hash(key.into())));
    }

    fn contains(&self, key: u32) -> bool {
        self.bands.iter().all(|(function, bits)| bits.get(function.hash(key.into())))
    }

    fn bits(&self) -> usize {
        self.bands.len() * self.band_bits
    }
}
