//! Where in a short text a band's needles may start.

use super::grams::{BLOCK, GramFilter};
use crate::arch::{Cpu, PrefixMasks, Teddy};

/// With two in each group, masks let less than one position in two blocks of prose through in vain.
pub const MOST_IN_MASKS: usize = 2 * Teddy::GROUPS;

pub enum Prefilter {
    Masks(PrefixMasks),
    Grams(GramFilter),
}

impl Prefilter {
    /// Masks for up to [`MOST_IN_MASKS`] `keys`.
    pub fn of_few<'a>(keys: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut prefixes: Vec<_> =
            keys.map(|key| &key[..key.len().min(PrefixMasks::WIDTH)]).collect();
        // A group lets every mix of its members' bytes through, and anything after its shortest. So
        // like ones go together, and lengths never mix.
        prefixes.sort_unstable_by_key(|&prefix| (prefix.len(), prefix));
        let groups_of = |size: usize| {
            prefixes.chunk_by(|a, b| a.len() == b.len()).flat_map(move |alike| alike.chunks(size))
        };
        let size = (1..MOST_IN_MASKS).find(|&size| groups_of(size).count() <= Teddy::GROUPS);
        let mut masks = PrefixMasks::default();
        for (group, members) in groups_of(size.unwrap_or(usize::MAX)).enumerate() {
            members.iter().for_each(|prefix| masks.allow(group, prefix));
        }
        Self::Masks(masks)
    }

    pub fn memory_usage(&self) -> usize {
        match self {
            Self::Masks(masks) => size_of_val(masks),
            Self::Grams(grams) => grams.memory_usage(),
        }
    }

    /// One bit for each of the first [`BLOCK`] positions of `text`, set where a needle may start.
    /// `text` is not empty.
    #[inline(always)]
    pub fn mark(&self, cpu: Cpu, text: &[u8]) -> u64 {
        match self {
            Self::Masks(masks) => {
                masks.mark(cpu, text) & u64::MAX >> BLOCK.saturating_sub(text.len())
            }
            Self::Grams(grams) => grams.mark(text),
        }
    }
}
