//! Merging the sorted matches of several searches of one text.
//!
//! All searches but one are run first, and their matches kept. The last then runs with the kept ones
//! slipped in between its own. With `ab` and `cd` kept and `[b-e]+` running, `abcde` gives `ab`; the
//! taker resumes at 2, so `bcde` is passed over, and the running search finds `cde`, which beats `cd`.

use super::{Finder, Scan, ScanError, Take, Want};
use crate::engine::Match;

/// A taker that keeps in `kept` all that a later merge for the scan could need.
pub fn keeper<'a>(
    finder: &dyn Finder,
    Scan { text, want, .. }: Scan<'a>,
    kept: &'a mut Vec<Match>,
) -> impl FnMut(Match) -> usize + use<'a> {
    let line_ends = finder.options().line_ends;
    move |found| {
        kept.push(found);
        match want {
            Want::Lines => line_ends.end_of(text, found.end) + 1,
            // Another search's match may end anywhere, so the longest at each start is kept.
            Want::Leftmost | Want::Submatches => found.start + 1,
            _ => found.start,
        }
    }
}

/// Gives `take` the matches of `scan` and the `kept` ones, as [`Finder::scan`] does.
pub fn merge(
    kept: &mut [Match],
    scan: impl FnOnce(&mut Take) -> Result<(), ScanError>,
    take: &mut Take,
) -> Result<(), ScanError> {
    kept.sort_by_key(Match::order);
    let (mut kept, mut resume) = (kept.iter().copied().peekable(), 0);
    let mut offer = |found: Match| {
        if found.start >= resume {
            resume = take(found);
        }
        resume
    };
    scan(&mut |found| {
        while let Some(earlier) = kept.next_if(|earlier| earlier.order() <= found.order()) {
            offer(earlier);
        }
        offer(found)
    })?;
    kept.for_each(|found| _ = offer(found));
    Ok(())
}
