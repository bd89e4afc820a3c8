//! The vector operations on AVX2 and AVX-512.
//!
//! Only `detect` makes these types, so a value proves that its instructions exist.

use super::{LANES, Simd, quarters};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct Avx2(());

#[derive(Clone, Copy)]
pub struct Avx512(Avx2);

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt");
        present.then_some(Self(()))
    }

    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `detect` found these features.
        unsafe { enabled(work) }
    }
}

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw");
        Avx2::detect().filter(|_| present).map(Self)
    }

    pub fn avx2(self) -> Avx2 {
        self.0
    }

    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512bw,avx2,bmi1,bmi2,popcnt")]
        fn enabled<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: `detect` found these features.
        unsafe { enabled(work) }
    }
}

impl Simd for Avx2 {
    type Vector = [__m256i; 2];

    #[inline(always)]
    fn load(self, bytes: &[u8; LANES]) -> Self::Vector {
        // SAFETY: `self` proves AVX2, and the array is as long as the vector.
        unsafe {
            [
                _mm256_loadu_si256(bytes.as_ptr().cast()),
                _mm256_loadu_si256(bytes[32..].as_ptr().cast()),
            ]
        }
    }

    #[inline(always)]
    fn store(self, vector: Self::Vector, bytes: &mut [u8; LANES]) {
        // SAFETY: `self` proves AVX2, and the array is as long as the vector.
        unsafe {
            _mm256_storeu_si256(bytes.as_mut_ptr().cast(), vector[0]);
            _mm256_storeu_si256(bytes[32..].as_mut_ptr().cast(), vector[1]);
        }
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_set1_epi8(byte as i8); 2] }
    }

    #[inline(always)]
    fn table(self, entries: &[u8; 16]) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_broadcastsi128_si256(bytemuck::cast(*entries)); 2] }
    }

    #[inline(always)]
    fn look_up(self, table: Self::Vector, indices: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe {
            [_mm256_shuffle_epi8(table[0], indices[0]), _mm256_shuffle_epi8(table[1], indices[1])]
        }
    }

    #[inline(always)]
    fn high_nibbles(self, vector: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe {
            self.and(
                [_mm256_srli_epi16::<4>(vector[0]), _mm256_srli_epi16::<4>(vector[1])],
                self.splat(15),
            )
        }
    }

    #[inline(always)]
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_and_si256(a[0], b[0]), _mm256_and_si256(a[1], b[1])] }
    }

    #[inline(always)]
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_or_si256(a[0], b[0]), _mm256_or_si256(a[1], b[1])] }
    }

    #[inline(always)]
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_xor_si256(a[0], b[0]), _mm256_xor_si256(a[1], b[1])] }
    }

    #[inline(always)]
    fn lower_ascii(self, vector: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe {
            // The sum moves A to Z to the 26 lowest signed values.
            let (shift, limit) = (self.splat(0x80 - b'A'), self.splat(0x80 + 26));
            let moved =
                [_mm256_add_epi8(vector[0], shift[0]), _mm256_add_epi8(vector[1], shift[1])];
            let capitals =
                [_mm256_cmpgt_epi8(limit[0], moved[0]), _mm256_cmpgt_epi8(limit[1], moved[1])];
            self.or(vector, self.and(capitals, self.splat(0x20)))
        }
    }

    #[inline(always)]
    fn equal(self, a: Self::Vector, b: Self::Vector) -> u64 {
        // SAFETY: `self` proves AVX2.
        unsafe { self.top_bits([_mm256_cmpeq_epi8(a[0], b[0]), _mm256_cmpeq_epi8(a[1], b[1])]) }
    }

    #[inline(always)]
    fn top_bits(self, vector: Self::Vector) -> u64 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let [low, high] = [_mm256_movemask_epi8(vector[0]), _mm256_movemask_epi8(vector[1])];
            u64::from(low as u32) | u64::from(high as u32) << 32
        }
    }

    #[inline(always)]
    fn splat_word(self, word: u32) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_set1_epi32(word as i32); 2] }
    }

    #[inline(always)]
    fn spaced_words(self, bytes: &[u8; LANES], stride: usize) -> Self::Vector {
        let ([a, b, c, d], pattern) = quarters(bytes, stride);
        // SAFETY: `self` proves AVX2.
        unsafe {
            self.look_up([_mm256_set_m128i(b, a), _mm256_set_m128i(d, c)], self.table(pattern))
        }
    }

    #[inline(always)]
    fn add_words(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_add_epi32(a[0], b[0]), _mm256_add_epi32(a[1], b[1])] }
    }

    #[inline(always)]
    fn multiply_words(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_mullo_epi32(a[0], b[0]), _mm256_mullo_epi32(a[1], b[1])] }
    }

    #[inline(always)]
    fn shift_words_left(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_sllv_epi32(a[0], b[0]), _mm256_sllv_epi32(a[1], b[1])] }
    }

    #[inline(always)]
    fn shift_words_right(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_srlv_epi32(a[0], b[0]), _mm256_srlv_epi32(a[1], b[1])] }
    }

    #[inline(always)]
    fn top_bits_of_words(self, vector: Self::Vector) -> u16 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let [low, high] = [_mm256_castsi256_ps(vector[0]), _mm256_castsi256_ps(vector[1])];
            (_mm256_movemask_ps(low) | _mm256_movemask_ps(high) << 8) as u16
        }
    }
}

