//! Families that need one multiplication and no prime.

use super::{Family, random, scale};
use rand::RngExt;

/// The top ℓ bits of `a·x mod 2ᵂ` with `a` odd, for keys of `W` ≤ 64 bits and m = 2ˡ.
///
/// It is 2-universal. Any other m takes the top bits in proportion.
#[derive(Clone, Copy, Debug)]
pub struct MultiplyShift<const W: u32 = 64> {
    a: u64,
    buckets: u64,
}

impl<const W: u32> MultiplyShift<W> {
    /// The member with multiplier `a`, made odd.
    pub fn new(a: u64, buckets: u64) -> Self {
        Self { a: a | 1, buckets }
    }
}

impl<const W: u32> Family for MultiplyShift<W> {
    fn draw(seed: u64, buckets: u64) -> Self {
        Self::new(random(seed).random(), buckets)
    }

    #[inline]
    fn hash(&self, key: u64) -> u64 {
        scale(self.a.wrapping_mul(key) << (64 - W), 64, self.buckets)
    }
}

/// The top ℓ bits of `a·x + b mod 2²ᵂ`, for keys of `W` ≤ 64 bits and m = 2ˡ ≤ 2ᵂ.
///
/// It is (2,1)-independent. Any other m takes the top bits in proportion.
#[derive(Clone, Copy, Debug)]
pub struct MultiplyAddShift<const W: u32 = 64> {
    a: u128,
    b: u128,
    buckets: u64,
}

impl<const W: u32> MultiplyAddShift<W> {
    /// The member with these coefficients.
    pub fn new(a: u128, b: u128, buckets: u64) -> Self {
        Self { a, b, buckets }
    }
}

impl<const W: u32> Family for MultiplyAddShift<W> {
    fn draw(seed: u64, buckets: u64) -> Self {
        let mut rng = random(seed);
        Self::new(rng.random(), rng.random(), buckets)
    }

    #[inline]
    fn hash(&self, key: u64) -> u64 {
        let sum = self.a.wrapping_mul(key.into()).wrapping_add(self.b);
        scale(((sum >> W) as u64) << (64 - W), 64, self.buckets)
    }
}
