//! Comparing text with two byte values.

use super::{Bitmap, Cpu, LANES, Simd, dispatch};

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

/// How many bytes of `text` equal either of `bytes`.
pub fn count_either(cpu: Cpu, text: &[u8], bytes: [u8; 2]) -> usize {
    let (blocks, rest) = text.as_chunks::<LANES>();
    let mut count = rest.iter().filter(|byte| bytes.contains(byte)).count();
    dispatch!(cpu, |simd| {
        let (first, second) = (simd.splat(bytes[0]), simd.splat(bytes[1]));
        for block in blocks {
            let block = simd.load(block);
            count += (simd.equal(block, first) | simd.equal(block, second)).count_ones() as usize;
        }
    });
    count
}
