//! A needle and its key in one word.

use super::band::NODE;
use super::keys::nonzero;
use std::num::NonZeroU32;

/// A needle on its way down: its key, whether that stands for all of it, and its id.
/// Sorting the words brings equal keys together.
#[derive(Clone, Copy)]
pub struct Entry(pub u64);

impl Entry {
    /// `unhashed` is how many of the needle's bytes the key does not stand for.
    #[inline]
    pub fn new(key: NonZeroU32, id: usize, unhashed: usize) -> Self {
        debug_assert!(id < NODE as usize);
        Self(u64::from(key.get()) << 32 | u64::from(unhashed == 0) << 31 | id as u64)
    }

    #[inline]
    pub fn key(self) -> NonZeroU32 {
        nonzero((self.0 >> 32) as u32)
    }

    #[inline]
    pub fn is_complete(self) -> bool {
        self.0 >> 31 & 1 == 1
    }

    #[inline]
    pub fn id(self) -> usize {
        (self.0 as u32 & !NODE) as usize
    }
}
