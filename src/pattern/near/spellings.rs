//! The needles as symbols. A needle of bases has a spelling for each strand.

use super::alphabet::{Alphabet, bases_of_code, complement, mask_of};
use super::error::NeedleError;
use super::symbols::{Reading, SymbolScratch};
use crate::arch::near::MOST_DIFFERENCES;
use crate::engine::Needles;
use crate::pattern::ngram::alphabet::Strands;
use crate::pattern::tolerance::Allowance;
use std::ops::Range;

/// A block of text holds the longest needle, and its offsets have 32 bits.
const LONGEST: usize = 64 << 20;

pub struct Spellings {
    /// All symbols, one spelling after the other.
    pub symbols: Vec<u8>,
    /// The whole character for each, if any needle goes beyond ASCII.
    characters: Vec<u32>,
    /// Where each spelling starts, and then where the next would.
    starts: Vec<usize>,
    /// How many each needle has.
    strands: usize,
    pub longest: usize,
}

impl Spellings {
    /// Each needle must have more symbols than it is allowed differences.
    pub fn new(
        needles: &Needles,
        reading: Reading,
        allowance: Allowance,
    ) -> Result<Self, NeedleError> {
        let strands = if reading.alphabet == Alphabet::Bases(Strands::Both) { 2 } else { 1 };
        let (symbols, characters, mut scratch) = (Vec::new(), Vec::new(), SymbolScratch::default());
        let mut all = Self { symbols, characters, starts: vec![0], strands, longest: 0 };
        let is_wide = reading.alphabet == Alphabet::Characters && needles.contents.non_ascii;
        for (id, needle) in needles.iter().enumerate() {
            if needle.len() > LONGEST {
                let fault = format!("is beyond the limit of {} MiB", LONGEST >> 20);
                return Err(NeedleError::new(id, needle, &fault));
            }
            if let Alphabet::Bases(_) = reading.alphabet {
                NeedleError::check_codes(id, needle)?;
                all.add_bases(needle);
            } else {
                let own = reading.symbols(needle, &mut scratch);
                all.characters
                    .extend((0..own.len()).filter(|_| is_wide).map(|at| own.character(at)));
                all.add(own.bytes.iter().copied());
            }
            let len = all.span(id * strands).len();
            let most = allowance.of(len);
            if most > MOST_DIFFERENCES {
                return Err(NeedleError::too_loose(id, needle, most));
            }
            if len <= most {
                return Err(NeedleError::too_short(id, needle, reading.alphabet, most));
            }
        }
        Ok(all)
    }

    fn add(&mut self, symbols: impl ExactSizeIterator<Item = u8>) {
        self.longest = self.longest.max(symbols.len());
        self.symbols.extend(symbols);
        self.starts.push(self.symbols.len());
    }

    fn add_bases(&mut self, codes: &[u8]) {
        let bases = codes.iter().map(|&code| bases_of_code(code));
        self.add(bases.clone().map(mask_of));
        if self.strands == 2 {
            self.add(bases.rev().map(complement).map(mask_of));
        }
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The numbers of needle `id`'s spellings, its own strand first.
    pub fn of_needle(&self, id: usize) -> Range<usize> {
        id * self.strands..(id + 1) * self.strands
    }

    #[inline]
    pub fn needle_of(&self, spelling: usize) -> usize {
        spelling >> (self.strands - 1)
    }

    #[inline]
    pub fn span(&self, spelling: usize) -> Range<usize> {
        self.starts[spelling]..self.starts[spelling + 1]
    }

    #[inline]
    pub fn get(&self, spelling: usize) -> &[u8] {
        &self.symbols[self.span(spelling)]
    }

    /// `None` if the symbols say all.
    #[inline]
    pub fn characters(&self, spelling: usize) -> Option<&[u32]> {
        self.characters.get(self.span(spelling))
    }
}
