//! Needles that match whole, each in any of its spellings.

use super::twins::twins;
use crate::Error;
use crate::engine::{Match, Needles};
use crate::pattern::literal::{Cursor, Literals};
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

    /// `None` if there are none.
    pub fn build(self, options: Options) -> Result<Option<Whole>, Error> {
        if self.owners.is_empty() {
            return Ok(None);
        }
        let literals = Literals::build(self.bytes, options)?;
        Ok(Some(Whole { literals, owners: self.owners, twins: OnceLock::new() }))
    }
}

pub struct Whole {
    pub literals: Literals,
    owners: Vec<u32>,
    /// Of spellings with the same bytes, only the first is found.
    twins: OnceLock<Vec<(u32, u32)>>,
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
        let Literals { needles, options, .. } = &self.literals;
        let twins = match names_every_needle(want) {
            true => &self.twins.get_or_init(|| twins(needles, options))[..],
            false => &[],
        };
        self.literals.scan(text, range, want, cursor, |found| {
            let mut owner = self.owners[found.needle];
            let mut resume = take(Match { needle: owner as usize, ..found });
            let first = twins.partition_point(|twin| (twin.0 as usize) < found.needle);
            for twin in twins[first..].iter().take_while(|twin| twin.0 as usize == found.needle) {
                let previous = std::mem::replace(&mut owner, self.owners[twin.1 as usize]);
                if resume <= found.start
                    && owner != previous
                    && repeats.binary_search(&owner).is_err()
                {
                    resume = take(Match { needle: owner as usize, ..found });
                }
            }
            resume
        });
    }
}

/// Whether a match of several needles must be given for each.
pub fn names_every_needle(want: Want) -> bool {
    matches!(want, Want::Needles | Want::Distinct | Want::Overlapping)
}
