//! All that is built once from the needles, and shared by the threads.

use super::alphabet::Alphabet;
use super::edges::Edges;
use super::error::NeedleError;
use super::filter::{Filter, Plan, Planner};
use super::rarity::Rarity;
use super::spellings::Spellings;
use super::symbols::Reading;
use crate::arch::near::{MOST_DIFFERENCES, Nearness};
use crate::engine::Needles;
use crate::pattern::Options;
use crate::pattern::tolerance::Tolerance;

pub struct Index {
    pub options: Options,
    pub tolerance: Tolerance,
    pub reading: Reading,
    pub edges: Edges,
    pub spellings: Spellings,
    /// One for each number of differences that some needle is allowed.
    pub filters: Vec<Filter>,
}

impl Index {
    /// The sorted `repeats` are left out of the filters.
    pub fn build(
        needles: &Needles,
        repeats: &[u32],
        alphabet: Alphabet,
        tolerance: Tolerance,
        plan: Plan,
        options: Options,
    ) -> Result<Self, NeedleError> {
        if tolerance.allowance().of(0) > MOST_DIFFERENCES {
            return Err(NeedleError::TooManyDifferences);
        }
        let reading = Reading { alphabet, folding: options.folding(), cpu: options.cpu };
        let spellings = Spellings::new(needles, reading, tolerance.allowance())?;
        let edges = Edges::new(&options, needles.contents);
        let mut index = Self { options, tolerance, reading, edges, spellings, filters: Vec::new() };
        let mut by_allowance = vec![Vec::new(); MOST_DIFFERENCES + 1];
        for id in (0..needles.len()).filter(|&id| repeats.binary_search(&(id as u32)).is_err()) {
            for spelling in index.spellings.of_needle(id) {
                by_allowance[index.nearness_of(spelling).most].push(spelling as u32);
            }
        }
        let Self { spellings, options, .. } = &index;
        let rarity = &Rarity::new(spellings, alphabet);
        let build = |wanted: Vec<u32>| {
            let nearness = index.nearness_of(wanted[0] as usize);
            Planner { spellings, rarity, nearness, edges, plan, options }.build(wanted)
        };
        let groups = by_allowance.into_iter().filter(|wanted| !wanted.is_empty());
        index.filters = groups.map(build).collect::<Result<_, _>>()?;
        Ok(index)
    }

    #[inline]
    pub fn nearness_of(&self, spelling: usize) -> Nearness {
        self.nearness_for(self.spellings.span(spelling).len())
    }

    /// That of the longest needle, which no other one's exceeds.
    pub fn loosest(&self) -> Nearness {
        self.nearness_for(self.spellings.longest)
    }

    #[inline]
    fn nearness_for(&self, len: usize) -> Nearness {
        self.tolerance.nearness(len, self.reading.alphabet.is_bases())
    }

    /// More bytes than any stretch has.
    pub fn reach(&self) -> usize {
        let widest =
            if self.reading.alphabet == Alphabet::Characters { char::MAX_LEN_UTF8 } else { 1 };
        widest * (self.spellings.longest + self.loosest().slack() + 1)
    }
}
