//! The order in which kernels read text that is not in the cache.
//!
//! A core keeps more loads from memory in flight if they come from several places. Reading a block's
//! quarters side by side takes it from 17 to 21 GB/s on a Zen 3; eighths are slower again.

use crate::arch::{AHEAD, LANES, prefetch};

pub(super) const STREAMS: usize = 4;

/// Calls `visit` once with the number of each of the first `count` vectors of `text`, taking them
/// from so many `streams` in turn. Fewer than `streams` at the end are left out; it returns the
/// number of the first of those.
#[inline(always)]
pub(super) fn in_streams(
    text: &[u8],
    count: usize,
    streams: usize,
    mut visit: impl FnMut(usize),
) -> usize {
    let (stretch, near) = (count / streams, AHEAD.min(2 * AHEAD / streams));
    for step in 0..stretch {
        // Near its end, a stream asks for the start of the same one in the next block.
        let is_ending = step + near / LANES >= stretch;
        let ahead = near + if is_ending { (streams - 1) * stretch * LANES } else { 0 };
        for stream in 0..streams {
            let index = stream * stretch + step;
            prefetch(text, index * LANES + ahead);
            visit(index);
        }
    }
    streams * stretch
}
