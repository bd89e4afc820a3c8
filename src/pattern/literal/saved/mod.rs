//! Literal needles to a saved set, and back.

#[cfg(test)]
mod tests;

use super::{Literals, layout};
use crate::engine::Needles;
use crate::engine::saved::{IndexRef, SavedIndex, SavedSet, SetError};
use crate::pattern::Options;

impl Literals {
    /// Whether `saved` finds every match of `needles` under `options`.
    pub fn suits(saved: &SavedIndex, needles: &Needles, options: &Options) -> bool {
        saved.folding == options.folding() && layout::suits(saved.index.layout, needles, options)
    }

    /// Searches with an index that [`Literals::suits`].
    pub fn with_index(needles: Needles, saved: SavedIndex, options: Options) -> Self {
        Self::assemble(needles, saved.folded, saved.index, options)
    }

    /// Searches with the set's own index if that suits `options`, and otherwise with a new one.
    pub fn from_set(set: &mut SavedSet, options: Options) -> Result<Self, SetError> {
        if let Some(saved) = set.index.take_if(|saved| Self::suits(saved, &set.needles, &options)) {
            return Ok(Self::with_index(std::mem::take(&mut set.needles), saved, options));
        }
        set.verify()?;
        Ok(Self::build(std::mem::take(&mut set.needles), options)?)
    }

    pub fn index_to_save(&self) -> IndexRef<'_> {
        IndexRef {
            folding: self.options.folding(),
            folded: self.folded.as_ref(),
            index: &self.index,
        }
    }
}
