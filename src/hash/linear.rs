//! The linear family L.

use super::{Family, MERSENNE_61, field, random};
use rand::RngExt;

/// `((a·x + b) mod P) mod m`, for keys below `P`.
///
/// With `a` and `b` at random it is 2-universal and (2,4)-independent, or (2,2)-independent if
/// `P` ≥ 4m. With `a` ≠ 0 it is the family L′, which is 1-universal.
#[derive(Clone, Copy, Debug)]
pub struct Linear<const P: u64 = MERSENNE_61> {
    pub(crate) a: u64,
    pub(crate) b: u64,
    pub(crate) buckets: u64,
}

impl<const P: u64> Linear<P> {
    /// The member with these coefficients.
    pub fn new(a: u64, b: u64, buckets: u64) -> Self {
        Self { a: a % P, b: b % P, buckets }
    }

    /// Draws a member of L′.
    pub fn draw_nonzero(seed: u64, buckets: u64) -> Self {
        let mut rng = random(seed);
        Self::new(rng.random_range(1..P), rng.random_range(0..P), buckets)
    }
}

impl<const P: u64> Family for Linear<P> {
    fn draw(seed: u64, buckets: u64) -> Self {
        let mut rng = random(seed);
        Self::new(rng.random_range(0..P), rng.random_range(0..P), buckets)
    }

    #[inline]
    fn hash(&self, key: u64) -> u64 {
        let value = field::multiply_add::<P>(self.a, field::element::<P>(key), self.b);
        field::bucket(value, self.buckets)
    }
}
