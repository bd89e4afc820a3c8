//! Needles that are searched for in other spellings, and reported in their own.

use super::repeats::repeats;
use super::spelled::{Spelled, Spellings};
use super::{Boundary, Catalogue, Finder, Options, Scan, ScanError, Scratch, Take, Want};
use crate::Error;
use crate::engine::{Match, Needles};

pub struct Variants {
    needles: Needles,
    options: Options,
    repeats: Vec<u32>,
    spelled: Spelled,
}

impl Variants {
    /// `spell` lists the spellings of a needle. Boundaries of words bind only the needle's own.
    pub fn build(
        needles: Needles,
        options: Options,
        spell: impl Fn(&[u8], &mut dyn FnMut(&[u8])),
    ) -> Result<Self, Error> {
        let (mut spellings, repeats, mut outcome) =
            (Spellings::default(), repeats(&needles, &options), Ok(()));
        for id in (0..needles.len()).filter(|&id| repeats.binary_search(&(id as u32)).is_err()) {
            spell(needles.get(id), &mut |spelling| {
                if outcome.is_ok() && !spellings.has(id, spelling) {
                    outcome = spellings.add(id, spelling);
                }
            });
        }
        outcome?;
        let boundary =
            if options.boundary.is_about_words() { Boundary::None } else { options.boundary };
        let spelled = spellings.build(Options { boundary, ..options.clone() })?;
        Ok(Self { needles, options, repeats, spelled })
    }

    fn spellings(&self) -> &Needles {
        &self.spelled.literals.needles
    }

    fn is_bounded(&self, text: &[u8], found: Match, spelling: usize) -> bool {
        let Options { boundary, unicode, .. } = self.options;
        !boundary.is_about_words()
            || self.spellings().get(spelling) != self.needles.get(found.needle)
            || boundary.allows_start(text, found.start, unicode)
                && boundary.allows_end(text, found.end, unicode)
    }
}

impl Finder for Variants {
    fn options(&self) -> &Options {
        &self.options
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        // A match that is turned down must not hide the others of its line.
        let want =
            if self.options.boundary.is_about_words() { Want::Overlapping } else { scan.want };
        self.spelled.scan(
            Scan { want, ..scan },
            &self.repeats,
            scratch.get(),
            |found, spelling| {
                if self.is_bounded(scan.text, found, spelling) { take(found) } else { found.start }
            },
        );
        Ok(())
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        vec![&self.spelled.literals]
    }
}

impl Catalogue for Variants {
    fn needles(&self) -> &Needles {
        &self.needles
    }

    fn repeats(&self) -> Vec<u32> {
        self.repeats.clone()
    }
}
