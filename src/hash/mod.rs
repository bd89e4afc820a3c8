//! Families of hash functions with proven bounds.
//!
//! A family is *c-universal* if two different keys collide with probability at most c/m, where m is
//! the number of buckets. It is *(k, c)-independent* if k different keys land in k given buckets
//! with probability at most c/mᵏ. The probability is over the choice of function, never over keys.
//!
//! The prime `P` and the word sizes are parameters so that a whole family can be enumerated.
//!
//! ```
//! use rkgrep::hash::{Family, Linear};
//!
//! let function: Linear = Linear::draw(42, 1000);
//! assert!(function.hash(7) < 1000);
//! ```

mod field;
mod linear;
mod multiply_shift;
mod polynomial;
mod rabin_karp;
mod rolling;
mod scalar_product;
mod tabulation;
mod vector_roller;

pub use field::MERSENNE_61;
pub use linear::Linear;
pub use multiply_shift::{MultiplyAddShift, MultiplyShift};
pub use polynomial::Polynomial;
pub use rabin_karp::RabinKarp;
pub(crate) use rabin_karp::Roller;
pub use rolling::Rolling;
pub use scalar_product::ScalarProduct;
pub use tabulation::Tabulation;
pub(crate) use vector_roller::VectorRoller;

use rand::SeedableRng;
use rand::rngs::SmallRng;

/// A family of functions from integers to buckets. A value is one member.
pub trait Family {
    /// Draws the member that `seed` selects, with values below `buckets`, which must not be 0.
    fn draw(seed: u64, buckets: u64) -> Self;

    /// The bucket of `key`.
    fn hash(&self, key: u64) -> u64;
}

fn random(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

/// Maps a `bits`-bit value onto `buckets` by its top bits. For 2ˡ buckets, that is the top ℓ.
#[inline]
fn scale(value: u64, bits: u32, buckets: u64) -> u64 {
    ((u128::from(value) * u128::from(buckets)) >> bits) as u64
}
