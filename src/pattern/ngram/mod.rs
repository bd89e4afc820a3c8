//! Passages that a text shares with the needles.

use crate::Error;
use crate::engine::Needles;
use crate::pattern::{Options, Pattern};
use std::num::NonZeroUsize;

/// The pattern in which every `n` consecutive bytes of a needle match.
pub fn build(_needles: Needles, _n: NonZeroUsize, _options: Options) -> Result<Pattern, Error> {
    unimplemented!()
}
