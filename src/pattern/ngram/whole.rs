//! Needles that match whole, each in any of its spellings.

use crate::Error;
use crate::engine::{Match, Needles};
use crate::pattern::literal::{Cursor, Literals};
use crate::pattern::twins::twins;
use crate::pattern::{Options, Want};
use std::ops::Range;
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

    /// `None` if there are none.
    pub fn build(self, options: Options) -> Result<Option<Whole>, Error> {
        if self.owners.is_empty() {
            return Ok(None);
        }
        let literals = Literals::build(self.bytes, options)?;
        Ok(Some(Whole { literals, owners: self.owners, other_owners: OnceLock::new() }))
    }
}

pub struct Whole {
    pub literals: Literals,
    owners: Vec<u32>,
    /// Of spellings with the same bytes, only the first is found. Here it is paired with each further
    /// needle that has it.
    other_owners: OnceLock<Vec<(u32, u32)>>,
}

impl Whole {
    /// How many needles it has, less the sorted `repeats`.
    pub fn count(&self, repeats: &[u32]) -> usize {
        let needles = self.owners.chunk_by(|a, b| a == b);
        needles.filter(|own| repeats.binary_search(&own[0]).is_err()).count()
    }

    /// As `Finder::scan`. The sorted `repeats` are passed over.
    pub fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        repeats: &[u32],
        cursor: &mut Cursor,
        mut take: impl FnMut(Match) -> usize,
    ) {
        let others = match names_every_needle(want) {
            true => &self.other_owners.get_or_init(|| self.list_other_owners(repeats))[..],
            false => &[],
        };
        self.literals.scan(text, range, want, cursor, |found| {
            let mut resume = take(Match { needle: self.owners[found.needle] as usize, ..found });
            let first = others.partition_point(|other| (other.0 as usize) < found.needle);
            for &(spelling, owner) in &others[first..] {
                if spelling as usize != found.needle || resume > found.start {
                    break;
                }
                resume = take(Match { needle: owner as usize, ..found });
            }
            resume
        });
    }

    fn list_other_owners(&self, repeats: &[u32]) -> Vec<(u32, u32)> {
        let mut pairs = twins(&self.literals.needles, &self.literals.options);
        pairs.retain_mut(|(first, twin)| {
            *twin = self.owners[*twin as usize];
            *twin != self.owners[*first as usize] && repeats.binary_search(twin).is_err()
        });
        pairs.dedup();
        pairs
    }
}

/// Whether a match of several needles must be given for each.
pub fn names_every_needle(want: Want) -> bool {
    matches!(want, Want::Needles | Want::Groups | Want::Distinct | Want::Overlapping)
}
