//! Choosing between keys and the start filter, by how the keys have done on this thread.
//!
//! Keys are found at the speed of literals, but each line that has one costs more. The start filter
//! costs the same for each byte. Only a short list can have both, and both give the same matches.

use super::fault::ExpressionError;
use super::list::Expressions;
use super::walk::{Effort, Walk, WalkScratch};
use crate::pattern::{Scan, Take};

/// In picoseconds: finding a key and the ends of its line, and running an expression there in vain.
const COST_OF_A_LINE: usize = 50_000;
const COST_OF_A_MISS: usize = 100_000;

/// Keys that lead to fewer lines than one in this many bytes beat any start filter, so none is built.
const RARE_LINES: usize = 4096;

/// Keys are judged by how they did on this much text.
const TRIAL: usize = 64 << 10;

/// Where the start filter would have been faster, they are tried again after this much.
const PAUSE: usize = 32 << 20;

/// One thread's working memory.
#[derive(Default)]
pub struct ScanScratch {
    walk: WalkScratch,
    /// The bytes searched by keys since the last verdict, and what that took.
    bytes: usize,
    effort: Effort,
    /// For how many more bytes keys are not used.
    paused_for: usize,
}

impl Expressions {
    /// As [`Finder::scan`](crate::pattern::Finder::scan).
    pub(super) fn scan_lines(
        &self,
        scan: Scan,
        scratch: &mut ScanScratch,
        take: &mut Take,
    ) -> Result<(), ExpressionError> {
        let ScanScratch { walk, bytes, effort, paused_for } = scratch;
        if *bytes >= TRIAL {
            *paused_for = if self.are_keys_dearer(*bytes, effort) { PAUSE } else { 0 };
            (*bytes, *effort) = Default::default();
        }
        if *paused_for > 0
            && let Some((all, _)) = self.filter_for_all()
        {
            *paused_for = paused_for.saturating_sub(scan.range().len());
            return Walk::new(self, scan, walk, &mut Effort::default(), take).without_keys(all);
        }
        *bytes += scan.range().len();
        Walk::new(self, scan, walk, effort, take).with_keys()
    }

    fn are_keys_dearer(&self, bytes: usize, effort: &Effort) -> bool {
        let Effort { settled, misses, filtered_bytes } = *effort;
        self.keys.count() > 0
            && (settled + misses) * RARE_LINES > bytes
            && self.filter_for_all().is_some_and(|(_, filter)| {
                // A filter that is not exact settles no line.
                let lines = if filter.is_exact { settled } else { 0 };
                let of_keys = lines * COST_OF_A_LINE + misses * COST_OF_A_MISS;
                of_keys > bytes.saturating_sub(filtered_bytes) * filter.cost
            })
    }
}
