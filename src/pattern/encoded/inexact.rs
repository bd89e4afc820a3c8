//! Near or folded matches of literals, together with their exact spellings.

use super::spellings::spell;
use crate::engine::Match;
use crate::pattern::merge::{keeper, merge};
use crate::pattern::variants::Variants;
use crate::pattern::{Finder, Pattern, ScanError, Scratch, Take, Want};
use std::ops::Range;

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
    fn wrapped(&self) -> Option<&dyn Finder> {
        Some(&*self.inexact)
    }

    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let Memory { inexact, spelled, kept } = scratch.get();
        kept.clear();
        self.spelled.scan(
            text,
            range.clone(),
            want,
            spelled,
            &mut keeper(self, text, want, kept),
        )?;
        merge(kept, |take| self.inexact.scan(text, range, want, inexact, take), take)
    }

    fn observe(&self, text: &[u8]) {
        self.inexact.observe(text);
        self.spelled.observe(text);
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.inexact.expect(len, sample);
        self.spelled.expect(len, sample);
    }

    fn report(&self, scratch: &mut Scratch) {
        self.inexact.report(&mut scratch.get::<Memory>().inexact);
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
