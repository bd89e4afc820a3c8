//! Bloom filters: sets that may claim a key they do not hold, and never deny one they do.
//!
//! ```
//! use rkgrep::filter::{Banded, Filter};
//!
//! let mut filter: Banded = Banded::new(1000, 0.01, 42);
//! filter.insert(7);
//! assert!(filter.contains(7));
//! assert_eq!(filter.bits(), 7 * 2000);
//! ```

mod banded;
mod blocked;
mod counting;
mod shared;

pub use banded::Banded;
pub use blocked::Blocked;
pub(crate) use blocked::Part as BlockedPart;
#[cfg(feature = "search")]
pub(crate) use blocked::Writer as BlockedWriter;
pub use counting::Counting;
pub use shared::Shared;

use crate::hash::Family;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use std::f64::consts::LOG2_E;

/// An approximate set of 32-bit keys.
pub trait Filter {
    /// Adds `key`.
    fn insert(&mut self, key: u32);

    /// Whether `key` may have been added.
    fn contains(&self, key: u32) -> bool;

    /// The filter's size.
    fn bits(&self) -> usize;
}

/// ⌈log₂(1/ε)⌉: each function halves the error when half of the bits are set.
fn functions_for(error: f64) -> usize {
    assert!(error > 0.0 && error < 1.0, "the error rate must lie between 0 and 1");
    (-error.log2()).ceil() as usize
}

/// 1.44·n: fully random hashing of `items` keys leaves half of this many cells untouched.
fn half_full(items: usize) -> usize {
    (items.max(1) as f64 * LOG2_E).ceil() as usize
}

fn draw<H: Family>(count: usize, cells: usize, seed: u64) -> Vec<H> {
    let mut rng = SmallRng::seed_from_u64(seed);
    (0..count).map(|_| H::draw(rng.random(), cells as u64)).collect()
}

#[derive(Clone, Debug)]
struct Bits(Vec<u64>);

impl Bits {
    fn zeroed(len: usize) -> Self {
        Self(vec![0; len.div_ceil(64)])
    }

    #[inline]
    fn set(&mut self, index: u64) {
        self.0[(index / 64) as usize] |= 1 << (index % 64);
    }

    #[inline]
    fn get(&self, index: u64) -> bool {
        self.0[(index / 64) as usize] >> (index % 64) & 1 == 1
    }
}
