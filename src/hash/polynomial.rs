//! Polynomials with random coefficients.

use super::{Family, MERSENNE_61, field, random};
use rand::RngExt;

/// A polynomial with `K` coefficients, evaluated at the key mod `P`, then mod m.
///
/// It is (K,1)-independent in the field, and (K,2)-independent mod m if `P` ≥ 2Km.
#[derive(Clone, Copy, Debug)]
pub struct Polynomial<const K: usize, const P: u64 = MERSENNE_61> {
    coefficients: [u64; K],
    buckets: u64,
}

impl<const K: usize, const P: u64> Polynomial<K, P> {
    /// The member with these coefficients, highest power first.
    pub fn new(coefficients: [u64; K], buckets: u64) -> Self {
        Self { coefficients: coefficients.map(|c| c % P), buckets }
    }
}

impl<const K: usize, const P: u64> Family for Polynomial<K, P> {
    fn draw(seed: u64, buckets: u64) -> Self {
        let mut rng = random(seed);
        Self::new(std::array::from_fn(|_| rng.random_range(0..P)), buckets)
    }

    #[inline]
    fn hash(&self, key: u64) -> u64 {
        let key = field::element::<P>(key);
        let step = |sum, &coefficient| field::multiply_add::<P>(sum, key, coefficient);
        field::bucket(self.coefficients.iter().fold(0, step), self.buckets)
    }
}
