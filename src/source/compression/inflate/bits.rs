//! Deflate's bits, lowest first.

use crate::arch::word_at;

/// Why decoding cannot go on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    NeedsInput,
    Invalid(&'static str),
}

/// Past its end, the input reads as zeros.
#[derive(Clone, Copy)]
pub struct Bits<'a> {
    pub input: &'a [u8],
    pub at: usize,
}

impl Bits<'_> {
    /// At least the next 57 bits.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        word_at(self.input, self.at / 8) >> (self.at % 8)
    }

    #[inline(always)]
    pub fn take(&mut self, count: usize) -> usize {
        let bits = self.peek() & ((1 << count) - 1);
        self.at += count;
        bits as usize
    }

    /// Lets `read` take all of something or nothing. What it makes of bits that have not come yet is
    /// dropped, so neither text nor errors depend on how the input arrives.
    #[inline(always)]
    pub fn whole<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T, &'static str>,
    ) -> Result<T, Halt> {
        let mut ahead = *self;
        let outcome = read(&mut ahead);
        if ahead.at > 8 * self.input.len() {
            return Err(Halt::NeedsInput);
        }
        outcome.inspect(|_| *self = ahead).map_err(Halt::Invalid)
    }
}
