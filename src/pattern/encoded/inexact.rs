//! Near or folded matches of literals, together with their exact spellings.

use super::spellings::spell;
use crate::engine::{Match, Needles};
use crate::pattern::merge::{keeper, merge};
use crate::pattern::variants::Variants;
use crate::pattern::{Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Take};

/// Both have the same needles.
pub struct WithSpellings {
    pub inexact: Pattern,
    pub spelled: Variants,
}

#[derive(Default)]
struct Memory {
    inexact: Scratch,
    spelled: Scratch,
    kept: Vec<Match>,
}

impl Finder for WithSpellings {
    fn options(&self) -> &Options {
        self.inexact.options()
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let Memory { inexact, spelled, kept } = scratch.get();
        kept.clear();
        self.spelled.scan(scan, spelled, &mut keeper(self, scan, kept))?;
        merge(kept, |take| self.inexact.scan(scan, inexact, take), take)
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        vec![&*self.inexact, &self.spelled]
    }
}

impl Catalogue for WithSpellings {
    fn wrapped(&self) -> Option<&dyn Catalogue> {
        Some(&*self.inexact)
    }

    fn needles(&self) -> &Needles {
        self.inexact.needles()
    }

    fn distance(&self, id: usize, matched: &[u8]) -> Option<usize> {
        let (distance, mut is_spelling) = (self.inexact.distance(id, matched)?, false);
        let line_ends = self.options().line_ends;
        spell(self.needles().get(id), line_ends, &mut |spelling| {
            is_spelling |= spelling == matched
        });
        Some(if is_spelling { 0 } else { distance })
    }
}
