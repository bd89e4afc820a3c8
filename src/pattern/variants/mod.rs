//! Needles that are searched for in other spellings, and reported in their own.

use super::literal::{Cursor, Literals};
use super::{Boundary, Finder, Options, ScanError, Scratch, Take, Want};
use crate::Error;
use crate::engine::{Match, Needles};
use std::collections::{HashMap, HashSet};
use std::ops::Range;

pub struct Variants {
    needles: Needles,
    options: Options,
    repeats: Vec<u32>,
    spellings: Literals,
    /// For each spelling, its needle.
    owners: Vec<u32>,
    /// The further needles of the spellings that several have.
    other_owners: HashMap<usize, Vec<u32>>,
}

impl Variants {
    /// `spell` lists the spellings of a needle. Word boundaries bind only the needle's own: escapes
    /// and base64 put letters beside the others.
    pub fn build(
        needles: Needles,
        options: Options,
        spell: impl Fn(&[u8], &mut dyn FnMut(&[u8])),
    ) -> Result<Self, Error> {
        let (mut spellings, mut owners, mut repeats) = (Needles::default(), Vec::new(), Vec::new());
        let (mut seen, mut outcome) = (HashSet::with_capacity(needles.len()), Ok(()));
        for (needle, id) in needles.iter().zip(0..) {
            if !seen.insert(needle) {
                repeats.push(id);
                continue;
            }
            let first = spellings.len();
            spell(needle, &mut |spelling| {
                if outcome.is_ok()
                    && (first..spellings.len()).all(|own| spellings.get(own) != spelling)
                {
                    outcome = spellings.push(spelling);
                    owners.push(id);
                }
            });
        }
        outcome?;
        drop(seen);
        let boundary =
            if options.boundary.is_about_words() { Boundary::None } else { options.boundary };
        let spellings = Literals::build(spellings, Options { boundary, ..options.clone() })?;
        let other_owners = other_owners(&spellings, &owners);
        Ok(Self { needles, options, repeats, spellings, owners, other_owners })
    }

    pub fn spellings(&self) -> &Needles {
        &self.spellings.needles
    }

    fn is_bounded(&self, text: &[u8], found: Match, needle: usize) -> bool {
        let Options { boundary, unicode, .. } = self.options;
        !boundary.is_about_words()
            || self.spellings.needles.get(found.needle) != self.needles.get(needle)
            || boundary.allows_start(text, found.start, unicode)
                && boundary.allows_end(text, found.end, unicode)
    }
}

fn other_owners(spellings: &Literals, owners: &[u32]) -> HashMap<usize, Vec<u32>> {
    let mut by_bytes = HashMap::<&[u8], Vec<u32>>::new();
    for id in spellings.repeats().into_iter().map(|id| id as usize) {
        by_bytes.entry(spellings.needles.get(id)).or_default().push(owners[id]);
    }
    let ids = if by_bytes.is_empty() { 0..0 } else { 0..owners.len() };
    ids.filter_map(|id| Some((id, by_bytes.remove(spellings.needles.get(id))?))).collect()
}

impl Finder for Variants {
    fn needles(&self) -> &Needles {
        &self.needles
    }

    fn options(&self) -> &Options {
        &self.options
    }

    fn repeats(&self) -> Vec<u32> {
        self.repeats.clone()
    }

    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        // A match that is turned down must not hide the others of its line.
        let want = if self.options.boundary.is_about_words() { Want::Overlapping } else { want };
        self.spellings.scan(text, range, want, scratch.get(), |found| {
            let others = self.other_owners.get(&found.needle).into_iter().flatten();
            let mut resume = found.start;
            for needle in
                [&self.owners[found.needle]].into_iter().chain(others).map(|&id| id as usize)
            {
                if resume <= found.start && self.is_bounded(text, found, needle) {
                    resume = take(Match { needle, ..found });
                }
            }
            resume
        });
        Ok(())
    }

    fn describe(&self) -> Vec<String> {
        self.spellings.describe()
    }

    fn observe(&self, text: &[u8]) {
        self.spellings.observe(text);
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.spellings.expect(len, sample);
    }

    fn report(&self, scratch: &mut Scratch) {
        scratch.get::<Cursor>().report(&self.spellings);
    }
}
