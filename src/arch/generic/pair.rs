//! Comparing text with two byte values. [`BytePair`] is the *packed pair* of the `memchr` crate,
//! after <http://0x80.pl/articles/simd-strfind.html>, but marks positions for a later stage.

use crate::arch::{Bitmap, Cpu, Simd, dispatch};
#[cfg(feature = "search")]
use {
    super::streams::{STREAMS, in_streams},
    crate::arch::LANES,
    std::ops::Range,
};

/// Two bytes of a needle, and how far into it each stands.
#[derive(Clone, Copy, Debug)]
pub struct BytePair {
    /// The values.
    pub bytes: [u8; 2],
    /// Their distances from the needle's start.
    pub offsets: [usize; 2],
}

impl BytePair {
    /// Marks those of the first `len` positions of `text` that have both bytes in place.
    pub fn mark(&self, cpu: Cpu, text: &[u8], len: usize, bits: &mut Bitmap) {
        dispatch!(cpu, |simd| {
            let (first, second) = (simd.splat(self.bytes[0]), simd.splat(self.bytes[1]));
            bits.fill(
                simd,
                text,
                len,
                self.offsets,
                #[inline(always)]
                |[a, b]| !simd.nonzero(simd.or(simd.xor(a, first), simd.xor(b, second))),
            );
        });
    }
}

/// How many bytes in `range` of `text` equal either of `bytes`.
#[cfg(feature = "search")]
pub fn count_either(cpu: Cpu, text: &[u8], range: Range<usize>, bytes: [u8; 2]) -> usize {
    let (blocks, rest) = text[range.clone()].as_chunks::<LANES>();
    dispatch!(cpu, |simd| {
        let (first, second) = (simd.splat(bytes[0]), simd.splat(bytes[1]));
        let last = simd.load_at(text, range.end - rest.len());
        let mut count = ((simd.equal(last, first) | simd.equal(last, second))
            & ((1 << rest.len()) - 1))
            .count_ones() as usize;
        let done = in_streams(
            blocks.as_flattened(),
            blocks.len(),
            STREAMS,
            #[inline(always)]
            |index| count += count_in(simd, &blocks[index], [first, second]),
        );
        for block in &blocks[done..] {
            count += count_in(simd, block, [first, second]);
        }
        count
    })
}

#[cfg(feature = "search")]
#[inline(always)]
fn count_in<S: Simd>(simd: S, block: &[u8; LANES], [first, second]: [S::Vector; 2]) -> usize {
    let block = simd.load(block);
    (simd.equal(block, first) | simd.equal(block, second)).count_ones() as usize
}

/// Marks the bytes of `text` that equal neither of `bytes`.
pub fn mark_neither(cpu: Cpu, text: &[u8], bytes: [u8; 2], bits: &mut Bitmap) {
    dispatch!(cpu, |simd| {
        let (first, second) = (simd.splat(bytes[0]), simd.splat(bytes[1]));
        bits.fill(
            simd,
            text,
            text.len(),
            [0],
            #[inline(always)]
            |[block]| !(simd.equal(block, first) | simd.equal(block, second)),
        );
    });
}
