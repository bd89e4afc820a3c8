//! Any pattern.

use super::excepted::scan_and_drop;
use super::literal::Literals;
use super::{Finder, Scan, ScanError, Scratch, Take};
use crate::engine::Match;
use crate::text::LineEnds;
use std::ops::{Deref, Range};

/// Literals stand apart so that a sink is compiled into their loop.
pub enum Pattern {
    Literals(Box<Literals>),
    Other(Box<dyn Finder>),
}

impl Pattern {
    pub fn of(finder: impl Finder + 'static) -> Self {
        Self::Other(Box::new(finder))
    }

    /// As [`Finder::scan`], with exceptions for any finder.
    pub fn scan(
        &self,
        scan: Scan,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        if scan.drops_matches() && !self.heeds_exceptions() {
            scan_and_drop(&**self, scan, scratch, take)
        } else {
            (**self).scan(scan, scratch, take)
        }
    }

    /// The same, with `take` compiled into the loop of literals.
    #[inline]
    pub fn scan_inlined(
        &self,
        scan: Scan,
        scratch: &mut Scratch,
        mut take: impl FnMut(Match) -> usize,
    ) -> Result<(), ScanError> {
        match self {
            Self::Literals(literals) if !scan.drops_matches() => {
                Literals::scan(literals, scan, scratch.get(), take);
                Ok(())
            }
            _ => self.scan(scan, scratch, &mut take),
        }
    }

    /// As [`Literals::count_lines`]. Other patterns are scanned.
    pub fn count_lines(
        &self,
        text: &[u8],
        range: Range<usize>,
        line_ends: LineEnds,
        scratch: &mut Scratch,
    ) -> Option<u64> {
        let Self::Literals(literals) = self else { return None };
        literals.count_lines(text, range, line_ends, scratch.get())
    }
}

impl From<Literals> for Pattern {
    fn from(literals: Literals) -> Self {
        Self::Literals(Box::new(literals))
    }
}

impl Deref for Pattern {
    type Target = dyn Finder;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Literals(literals) => &**literals,
            Self::Other(finder) => &**finder,
        }
    }
}
