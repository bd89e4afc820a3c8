//! Teddy, from Hyperscan: masks of nibbles test a few bytes of eight groups of needles at once.
//! <https://github.com/BurntSushi/aho-corasick/tree/master/src/packed/teddy> describes it.
//!
//! With `foo` in group 0 and `bar` in group 1, the masks of the first offset give bit 0 for the low
//! nibble of `f` (0x66), bit 1 for that of `b` (0x62), and both for their high nibble. A shuffle
//! looks a vector of nibbles up at once. A position passes if one bit outlasts all its offsets.
//!
//! Unlike in the original, the offsets are the rarest ones, and need not be neighbours.

use crate::arch::{Bitmap, Cpu, LANES, Simd, dispatch};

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
    pub fn masks<S: Simd>(&self, simd: S) -> [S::Vector; 2] {
        [simd.table(&self.low), simd.table(&self.high)]
    }
}

/// For each byte, the groups that allow both of its nibbles.
#[inline(always)]
pub(super) fn groups<S: Simd>(simd: S, [low, high]: [S::Vector; 2], bytes: S::Vector) -> S::Vector {
    let by_low = simd.look_up(low, simd.and(bytes, simd.splat(15)));
    simd.and(by_low, simd.look_up(high, simd.high_nibbles(bytes)))
}

/// Which bytes each group of needles has at a few offsets.
#[derive(Clone, Debug)]
pub struct Teddy {
    offsets: Vec<usize>,
    columns: Vec<Nibbles>,
}

impl Teddy {
    /// How many groups the masks tell apart.
    pub const GROUPS: usize = 8;

    /// This many offsets are tested by both nibbles.
    pub const NARROW: usize = 3;

    /// This many are tested by the low nibble alone, which in text says most and costs least: 8
    /// to 24 words are sieved 1.5 times as fast. The needles' bytes there must be ASCII.
    pub const WIDE: usize = 5;

    /// Makes masks for [`Self::NARROW`] or [`Self::WIDE`] offsets that let nothing through.
    pub fn new(offsets: &[usize]) -> Self {
        assert!(matches!(offsets.len(), Self::NARROW | Self::WIDE));
        Self { offsets: offsets.to_vec(), columns: vec![Nibbles::EMPTY; offsets.len()] }
    }

    pub fn offsets(&self) -> &[usize] {
        &self.offsets
    }

    /// Lets through every position that has `bytes` at the offsets.
    pub fn allow(&mut self, group: usize, bytes: &[u8]) {
        assert!(self.offsets.len() == Self::NARROW || bytes.is_ascii());
        for (column, &byte) in self.columns.iter_mut().zip(bytes) {
            column.allow(group, byte);
        }
    }

    /// Marks those of the first `len` positions of `text` that some group allows.
    pub fn mark(&self, cpu: Cpu, text: &[u8], len: usize, bits: &mut Bitmap) {
        match (self.offsets[..].try_into(), &self.columns[..]) {
            (Ok(offsets), [a, b, c, d, e]) => dispatch!(cpu, |simd| {
                let masks = [
                    simd.table(&a.low),
                    simd.table(&b.low),
                    simd.table(&c.low),
                    simd.table(&d.low),
                    simd.table(&e.low),
                ];
                bits.fill(
                    simd,
                    text,
                    len,
                    offsets,
                    #[inline(always)]
                    |bytes: [_; Self::WIDE]| {
                        let mut allowed = simd.look_up(masks[0], bytes[0]);
                        for index in 1..Self::WIDE {
                            allowed = simd.and(allowed, simd.look_up(masks[index], bytes[index]));
                        }
                        simd.nonzero(allowed)
                    },
                );
            }),
            (_, columns) => dispatch!(cpu, |simd| {
                let masks =
                    [columns[0].masks(simd), columns[1].masks(simd), columns[2].masks(simd)];
                let offsets = [self.offsets[0], self.offsets[1], self.offsets[2]];
                bits.fill(
                    simd,
                    text,
                    len,
                    offsets,
                    #[inline(always)]
                    |[a, b, c]| {
                        let two = simd.and(groups(simd, masks[0], a), groups(simd, masks[1], b));
                        simd.nonzero(simd.and(two, groups(simd, masks[2], c)))
                    },
                );
            }),
        }
    }
}

/// Teddy for a short text, over the first bytes of needles that may have fewer.
#[derive(Default)]
pub struct PrefixMasks([Nibbles; Self::WIDTH]);

impl PrefixMasks {
    /// The bytes of a needle that are tested.
    pub const WIDTH: usize = 4;

    /// Lets through every position that has the first bytes of `needle`.
    pub fn allow(&mut self, group: usize, needle: &[u8]) {
        for (offset, column) in self.0.iter_mut().enumerate() {
            match needle.get(offset) {
                Some(&byte) => column.allow(group, byte),
                None => (0..=u8::MAX).step_by(0x11).for_each(|byte| column.allow(group, byte)),
            }
        }
    }

    /// One bit for each of the first 64 positions of `text` that some group allows. Zeros are taken
    /// to follow it.
    #[inline(always)]
    pub fn mark(&self, cpu: Cpu, text: &[u8]) -> u64 {
        let mut copy = [0; LANES + Self::WIDTH - 1];
        let bytes = text.first_chunk().unwrap_or_else(|| {
            copy[..text.len()].copy_from_slice(text);
            &copy
        });
        dispatch!(cpu, |simd| {
            let mut allowed = simd.splat(u8::MAX);
            for (offset, column) in self.0.iter().enumerate() {
                let bytes = simd.load(&bytes[offset..].as_chunks().0[0]);
                allowed = simd.and(allowed, groups(simd, column.masks(simd), bytes));
            }
            simd.nonzero(allowed)
        })
    }
}
