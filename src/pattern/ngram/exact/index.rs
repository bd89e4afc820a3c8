//! The needles' seeds, and the n-grams around those that are crowded.

use super::crowded::Crowded;
use super::groups::Groups;
use crate::Error;
use crate::pattern::Options;
use crate::pattern::ngram::keys::Keys;
use crate::pattern::ngram::sampling::Sampling;
use crate::pattern::ngram::seeds::{Seed, Seeds, Selection, lengths};
use std::sync::OnceLock;

pub struct Index {
    pub seeds: Seeds,
    /// Whether any needle has one.
    pub has_ngrams: bool,
    pub crowded: Crowded,
    /// Only reports need them.
    groups: OnceLock<Groups>,
}

impl Index {
    pub fn new(seeds: Seeds, has_ngrams: bool, crowded: Crowded) -> Self {
        Self { seeds, has_ngrams, crowded, groups: OnceLock::new() }
    }

    pub fn build(keys: &Keys, n: usize, options: &Options) -> Result<Self, Error> {
        Self::sampled(keys, Sampling::choose(keys, lengths(keys, &|_| true), n), options)
    }

    pub fn sampled(keys: &Keys, sampling: Sampling, options: &Options) -> Result<Self, Error> {
        let selection = Selection { keys, sampling, is_chosen: &|_| true, margin: sampling.n };
        let (seeds, ranges) =
            Seeds::build(&selection, options, |seeds| ngrams_around(seeds, sampling))?;
        let (n, hash) = (sampling.n, seeds.hash.rabin_karp.clone());
        let crowded = Crowded::build(keys, n, hash, &ranges.concat(), &options.workers)?;
        Ok(Self::new(seeds, keys.has_stretch(n), crowded))
    }

    /// The sorted `repeats` must be the same at each call.
    pub fn groups(&self, keys: &Keys, repeats: &[u32]) -> &Groups {
        self.groups.get_or_init(|| Groups::of(&self.crowded, keys, repeats))
    }

    #[inline]
    pub fn n(&self) -> usize {
        self.seeds.sampling.n
    }

    pub fn describe(&self, keys: &Keys) -> Vec<String> {
        let lines = [
            format!("{}-grams: {}", self.n(), self.seeds.describe(keys)),
            format!("n-grams around common seeds: {} bytes", self.crowded.table.size_in_bytes()),
        ];
        if self.has_ngrams { lines.into() } else { Vec::new() }
    }
}

/// The ranges in which the n-grams start that hold one of `seeds`.
fn ngrams_around(seeds: Vec<Seed>, sampling: Sampling) -> Vec<[u64; 2]> {
    let mut ranges = Vec::<[u64; 2]>::new();
    for Seed { place, stretch, .. } in seeds {
        let start = stretch.start.max(place.saturating_sub(sampling.reach())) as u64;
        let end = place.min(stretch.end - sampling.n) as u64 + 1;
        match ranges.last_mut() {
            Some([_, last_end]) if *last_end >= start => *last_end = end,
            _ => ranges.push([start, end]),
        }
    }
    ranges
}
