//! What an index is built with.

use super::layout::Layout;
use crate::arch::Cpu;
use crate::workers::Workers;

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub layout: Layout,
    pub seed: u64,
    pub cpu: Cpu,
    pub workers: &'a Workers,
    pub sizes: Sizes,
}

/// Sizes that tests shrink, to force collisions and to put matches on every edge.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    /// The m of R∘L; at most 2³².
    pub hash_values: u64,
    pub filter_bits_for_a_needle: usize,
    /// The positions that each stage handles before the next stage starts.
    #[cfg_attr(not(feature = "search"), expect(dead_code))]
    pub block: usize,
    /// What the blocks of a search for literals grow to. Each of their many stages has loops to
    /// start and end, which costs more than leaving the first-level cache does.
    pub longest_block: usize,
}

impl Default for Sizes {
    fn default() -> Self {
        // A block, its folded copy and their bitmaps fit a 32 KiB first-level cache.
        Self {
            hash_values: 1 << 32,
            filter_bits_for_a_needle: 12,
            block: 16 << 10,
            longest_block: 64 << 10,
        }
    }
}
