//! The names that HTML and XML give to characters.
//!
//! They are kept as text and parsed at first use. A crate's array of strings would be relocated at
//! every start of a program that is not linked at a fixed address.

use std::collections::HashMap;
use std::sync::LazyLock;

/// That of `&CounterClockwiseContourIntegral;`.
pub const LONGEST_NAME: usize = 31;

static CODES: LazyLock<HashMap<&[u8], u32>> = LazyLock::new(|| {
    let lines = include_str!("entities.txt").lines().filter(|line| !line.starts_with('#'));
    let entries = lines.flat_map(str::split_whitespace).filter_map(|entry| {
        let (name, code) = entry.split_once('=')?;
        Some((name.as_bytes(), u32::from_str_radix(code, 16).ok()?))
    });
    entries.collect()
});

pub fn code_of(name: &[u8]) -> Option<u32> {
    CODES.get(name).copied()
}
