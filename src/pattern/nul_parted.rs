//! Matches that need NUL to end a line, beside those that need it not to.
//!
//! A search takes NUL in binary data for a line end, so `^pw=` is found behind one. A redaction reads
//! binary data as text, and must hide that match too.

use super::merge::{keeper, merge};
use super::{Finder, Pattern, ScanError, Scratch, Take, Want};
use crate::engine::Match;
use std::ops::Range;

pub struct NulParted(pub Pattern);

#[derive(Default)]
struct Memory {
    pattern: Scratch,
    /// The text with a newline for each NUL.
    parted: Vec<u8>,
    kept: Vec<Match>,
}

impl Finder for NulParted {
    fn wrapped(&self) -> Option<&dyn Finder> {
        Some(&*self.0)
    }

    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let Memory { pattern: scratch, parted, kept } = scratch.get();
        kept.clear();
        if memchr::memchr(0, &text[range.clone()]).is_some() {
            parted.clear();
            parted.extend(
                text[range.clone()].iter().map(|&byte| if byte == 0 { b'\n' } else { byte }),
            );
            self.0.scan(
                parted,
                0..parted.len(),
                want,
                scratch,
                keeper(self, parted, want, kept),
            )?;
            for found in kept.iter_mut() {
                (found.start, found.end) = (range.start + found.start, range.start + found.end);
            }
        }
        merge(kept, |take| self.0.scan(text, range, want, scratch, take), take)
    }

    fn report(&self, scratch: &mut Scratch) {
        self.0.report(&mut scratch.get::<Memory>().pattern);
    }
}
