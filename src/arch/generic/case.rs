//! The vector half of case folding: ASCII is done here, and other capitals are only spotted.

use super::streams::{STREAMS, in_streams};
use super::teddy::{Nibbles, groups};
use crate::arch::{Bitmap, Cpu, LANES, Simd, dispatch};

/// Copies `text` to `out` with ASCII capitals lowered, and says whether all of it was ASCII.
pub fn lower_ascii(cpu: Cpu, text: &[u8], out: &mut [u8]) -> bool {
    let (blocks, rest) = text.as_chunks::<LANES>();
    let (out_blocks, out_rest) = out[..text.len()].as_chunks_mut::<LANES>();
    let is_ascii = dispatch!(cpu, |simd| {
        let mut seen = simd.splat(0);
        let done = in_streams(
            text,
            blocks.len(),
            STREAMS,
            #[inline(always)]
            |index| seen = simd.or(seen, lower(simd, &blocks[index], &mut out_blocks[index])),
        );
        for (block, out) in blocks[done..].iter().zip(&mut out_blocks[done..]) {
            seen = simd.or(seen, lower(simd, block, out));
        }
        simd.top_bits(seen) == 0
    });
    out_rest.iter_mut().zip(rest).for_each(|(out, byte)| *out = byte.to_ascii_lowercase());
    is_ascii && rest.is_ascii()
}

/// Lowers `block` into `out`, and returns it as it was.
#[inline(always)]
fn lower<S: Simd>(simd: S, block: &[u8; LANES], out: &mut [u8; LANES]) -> S::Vector {
    let bytes = simd.load(block);
    simd.store(simd.lower_ascii(bytes), out);
    bytes
}

/// The first two bytes of the UTF-8 characters that folding may change.
pub struct CapitalPairs([Nibbles; 2]);

impl CapitalPairs {
    /// Each of up to eight groups is a list of first bytes and an inclusive range of second bytes.
    pub const fn new(groups: &[(&[u8], (u8, u8))]) -> Self {
        let [mut firsts, mut seconds] = [Nibbles::EMPTY; 2];
        let mut group = 0;
        while group < groups.len() {
            let (leads, (mut second, last)) = groups[group];
            let mut index = 0;
            while index < leads.len() {
                firsts.allow(group, leads[index]);
                index += 1;
            }
            while second <= last {
                seconds.allow(group, second);
                second += 1;
            }
            group += 1;
        }
        Self([firsts, seconds])
    }

    /// Marks where such a pair starts in `text`.
    pub fn mark(&self, cpu: Cpu, text: &[u8], bits: &mut Bitmap) {
        dispatch!(cpu, |simd| {
            let (firsts, seconds) = (self.0[0].masks(simd), self.0[1].masks(simd));
            bits.fill(
                simd,
                text,
                text.len(),
                [0, 1],
                #[inline(always)]
                |[first, second]| {
                    simd.nonzero(
                        simd.and(groups(simd, firsts, first), groups(simd, seconds, second)),
                    )
                },
            );
        });
    }
}
