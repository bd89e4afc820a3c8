//! Runs of ASCII text in UTF-16, at any offset of binary data.

use std::ops::Range;

/// Two letters with a zero byte behind each are common in any binary data.
pub const SHORTEST_RUN: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Order {
    LittleEndian,
    BigEndian,
}

#[inline]
pub fn is_text(byte: u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\t' | b'\r')
}

/// How UTF-16 stands in a text.
#[derive(Clone, Copy)]
pub struct Utf16 {
    pub order: Order,
    /// The zero byte, or what stands for it where that would end a line.
    pub zero: u8,
}

impl Utf16 {
    /// The character of the unit at `at`.
    #[inline]
    pub fn character_at(self, text: &[u8], at: usize) -> Option<u8> {
        let (byte, high) = match (self.order, *text.get(at..)?.first_chunk()?) {
            (Order::LittleEndian, [low, high]) | (Order::BigEndian, [high, low]) => (low, high),
        };
        (high == self.zero && is_text(byte)).then_some(byte)
    }

    /// The run whose first unit has the zero byte at `zero`. It may be empty.
    #[inline]
    pub fn run_at(self, text: &[u8], zero: usize) -> Range<usize> {
        let start = if self.order == Order::LittleEndian { zero.saturating_sub(1) } else { zero };
        let units = (start..).step_by(2).map_while(|at| self.character_at(text, at));
        start..start + 2 * units.count()
    }

    /// Whether `run` is to be read in this order. Read in the other one, a text lacks a character at
    /// one end, and `192.0.2.1` would show the address `92.0.2.1`. Where its ends allow both orders,
    /// both are read.
    pub fn is_plausible(self, text: &[u8], run: &Range<usize>) -> bool {
        let (before, after) = (&text[..run.start], &text[run.end..]);
        let is_other_order = match self.order {
            Order::LittleEndian => {
                before.ends_with(&[self.zero]) && matches!(after, [last] if is_text(*last))
            }
            Order::BigEndian => {
                let has_one_more = before.iter().rev().take(2).take_while(|&&b| is_text(b)).count();
                let ends_as_big_endian =
                    after.starts_with(&[self.zero, b'\n']) && after.get(2) != Some(&self.zero);
                has_one_more == 1 && after.starts_with(&[self.zero]) && !ends_as_big_endian
            }
        };
        run.len() >= 2 * SHORTEST_RUN && !is_other_order
    }
}
