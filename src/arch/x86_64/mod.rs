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
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2");
        Avx2::detect().filter(|_| present).map(Self)
    }

    pub fn avx2(self) -> Avx2 {
        self.0
    }

    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,avx2,bmi1,bmi2,popcnt")]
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

    #[inline(always)]
    fn splat_u64(self, number: u64) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_set1_epi64x(number as i64); 2] }
    }

    #[inline(always)]
    fn add_u64(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_add_epi64(a[0], b[0]), _mm256_add_epi64(a[1], b[1])] }
    }

    #[inline(always)]
    fn multiply_low_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe { [_mm256_mul_epu32(a[0], b[0]), _mm256_mul_epu32(a[1], b[1])] }
    }

    #[inline(always)]
    fn shift_u64_left(self, a: Self::Vector, count: u32) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let count = _mm_cvtsi32_si128(count as i32);
            [_mm256_sll_epi64(a[0], count), _mm256_sll_epi64(a[1], count)]
        }
    }

    #[inline(always)]
    fn shift_u64_right(self, a: Self::Vector, count: u32) -> Self::Vector {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let count = _mm_cvtsi32_si128(count as i32);
            [_mm256_srl_epi64(a[0], count), _mm256_srl_epi64(a[1], count)]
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
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_permutexvar_epi8(self.load(&SPACED[stride.clamp(1, 4)]), self.load(bytes)) }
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

    #[inline(always)]
    fn splat_u64(self, number: u64) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_set1_epi64(number as i64) }
    }

    #[inline(always)]
    fn add_u64(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_add_epi64(a, b) }
    }

    #[inline(always)]
    fn multiply_low_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_mul_epu32(a, b) }
    }

    #[inline(always)]
    fn shift_u64_left(self, a: Self::Vector, count: u32) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_sll_epi64(a, _mm_cvtsi32_si128(count as i32)) }
    }

    #[inline(always)]
    fn shift_u64_right(self, a: Self::Vector, count: u32) -> Self::Vector {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_srl_epi64(a, _mm_cvtsi32_si128(count as i32)) }
    }

    #[inline(always)]
    fn look_up_128(self, table: &[u8; 128], indices: Self::Vector) -> Self::Vector {
        let [low, high]: &[[u8; LANES]; 2] = bytemuck::cast_ref(table);
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_permutex2var_epi8(self.load(low), indices, self.load(high)) }
    }

    #[inline(always)]
    fn list_many_bits(self, bits: u64, base: u32, out: &mut [u32; LANES]) {
        self.list_bits(bits, base, out);
    }

    #[inline(always)]
    fn list_bits(self, bits: u64, base: u32, out: &mut [u32; LANES]) {
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let lanes = self.load(&SPACED[4]);
            // Merging into `lanes` spares some CPUs a false dependency that zeroing has.
            let mut numbers = [[0; 16]; 4];
            self.store(
                _mm512_mask_compress_epi8(lanes, bits, lanes),
                bytemuck::cast_mut(&mut numbers),
            );
            let numbers: [__m128i; 4] = bytemuck::cast::<[[u8; 16]; 4], _>(numbers);
            let (base, out) =
                (self.splat_word(base), bytemuck::cast_mut::<_, [[u8; LANES]; 4]>(out));
            self.store(self.add_words(_mm512_cvtepu8_epi32(numbers[0]), base), &mut out[0]);
            if bits.count_ones() > 16 {
                for part in 1..4 {
                    self.store(
                        self.add_words(_mm512_cvtepu8_epi32(numbers[part]), base),
                        &mut out[part],
                    );
                }
            }
        }
    }
}

/// For each stride up to 4, where the bytes of sixteen spaced words lie. With 4, that is every lane in turn.
const SPACED: [[u8; LANES]; 5] = {
    let (mut patterns, mut index) = ([[0; LANES]; 5], 0);
    while index < 5 * LANES {
        let (stride, lane) = (index / LANES, index % LANES);
        patterns[stride][lane] = (lane / 4 * stride + lane % 4) as u8;
        index += 1;
    }
    patterns
};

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

/// One bit for each place where `a` and `b` are equal.
#[inline(always)]
pub fn equal_bytes(a: &[u8; 32], b: &[u8; 32]) -> u32 {
    let (a, b): ([__m128i; 2], [__m128i; 2]) = (bytemuck::cast(*a), bytemuck::cast(*b));
    // SAFETY: SSE2 is part of x86-64.
    let half =
        |index: usize| unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(a[index], b[index])) as u32 };
    half(0) | half(1) << 16
}

/// One bit for each place where `text` has either of `bytes`.
#[inline(always)]
pub fn either_byte(text: &[u8; 32], bytes: [u8; 2]) -> u32 {
    let text: [__m128i; 2] = bytemuck::cast(*text);
    // SAFETY: SSE2 is part of x86-64.
    let half = |index: usize| unsafe {
        let equal = |byte: u8| _mm_cmpeq_epi8(text[index], _mm_set1_epi8(byte as i8));
        _mm_movemask_epi8(_mm_or_si128(equal(bytes[0]), equal(bytes[1]))) as u32
    };
    half(0) | half(1) << 16
}
