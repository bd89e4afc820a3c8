//! Passages that a text shares with the needles: n-grams of bytes, words or bases.
//!
//! ```text
//! text → symbols → sampled seeds → key set → compared around each → matches
//! ```
//!
//! Needles and text are spelt in [`symbols`] of one width, and all positions behind that count
//! symbols. [`exact`] and [`mismatch`] differ in how they go on from a seed that is found.

pub(super) mod alphabet;
mod exact;
mod finder;
mod keys;
mod minimizer;
mod mismatch;
mod request;
mod sampling;
mod saved;
mod seed_hash;
mod seeds;
mod shape;
mod short_needles;
mod symbols;
#[cfg(test)]
mod tests;
mod vocabulary;

pub use alphabet::Alphabet;
pub(super) use exact::Unit;
pub(super) use finder::Ngrams;
pub(super) use mismatch::Companion;
pub use saved::Saved;
pub use shape::Shape;
pub use short_needles::NgramError;
pub(super) use short_needles::ShortNeedles;

use crate::Error;
use crate::engine::Needles;
use crate::pattern::spelled::Spellings;
use crate::pattern::{Boundary, Options, Pattern};
use exact::{Exact, Index};
use finder::Method;
use keys::Keys;
use mismatch::Mismatches;
use short_needles::NeedleNote;

/// The pattern in which every n consecutive bytes or words of a needle match.
pub fn build(
    needles: Needles,
    shape: Shape,
    saved: Option<Saved>,
    options: Options,
) -> Result<Pattern, NgramError> {
    let draft = Draft::new(needles, shape, saved, options)?;
    let (keys, options) = (&draft.keys, &draft.options);
    let short = ShortNeedles::of_text(keys, draft.n, shape)?;
    let note = short.note(shape);
    if shape.most_mismatches() > 0 {
        return Ok(Pattern::of(draft.with_mismatches(&short.whole, None, note)?));
    }
    let mut spellings = Spellings::default();
    for id in short.whole.into_iter().map(|id| id as usize) {
        spellings.add(id, keys.get(keys.span(id), &mut Vec::new()))?;
    }
    // Symbols are folded already, and those of words are no text.
    let as_spelt = Options { ignore_case: false, ..options.clone() };
    Ok(Pattern::of(draft.exact(Unit::Ngram, spellings, as_spelt, note)?))
}

/// The needles in symbols, while it is still open what becomes of the short ones.
pub(super) struct Draft {
    keys: Keys,
    n: usize,
    shape: Shape,
    index: Option<Index>,
    options: Options,
}

impl Draft {
    pub fn new(
        needles: Needles,
        shape: Shape,
        saved: Option<Saved>,
        mut options: Options,
    ) -> Result<Self, Error> {
        let most = shape.most_mismatches();
        let alphabet = match shape.alphabet {
            Alphabet::Bytes if most > 0 && options.unicode => Alphabet::Characters,
            alphabet => alphabet,
        };
        options.ignore_case &= !alphabet.is_bases();
        options.boundary = if alphabet.is_bases() { options.boundary } else { Boundary::None };
        // Any `n` that no needle reaches means the same, and a huge one would overflow sums.
        let n = shape.n.get().min(needles.bytes.len() + most + 1);
        let (stored, index) = saved.map(|saved| (saved.keys, saved.index)).unzip();
        let keys = Keys::new(needles, n, alphabet, stored, &options)?;
        Ok(Self { keys, n, shape, index, options })
    }

    pub fn has_ngrams(&self) -> bool {
        self.index.is_some() || self.keys.has_stretch(self.n)
    }

    /// Each needle of bases that is shorter than n, with its id.
    pub fn each_short(
        &self,
        mut visit: impl FnMut(u32, &[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (keys, mut buffer) = (&self.keys, Vec::new());
        let mut ids = (0..keys.count()).filter(|&id| keys.span(id).len() < self.n);
        ids.try_for_each(|id| visit(id as u32, keys.letters(id, &mut buffer)))
    }

    pub fn needles(&self) -> &Needles {
        self.keys.needles()
    }

    /// The `short` needles are literals, with the options `as_spelt`.
    pub fn exact(
        self,
        unit: Unit,
        short: Spellings,
        as_spelt: Options,
        note: NeedleNote,
    ) -> Result<Ngrams, Error> {
        let short = (!short.is_empty()).then(|| short.build(as_spelt)).transpose()?;
        let Self { keys, n, index, options, .. } = self;
        let index = index.map_or_else(|| Index::build(&keys, n, &options), Ok)?;
        Ok(Ngrams::new(keys, Method::Exact(Exact { index, unit, short }), note, options))
    }

    /// The needles with the sorted ids `whole` match whole, and so do the `companion`'s.
    pub fn with_mismatches(
        self,
        whole: &[u32],
        companion: Option<Companion>,
        note: NeedleNote,
    ) -> Result<Ngrams, Error> {
        let Self { keys, n, shape, options, .. } = self;
        let method = Mismatches::build(&keys, n, shape, whole, companion, &options)?;
        Ok(Ngrams::new(keys, Method::Mismatches(method), note, options))
    }
}
