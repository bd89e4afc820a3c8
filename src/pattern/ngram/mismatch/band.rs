//! The seeds of n-grams of similar length, with every place of each.

use crate::Error;
use crate::engine::KeyGroups;
use crate::pattern::Options;
use crate::pattern::ngram::alphabet::Alphabet;
use crate::pattern::ngram::keys::Keys;
use crate::pattern::ngram::sampling::Sampling;
use crate::pattern::ngram::seeds::{CROWD, Seed, Seeds, Sowing, lengths};
use crate::pattern::ngram::symbols::len_of_character;
use std::collections::HashSet;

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

    /// `usize::MAX` if none starts at `place`. One of the same length may pass its line's end.
    #[inline(always)]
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

pub struct Band {
    pub seeds: Seeds,
    /// The places that the key set had no room for.
    crowded: KeyGroups,
    pub lengths: Lengths,
    pub shortest: usize,
}

impl Band {
    pub fn build(
        keys: &Keys,
        (n, most): (usize, usize),
        own: Lengths,
        is_chosen: &(dyn Fn(usize) -> bool + Sync),
        options: &Options,
    ) -> Result<Self, Error> {
        let shortest = match &own {
            Lengths::Same(len) => Some(*len),
            Lengths::Each(all) => all.iter().filter(|&&len| len > 0).min().map(|&len| len as usize),
            Lengths::Whole => lengths(keys, is_chosen).min(),
        };
        let shortest = shortest.unwrap_or(n);
        let sampling = Sampling::choose(keys, lengths(keys, is_chosen), shortest / (most + 1));
        let sowing = Sowing { keys, sampling, is_chosen, margin: n };
        let (seeds, entries) = Seeds::build(&sowing, options, |seeds| distinct(keys, n, seeds))?;
        let crowded = KeyGroups::build(entries.into_iter().flatten().collect(), &options.workers)?;
        Ok(Self { seeds, crowded, lengths: own, shortest })
    }

    /// Gives `visit` the places of the seed with `hash`, and rarely others, until it says to stop.
    #[inline(always)]
    pub fn any_place(&self, hash: u64, mut visit: impl FnMut(usize) -> bool) -> bool {
        let mut count = 0;
        self.seeds.set.values(hash).inspect(|_| count += 1).any(&mut visit)
            || count >= CROWD && self.crowded.ids(hash as u32).any(|place| visit(place as usize))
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
