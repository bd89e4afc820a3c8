//! Lists that are tables.

use super::ListError;
use crate::arch::Cpu;
use crate::engine::{LineNumbers, Needles};

/// The needles of a list that had to be parsed.
#[derive(Default)]
pub struct Listed {
    pub needles: Needles,
    pub values: Option<Needles>,
    pub lines: LineNumbers,
    /// The number of a line, and what is to be said about it.
    pub notes: Vec<(usize, String)>,
}

pub fn read(
    _text: &[u8],
    _key: &[u8],
    _value: Option<&[u8]>,
    _cpu: Cpu,
) -> Result<Listed, ListError> {
    unimplemented!()
}
