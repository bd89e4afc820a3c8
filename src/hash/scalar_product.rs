//! Scalar products with a random vector.

use super::{MERSENNE_61, field, random};
use rand::RngExt;

/// `((t·x + b) mod P) mod m`, for keys that are vectors of `D` numbers below `P`.
///
/// With `b` = 0, two keys collide in the field with probability 1/`P`. With `b` at random it is
/// (2,2)-independent mod m if `P` ≥ 4m.
#[derive(Clone, Copy, Debug)]
pub struct ScalarProduct<const D: usize, const P: u64 = MERSENNE_61> {
    vector: [u64; D],
    constant: u64,
    buckets: u64,
}

impl<const D: usize, const P: u64> ScalarProduct<D, P> {
    /// The member with this vector and added constant.
    pub fn new(vector: [u64; D], constant: u64, buckets: u64) -> Self {
        Self { vector: vector.map(|t| t % P), constant: constant % P, buckets }
    }

    /// Draws a member, constant included, with values below `buckets`.
    pub fn draw(seed: u64, buckets: u64) -> Self {
        let mut rng = random(seed);
        let vector = std::array::from_fn(|_| rng.random_range(0..P));
        Self::new(vector, rng.random_range(0..P), buckets)
    }

    /// The bucket of `key`.
    #[inline]
    pub fn hash(&self, key: [u64; D]) -> u64 {
        let step = |sum, (&t, x)| field::multiply_add::<P>(t, field::element::<P>(x), sum);
        field::bucket(self.vector.iter().zip(key).fold(self.constant, step), self.buckets)
    }
}
