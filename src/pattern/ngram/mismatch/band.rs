//! The seeds of n-grams of similar length, with every place of each.
//!
//! A seed such as ten spaces has thousands of places in a list of indented lines, and the text is
//! full of it too. The n-grams around such a seed are put in tries, so that it does not cost the list
//! times the text.

use super::trie::Trie;
use crate::Error;
use crate::engine::KeyGroups;
use crate::pattern::Options;
use crate::pattern::ngram::alphabet::Alphabet;
use crate::pattern::ngram::keys::Keys;
use crate::pattern::ngram::sampling::Sampling;
use crate::pattern::ngram::seeds::{CROWD, Seed, Seeds, Selection, lengths};
use crate::pattern::ngram::symbols::len_of_character;
use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

/// How many symbols the n-gram at a place has.
pub enum Lengths {
    Same(usize),
    /// The fewest characters that have n bytes. 0 where the line ends before that.
    Each(Vec<u32>),
    /// A needle is its own only n-gram.
    Whole,
}

impl Lengths {
    pub fn of_ngrams(keys: &Keys, n: usize, most: usize) -> Self {
        if keys.alphabet != Alphabet::Characters || !keys.outline().contents.non_ascii {
            return Self::Same(n);
        }
        let (symbols, mut lengths) = (keys.all().as_chunks().0, vec![0; keys.places()]);
        for stretch in keys.stretches(0..keys.places(), 1) {
            let (mut end, mut bytes) = (stretch.start, 0);
            for place in stretch.clone() {
                // With no more characters than may differ, it would match anything.
                let is_enough = |end: usize, bytes| bytes >= n && end - place > most;
                while end < stretch.end && !is_enough(end, bytes) {
                    (bytes, end) = (bytes + len_of_character(&symbols[end]), end + 1);
                }
                lengths[place] = if is_enough(end, bytes) { (end - place) as u32 } else { 0 };
                bytes -= len_of_character(&symbols[place]);
            }
        }
        Self::Each(lengths)
    }

    /// Of the n-grams of needle `id`. `usize::MAX` if it has none.
    pub fn shortest(&self, keys: &Keys, id: usize) -> usize {
        match self {
            Self::Each(_) => {
                keys.span(id).map(|place| self.at(keys, place)).fold(usize::MAX, usize::min)
            }
            _ => self.at(keys, keys.span(id).start),
        }
    }

    /// `usize::MAX` if none starts at `place`. One of the same length may pass its line's end.
    #[inline]
    pub fn at(&self, keys: &Keys, place: usize) -> usize {
        let len = match self {
            Self::Same(len) => return *len,
            Self::Each(lengths) => lengths[place] as usize,
            Self::Whole => Some(keys.span(keys.needle_at(place)))
                .filter(|span| span.start == place)
                .map_or(0, |span| span.len()),
        };
        if len == 0 { usize::MAX } else { len }
    }
}

/// A seed is *common* from this many places on for each of its tries, with one mismatch. Walking a
/// trie takes about as long as comparing so many places, and each further mismatch multiplies the
/// branches that it follows. Tests have short lists, and must meet common seeds too.
const PLACES_FOR_A_TRIE: usize = if cfg!(test) { 3 } else { 16 };
const BRANCHES_FOR_A_MISMATCH: usize = if cfg!(test) { 1 } else { 4 };

/// Building a trie takes about as long as comparing all of its places so many times. Most common
/// seeds of a large list are never met that often, and get none.
const VISITS_FOR_A_TRIE: usize = 8;

pub struct Band {
    pub seeds: Seeds,
    /// The places that the key set had no room for.
    crowded: KeyGroups,
    /// By their hashes, sorted.
    common: Vec<(u32, CommonSeed)>,
    pub lengths: Arc<Lengths>,
    /// No n-gram has fewer symbols, or more.
    pub shortest: usize,
    pub longest: usize,
    /// How many mismatches each may have.
    pub most: usize,
}

#[derive(Default)]
struct CommonSeed {
    visits: AtomicUsize,
    /// One for each of [`Band::leads`].
    tries: OnceLock<Vec<Trie>>,
}

