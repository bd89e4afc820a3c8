//! Nibble tables that test a few bytes of up to eight groups of needles at once.

use super::{Bitmap, Cpu, Simd, dispatch};

/// For each low and each high nibble, one bit for each of eight groups that allows it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Nibbles {
    low: [u8; 16],
    high: [u8; 16],
}

impl Nibbles {
    pub const EMPTY: Self = Self { low: [0; 16], high: [0; 16] };

    pub const fn allow(&mut self, group: usize, byte: u8) {
        self.low[byte as usize & 15] |= 1 << group;
        self.high[byte as usize >> 4] |= 1 << group;
    }

    #[inline(always)]
    pub fn tables<S: Simd>(&self, simd: S) -> [S::Vector; 2] {
        [simd.table(&self.low), simd.table(&self.high)]
    }
}

/// For each byte, the groups that allow both of its nibbles.
#[inline(always)]
pub(super) fn groups<S: Simd>(simd: S, [low, high]: [S::Vector; 2], bytes: S::Vector) -> S::Vector {
    let by_low = simd.look_up(low, simd.and(bytes, simd.splat(15)));
    simd.and(by_low, simd.look_up(high, simd.high_nibbles(bytes)))
}

/// Which bytes each group of needles has at three offsets.
#[derive(Clone, Debug)]
pub struct ShuffleTables {
    offsets: [usize; 3],
    columns: [Nibbles; 3],
}

impl ShuffleTables {
    /// How many groups the tables tell apart.
    pub const GROUPS: usize = 8;

    /// Makes tables that let nothing through.
    pub fn new(offsets: [usize; 3]) -> Self {
        Self { offsets, columns: [Nibbles::EMPTY; 3] }
    }

    /// Lets through every position that has `bytes` at the offsets.
    pub fn allow(&mut self, group: usize, bytes: [u8; 3]) {
        for (column, byte) in self.columns.iter_mut().zip(bytes) {
            column.allow(group, byte);
        }
    }

    /// Marks those of the first `len` positions of `text` that some group allows.
    pub fn mark(&self, cpu: Cpu, text: &[u8], len: usize, bits: &mut Bitmap) {
        let [first, second, third] = &self.columns;
        let offsets = self.offsets;
        dispatch!(cpu, |simd| {
            let tables = [first.tables(simd), second.tables(simd), third.tables(simd)];
            bits.fill(
                text,
                len,
                #[inline(always)]
                |at| {
                    let a = groups(simd, tables[0], simd.load_at(text, at + offsets[0]));
                    let b = groups(simd, tables[1], simd.load_at(text, at + offsets[1]));
                    let c = groups(simd, tables[2], simd.load_at(text, at + offsets[2]));
                    simd.nonzero(simd.and(simd.and(a, b), c))
                },
            );
        });
    }
}
