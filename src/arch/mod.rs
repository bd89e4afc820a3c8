//! Vector kernels. Each is written once over [`Simd`], and a [`Cpu`] picks the instructions.
//!
//! Most turn text into a bitmap with one bit for each byte; [`Positions`] lists the set bits.
#![allow(unsafe_code)]

#[cfg(target_arch = "aarch64")]
mod aarch64;
mod bits;
mod compare;
mod generic;
mod portable;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86_64;

pub use bits::{WORD_OF_ITEMS, keep_passing, passing, set_bits};
pub use compare::{STEP, common_prefix, find_either, holds_at};
pub use generic::*;

/// Bytes in a vector, and so bits in a word of a bitmap.
const LANES: usize = 64;

/// How far ahead text is asked for. The hardware does not look past the end of a page.
pub const AHEAD: usize = 2048;

/// The same for stages that come after the first, while memory would be idle.
pub const NEXT_BLOCK: usize = 16 << 10;

/// Operations on 64 bytes at once. Holding a value proves that the CPU has them.
trait Simd: Copy {
    type Vector: Copy;

    fn load(self, bytes: &[u8; LANES]) -> Self::Vector;
    fn store(self, vector: Self::Vector, bytes: &mut [u8; LANES]);
    fn splat(self, byte: u8) -> Self::Vector;
    /// Prepares `entries` for [`Simd::look_up`].
    fn table(self, entries: &[u8; 16]) -> Self::Vector;
    /// The entry that each index's low nibble names, or 0 where its top bit is set.
    fn look_up(self, table: Self::Vector, indices: Self::Vector) -> Self::Vector;
    fn high_nibbles(self, vector: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn lower_ascii(self, vector: Self::Vector) -> Self::Vector;
    /// One bit for each lane where `a` and `b` are equal.
    fn equal(self, a: Self::Vector, b: Self::Vector) -> u64;
    fn top_bits(self, vector: Self::Vector) -> u64;

    // The same vector as sixteen 32-bit words.
    fn splat_word(self, word: u32) -> Self::Vector;
    /// The little-endian words that start every `stride` bytes, for a stride of 1 to 4.
    fn spaced_words(self, bytes: &[u8; LANES], stride: usize) -> Self::Vector;
    fn add_words(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn multiply_words(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Counts of 32 and more give 0.
    fn shift_words_left(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    fn shift_words_right(self, a: Self::Vector, counts: Self::Vector) -> Self::Vector;
    fn top_bits_of_words(self, vector: Self::Vector) -> u16;

    #[inline(always)]
    fn nonzero(self, vector: Self::Vector) -> u64 {
        !self.equal(vector, self.splat(0))
    }

    /// The entry of `table` that each index's low seven bits name.
    #[inline(always)]
    fn look_up_128(self, table: &[u8; 128], indices: Self::Vector) -> Self::Vector {
        let mut bytes = [0; LANES];
        self.store(indices, &mut bytes);
        self.load(&bytes.map(|index| table[usize::from(index & 127)]))
    }

    /// Writes `base` plus the number of each set bit to the start of `out`, and anything after them.
    #[inline(always)]
    fn list_bits(self, mut bits: u64, base: u32, out: &mut [u32; LANES]) {
        // Four are written at a time, wanted or not, to spare branch mispredictions.
        for four in out.as_chunks_mut::<4>().0 {
            for slot in four {
                *slot = base + bits.trailing_zeros();
                bits &= bits.wrapping_sub(1);
            }
            if bits == 0 {
                break;
            }
        }
    }

    /// As [`Simd::list_bits`], in a time that does not depend on how many are set.
    #[inline(always)]
    fn list_many_bits(self, bits: u64, base: u32, out: &mut [u32; LANES]) {
        for first in (0..u64::BITS).step_by(8) {
            let before = (bits & ((1 << first) - 1)).count_ones() as usize;
            let numbers = BITS_OF_BYTES[usize::from((bits >> first) as u8)];
            for (slot, number) in out[before..][..8].iter_mut().zip(numbers) {
                *slot = base + first + number;
            }
        }
    }

    // The same vector as eight 64-bit numbers.
    #[inline(always)]
    fn splat_u64(self, number: u64) -> Self::Vector {
        self.load(&bytemuck::cast([number.to_le(); 8]))
    }

    #[inline(always)]
    fn add_u64(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        each_u64(self, a, b, u64::wrapping_add)
    }

    /// The whole products of the low 32 bits.
    #[inline(always)]
    fn multiply_low_halves(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        each_u64(self, a, b, |a, b| u64::from(a as u32) * u64::from(b as u32))
    }

    #[inline(always)]
    fn shift_u64_left(self, a: Self::Vector, count: u32) -> Self::Vector {
        each_u64(self, a, a, |a, _| a << count)
    }

    #[inline(always)]
    fn shift_u64_right(self, a: Self::Vector, count: u32) -> Self::Vector {
        each_u64(self, a, a, |a, _| a >> count)
    }

    /// Loads from `text` at `at`, with zeros for whatever lies past its end.
    #[inline(always)]
    fn load_at(self, text: &[u8], at: usize) -> Self::Vector {
        match text.get(at..at + LANES).and_then(<[u8]>::first_chunk) {
            Some(bytes) => self.load(bytes),
            None => self.load(&padded(text, at)),
        }
    }
}

/// For each byte, the numbers of its set bits and then anything.
static BITS_OF_BYTES: [[u32; 8]; 256] = {
    let (mut table, mut at) = ([[0; 8]; 256], 0);
    while at < 8 * 256 {
        let (byte, bit) = (at / 8, at % 8);
        table[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u32;
        at += 1;
    }
    table
};

/// Combines two vectors as little-endian 64-bit numbers.
#[inline(always)]
fn each_u64<S: Simd>(
    simd: S,
    a: S::Vector,
    b: S::Vector,
    combine: impl Fn(u64, u64) -> u64,
) -> S::Vector {
    let (mut left, mut right) = ([0u64; 8], [0u64; 8]);
    simd.store(a, bytemuck::cast_mut(&mut left));
    simd.store(b, bytemuck::cast_mut(&mut right));
    for (left, right) in left.iter_mut().zip(right) {
        *left = combine(u64::from_le(*left), u64::from_le(right)).to_le();
    }
    simd.load(bytemuck::cast_ref(&left))
}

/// `N` bytes of `text` from `at`, with zeros for whatever lies past its end.
#[cold]
pub fn padded<const N: usize>(text: &[u8], at: usize) -> [u8; N] {
    let rest = text.get(at..).unwrap_or_default();
    let kept = rest.len().min(N);
    let mut bytes = [0; N];
    bytes[..kept].copy_from_slice(&rest[..kept]);
    bytes
}

/// The 16 bytes that each four of sixteen spaced words lie in, and the shuffle that picks them out.
#[inline(always)]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn quarters<T: bytemuck::Pod>(bytes: &[u8; LANES], stride: usize) -> ([T; 4], &'static [u8; 16]) {
    const PATTERNS: [[u8; 16]; 4] = [
        [0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6],
        [0, 1, 2, 3, 2, 3, 4, 5, 4, 5, 6, 7, 6, 7, 8, 9],
        [0, 1, 2, 3, 3, 4, 5, 6, 6, 7, 8, 9, 9, 10, 11, 12],
        [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15],
    ];
    let stride = stride.clamp(1, 4);
    let quarter = |index: usize| bytemuck::pod_read_unaligned(&bytes[4 * stride * index..][..16]);
    ([quarter(0), quarter(1), quarter(2), quarter(3)], &PATTERNS[stride - 1])
}

/// Eight bytes of `text` from `at` as a little-endian word, with zeros past its end.
#[inline(always)]
pub fn word_at(text: &[u8], at: usize) -> u64 {
    let bytes = text.get(at..at + 8).and_then(<[u8]>::first_chunk);
    u64::from_le_bytes(bytes.copied().unwrap_or_else(|| padded(text, at)))
}

/// Asks for `items[index]` to be brought into the cache. Any index is allowed.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch cannot fault.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    aarch64::prefetch(_address.cast());
}

/// One bit for each of `words` that equals `wanted`.
#[inline(always)]
pub fn equal_words(words: &[u32; 8], wanted: u32) -> u32 {
    #[cfg(target_arch = "x86_64")]
    return x86_64::equal_words(words, wanted);
    #[cfg(target_arch = "aarch64")]
    return aarch64::equal_words(words, wanted);
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    portable::equal_words(words, wanted)
}

/// The instruction sets that kernels exist for, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum InstructionSet {
    /// Plain Rust, for any target.
    Portable,
    /// The vectors of 64-bit ARM.
    #[cfg_attr(not(any(feature = "search", target_arch = "aarch64")), expect(dead_code))]
    Neon,
    /// AVX2 with BMI.
    Avx2,
    /// AVX-512 F, BW, VBMI and VBMI2.
    Avx512,
}

/// An instruction set that this machine is known to have.
#[derive(Clone, Copy)]
pub struct Cpu(Proof);

#[derive(Clone, Copy)]
enum Proof {
    Portable(portable::Portable),
    #[cfg(target_arch = "aarch64")]
    Neon(aarch64::Neon),
    #[cfg(target_arch = "x86_64")]
    Avx2(x86_64::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(x86_64::Avx512),
}

/// Compiles `$body` once for each instruction set, with `$simd` bound to it, and runs `$cpu`'s.
macro_rules! dispatch {
    ($cpu:expr, |$simd:ident| $body:expr) => {
        match $cpu.0 {
            $crate::arch::Proof::Portable($simd) => $body,
            #[cfg(target_arch = "aarch64")]
            $crate::arch::Proof::Neon($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::arch::Proof::Avx2($simd) => $simd.run(
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::arch::Proof::Avx512($simd) => $simd.run(
                #[inline(always)]
                || $body,
            ),
        }
    };
}
use dispatch;

impl Default for Cpu {
    fn default() -> Self {
        Self::up_to(InstructionSet::Avx512)
    }
}

impl Cpu {
    /// The best instruction set that this machine has, no better than `cap`.
    pub fn up_to(cap: InstructionSet) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = x86_64::Avx2::detect().filter(|_| cap >= InstructionSet::Avx2) {
            let avx512 = x86_64::Avx512::detect().filter(|_| cap >= InstructionSet::Avx512);
            return Self(avx512.map_or(Proof::Avx2(avx2), Proof::Avx512));
        }
        #[cfg(target_arch = "aarch64")]
        if cap >= InstructionSet::Neon {
            return Self(Proof::Neon(aarch64::Neon));
        }
        let _ = cap;
        Self(Proof::Portable(portable::Portable))
    }

    /// Every instruction set that this machine has.
    #[cfg(any(test, fuzzing))]
    pub fn all() -> Vec<Self> {
        use InstructionSet::*;
        let mut all = [Portable, Avx2, Avx512].map(Self::up_to).to_vec();
        all.dedup_by_key(|cpu| cpu.instruction_set());
        all
    }

    /// Which one this is.
    pub fn instruction_set(self) -> InstructionSet {
        match self.0 {
            Proof::Portable(_) => InstructionSet::Portable,
            #[cfg(target_arch = "aarch64")]
            Proof::Neon(_) => InstructionSet::Neon,
            #[cfg(target_arch = "x86_64")]
            Proof::Avx2(_) => InstructionSet::Avx2,
            #[cfg(target_arch = "x86_64")]
            Proof::Avx512(_) => InstructionSet::Avx512,
        }
    }

    /// Runs scalar `work` compiled with AVX2 and BMI where the CPU has them.
    /// Mark the closure `#[inline(always)]`, or it is compiled without.
    #[inline(always)]
    pub fn boost<T>(self, work: impl FnOnce() -> T) -> T {
        match self.0 {
            Proof::Portable(_) => work(),
            #[cfg(target_arch = "aarch64")]
            Proof::Neon(_) => work(),
            #[cfg(target_arch = "x86_64")]
            Proof::Avx2(avx2) => avx2.run(work),
            #[cfg(target_arch = "x86_64")]
            Proof::Avx512(avx512) => avx512.avx2().run(work),
        }
    }
}
