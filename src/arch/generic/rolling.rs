//! Rolling seven hashes modulo 2⁶¹ − 1 at once, each by seven bytes.
//!
//! Vectors multiply only 32 bits by 32. So the old hash and the bytes that leave and enter are cut
//! into parts, each part has a weight of its own, and each weight is cut in two.

use crate::arch::{AHEAD, Cpu, KeyBatch, LANES, Simd, dispatch, prefetch};
use bytemuck::{cast, cast_mut};
use std::ops::Range;

const PRIME: u64 = (1 << 61) - 1;

/// Where hashes and weights are cut. The sums of the parts' products then stay below 2⁶⁴.
const CUT: u32 = 31;

/// Up to three of a step's seven bytes, as a little-endian number, and its weight.
#[derive(Clone, Default)]
pub struct Term {
    pub bytes: Range<usize>,
    pub weight: u64,
}

/// `next = factor·hash + constant + Σ weight·bytes`, over the seven bytes at a window's start and
/// the seven after its end.
pub struct RollingStep {
    pub window: usize,
    pub factor: u64,
    pub constant: u64,
    pub leaving: [Term; 3],
    pub entering: [Term; 3],
}

impl RollingStep {
    /// The bytes that a step moves by, and so the number of hashes.
    pub const BYTES: usize = 7;

    /// The most hashes from one call.
    pub const BATCH: usize = KeyBatch::SIZE / Self::BYTES * Self::BYTES;

    /// How far a step reads past the end of its first window.
    pub const OVERREAD: usize = 16;

    /// Given `hashes` of the first seven windows of `text`, writes the low 32 bits of `out.len()`
    /// windows' hashes, and moves `hashes` past them. That length is a multiple of seven.
    pub fn roll(&self, cpu: Cpu, text: &[u8], hashes: &mut [u64; 8], out: &mut [u32]) {
        dispatch!(cpu, |simd| self.roll_with(simd, text, hashes, out));
    }

    #[inline(always)]
    fn roll_with<S: Simd>(&self, simd: S, text: &[u8], hashes: &mut [u64; 8], out: &mut [u32]) {
        let (prime, low_part) = (simd.splat_u64(PRIME), simd.splat_u64((1 << CUT) - 1));
        let constant = simd.splat_u64(self.constant);
        let factors = [halves(simd, self.factor), halves(simd, times_two_to_the_cut(self.factor))];
        let mut terms = [(prime, [prime; 2]); 6];
        for (slot, term) in terms.iter_mut().zip(self.leaving.iter().chain(&self.entering)) {
            *slot = (simd.load(&picks(&term.bytes)), halves(simd, term.weight));
        }
        let mut rolled = [0u64; Self::BATCH + 1];
        let mut hash = simd.load(&cast(hashes.map(u64::to_le)));
        for at in (0..out.len()).step_by(Self::BYTES) {
            simd.store(hash, cast_mut(&mut rolled[at..].as_chunks_mut::<8>().0[0]));
            prefetch(text, at + AHEAD);
            let leaving = simd.table(&text[at..at + 16].as_chunks().0[0]);
            let entering = simd.table(&text[at + self.window..][..16].as_chunks().0[0]);
            let mut sums = [constant, simd.splat(0)];
            for (index, &(picks, weight)) in terms.iter().enumerate() {
                let part = simd.look_up(if index < 3 { leaving } else { entering }, picks);
                sums = add_product(simd, sums, part, weight);
            }
            sums = add_product(simd, sums, simd.and(hash, low_part), factors[0]);
            let [low, high] = add_product(simd, sums, simd.shift_u64_right(hash, CUT), factors[1]);
            // 2⁶¹ is 1, so bits from there on come back at the bottom.
            let low = simd.add_u64(simd.and(low, prime), simd.shift_u64_right(low, 61));
            let high = simd.add_u64(
                simd.and(simd.shift_u64_left(high, CUT), prime),
                simd.shift_u64_right(high, 61 - CUT),
            );
            hash = simd.add_u64(low, high);
        }
        simd.store(hash, cast_mut(hashes));
        *hashes = hashes.map(u64::from_le);
        for (out, &hash) in out.iter_mut().zip(&rolled) {
            let folded = (u64::from_le(hash) & PRIME) + (u64::from_le(hash) >> 61);
            *out = (folded + ((folded + 1) >> 61)) as u32;
        }
    }
}

/// Modulo the prime, that is a rotation.
fn times_two_to_the_cut(number: u64) -> u64 {
    (number << CUT & PRIME) | number >> (61 - CUT)
}

#[inline(always)]
fn halves<S: Simd>(simd: S, weight: u64) -> [S::Vector; 2] {
    [simd.splat_u64(weight & ((1 << CUT) - 1)), simd.splat_u64(weight >> CUT)]
}

#[inline(always)]
fn add_product<S: Simd>(
    simd: S,
    sums: [S::Vector; 2],
    part: S::Vector,
    weight: [S::Vector; 2],
) -> [S::Vector; 2] {
    [
        simd.add_u64(sums[0], simd.multiply_low_halves(part, weight[0])),
        simd.add_u64(sums[1], simd.multiply_low_halves(part, weight[1])),
    ]
}

/// The look-up that gives each 64-bit lane `bytes`, counted from the lane's own window.
#[inline(always)]
fn picks(bytes: &Range<usize>) -> [u8; LANES] {
    const ONES: u64 = u64::MAX / 255;
    // An index with its top bit set picks zero.
    let first = (0x0302_0100 + ONES * bytes.start as u64) | (0x80 * ONES) << (8 * bytes.len());
    cast([0, 1, 2, 3, 4, 5, 6, 7].map(|lane| (first + ONES * lane).to_le()))
}
