//! Needles of DNA or RNA. Whole ones are literals, spelt out on both strands; k-mers are n-grams.

mod codes;

pub use super::ngram::alphabet::Strands;
pub use codes::BasesError;

use super::ngram::{self, Ngrams};
use super::{Finder, Options, Pattern, ScanError, Scratch, Take, Want};
use crate::engine::{Match, Needles};
use std::num::NonZeroUsize;
use std::ops::Range;

/// The pattern for lines of bases. With `k`, every k-mer of a needle matches.
pub fn build(
    needles: Needles,
    k: Option<NonZeroUsize>,
    strands: Strands,
    options: Options,
) -> Result<Pattern, BasesError> {
    // Without k-mers, every needle is too short for one.
    let k = k.unwrap_or(NonZeroUsize::MAX);
    let either_case = Options { ignore_case: true, unicode: false, ..options.clone() };
    let whole = codes::spell(&needles, k.get(), strands)?.build(either_case)?;
    let has_whole = whole.is_some();
    let ngrams = ngram::of_bases(needles, k, strands, whole, options)?;
    Ok(Pattern::of(Bases { ngrams, k: k.get(), has_whole }))
}

struct Bases {
    ngrams: Ngrams,
    k: usize,
    has_whole: bool,
}

#[derive(Default)]
struct Memory {
    /// The text with T for U, which literals need.
    as_dna: Vec<u8>,
    ngrams: Scratch,
}

impl Finder for Bases {
    fn needles(&self) -> &Needles {
        self.ngrams.needles()
    }

    fn options(&self) -> &Options {
        self.ngrams.options()
    }

    fn repeats(&self) -> Vec<u32> {
        self.ngrams.repeats()
    }

    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let Memory { as_dna, ngrams } = scratch.get();
        if !self.has_whole || memchr::memchr2(b'U', b'u', &text[range.clone()]).is_none() {
            return self.ngrams.scan(text, range, want, ngrams, take);
        }
        let offset = range.start;
        as_dna.clear();
        as_dna
            .extend(text[range].iter().map(|&base| if base | 0x20 == b'u' { b't' } else { base }));
        self.ngrams.scan(as_dna, 0..as_dna.len(), want, ngrams, &mut |found| {
            take(Match { start: offset + found.start, end: offset + found.end, ..found }) - offset
        })
    }

    fn describe(&self) -> Vec<String> {
        self.ngrams.describe()
    }

    fn distinct_count(&self) -> usize {
        self.ngrams.distinct_count()
    }

    fn observe(&self, text: &[u8]) {
        self.ngrams.observe(text);
    }

    fn report(&self, scratch: &mut Scratch) {
        self.ngrams.report(&mut scratch.get::<Memory>().ngrams);
    }

    fn is_reverse(&self, id: usize, matched: &[u8]) -> bool {
        match self.needles().get(id) {
            needle if needle.len() < self.k => !codes::is_variant(needle, matched),
            _ => self.ngrams.is_reverse(id, matched),
        }
    }
}
