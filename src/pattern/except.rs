//! One pattern less another: a match that lies within a match of an exception does not count.
//!
//! With the needle `cat` and the exception `location`, `location cat` has the excepted stretch `0..8`.
//! The match at `2..5` lies within it, and the one at `9..12` counts.

use super::{Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Share, Take, Want};
use crate::engine::{Match, Needles};
use std::ops::Range;

pub struct Except {
    pub pattern: Pattern,
    pub exceptions: Pattern,
    /// What gets those matches of the exceptions that lie in no other.
    pub longest: Want,
}

#[derive(Default)]
struct ExceptScratch {
    pattern: Scratch,
    exceptions: Scratch,
    excepted: Vec<Range<usize>>,
}

impl Except {
    /// Finds the excepted stretches of `scan`. Returns it with them, and the pattern's scratch.
    fn prepare<'a>(
        &self,
        scan: Scan<'a>,
        scratch: &'a mut Scratch,
    ) -> Result<(Scan<'a>, &'a mut Scratch), ScanError> {
        let ExceptScratch { pattern, exceptions, excepted } = scratch.get();
        excepted.clear();
        let keep = &mut |found: Match| {
            if excepted.last().is_none_or(|last| last.end < found.end) {
                excepted.push(found.range());
            }
            found.start + 1
        };
        let renamed = |ScanError { needle, cause }| {
            let number = needle.map_or(0, |id| id + 1);
            ScanError { needle: None, cause: format!("exception {number}: {cause}") }
        };
        let scan_of_exceptions = Scan { want: self.longest, own_needle: None, ..scan };
        self.exceptions.scan(scan_of_exceptions, exceptions, keep).map_err(renamed)?;
        Ok((Scan { excepted, ..scan }, pattern))
    }
}

impl Finder for Except {
    fn options(&self) -> &Options {
        self.pattern.options()
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let (scan, scratch) = self.prepare(scan, scratch)?;
        self.pattern.scan(scan, scratch, take)
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        vec![&*self.pattern, &*self.exceptions]
    }

    fn describe(&self) -> Vec<String> {
        self.pattern.describe()
    }

    fn share_of_ngrams(&self, line: Scan, scratch: &mut Scratch) -> Option<Share> {
        // The search that selected this line has met any error.
        let (line, scratch) = self.prepare(line, scratch).ok()?;
        self.pattern.share_of_ngrams(line, scratch)
    }
}

impl Catalogue for Except {
    fn wrapped(&self) -> Option<&dyn Catalogue> {
        Some(&*self.pattern)
    }

    fn needles(&self) -> &Needles {
        self.pattern.needles()
    }
}
