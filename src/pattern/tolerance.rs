//! How far a match may be from its needle.

use crate::arch::near::Nearness;
use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tolerance {
    /// Not at all, and no distance is reported.
    Exact,
    Mismatches(Allowance),
    Edits(Allowance),
}

/// How many differences a needle is allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Allowance {
    Count(usize),
    /// That share of its length, rounded down.
    Percent(u8),
}

impl Allowance {
    pub const NONE: Self = Self::Count(0);

    /// For a needle of `len` symbols.
    #[inline]
    pub fn of(self, len: usize) -> usize {
        match self {
            Self::Count(count) => count,
            Self::Percent(percent) => len.saturating_mul(percent.into()) / 100,
        }
    }
}

impl fmt::Display for Allowance {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Count(count) => write!(f, "{count}"),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("expected a number such as 2, or a whole percentage below 100 such as 15%")]
pub struct BadAllowance;

impl FromStr for Allowance {
    type Err = BadAllowance;

    fn from_str(text: &str) -> Result<Self, BadAllowance> {
        let allowance = match text.strip_suffix('%') {
            Some(share) => share.parse().ok().filter(|&share| share < 100).map(Self::Percent),
            None => text.parse().ok().map(Self::Count),
        };
        allowance.ok_or(BadAllowance)
    }
}

impl Tolerance {
    #[inline]
    pub fn allowance(self) -> Allowance {
        match self {
            Self::Exact => Allowance::NONE,
            Self::Mismatches(allowance) | Self::Edits(allowance) => allowance,
        }
    }

    /// What the kernels take it for, with a needle of `len` symbols.
    #[inline]
    pub(super) fn nearness(self, len: usize, has_masks: bool) -> Nearness {
        let has_gaps = matches!(self, Self::Edits(_));
        Nearness { most: self.allowance().of(len), has_gaps, has_masks }
    }
}
