//! What stands between the search and its results.

use crate::pattern::Want;
use std::ops::Range;

/// A match, placed in the text of a chunk.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub start: usize,
    pub end: usize,
    pub needle: usize,
    /// In a parsed format: the index of the part that matched, and where in that part.
    pub part: usize,
    pub in_part: (usize, usize),
}

impl Hit {
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }
}

/// Is handed all records of a range, in order. A record comes without its last line end.
///
/// If the search fails, the calls just stop, so a sink is never told of text that was not searched.
pub trait Sink {
    /// Whether it looks at the records that it is handed. If not, their starts need not be found.
    const NEEDS_RECORDS: bool = true;

    fn want(&self) -> Want;

    /// Whole records that have no match, with their line ends.
    fn unmatched(&mut self, _records: Range<usize>) {}

    fn begin(&mut self, _record: &Range<usize>) {}

    /// Hits come by start, and then longest first.
    fn hit(&mut self, record: &Range<usize>, hit: Hit);

    fn end(&mut self, _record: &Range<usize>) {}
}

/// The search of one range, waiting for its sink. It is compiled for each sink.
pub trait Driver {
    type Output;

    fn drive(self, sink: impl Sink) -> Self::Output;
}
