//! Matches that need NUL to end a line, beside those that need it not to.
//!
//! A search takes NUL in binary data for a line end, so `^pw=` is found behind one. A redaction reads
//! binary data as text, and must hide that match too.

use super::merge::{keeper, merge};
use super::{Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Share, Take};
use crate::engine::{Match, Needles};

pub struct NulParted(pub Pattern);

#[derive(Default)]
struct NulPartedScratch {
    pattern: Scratch,
    /// The text with a newline for each NUL.
    parted: Vec<u8>,
    kept: Vec<Match>,
}

impl Finder for NulParted {
    fn options(&self) -> &Options {
        self.0.options()
    }

    fn heeds_exceptions(&self) -> bool {
        true
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let NulPartedScratch { pattern: scratch, parted, kept } = scratch.get();
        kept.clear();
        let lines = &scan.text[scan.range()];
        if memchr::memchr(0, lines).is_some() {
            parted.clear();
            parted.extend(lines.iter().map(|&byte| if byte == 0 { b'\n' } else { byte }));
            let excepted: Vec<_> = scan.own_excepted().collect();
            let parted = Scan { excepted: &excepted, ..scan.of_copy(parted) };
            self.0.scan(parted, scratch, &mut keeper(self, parted, kept))?;
            kept.iter_mut().for_each(|found| *found = found.moved_by(scan.start));
        }
        merge(kept, |take| self.0.scan(scan, scratch, take), take)
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        vec![&*self.0]
    }

    fn share_of_ngrams(&self, line: Scan, scratch: &mut Scratch) -> Option<Share> {
        self.0.share_of_ngrams(line, &mut scratch.get::<NulPartedScratch>().pattern)
    }
}

impl Catalogue for NulParted {
    fn wrapped(&self) -> Option<&dyn Catalogue> {
        Some(&*self.0)
    }

    fn needles(&self) -> &Needles {
        self.0.needles()
    }
}
