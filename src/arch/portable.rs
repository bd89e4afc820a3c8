//! The vector operations in plain Rust: the fallback, and the definition that the others must meet.

use super::{LANES, Simd};
use bytemuck::cast;
use std::array::from_fn;

#[derive(Clone, Copy)]
pub struct Portable;

type Bytes = [u8; LANES];
type Words = [u32; LANES / 4];

impl Simd for Portable {
    type Vector = Bytes;

    #[inline(always)]
    fn load(self, bytes: &Bytes) -> Bytes {
        *bytes
    }

    #[inline(always)]
    fn store(self, vector: Bytes, bytes: &mut Bytes) {
        *bytes = vector;
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> Bytes {
        [byte; LANES]
    }

    #[inline(always)]
    fn table(self, entries: &[u8; 16]) -> Bytes {
        from_fn(|lane| entries[lane % 16])
    }

    #[inline(always)]
    fn look_up(self, table: Bytes, indices: Bytes) -> Bytes {
        let entries: Bytes = from_fn(|lane| table[usize::from(indices[lane] & 15)]);
        from_fn(|lane| entries[lane] & (indices[lane] >> 7).wrapping_sub(1))
    }

    #[inline(always)]
    fn high_nibbles(self, vector: Bytes) -> Bytes {
        from_fn(|lane| vector[lane] >> 4)
    }

    #[inline(always)]
    fn and(self, a: Bytes, b: Bytes) -> Bytes {
        from_fn(|lane| a[lane] & b[lane])
    }

    #[inline(always)]
    fn or(self, a: Bytes, b: Bytes) -> Bytes {
        from_fn(|lane| a[lane] | b[lane])
    }

    #[inline(always)]
    fn xor(self, a: Bytes, b: Bytes) -> Bytes {
        from_fn(|lane| a[lane] ^ b[lane])
    }

    #[inline(always)]
    fn lower_ascii(self, vector: Bytes) -> Bytes {
        from_fn(|lane| vector[lane].to_ascii_lowercase())
    }

    #[inline(always)]
    fn equal(self, a: Bytes, b: Bytes) -> u64 {
        self.top_bits(from_fn(|lane| if a[lane] == b[lane] { 0xff } else { 0 }))
    }

    #[inline(always)]
    fn top_bits(self, vector: Bytes) -> u64 {
        // The multiplication moves each byte's top bit into the word's top byte, without carries.
        let gather = |bytes: &[u8; 8]| {
            (u64::from_le_bytes(*bytes) & 0x8080_8080_8080_8080).wrapping_mul(0x0002_0408_1020_4081)
                >> 56
        };
        vector.as_chunks().0.iter().rev().fold(0, |bits, bytes| bits << 8 | gather(bytes))
    }

    #[inline(always)]
    fn splat_word(self, word: u32) -> Bytes {
        cast([word; 16])
    }

    #[inline(always)]
    fn spaced_words(self, bytes: &Bytes, stride: usize) -> Bytes {
        let word = |index: usize| {
            u32::from_le(bytemuck::pod_read_unaligned(&bytes[index * stride.min(4)..][..4]))
        };
        cast::<Words, _>(from_fn(word))
    }

    #[inline(always)]
    fn add_words(self, a: Bytes, b: Bytes) -> Bytes {
        each_word(a, b, u32::wrapping_add)
    }

    #[inline(always)]
    fn multiply_words(self, a: Bytes, b: Bytes) -> Bytes {
        each_word(a, b, u32::wrapping_mul)
    }

    #[inline(always)]
    fn shift_words_left(self, a: Bytes, b: Bytes) -> Bytes {
        each_word(a, b, u32::unbounded_shl)
    }

    #[inline(always)]
    fn shift_words_right(self, a: Bytes, b: Bytes) -> Bytes {
        each_word(a, b, u32::unbounded_shr)
    }

    #[inline(always)]
    fn top_bits_of_words(self, vector: Bytes) -> u16 {
        cast::<_, Words>(vector).iter().rev().fold(0, |bits, word| bits << 1 | (word >> 31) as u16)
    }
}

#[inline(always)]
fn each_word(a: Bytes, b: Bytes, combine: impl Fn(u32, u32) -> u32) -> Bytes {
    let (a, b): (Words, Words) = (cast(a), cast(b));
    cast::<Words, _>(from_fn(|index| combine(a[index], b[index])))
}

#[cfg(any(test, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
#[inline(always)]
pub fn equal_words(words: &[u32; 8], wanted: u32) -> u32 {
    words.iter().rev().fold(0, |bits, &word| bits << 1 | u32::from(word == wanted))
}
