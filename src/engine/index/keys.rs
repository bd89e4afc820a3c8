//! Keys: the 32-bit values by which filters and tables know a window.

use crate::hash::{Family, RabinKarp};
use std::num::NonZeroU32;

/// The key for a value of R∘L. L maps evenly spaced needles to evenly spaced values, which would
/// fill neighbouring slots in step; a fixed bijection undoes that, and adds no collision.
#[inline]
pub fn key(hash: u32) -> NonZeroU32 {
    nonzero((hash ^ hash >> 15).wrapping_mul(0x2c1b_3c6d))
}

/// The key for having `byte` after `shared` bytes of needle `pivot`.
#[inline]
pub fn key_off_pivot(hash: &RabinKarp, pivot: usize, shared: usize, byte: u8) -> NonZeroU32 {
    let place = (pivot as u32).wrapping_mul(0x9e37_79b1) ^ shared as u32;
    key(hash.linear.hash(u64::from(place) << 8 | u64::from(byte)) as u32)
}

#[inline]
pub fn nonzero(key: u32) -> NonZeroU32 {
    NonZeroU32::new(key).unwrap_or(NonZeroU32::MIN)
}
