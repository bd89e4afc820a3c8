//! The rolling family R.

use super::{MERSENNE_61, field};

/// `Σ xᵢ·r^(d−1−i) mod P` over a window of d symbols below `P`.
///
/// With `r` at random, two different windows collide with probability at most d/`P`.
///
/// ```
/// use rkgrep::hash::Rolling;
///
/// let hash: Rolling = Rolling::new(1_000_003, 3);
/// assert_eq!(hash.roll(hash.hash([1, 2, 3]), 1, 4), hash.hash([2, 3, 4]));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Rolling<const P: u64 = MERSENNE_61> {
    base: u64,
    /// −r^d: what the symbol that leaves is multiplied by.
    leaving: u64,
}

impl<const P: u64> Rolling<P> {
    /// The member with base `r`, for windows of `window` symbols.
    pub fn new(r: u64, window: usize) -> Self {
        let base = r % P;
        Self { base, leaving: P - field::power::<P>(base, window as u64) }
    }

    /// Hashes a window afresh.
    #[inline]
    pub fn hash(&self, window: impl IntoIterator<Item = u64>) -> u64 {
        window.into_iter().fold(0, |sum, symbol| field::multiply_add::<P>(sum, self.base, symbol))
    }

    /// Moves the window on by one symbol: `old` leaves at the front, `new` enters at the back.
    #[inline]
    pub fn roll(&self, hash: u64, old: u64, new: u64) -> u64 {
        let sum = field::wide(hash, self.base) + field::wide(old, self.leaving) + u128::from(new);
        field::reduce::<P>(sum)
    }
}
