//! The languages that needles can be written in.

use crate::arch::{ByteSet, Cpu};
use crate::engine::Needles;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Literal,
    Basic,
    Extended,
    Perl,
}

impl Syntax {
    /// Whether all `needles` stand for themselves.
    pub fn is_plain(self, needles: &Needles, cpu: Cpu) -> bool {
        let special: &[u8] = match self {
            Self::Literal => return true,
            Self::Basic => br"\.[*^$",
            Self::Extended | Self::Perl => br"\.[*^$+?{|()",
        };
        let mut set = ByteSet::default();
        special.iter().for_each(|&byte| set.insert(byte));
        !set.occurs_in(cpu, &needles.bytes)
    }
}
