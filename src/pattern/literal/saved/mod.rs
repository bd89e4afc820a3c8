//! Literal needles to a saved set, and back.

#[cfg(test)]
mod tests;

use super::Literals;
use crate::Error;
use crate::engine::Needles;
use crate::engine::saved::{IndexRef, SavedIndex, SavedSet, SetError, SetParts};
use crate::pattern::Options;

impl Literals {
    /// Searches with the set's own index if that suits `options`, and otherwise with a new one.
    pub fn from_set(mut set: SavedSet, options: Options) -> Result<Self, SetError> {
        let suits = |saved: &SavedIndex, needles: &Needles| {
            saved.folding == options.folding() && saved.index.layout.suits(needles, &options)
        };
        Ok(match set.take_index(suits) {
            Some(SavedIndex { folded, index, .. }) => {
                Self::assemble(set.into_indexed_needles()?, folded, index, options)
            }
            None => Self::build(set.into_needles()?, options)?,
        })
    }

    /// The same with each needle once, or a set that is updated every day would grow by the needles
    /// that its list repeats. Also returns the sorted ids of those left out.
    pub fn without_repeats(self) -> Result<(Self, Vec<u32>), Error> {
        let repeats = self.repeats();
        if repeats.is_empty() {
            return Ok((self, repeats));
        }
        let (needles, options) = (self.needles.without(&repeats)?, self.options.clone());
        drop(self);
        Ok((Self::build(needles, options)?, repeats))
    }

    pub fn set_parts(&self) -> SetParts<'_> {
        let (folding, folded) = (self.options.folding(), self.folded.as_ref());
        SetParts { needles: &self.needles, index: IndexRef { folding, folded, index: &self.index } }
    }
}
