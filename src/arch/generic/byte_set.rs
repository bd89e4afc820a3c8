//! Any set of byte values, tested 64 bytes at a time.

use crate::arch::{Bitmap, Cpu, LANES, Simd, dispatch};
use std::ops::Range;

/// For bytes below and above 128: a row for each low nibble, with a bit for each high nibble.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByteSet([[u8; 16]; 2]);

const BIT_OF_NIBBLE: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

impl ByteSet {
    /// The bytes in any of the inclusive `ranges`.
    pub const fn of(ranges: &[(u8, u8)]) -> Self {
        let mut set = Self([[0; 16]; 2]);
        let mut index = 0;
        while index < ranges.len() {
            let mut byte = ranges[index].0 as usize;
            while byte <= ranges[index].1 as usize {
                set.insert(byte as u8);
                byte += 1;
            }
            index += 1;
        }
        set
    }

    /// The set as saved sets store it.
    pub fn to_words(self) -> [u64; 4] {
        bytemuck::cast::<_, [[u8; 8]; 4]>(self.0).map(u64::from_le_bytes)
    }

    pub fn from_words(words: [u64; 4]) -> Self {
        Self(bytemuck::cast(words.map(u64::to_le_bytes)))
    }

    /// Adds `byte`.
    pub const fn insert(&mut self, byte: u8) {
        self.0[byte as usize >> 7][byte as usize & 15] |= BIT_OF_NIBBLE[byte as usize >> 4];
    }

    /// Whether `byte` is a member.
    #[inline]
    pub const fn contains(&self, byte: u8) -> bool {
        self.0[byte as usize >> 7][byte as usize & 15] & BIT_OF_NIBBLE[byte as usize >> 4] != 0
    }

    /// The members of either set.
    pub fn union(mut self, other: Self) -> Self {
        let rows = self.0.as_flattened_mut().iter_mut();
        rows.zip(other.0.as_flattened()).for_each(|(row, other)| *row |= other);
        self
    }

    /// All other bytes.
    pub fn complement(self) -> Self {
        Self(self.0.map(|rows| rows.map(|row| !row)))
    }

    #[inline(always)]
    fn tables<S: Simd>(&self, simd: S) -> [S::Vector; 3] {
        [simd.table(&self.0[0]), simd.table(&self.0[1]), simd.table(&BIT_OF_NIBBLE)]
    }

    /// Marks the members in `text`.
    pub fn mark(&self, cpu: Cpu, text: &[u8], bits: &mut Bitmap) {
        dispatch!(cpu, |simd| {
            let tables = self.tables(simd);
            bits.fill(
                simd,
                text,
                text.len(),
                [0],
                #[inline(always)]
                |[bytes]| members(simd, tables, bytes),
            );
        });
    }

    /// Marks all the bytes of each UTF-8 character in `text` that starts with a member. Of the first
    /// bytes of three, only 0xe1 to 0xec may be members: any two continuation bytes can follow those.
    pub fn mark_characters(&self, cpu: Cpu, text: &[u8], bits: &mut Bitmap) {
        dispatch!(cpu, |simd| {
            let (tables, mut carried) = (self.tables(simd), 0);
            bits.fill_by_streams(
                simd,
                text,
                text.len(),
                [0, 1, 2],
                1,
                #[inline(always)]
                |[first, second, third]| {
                    let members = members(simd, tables, first);
                    let longer = members & begin_with(simd, second, 0x80, 2);
                    let twos = longer & begin_with(simd, first, 0xc0, 3);
                    let threes = longer
                        & begin_with(simd, first, 0xe0, 4)
                        & begin_with(simd, third, 0x80, 2);
                    let marked = (u128::from(twos) * 0b11) | (u128::from(threes) * 0b111);
                    let from_before = std::mem::replace(&mut carried, (marked >> LANES) as u64);
                    (members & !simd.top_bits(first)) | marked as u64 | from_before
                },
            );
        });
    }

    /// Whether `text` holds any member.
    pub fn occurs_in(&self, cpu: Cpu, text: &[u8]) -> bool {
        dispatch!(cpu, |simd| {
            let tables = self.tables(simd);
            let mut at = 0;
            while at < text.len()
                && members(simd, tables, simd.load_at(text, at)) & low_bits(text.len() - at) == 0
            {
                at += LANES;
            }
            at < text.len()
        })
    }

    /// Adds every byte in the given `spans` of `text`.
    pub fn add_spans(&mut self, cpu: Cpu, text: &[u8], spans: impl Iterator<Item = Range<usize>>) {
        dispatch!(cpu, |simd| {
            let mut tables = self.tables(simd);
            for span in spans {
                let mut at = span.start;
                while at < span.end {
                    if !members(simd, tables, simd.load_at(text, at)) & low_bits(span.end - at) != 0
                    {
                        text[span.clone()].iter().for_each(|&byte| self.insert(byte));
                        tables = self.tables(simd);
                    }
                    at += LANES;
                }
            }
        });
    }
}

/// One bit for each of `bytes` whose top `count` bits are those of `pattern`.
#[inline(always)]
fn begin_with<S: Simd>(simd: S, bytes: S::Vector, pattern: u8, count: u32) -> u64 {
    simd.equal(simd.and(bytes, simd.splat(!(u8::MAX >> count))), simd.splat(pattern))
}

#[inline(always)]
fn low_bits(count: usize) -> u64 {
    if count >= LANES { u64::MAX } else { (1 << count) - 1 }
}

#[inline(always)]
fn members<S: Simd>(simd: S, [low, high, bit]: [S::Vector; 3], bytes: S::Vector) -> u64 {
    let flipped = simd.xor(bytes, simd.splat(0x80));
    let rows = simd.or(simd.look_up(low, bytes), simd.look_up(high, flipped));
    let bits = simd.look_up(bit, simd.high_nibbles(bytes));
    simd.equal(simd.and(rows, bits), bits)
}
