//! Probing a blocked Bloom filter with many keys at once.
//!
//! Vectors work out the places, a plain loop loads the words, and vectors test the bits. The loop
//! is as fast as a gather instruction where those are good, and much faster where they are not.

use super::bitmap::FEW_BITS;
use crate::arch::{Cpu, InstructionSet, LANES, Simd, dispatch, passing, set_bits};
use bytemuck::{cast_mut, cast_ref};

/// Keys in a vector.
pub(super) const WORDS: usize = LANES / 4;

/// A key's top bits name its word, and those of its product with this name its bits.
const FOR_BITS: u32 = 0x9e37_79b1;

/// The word and the three bits of `key`, in a filter whose number of `words` is a power of two.
#[inline(always)]
pub fn bloom_place(key: u32, words: usize) -> (usize, u32) {
    let picks = key.wrapping_mul(FOR_BITS);
    let bit = |shift: u32| 0x8000_0000 >> (picks >> shift & 31);
    (((u64::from(key) * words as u64) >> 32) as usize, bit(27) | bit(22) | bit(17))
}

/// Keys to be probed together, and the room to do it in.
#[repr(C, align(64))]
pub struct KeyBatch {
    pub keys: [u32; Self::SIZE],
    /// Where each key's word is, and then that word.
    words: [u32; Self::SIZE],
    /// The indices of the keys that passed.
    passed: [u32; Self::SIZE],
}

impl Default for KeyBatch {
    fn default() -> Self {
        Self { keys: [0; _], words: [0; _], passed: [0; _] }
    }
}

impl KeyBatch {
    pub const SIZE: usize = 256;

    /// Calls `hit` with the index and the value of each of the first `count` keys that is in `filter`.
    #[inline(always)]
    pub fn probe(
        &mut self,
        cpu: Cpu,
        filter: &[u32],
        count: usize,
        mut hit: impl FnMut(usize, u32),
    ) {
        let passed = self.test(cpu, filter, count);
        for &index in &self.passed[..passed] {
            hit(index as usize, self.keys[index as usize % Self::SIZE]);
        }
    }

    /// Writes the `place` and the value of those keys to `hits`, and returns how many they are.
    #[inline(always)]
    pub(super) fn collect(
        &mut self,
        cpu: Cpu,
        filter: &[u32],
        count: usize,
        hits: &mut [[u32; 2]],
        place: impl Fn(usize) -> u32,
    ) -> usize {
        let passed = self.test(cpu, filter, count);
        for (hit, &index) in hits.iter_mut().zip(&self.passed[..passed]) {
            *hit = [place(index as usize), self.keys[index as usize % Self::SIZE]];
        }
        passed
    }

    /// Fills `passed`, and returns its length.
    #[inline(never)]
    fn test(&mut self, cpu: Cpu, filter: &[u32], count: usize) -> usize {
        if cpu.instruction_set() == InstructionSet::Portable {
            return self.test_without_vectors(filter, count);
        }
        dispatch!(cpu, |simd| self.test_with(simd, filter, count))
    }

    /// Shifts by sixteen different counts are slow to imitate. Here one bit rules most keys out.
    fn test_without_vectors(&mut self, filter: &[u32], count: usize) -> usize {
        let mut passed = 0;
        for (first, keys) in
            (0..).step_by(LANES).zip(self.keys[..count.min(Self::SIZE)].chunks(LANES))
        {
            let have_first_bit = passing(keys, |&key| {
                let word = filter[bloom_place(key, filter.len()).0];
                (word << (key.wrapping_mul(FOR_BITS) >> 27)) >> 31 == 1
            });
            for index in set_bits(have_first_bit) {
                let (word, bits) = bloom_place(keys[index], filter.len());
                self.passed[passed] = (first + index) as u32;
                passed += usize::from(filter[word] & bits == bits);
            }
        }
        passed
    }

    #[inline(always)]
    fn test_with<S: Simd>(&mut self, simd: S, filter: &[u32], count: usize) -> usize {
        let vectors = count.div_ceil(WORDS).min(Self::SIZE / WORDS);
        let (keys, words) =
            (self.keys.as_chunks::<WORDS>().0, self.words.as_chunks_mut::<WORDS>().0);
        let unused_bits = 32 - filter.len().ilog2().min(32);
        for (keys, words) in keys[..vectors].iter().zip(&mut *words) {
            simd.store(right(simd, simd.load(cast_ref(keys)), unused_bits), cast_mut(words));
        }
        for vector in &mut words[..vectors] {
            for word in vector {
                // SAFETY: the shift above left no more bits than the filter's length has below its
                // highest. The read is volatile so that the loop is not turned into a gather.
                *word = unsafe { filter.as_ptr().add(*word as usize).read_volatile() };
            }
        }
        let mut masks = [0; Self::SIZE / LANES];
        for (first, mask) in (0..count).step_by(LANES).zip(&mut masks) {
            let mut hits = 0;
            for part in 0..LANES / WORDS {
                let index = (first / WORDS + part) % (Self::SIZE / WORDS);
                let picks = simd
                    .multiply_words(simd.load(cast_ref(&keys[index])), simd.splat_word(FOR_BITS));
                let words = simd.load(cast_ref(&words[index]));
                let a = simd.shift_words_left(words, right(simd, picks, 27));
                let b = simd
                    .shift_words_left(words, simd.and(right(simd, picks, 22), simd.splat_word(31)));
                let c = simd
                    .shift_words_left(words, simd.and(right(simd, picks, 17), simd.splat_word(31)));
                hits |= u64::from(simd.top_bits_of_words(simd.and(simd.and(a, b), c)))
                    << (part * WORDS);
            }
            *mask = hits & u64::MAX >> LANES.saturating_sub(count - first);
        }
        let all: usize = masks.iter().map(|hits| hits.count_ones() as usize).sum();
        let mut passed = 0;
        for (first, hits) in (0..Self::SIZE as u32).step_by(LANES).zip(masks) {
            let room = &mut self.passed[passed..].as_chunks_mut().0[0];
            if all > FEW_BITS * masks.len() {
                simd.list_many_bits(hits, first, room);
            } else {
                simd.list_bits(hits, first, room);
            }
            passed += hits.count_ones() as usize;
        }
        passed
    }
}

#[inline(always)]
fn right<S: Simd>(simd: S, words: S::Vector, count: u32) -> S::Vector {
    simd.shift_words_right(words, simd.splat_word(count))
}
