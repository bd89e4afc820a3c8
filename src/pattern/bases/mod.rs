//! Needles of DNA or RNA.

use crate::engine::Needles;
use crate::pattern::{Options, Pattern};
use std::num::NonZeroUsize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strands {
    Both,
    Forward,
}

#[derive(Debug, thiserror::Error)]
pub enum BasesError {
    /// The message is shown behind the needle's place.
    #[error("{cause}")]
    Needle { needle: usize, cause: String },
    #[error(transparent)]
    Other(#[from] crate::Error),
}

/// The pattern for lines of bases. With `k`, every k-mer of a needle matches.
pub fn build(
    _needles: Needles,
    _k: Option<NonZeroUsize>,
    _strands: Strands,
    _options: Options,
) -> Result<Pattern, BasesError> {
    unimplemented!()
}
