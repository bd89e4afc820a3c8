//! Near matches as one kind of pattern among others.

use super::align::{Alignment, Distances};
use super::alphabet::Alphabet;
use super::error::NeedleError;
use super::filter::{Filter, Plan};
use super::index::Index;
use super::scan::Pass;
use super::symbols::SymbolScratch;
use crate::engine::Needles;
use crate::pattern::repeats::repeats;
use crate::pattern::tolerance::Tolerance;
use crate::pattern::{Catalogue, Finder, Options, Scan, ScanError, Scratch, Take};

/// A plan learns no more from more bytes.
const SAMPLE: usize = 4 << 20;

pub struct Near {
    needles: Needles,
    repeats: Vec<u32>,
    index: Index,
}

impl Near {
    pub fn new(
        needles: Needles,
        alphabet: Alphabet,
        tolerance: Tolerance,
        plan: Plan,
        options: Options,
    ) -> Result<Self, NeedleError> {
        let repeats = repeats(&needles, &options);
        let index = Index::build(&needles, &repeats, alphabet, tolerance, plan, options)?;
        Ok(Self { needles, repeats, index })
    }

    /// The distance of `matched` from needle `id`, and the strand that it is least on.
    fn closest(&self, id: usize, matched: &[u8]) -> Option<(usize, usize)> {
        let (mut scratch, mut distances) = (SymbolScratch::default(), Distances::default());
        let Index { reading, spellings, .. } = &self.index;
        let symbols = reading.symbols(matched, &mut scratch);
        let on_strands = spellings.of_needle(id).enumerate().filter_map(|(strand, spelling)| {
            let (nearness, all) = (self.index.nearness_of(spelling), 0..symbols.len());
            let alignment = Alignment::new(nearness, (spellings, spelling), &symbols, all);
            let whole = alignment.stretches(&mut distances).find(|&(len, _)| len == symbols.len());
            whole.map(|(_, distance)| (distance, strand))
        });
        on_strands.min()
    }
}

impl Finder for Near {
    fn options(&self) -> &Options {
        &self.index.options
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        Pass::new(&self.index, scan, take).run(scratch.get());
        Ok(())
    }

    fn heeds_exceptions(&self) -> bool {
        true
    }

    fn describe(&self) -> Vec<String> {
        self.index.filters.iter().flat_map(Filter::describe).collect()
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        let symbols = || {
            let (text, scratch) = (sample(), &mut SymbolScratch::default());
            self.index.reading.symbols(&text[..text.len().min(SAMPLE)], scratch).bytes.to_vec()
        };
        for literals in self.index.filters.iter().filter_map(Filter::literals) {
            literals.expect(len, symbols);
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
        self.index.reading.alphabet.is_bases()
            && self.closest(id, matched).is_some_and(|(_, strand)| strand == 1)
    }

    /// A view may give more than was matched, such as all of a ligature. That is taken to be as far
    /// as can be.
    fn distance(&self, id: usize, matched: &[u8]) -> Option<usize> {
        let most = || self.index.nearness_of(self.index.spellings.of_needle(id).start).most;
        (self.index.tolerance != Tolerance::Exact)
            .then(|| self.closest(id, matched).map_or_else(most, |(distance, _)| distance))
    }
}
