//! Needles that match whole, each in any of its spellings.

use crate::Error;
use crate::engine::{Match, Needles};
use crate::pattern::literal::{Cursor, Literals};
use crate::pattern::repeats::{give_with_repeats, repeat_pairs};
use crate::pattern::{Options, Scan};
use std::sync::OnceLock;

/// Spellings in the order of their needles.
#[derive(Default)]
pub struct Spellings {
    bytes: Needles,
    owners: Vec<u32>,
}

impl Spellings {
    pub fn add(&mut self, needle: usize, spelling: &[u8]) -> Result<(), Error> {
        self.owners.push(needle as u32);
        self.bytes.push(spelling)
    }

    /// Takes the needles' ids for indices of `ids`, which ascend.
    pub fn renumber(&mut self, ids: &[u32]) {
        self.owners.iter_mut().for_each(|owner| *owner = ids[*owner as usize]);
    }

    pub fn is_empty(&self) -> bool {
        self.owners.is_empty()
    }

    /// Whether the last needle has `spelling` already.
    pub fn has(&self, needle: usize, spelling: &[u8]) -> bool {
        let mut own =
            (0..self.owners.len()).rev().take_while(|&id| self.owners[id] as usize == needle);
        own.any(|id| self.bytes.get(id) == spelling)
    }

    pub fn build(self, options: Options) -> Result<Spelled, Error> {
        let literals = Literals::build(self.bytes, options)?;
        Ok(Spelled { literals, owners: self.owners, other_owners: OnceLock::new() })
    }
}

pub struct Spelled {
    pub literals: Literals,
    owners: Vec<u32>,
    /// Of spellings with the same bytes, only the first is found. Here it is paired with each further
    /// needle that has it.
    other_owners: OnceLock<Vec<(u32, u32)>>,
}

impl Spelled {
    /// How many needles it has, less the sorted `repeats`.
    pub fn count(&self, repeats: &[u32]) -> usize {
        let needles = self.owners.chunk_by(|a, b| a == b);
        needles.filter(|own| repeats.binary_search(&own[0]).is_err()).count()
    }

    /// As `Finder::scan`, but `take` is also told the spelling. The sorted `repeats` are passed over.
    pub fn scan(
        &self,
        scan: Scan,
        repeats: &[u32],
        cursor: &mut Cursor,
        mut take: impl FnMut(Match, usize) -> usize,
    ) {
        let others: &[_] = if scan.want.names_every_needle() {
            self.other_owners.get_or_init(|| self.list_other_owners(repeats))
        } else {
            &[]
        };
        self.literals.scan(scan, cursor, |found @ Match { needle: spelling, .. }| {
            let found = Match { needle: self.owners[spelling] as usize, ..found };
            give_with_repeats(found, others, spelling, |found| take(found, spelling))
        });
    }

    fn list_other_owners(&self, repeats: &[u32]) -> Vec<(u32, u32)> {
        let mut pairs = repeat_pairs(&self.literals.needles, &self.literals.options);
        pairs.retain_mut(|(first, repeat)| {
            *repeat = self.owners[*repeat as usize];
            *repeat != self.owners[*first as usize] && repeats.binary_search(repeat).is_err()
        });
        pairs.dedup();
        pairs
    }
}
