//! One search of some lines, as both methods see it.

use super::keys::Keys;
use crate::pattern::excepted::is_excepted;
use crate::pattern::{Options, Want};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub keys: &'a Keys,
    pub options: &'a Options,
    /// The symbols of whole lines. Bases are not folded yet.
    pub text: &'a [u8],
    /// What lies within one of these does not count. Their starts and their ends ascend.
    pub excepted: &'a [Range<usize>],
    /// As in [`Scan`](crate::pattern::Scan).
    pub own_needle: Option<usize>,
    pub want: Want,
    /// The sorted ids of the needles that are not to be named.
    pub repeats: &'a [u32],
}

impl<'a> Request<'a> {
    /// For every n-gram of `text`.
    pub fn all(keys: &'a Keys, options: &'a Options, text: &'a [u8]) -> Self {
        Self {
            keys,
            options,
            text,
            excepted: &[],
            own_needle: None,
            want: Want::Overlapping,
            repeats: &[],
        }
    }

    /// How many symbols the text has.
    pub fn len(&self) -> usize {
        self.keys.width.count(self.text.len())
    }

    #[inline]
    pub fn excepts(&self, span: Range<usize>) -> bool {
        is_excepted(self.excepted, span)
    }

    /// Whether `place` is in the text's own needle.
    #[inline]
    pub fn is_own(&self, place: usize) -> bool {
        self.own_needle.is_some_and(|id| self.keys.span(id).contains(&place))
    }

    /// Whether some matches do not count, so that the first of a line is not enough.
    pub fn drops_matches(&self) -> bool {
        !self.excepted.is_empty() || self.own_needle.is_some()
    }

    pub fn may_name(&self, id: usize) -> bool {
        self.own_needle != Some(id) && self.repeats.binary_search(&(id as u32)).is_err()
    }

    /// How many n-grams are looked for at a time. Blocks overlap by one, so they hold at least four.
    pub fn block_size(&self, n: usize) -> usize {
        self.options.sizes.block.max(4 * n)
    }

    /// Whether `len` symbols are more than any chunk of ordinary lines has, so that threads share them.
    pub fn is_shared(&self, len: usize, n: usize) -> bool {
        len >= 256 * self.block_size(n) && self.options.workers.count() > 1
    }
}

/// The blocks that one of those threads takes at a time.
pub const BLOCKS_IN_PART: usize = 8;