impl Band {
    /// For the needles with the sorted `ids`, each of which has an n-gram of at most `longest` symbols.
    pub fn build(
        keys: &Keys,
        ids: &[u32],
        own: Arc<Lengths>,
        (longest, most): (usize, usize),
        options: &Options,
    ) -> Result<Self, Error> {
        let is_chosen = &|id: usize| ids.binary_search(&(id as u32)).is_ok();
        let shortest =
            ids.iter().map(|&id| own.shortest(keys, id as usize)).fold(longest, usize::min);
        let sampling = Sampling::choose(keys, lengths(keys, is_chosen), shortest / (most + 1));
        let selection = Selection { keys, sampling, is_chosen, margin: longest };
        let (seeds, entries) =
            Seeds::build(&selection, options, |seeds| distinct(keys, longest, seeds))?;
        let mut entries: Vec<u64> = entries.into_iter().flatten().collect();
        options.workers.sort(&mut entries);
        let branches = BRANCHES_FOR_A_MISMATCH.saturating_pow(most.saturating_sub(1) as u32);
        let fewest = branches.saturating_mul(PLACES_FOR_A_TRIE * (most + 1) * sampling.needle_step);
        let groups = entries.chunk_by(|a, b| a >> 32 == b >> 32).filter(|own| own.len() >= fewest);
        let common = groups.map(|own| ((own[0] >> 32) as u32, CommonSeed::default())).collect();
        let crowded = KeyGroups::build(entries, &options.workers)?;
        Ok(Self { seeds, crowded, common, lengths: own, shortest, longest, most })
    }

    /// Gives `visit` the places of the seed with `hash`, and rarely others, until it says to stop.
    #[inline]
    pub fn any_place(&self, hash: u64, mut visit: impl FnMut(usize) -> bool) -> bool {
        let mut count = 0;
        self.seeds.set.values(hash).inspect(|_| count += 1).any(&mut visit)
            || count >= CROWD && self.crowded.ids(hash as u32).any(|place| visit(place as usize))
    }

    /// An n-gram starts with K + 1 pieces of the sampling's length. These are the numbers of symbols
    /// that can come before the first of the needles' seeds in one of them.
    pub fn leads(&self) -> impl Iterator<Item = usize> {
        let Sampling { n: piece, needle_step, .. } = self.seeds.sampling;
        (0..=self.most).flat_map(move |nth| nth * piece..nth * piece + needle_step)
    }

    /// For each of the leads, the n-grams that have the seed with `hash` there. `None` unless it is
    /// common, and has been asked for often enough.
    #[inline]
    pub fn tries(&self, keys: &Keys, hash: u64) -> Option<&[Trie]> {
        let index = self.common.binary_search_by_key(&(hash as u32), |own| own.0).ok()?;
        let CommonSeed { visits, tries } = &self.common[index].1;
        let is_due = || visits.fetch_add(1, Relaxed) >= VISITS_FOR_A_TRIE * self.leads().count();
        let build = || self.leads().map(|lead| self.build_trie(keys, hash, lead)).collect();
        tries.get().or_else(|| is_due().then(|| tries.get_or_init(build))).map(Vec::as_slice)
    }

    fn build_trie(&self, keys: &Keys, hash: u64, lead: usize) -> Trie {
        let mut ngrams = Vec::new();
        self.any_place(hash, |place| {
            if let Some(start) = place.checked_sub(lead)
                && let len = self.lengths.at(keys, start)
                && (lead + 1..=keys.places() - start).contains(&len)
                && keys.in_needle(start, keys.in_line(keys.all(), start, [0, len])) == [0, len]
            {
                ngrams.push(start as u32..(start + len) as u32);
            }
            false
        });
        Trie::build(keys, ngrams)
    }
}

/// The entries of those `seeds` that differ within `n` symbols from all before them in their stretch.
/// The others have no n-gram of their own, and would make a run of one letter quadratic.
fn distinct(keys: &Keys, n: usize, seeds: Vec<Seed>) -> Vec<u64> {
    let mut seen = HashSet::with_capacity(seeds.len());
    let is_new = |Seed { place, stretch, .. }: &Seed| {
        let around = stretch.start.max(place.saturating_sub(n))..stretch.end.min(place + n);
        seen.insert((stretch.start, place - around.start, keys.width.clip(keys.all(), around)))
    };
    let entry = |seed: Seed| KeyGroups::entry(seed.hash as u32, seed.place as u32);
    seeds.into_iter().filter(is_new).map(entry).collect()
}
