//! Searching a *snippet*: a text so short that the engine would take longer to get ready than to
//! search it.
//!
//! Needles are cut into a few bands by length. Each band's [`Prefilter`] marks where one of its
//! needles may start, and the [`Trie`] says which do. Nothing is planned, and there is no scratch.
//! A snippet's length bounds the trie's work at one position, which nested needles could make quadratic.

mod prefilter;
mod search;
#[cfg(test)]
mod tests;
mod trie;
mod word;

pub use search::Leftmost;

use crate::engine::Needles;
use crate::pattern::Options;
use crate::pattern::literal::{Deferred, LONGEST_SNIPPET, Literals, short_index_price};
use crate::text::case::Folding;
use prefilter::{Prefilter, rare_grams};
use trie::{Node, Trie};
use word::WORD;

/// For more needles, the trie would take over 256 MiB and miss the cache at every step.
const MOST_NEEDLES: usize = 1 << 22;

/// The shortest needle that each band may have. A needle in a band of its like is filtered by more
/// of its bytes, but each band costs a pass.
const BANDS_FROM: [usize; 6] = [WORD, 6, 4, 3, 2, 1];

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
        let members = cut_into_bands(keys);
        let (trie, roots) = Trie::build(keys, &literals.needles, &members, seed)?;
        let band = |(ids, root): (&Vec<u32>, Node)| {
            let keys = ids.iter().map(|&id| keys.get(id as usize));
            Band { filter: Prefilter::new(keys, seed), root }
        };
        Some(Self { bands: members.iter().zip(roots).map(band).collect(), trie })
    }
}

/// The ids in each band that has any, longest needles first.
fn cut_into_bands(keys: &Needles) -> Vec<Vec<u32>> {
    let mut by_length = BANDS_FROM.map(|_| Vec::new());
    for (key, id) in keys.iter().zip(0..).filter(|(key, _)| key.len() <= LONGEST_SNIPPET) {
        if let Some(band) = BANDS_FROM.iter().position(|&from| key.len() >= from) {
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
    bands
}
