//! Threat indicators, matched by kind.

use crate::Error;
use crate::engine::Needles;
use crate::pattern::{Options, Pattern};

/// The pattern for `needles`, which the feed reader has spelled.
pub fn build(_needles: Needles, _options: Options) -> Result<Pattern, Error> {
    unimplemented!()
}

/// The sorted ids of the `needles` that have the same value as one of `others`.
pub fn ids_among(_needles: &Needles, _others: Needles, _like: &Options) -> Result<Vec<u32>, Error> {
    unimplemented!()
}
