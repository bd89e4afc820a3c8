//! The seam by which a pattern other than literals keeps its own index in a set.
//!
//! It writes numbers and arrays as a [`StoredIndex`], and reads them back in the same order from
//! [`SetFile::stored_index`](super::SetFile::stored_index). A large set is not checksummed when it
//! is opened, so the search must be safe whatever the arrays hold.

use super::SetError;
use super::sections::{Reader, Writer};
use crate::hash::{Linear, RabinKarp};

/// Any change to a layout, or to how its keys are hashed and placed, takes a new number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IndexKind {
    None = 0,
    Literals = 1,
    Ngrams = 2,
    Indicators = 3,
    /// As `Indicators`, with URLs free of dot segments and ad-block rules keyed byte by byte.
    IndicatorsWithRules = 4,
}

impl IndexKind {
    pub(super) fn of(number: u32) -> Option<Self> {
        let all =
            [Self::None, Self::Literals, Self::Ngrams, Self::Indicators, Self::IndicatorsWithRules];
        all.into_iter().find(|&kind| kind as u32 == number)
    }
}

pub trait StoredIndex {
    fn kind(&self) -> IndexKind;

    fn write<'a>(&'a self, to: &mut Writer<'a>);

    /// Whether it can search with its needles [`Packed`](super::Packed).
    fn takes_packed_bases(&self) -> bool {
        false
    }
}

/// Which characters are equal, or make words, comes from the Unicode tables that this build has.
pub fn unicode_version() -> u64 {
    let (major, minor, _) = char::UNICODE_VERSION;
    u64::from(major) << 8 | u64::from(minor)
}

impl Writer<'_> {
    pub fn hash(&mut self, hash: &RabinKarp) {
        self.numbers([hash.r, hash.linear.a, hash.linear.b, hash.linear.buckets]);
    }
}

impl Reader<'_> {
    /// A hash function with at most `most_values`.
    pub fn hash(&mut self, most_values: u64) -> Result<RabinKarp, SetError> {
        let (r, a, b) = (self.number(u64::MAX)?, self.number(u64::MAX)?, self.number(u64::MAX)?);
        Ok(RabinKarp::new(r, Linear::new(a, b, self.number(most_values)?.max(1))))
    }
}