impl Simd for Avx512 {
    type Vector = __m512i;

    #[inline(always)]
    fn load(self, bytes: &[u8; LANES]) -> Self::Vector {
        // SAFETY: `self` proves AVX-512, and the array is as long as the vector.
        unsafe { _mm512_loadu_si512(bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, vector: Self::Vector, bytes: &mut [u8; LANES]) {
        // SAFETY: `self` proves AVX-512, and the array is as long as the vector.
        unsafe { _mm512_storeu_si512(bytes.as_mut_ptr().cast(), vector) }
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn table(self, entries: &[u8; 16]) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_broadcast_i32x4(bytemuck::cast(*entries)) }
    }

    #[inline(always)]
    fn look_up(self, table: Self::Vector, indices: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_shuffle_epi8(table, indices) }
    }

    #[inline(always)]
    fn high_nibbles(self, vector: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { self.and(_mm512_srli_epi16::<4>(vector), self.splat(15)) }
    }

    #[inline(always)]
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_and_si512(a, b) }
    }

    #[inline(always)]
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_or_si512(a, b) }
    }

    #[inline(always)]
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_xor_si512(a, b) }
    }

    #[inline(always)]
    fn lower_ascii(self, vector: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let capitals =
                _mm512_cmplt_epu8_mask(_mm512_sub_epi8(vector, self.splat(b'A')), self.splat(26));
            _mm512_mask_add_epi8(vector, capitals, vector, self.splat(0x20))
        }
    }

    #[inline(always)]
    fn equal(self, a: Self::Vector, b: Self::Vector) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_cmpeq_epi8_mask(a, b) }
    }

    #[inline(always)]
    fn top_bits(self, vector: Self::Vector) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_movepi8_mask(vector) }
    }

    #[inline(always)]
    fn splat_word(self, word: u32) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_set1_epi32(word as i32) }
    }

    #[inline(always)]
    fn spaced_words(self, bytes: &[u8; LANES], stride: usize) -> Self::Vector {
        let ([a, b, c, d], pattern) = quarters(bytes, stride);
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let (low, high) = (_mm256_set_m128i(b, a), _mm256_set_m128i(d, c));
            self.look_up(
                _mm512_inserti64x4::<1>(_mm512_castsi256_si512(low), high),
                self.table(pattern),
            )
        }
    }

    #[inline(always)]
    fn add_words(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_add_epi32(a, b) }
    }

    #[inline(always)]
    fn multiply_words(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_mullo_epi32(a, b) }
    }

    #[inline(always)]
    fn shift_words_left(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_sllv_epi32(a, b) }
    }

    #[inline(always)]
    fn shift_words_right(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_srlv_epi32(a, b) }
    }

    #[inline(always)]
    fn top_bits_of_words(self, vector: Self::Vector) -> u16 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_cmplt_epi32_mask(vector, _mm512_setzero_si512()) }
    }
}

#[inline(always)]
pub fn equal_words(words: &[u32; 8], wanted: u32) -> u32 {
    let [low, high]: [__m128i; 2] = bytemuck::cast(*words);
    // SAFETY: SSE2 is part of x86-64.
    unsafe {
        let wanted = _mm_set1_epi32(wanted as i32);
        let equal = _mm_packs_epi32(_mm_cmpeq_epi32(low, wanted), _mm_cmpeq_epi32(high, wanted));
        _mm_movemask_epi8(_mm_packs_epi16(equal, _mm_setzero_si128())) as u32
    }
}
