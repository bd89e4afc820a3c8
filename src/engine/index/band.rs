//! What an index is made of.

use super::layout::Layout;
use crate::arch::ByteSet;
#[cfg(feature = "search")]
use crate::engine::Needles;
use crate::filter::Blocked;
use crate::hash::RabinKarp;
use crate::memory::Store;
use crate::table::Bucketed;

/// A table value is a needle's id, or this bit and an offset into the band's nodes.
pub const NODE: u32 = 1 << 31;

/// In place of a node's next window: its last needle is a pivot, and the others, shortest first,
/// are prefixes of that.
pub const PIVOT: u32 = u32::MAX;

/// Comparing this many needles costs less than another hash and lookup.
pub const SHORT_LIST: usize = 3;

/// More bytes than this say little more about a needle, and cost more to hash.
pub const LONGEST_WINDOW: usize = 64;

pub struct Index {
    pub hash: RabinKarp,
    pub layout: Layout,
    pub bands: Vec<Band>,
    /// Needles left out because an earlier one has the same bytes.
    pub dropped: Store<u32>,
}

pub struct Band {
    /// Its needles are hashed whole, and looked up by whole words, lines or fields.
    pub whole: bool,
    pub shortest: usize,
    pub longest: usize,
    pub members: Members,
    /// The bytes in the members' windows.
    pub alphabet: ByteSet,
    pub filter: Blocked,
    /// How many keys the filter and the first table hold.
    pub roots: usize,
    pub tables: Vec<Bucketed>,
    /// Each node is its next window (or 0, or `PIVOT`), a count, and that many ids.
    pub nodes: Store<u32>,
}

/// The ids in a band, in order.
#[derive(Default)]
pub struct Members {
    pub len: usize,
    /// Empty when the band has all the needles.
    pub ids: Store<u32>,
}

impl Members {
    #[inline]
    pub fn get(&self, index: usize) -> usize {
        self.ids.get(index).map_or(index, |&id| id as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        (0..self.len).map(|index| self.get(index))
    }
}

impl Band {
    pub fn window(&self) -> usize {
        self.shortest.min(LONGEST_WINDOW)
    }

    /// Whole words and lines are found by their edges, and the empty needle is everywhere.
    pub fn has_sieve(&self) -> bool {
        !self.whole && self.shortest > 0
    }

    pub fn filter_bytes(&self) -> usize {
        size_of_val(&*self.filter.words)
    }

    /// The next window and the ids of the node at `offset`, unless a damaged set says nonsense.
    #[inline]
    pub fn node(&self, offset: usize) -> Option<(u32, &[u32])> {
        let [next, count, rest @ ..] = self.nodes.get(offset..)? else { return None };
        Some((*next, rest.get(..*count as usize)?))
    }
}

impl Index {
    /// The length of the shortest needle.
    pub fn shortest(&self) -> usize {
        self.bands.iter().map(|band| band.shortest).min().unwrap_or(usize::MAX)
    }

    /// The length of the longest needle.
    pub fn longest(&self) -> usize {
        self.bands.iter().map(|band| band.longest).max().unwrap_or(0)
    }

    /// The sorted ids of the needles that repeat an earlier one.
    #[cfg(feature = "search")]
    pub fn repeats(&self, needles: &Needles) -> Vec<u32> {
        let mut repeats = self.dropped.to_vec();
        // Short lists keep their repeats, which saves the build a look at their bytes.
        for band in &self.bands {
            let mut offset = 0;
            while let Some((_, ids)) = band.node(offset) {
                offset += 2 + ids.len();
                let repeats_in = |id: u32, other: u32| {
                    other < id && needles.get(other as usize) == needles.get(id as usize)
                };
                if ids.len() <= SHORT_LIST {
                    repeats.extend(
                        ids.iter().filter(|&&id| ids.iter().any(|&other| repeats_in(id, other))),
                    );
                }
            }
        }
        repeats.sort_unstable();
        repeats
    }
}
