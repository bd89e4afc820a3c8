//! Comparing text with two byte values.

use super::{AHEAD, Bitmap, Cpu, LANES, Simd, dispatch, prefetch};
use std::ops::Range;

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
        let [near, far] = self.offsets;
        dispatch!(cpu, |simd| {
            let (first, second) = (simd.splat(self.bytes[0]), simd.splat(self.bytes[1]));
            bits.fill(
                text,
                len,
                #[inline(always)]
                |at| {
                    let near = simd.xor(simd.load_at(text, at + near), first);
                    let far = simd.xor(simd.load_at(text, at + far), second);
                    !simd.nonzero(simd.or(near, far))
                },
            );
        });
    }
}

/// How many bytes in `range` of `text` equal either of `bytes`.
pub fn count_either(cpu: Cpu, text: &[u8], range: Range<usize>, bytes: [u8; 2]) -> usize {
    let (blocks, rest) = text[range.clone()].as_chunks::<LANES>();
    dispatch!(cpu, |simd| {
        let (first, second) = (simd.splat(bytes[0]), simd.splat(bytes[1]));
        let last = simd.load_at(text, range.end - rest.len());
        let mut count = ((simd.equal(last, first) | simd.equal(last, second))
            & ((1 << rest.len()) - 1))
            .count_ones() as usize;
        for block in blocks {
            prefetch(block, AHEAD);
            let block = simd.load(block);
            count += (simd.equal(block, first) | simd.equal(block, second)).count_ones() as usize;
        }
        count
    })
}
