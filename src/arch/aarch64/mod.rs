//! The vector operations on NEON, which every 64-bit ARM processor has.
//!
//! A vector is four registers. NEON has no instruction that takes one bit from each lane, so masks
//! are made by weighing the lanes and adding neighbours up.

use super::{LANES, Simd};
use bytemuck::cast;
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub struct Neon;

type Vector = [uint8x16_t; 4];

/// Applies `$body` to each register of the vectors, or to each pair of registers.
macro_rules! each {
    ($($vector:ident),+ => $body:expr) => {
        [each!(@0, $($vector),+ => $body), each!(@1, $($vector),+ => $body),
         each!(@2, $($vector),+ => $body), each!(@3, $($vector),+ => $body)]
    };
    (@$index:literal, $($vector:ident),+ => $body:expr) => {{
        $(let $vector = $vector[$index];)+
        // SAFETY: this module is compiled only for targets that have NEON.
        unsafe { $body }
    }};
}

/// The same, with the registers taken as 32-bit words.
macro_rules! each_word {
    ($($vector:ident),+ => $body:expr) => {
        each!($($vector),+ => {
            $(let $vector = vreinterpretq_u32_u8($vector);)+
            vreinterpretq_u8_u32($body)
        })
    };
}

const WEIGHTS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];

/// One bit for each lane, where each is all ones or all zeros.
#[inline(always)]
fn mask(lanes: Vector) -> u64 {
    let [a, b, c, d] = each!(lanes => vandq_u8(lanes, cast(WEIGHTS)));
    // SAFETY: the target has NEON.
    unsafe {
        let sums = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)))
    }
}

impl Simd for Neon {
    type Vector = Vector;

    #[inline(always)]
    fn load(self, bytes: &[u8; LANES]) -> Vector {
        cast(*bytes)
    }

    #[inline(always)]
    fn store(self, vector: Vector, bytes: &mut [u8; LANES]) {
        *bytes = cast(vector);
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Vector {
        [cast([byte; 16]); 4]
    }

    #[inline(always)]
    fn table(self, entries: &[u8; 16]) -> Vector {
        [cast(*entries); 4]
    }

    #[inline(always)]
    fn look_up(self, table: Vector, indices: Vector) -> Vector {
        // An index past the table gives 0, so only the three middle bits must go.
        each!(table, indices => vqtbl1q_u8(table, vandq_u8(indices, vdupq_n_u8(0x8f))))
    }

    #[inline(always)]
    fn look_up_128(self, table: &[u8; 128], indices: Vector) -> Vector {
        let [low, high]: [uint8x16x4_t; 2] = cast(*table);
        let indices = self.and(indices, self.splat(127));
        // The second lookup keeps what the first gave wherever its own index is past the table.
        each!(indices => vqtbx4q_u8(vqtbl4q_u8(low, indices), high, veorq_u8(indices, vdupq_n_u8(64))))
    }

    #[inline(always)]
    fn high_nibbles(self, vector: Vector) -> Vector {
        each!(vector => vshrq_n_u8::<4>(vector))
    }

    #[inline(always)]
    fn and(self, a: Vector, b: Vector) -> Vector {
        each!(a, b => vandq_u8(a, b))
    }

    #[inline(always)]
    fn or(self, a: Vector, b: Vector) -> Vector {
        each!(a, b => vorrq_u8(a, b))
    }

    #[inline(always)]
    fn xor(self, a: Vector, b: Vector) -> Vector {
        each!(a, b => veorq_u8(a, b))
    }

    #[inline(always)]
    fn lower_ascii(self, vector: Vector) -> Vector {
        let capitals =
            each!(vector => vcltq_u8(vsubq_u8(vector, vdupq_n_u8(b'A')), vdupq_n_u8(26)));
        self.or(vector, self.and(capitals, self.splat(0x20)))
    }

    #[inline(always)]
    fn equal(self, a: Vector, b: Vector) -> u64 {
        mask(each!(a, b => vceqq_u8(a, b)))
    }

    #[inline(always)]
    fn top_bits(self, vector: Vector) -> u64 {
        mask(each!(vector => vcltzq_s8(vreinterpretq_s8_u8(vector))))
    }

    #[inline(always)]
    fn add_u64(self, a: Vector, b: Vector) -> Vector {
        each!(a, b => cast(vaddq_u64(cast(a), cast(b))))
    }

    #[inline(always)]
    fn multiply_low_halves(self, a: Vector, b: Vector) -> Vector {
        each!(a, b => cast(vmull_u32(vmovn_u64(cast(a)), vmovn_u64(cast(b)))))
    }

    #[inline(always)]
    fn shift_u64_left(self, a: Vector, count: u32) -> Vector {
        each!(a => cast(vshlq_u64(cast(a), vdupq_n_s64(count.into()))))
    }

    #[inline(always)]
    fn shift_u64_right(self, a: Vector, count: u32) -> Vector {
        each!(a => cast(vshlq_u64(cast(a), vdupq_n_s64(-i64::from(count)))))
    }

    #[inline(always)]
    fn splat_word(self, word: u32) -> Vector {
        [cast([word; 4]); 4]
    }

    #[inline(always)]
    fn spaced_words(self, bytes: &[u8; LANES], stride: usize) -> Vector {
        let (quarters, pattern) = super::quarters::<uint8x16_t>(bytes, stride);
        each!(quarters => vqtbl1q_u8(quarters, cast(*pattern)))
    }

    #[inline(always)]
    fn add_words(self, a: Vector, b: Vector) -> Vector {
        each_word!(a, b => vaddq_u32(a, b))
    }

    #[inline(always)]
    fn multiply_words(self, a: Vector, b: Vector) -> Vector {
        each_word!(a, b => vmulq_u32(a, b))
    }

    // NEON shifts by the low byte of a count, and to the right if that is negative.
    #[inline(always)]
    fn shift_words_left(self, a: Vector, counts: Vector) -> Vector {
        each_word!(a, counts => vshlq_u32(a, vreinterpretq_s32_u32(vminq_u32(counts, vdupq_n_u32(32)))))
    }

    #[inline(always)]
    fn shift_words_right(self, a: Vector, counts: Vector) -> Vector {
        each_word!(a, counts => vshlq_u32(a, vnegq_s32(vreinterpretq_s32_u32(vminq_u32(counts, vdupq_n_u32(32))))))
    }

    #[inline(always)]
    fn top_bits_of_words(self, [a, b, c, d]: Vector) -> u16 {
        // SAFETY: the target has NEON.
        let tops = unsafe { vuzp2q_u8(vuzp2q_u8(a, b), vuzp2q_u8(c, d)) };
        self.top_bits([tops; 4]) as u16
    }
}

#[inline(always)]
pub fn equal_words(words: &[u32; 8], wanted: u32) -> u32 {
    let [low, high]: [uint32x4_t; 2] = cast(*words);
    // SAFETY: the target has NEON.
    unsafe {
        let (low, high) =
            (vceqq_u32(low, vdupq_n_u32(wanted)), vceqq_u32(high, vdupq_n_u32(wanted)));
        let equal = vuzp1q_u16(vreinterpretq_u16_u32(low), vreinterpretq_u16_u32(high));
        vaddvq_u16(vandq_u16(equal, cast([1u16, 2, 4, 8, 16, 32, 64, 128]))).into()
    }
}

#[inline(always)]
pub fn prefetch(address: *const u8) {
    // SAFETY: a prefetch cannot fault, and changes nothing. Its intrinsic is not stable.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
}
