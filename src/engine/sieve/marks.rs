//! A thread's working memory for sieving.

use crate::arch::{Bitmap, KeyBatch, Positions};

#[derive(Default)]
pub struct Marks {
    /// Where a sieve leaves its candidates. The rest is anyone's to use.
    pub bits: Bitmap,
    pub other_bits: Bitmap,
    pub starts: Positions,
    pub(super) hits: Positions,
    pub(super) keys: KeyBatch,
}
