//! Needles within a few mismatches or edits.
//!
//! ```text
//! text → symbols → filter: pieces or sweep → exact distances → choice → matches
//! ```
//!
//! No filter can lose a match, so the plan decides the time of a search and never its answer.

mod align;
pub(super) mod alphabet;
mod choice;
mod error;
mod filter;
mod packed;
mod pieces;
mod rarity;
mod scan;
mod spellings;
mod symbols;
#[cfg(test)]
mod tests;

pub use error::NeedleError;

use super::ngram::alphabet::Strands;
use super::twins::repeats;
use super::{Catalogue, Engine, Finder, Options, Pattern, Scan, ScanError, Scratch, Take};
use crate::arch::near::{MOST_DIFFERENCES, Nearness};
use crate::engine::Needles;
use align::{Alignment, Distances};
use alphabet::Alphabet;
use filter::{Filter, Plan};
use scan::Pass;
use spellings::Spellings;
use symbols::{Reading, SymbolMemory};

/// How far a match may be from its needle: [`MOST_DIFFERENCES`] at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tolerance {
    /// Not at all, and no distance is reported.
    Exact,
    Mismatches(usize),
    Edits(usize),
}

/// The pattern for literal text.
pub fn of_text(
    needles: Needles,
    tolerance: Tolerance,
    options: Options,
) -> Result<Pattern, NeedleError> {
    let alphabet = if options.unicode { Alphabet::Characters } else { Alphabet::Bytes };
    Near::new(needles, alphabet, tolerance, plan(&options), options).map(Pattern::of)
}

/// The pattern for lines of bases. Needles may have any number of IUPAC codes.
pub fn of_bases(
    needles: Needles,
    tolerance: Tolerance,
    strands: Strands,
    options: Options,
) -> Result<Pattern, NeedleError> {
    Near::new(needles, Alphabet::Bases(strands), tolerance, plan(&options), options)
        .map(Pattern::of)
}

fn plan(options: &Options) -> Plan {
    if options.engine == Engine::Auto { Plan::Cheapest } else { Plan::Literals }
}

/// Where a spelling may start, in a block's symbols. A piece may put that before the block.
#[derive(Clone, Copy, PartialEq)]
struct Candidate {
    start: i32,
    spelling: u32,
}

struct Near {
    needles: Needles,
    options: Options,
    repeats: Vec<u32>,
    tolerance: Tolerance,
    nearness: Nearness,
    reading: Reading,
    spellings: Spellings,
    filter: Filter,
    /// No stretch takes in a line's byte-order mark or its CR.
    trims_lines: bool,
}

impl Near {
    fn new(
        needles: Needles,
        alphabet: Alphabet,
        tolerance: Tolerance,
        plan: Plan,
        options: Options,
    ) -> Result<Self, NeedleError> {
        let (most, has_gaps) = match tolerance {
            Tolerance::Exact => (0, false),
            Tolerance::Mismatches(most) => (most, false),
            Tolerance::Edits(most) => (most, true),
        };
        if most > MOST_DIFFERENCES {
            return Err(NeedleError::TooManyDifferences);
        }
        let nearness =
            Nearness { most, has_gaps, has_masks: matches!(alphabet, Alphabet::Bases(_)) };
        let reading = Reading { alphabet, folding: options.folding(), cpu: options.cpu };
        let spellings = Spellings::new(&needles, reading, most)?;
        let repeats = repeats(&needles, &options);
        let ids = (0..needles.len()).filter(|&id| repeats.binary_search(&(id as u32)).is_err());
        let wanted = ids.flat_map(|id| spellings.of_needle(id));
        let has_trimmings = needles.contents.carriage_return || needles.contents.byte_order_mark;
        let trims_lines = options.line_ends.lenient && !has_trimmings;
        let filter =
            Filter::new(&spellings, wanted, (alphabet, nearness, plan), trims_lines, &options)?;
        Ok(Self {
            needles,
            options,
            repeats,
            tolerance,
            nearness,
            reading,
            spellings,
            filter,
            trims_lines,
        })
    }

    /// More bytes than any stretch has.
    fn reach(&self) -> usize {
        let widest =
            if self.reading.alphabet == Alphabet::Characters { char::MAX_LEN_UTF8 } else { 1 };
        widest * (self.spellings.longest + self.nearness.slack() + 1)
    }

    /// What follows a block is read twice, so blocks grow with the needles.
    fn block_size(&self) -> usize {
        self.options.sizes.longest_block.max(self.reach())
    }

    /// The distance of `matched` from needle `id`, and the strand that it is least on.
    fn closest(&self, id: usize, matched: &[u8]) -> Option<(usize, usize)> {
        let (mut memory, mut distances) = (SymbolMemory::default(), Distances::default());
        let symbols = self.reading.symbols(matched, &mut memory);
        let on_strands =
            self.spellings.of_needle(id).enumerate().filter_map(|(strand, spelling)| {
                let spelling = (&self.spellings, spelling);
                let alignment = Alignment::new(self.nearness, spelling, &symbols, 0..symbols.len());
                let whole =
                    alignment.stretches(&mut distances).find(|&(len, _)| len == symbols.len());
                whole.map(|(_, distance)| (distance, strand))
            });
        on_strands.min()
    }

    fn with_symbols<T>(&self, text: &[u8], work: impl FnOnce(&[u8]) -> T) -> T {
        /// A plan learns no more from more.
        const SAMPLE: usize = 4 << 20;
        let text = &text[..text.len().min(SAMPLE)];
        work(self.reading.symbols(text, &mut SymbolMemory::default()).bytes)
    }
}

impl Finder for Near {
    fn options(&self) -> &Options {
        &self.options
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let (Scan { want, excepted, .. }, text) = (scan, &scan.text[..scan.end]);
        Pass { near: self, text, want, excepted, take, from: scan.start }.run(scratch.get());
        Ok(())
    }

    fn heeds_exceptions(&self) -> bool {
        true
    }

    fn describe(&self) -> Vec<String> {
        self.filter.describe()
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        if let Some(literals) = self.filter.literals() {
            literals.expect(len, || self.with_symbols(&sample(), <[u8]>::to_vec));
        }
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        Vec::new()
    }
}

impl Catalogue for Near {
    fn needles(&self) -> &Needles {
        &self.needles
    }

    fn repeats(&self) -> Vec<u32> {
        self.repeats.clone()
    }

    fn is_reverse(&self, id: usize, matched: &[u8]) -> bool {
        self.nearness.has_masks && self.closest(id, matched).is_some_and(|(_, strand)| strand == 1)
    }

    /// A view may give more than was matched, such as all of a ligature. That is taken to be as far
    /// as can be.
    fn distance(&self, id: usize, matched: &[u8]) -> Option<usize> {
        (self.tolerance != Tolerance::Exact)
            .then(|| self.closest(id, matched).map_or(self.nearness.most, |(distance, _)| distance))
    }
}
