//! Threat feeds as they are published.

use crate::engine::{LineNumbers, Needles};
use crate::pattern::Options;

#[derive(Debug, thiserror::Error)]
pub enum FeedError {
    #[error("the feed holds no indicator")]
    Empty,
    #[error(transparent)]
    Other(#[from] crate::Error),
}

pub struct Feed {
    /// The indicators as reports spell them.
    pub needles: Needles,
    pub lines: LineNumbers,
    /// The number of a line, and what is to be said about it.
    pub note: Option<(usize, String)>,
}

/// Reads the decompressed and transcoded `text`. `key` names or numbers the column to take.
pub fn read(_text: &[u8], _key: Option<&[u8]>, _like: &Options) -> Result<Feed, FeedError> {
    unimplemented!()
}

/// The first of `ids` that shows a list of literal needles to be a feed, if it looks like one.
pub fn first_sign(_needles: &Needles, _ids: std::ops::Range<usize>) -> Option<usize> {
    None
}
