//! Searching a *snippet*: a text so short that the engine would take longer to get ready than to
//! search it.
//!
//! Needles are cut into a few bands by length. Each band's [`Prefilter`] marks where one of its
//! needles may start, and the [`Trie`] says which do. Nothing is planned, and there is no scratch.
//! A snippet's length bounds the trie's work at one position, which nested needles could make quadratic.
//!
//! On lines of prose, subtitles and C source that is 1.1 to 3.6 times as fast as the automaton of
//! the `daachorse` crate for 100 or 1,000 needles, twice in the median. For 5 or 10,000 it is 1 to 1.6.

mod grams;
mod prefilter;
mod search;
#[cfg(test)]
mod tests;
mod trie;
mod word;

pub use search::Leftmost;

use crate::arch::InstructionSet;
use crate::engine::Needles;
use crate::pattern::Options;
use crate::pattern::literal::{Deferred, LONGEST_SNIPPET, Literals, short_index_price};
use crate::text::case::Folding;
use grams::{GramFilter, rare_grams};
use prefilter::{MOST_IN_MASKS, Prefilter};
use trie::{Node, Trie};
use word::WORD;

/// For more needles, the trie would take over 256 MiB and miss the cache at every step.
const MOST_NEEDLES: usize = 1 << 22;

/// The shortest needle that each band may have. A needle in a band of its like is filtered by more
/// of its bytes, but each band costs a pass.
const BANDS_FROM: [usize; 6] = [WORD, 6, 4, 3, 2, 1];

/// If all needles are longer, grams have a stride that makes them as quick as masks.
const LONGEST_THAT_NEEDS_MASKS: usize = 5;

/// A [`SnippetIndex`] that is built once short calls have wasted about the time that building takes.
#[derive(Default)]
pub struct LazyIndex(Deferred<SnippetIndex>);

impl LazyIndex {
    /// The index, if there is one yet and `text` is short.
    #[inline]
    pub fn get(&self, literals: &Literals, text: &[u8]) -> Option<&SnippetIndex> {
        if text.len() > LONGEST_SNIPPET {
            return None;
        }
        self.0.get_or(|| self.count_calls(literals, 1))
    }

    /// Takes note of short calls that are about to be made, and counts them only if it matters.
    pub fn expect(&self, literals: &Literals, calls: impl FnOnce() -> usize) {
        self.0.get_or(|| self.count_calls(literals, calls()));
    }

    #[cold]
    fn count_calls(&self, literals: &Literals, calls: usize) -> Option<&SnippetIndex> {
        if !self.0.is_due(calls as u64, short_index_price(literals.needles.len())) {
            return None;
        }
        self.0.build_once(|| SnippetIndex::build(literals))
    }

    pub fn memory_usage(&self) -> usize {
        self.0.get().map_or(0, |index| {
            let filters: usize = index.bands.iter().map(|band| band.filter.memory_usage()).sum();
            filters + index.trie.memory_usage()
        })
    }
}

pub struct SnippetIndex {
    /// Longest needles first.
    bands: Vec<Band>,
    trie: Trie,
}

struct Band {
    filter: Prefilter,
    root: Node,
}

/// The needles as they are compared with folded text.
#[inline]
fn keys(literals: &Literals) -> &Needles {
    literals.folded.as_ref().unwrap_or(&literals.needles)
}

/// Only the engine keeps a needle that is not UTF-8 from matching half of a folded character.
fn may_cut_characters(needles: &Needles, options: &Options) -> bool {
    options.folding() != Folding::None && needles.contents.invalid_utf8
}

impl SnippetIndex {
    /// `None` leaves all texts to the engine.
    fn build(literals: &Literals) -> Option<Self> {
        let (keys, seed) = (keys(literals), literals.options.draw_seed());
        if keys.len() > MOST_NEEDLES || may_cut_characters(&literals.needles, &literals.options) {
            return None;
        }
        let has_vectors = literals.options.cpu.instruction_set() != InstructionSet::Portable;
        let masked_to = if has_vectors { longest_in_masks(keys) } else { 0 };
        let members = cut_into_bands(keys, masked_to);
        let (trie, roots) = Trie::build(keys, &literals.needles, &members, seed)?;
        let band = |(ids, root): (&Vec<u32>, Node)| {
            let keys = ids.iter().map(|&id| keys.get(id as usize));
            let filter = if keys.clone().all(|key| key.len() <= masked_to) {
                Prefilter::of_few(keys)
            } else {
                Prefilter::Grams(GramFilter::new(keys, seed))
            };
            Band { filter, root }
        };
        Some(Self { bands: members.iter().zip(roots).map(band).collect(), trie })
    }
}

/// Up to which length the needles make a band with masks; 0 for none.
///
/// A list of words has a few very short ones, which would have grams looked up at every byte. Masks
/// take as many of the shortest as they can, and so leave the others a longer stride. For 100
/// or 1,000 words of a dictionary, that is 1.25 to 1.7 times as fast.
fn longest_in_masks(keys: &Needles) -> usize {
    let mut lengths: Vec<_> = keys.iter().map(<[u8]>::len).collect();
    if lengths.iter().all(|&len| len > LONGEST_THAT_NEEDS_MASKS) {
        return 0;
    }
    if lengths.len() <= MOST_IN_MASKS {
        return LONGEST_SNIPPET;
    }
    lengths.select_nth_unstable(MOST_IN_MASKS).1.saturating_sub(1)
}

/// The ids in each band that has any, longest needles first. Those up to `masked_to` make one.
fn cut_into_bands(keys: &Needles, masked_to: usize) -> Vec<Vec<u32>> {
    let (mut by_length, mut masked) = (BANDS_FROM.map(|_| Vec::new()), Vec::new());
    for (key, id) in
        keys.iter().zip(0..).filter(|(key, _)| (1..=LONGEST_SNIPPET).contains(&key.len()))
    {
        if key.len() <= masked_to {
            masked.push(id);
        } else if let Some(band) = BANDS_FROM.iter().position(|&from| key.len() >= from) {
            by_length[band].push(id);
        }
    }
    let mut bands = Vec::<Vec<u32>>::new();
    for mut ids in by_length {
        let Some(window) = ids.iter().map(|&id| keys.get(id as usize).len()).min() else {
            continue;
        };
        // A few false starts cost less than another pass.
        let is_few = |longer: &mut Vec<u32>| longer.len() <= rare_grams(window.min(WORD));
        ids.extend(bands.pop_if(is_few).into_iter().flatten());
        bands.push(ids);
    }
    bands.extend(Some(masked).filter(|ids| !ids.is_empty()));
    debug_assert!(bands.len() <= BANDS_FROM.len());
    bands
}
