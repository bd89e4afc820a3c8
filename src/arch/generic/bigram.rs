//! [Teddy](super::teddy) with masks of neighbouring byte pairs in place of nibbles.
//!
//! A pair is hashed to one of 128 entries. Dozens of needles in a group leave most of those clear,
//! where they would fill a mask of nibbles. With AVX-512, 100 identifiers in C source take 0.057 s
//! this way, and 0.099 s by the next best sieve.

use crate::arch::{Bitmap, Cpu, Simd, dispatch};
use std::array::from_fn;

/// A pair's entry is its first byte xor this value of its second. The odd multiplier spreads
/// neighbouring letters, so that their pairs take all the entries.
const SCRAMBLE: [u8; 128] = {
    let (mut table, mut byte) = ([0; 128], 0);
    while byte < 128 {
        table[byte] = ((byte * 45) ^ (byte >> 2)) as u8 & 127;
        byte += 1;
    }
    table
};

/// Which pairs each group of needles has in `width` bytes from `offset` on.
#[derive(Clone, Debug)]
pub struct BigramMasks {
    offset: usize,
    /// For each pair's place and entry, one bit for each group that allows it.
    columns: Vec<[u8; 128]>,
}

impl BigramMasks {
    pub const GROUPS: usize = 8;

    /// The widths that there is a kernel for.
    pub const WIDTHS: [usize; 3] = [4, 6, 8];

    /// Makes masks that let nothing through.
    pub fn new(offset: usize, width: usize) -> Self {
        assert!(Self::WIDTHS.contains(&width));
        Self { offset, columns: vec![[0; 128]; width - 1] }
    }

    /// The bytes of a needle that are tested.
    pub fn offsets(&self) -> std::ops::Range<usize> {
        self.offset..self.offset + self.columns.len() + 1
    }

    /// Lets through every position that has `bytes` at the offsets.
    pub fn allow(&mut self, group: usize, bytes: &[u8]) {
        for (column, &[first, second]) in self.columns.iter_mut().zip(bytes.array_windows()) {
            column[usize::from((first ^ SCRAMBLE[usize::from(second & 127)]) & 127)] |= 1 << group;
        }
    }

    /// Marks those of the first `len` positions of `text` that some group allows.
    pub fn mark(&self, cpu: Cpu, text: &[u8], len: usize, bits: &mut Bitmap) {
        let text = text.get(self.offset..).unwrap_or_default();
        match self.offsets().len() {
            4 => self.mark_width::<4>(cpu, text, len, bits),
            6 => self.mark_width::<6>(cpu, text, len, bits),
            _ => self.mark_width::<8>(cpu, text, len, bits),
        }
    }

    fn mark_width<const WIDTH: usize>(&self, cpu: Cpu, text: &[u8], len: usize, bits: &mut Bitmap) {
        dispatch!(cpu, |simd| {
            // A copy, which the compiler may keep in registers.
            let mut columns = [[0; 128]; WIDTH];
            columns[..WIDTH - 1].copy_from_slice(&self.columns);
            bits.fill(
                simd,
                text,
                len,
                from_fn(|offset| offset),
                #[inline(always)]
                |bytes: [_; WIDTH]| {
                    let mut allowed = simd.splat(u8::MAX);
                    for index in 0..WIDTH - 1 {
                        let entries =
                            simd.xor(bytes[index], simd.look_up_128(&SCRAMBLE, bytes[index + 1]));
                        allowed = simd.and(allowed, simd.look_up_128(&columns[index], entries));
                    }
                    simd.nonzero(allowed)
                },
            );
        });
    }
}
