//! Threads take whole lines, so one huge line would be left to one of them. Here others look ahead.
//! Two threads find a list of words in a line of 40 MB 1.3 times as fast as one.

use super::{Cursor, Literals};
use crate::engine::Match;
use crate::pattern::Want;
use crate::workers::pieces;
use std::ops::Range;

/// In blocks: the part that one thread takes. No chunk of ordinary lines is two of them long.
const PART: usize = 256;

/// Where a part has more matches, the rest are left to the caller, who may well skip most.
const MOST_EARLY: usize = 1 << 14;

/// Whether a range of `len` bytes has a huge line.
#[inline]
pub fn is_long(matcher: &Literals, len: usize) -> bool {
    len >= 2 * PART * matcher.options.sizes.block
}

/// Whether it is searched by several threads.
#[inline]
pub fn is_shared(matcher: &Literals, len: usize) -> bool {
    is_long(matcher, len) && matcher.options.workers.count() > 1
}

/// Cuts `range` into consecutive parts. Each comes as its first matches, and the range whose
/// matches follow them. Parts are searched a few at a time, when they are asked for.
#[inline]
pub fn parts<'a>(
    matcher: &'a Literals,
    text: &'a [u8],
    range: Range<usize>,
    want: Want,
) -> impl Iterator<Item = (Vec<Match>, Range<usize>)> + 'a {
    let (size, workers) = (PART * matcher.options.sizes.block, &matcher.options.workers);
    let is_long = is_shared(matcher, range.len());
    let (whole, long) = if is_long { (None, range) } else { (Some((Vec::new(), range)), 0..0) };
    let most = if want == Want::Lines { 1 } else { MOST_EARLY };
    let waves = pieces(long, if is_long { 4 * size * workers.count() } else { 1 });
    whole.into_iter().chain(waves.flat_map(move |wave| {
        workers.map(pieces(wave, size), |part| look_ahead(matcher, text, part, most))
    }))
}

fn look_ahead(
    matcher: &Literals,
    text: &[u8],
    part: Range<usize>,
    most: usize,
) -> (Vec<Match>, Range<usize>) {
    let (mut cursor, mut early, mut rest) =
        (Cursor::default(), Vec::<Match>::new(), part.end..part.end);
    cursor.start(part.clone());
    while let Some(found) = cursor.next(matcher, text, part.start) {
        if early.len() >= most
            && early.last().is_some_and(|last| last.start < found.start)
            && found.start < part.end
        {
            rest.start = found.start;
            break;
        }
        early.push(found);
    }
    (early, rest)
}
