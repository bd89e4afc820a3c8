//! Filter keys that put neighbouring seeds of bases into one cache line.
//!
//! A host's filter is far larger than the cache, and every base of a read is probed. So a key's line
//! is chosen by its seed's *minimizer*: the least hash among the shorter grams in it. Seeds of 19
//! bases hold six grams of 14, and two in seven have another minimizer than the seed before. The
//! first and the last gram give the rest of the key. Roberts et al., "Reducing storage requirements
//! for biological sequence comparison" (2004).
//!
//! Against 500 million bases, a million reads take half the time. The keys are stored in saved sets, and must never change.

use crate::arch::{KeyBatch, padded, word_at};
use crate::engine::KeySet;
use std::array::from_fn;

/// As many bases as fit 32 bits.
pub const LONGEST_MINIMIZER: usize = 16;

/// The most bases that a seed may have: three words of letters.
pub const LONGEST_SEED: usize = 24;

/// Bit 2 of its letter tells a base from its partner.
const PARTNERS: u64 = 0xaaaa_aaaa_aaaa_aaaa;

/// Odd factors with no pattern in their bits.
const FOR_GRAM: u32 = 0x9e37_79b1;
const FOR_LINE: u32 = 0x85eb_ca6b;
const FOR_REST: u32 = 0xc2b2_ae35;

const WORDS_IN_A_LINE: usize = 16;

/// The letters that a batch of seeds may reach, in whole vectors.
const LETTERS: usize = KeyBatch::SIZE + 64;

#[derive(Clone, Copy)]
pub struct Minimizers {
    len: usize,
    /// How many grams of `len` bases a seed holds.
    grams: usize,
    /// The top bits of a key, which name its line.
    line_bits: u32,
}

impl Minimizers {
    pub fn new(len: usize, seed_len: usize, filter_words: usize) -> Self {
        let line_bits = (filter_words / WORDS_IN_A_LINE).clamp(1, 1 << 27).ilog2();
        Self { len, grams: seed_len + 1 - len, line_bits }
    }

    /// `forward` has 16 bases from the gram's start, the first lowest, and `reverse` their other strand.
    #[inline(always)]
    fn hash(self, forward: u32, reverse: u32) -> u32 {
        let unused = 2 * (LONGEST_MINIMIZER - self.len) as u32;
        // Without the one, a run of A would be every seed's minimizer.
        (forward & u32::MAX >> unused).min(reverse >> unused).wrapping_add(1).wrapping_mul(FOR_GRAM)
    }

    #[inline(always)]
    fn key(self, least: u32, first: u32, last: u32) -> u32 {
        let rest = first.wrapping_add(last);
        let [line, rest] = [(least, FOR_LINE), (rest, FOR_REST)]
            .map(|(it, factor)| (it ^ it >> 16).wrapping_mul(factor));
        line & !(u32::MAX >> self.line_bits) | rest >> self.line_bits
    }

    /// The key of the seed at `at`.
    #[inline(always)]
    pub fn key_at(self, text: &[u8], at: usize) -> u32 {
        let eight = |nth: usize| {
            let codes = word_at(text, at + 8 * nth) >> 1 & 0x0303_0303_0303_0303;
            let twos = (codes | codes >> 6) & 0x000f_000f_000f_000f;
            let fours = (twos | twos >> 12) & 0x0000_00ff_0000_00ff;
            ((fours | fours >> 24) & 0xffff) << (16 * nth)
        };
        let forward = eight(0) | eight(1) | eight(2);
        let mirrored = (forward ^ PARTNERS).reverse_bits();
        let reverse = (mirrored & PARTNERS) >> 1 | (mirrored << 1) & PARTNERS;
        let hash = |nth: usize| {
            self.hash((forward >> (2 * nth)) as u32, (reverse << (2 * nth) >> 32) as u32)
        };
        self.key((0..self.grams).map(hash).fold(u32::MAX, u32::min), hash(0), hash(self.grams - 1))
    }

    /// The keys of the first seeds of `text`. Each loop becomes vector code.
    #[inline(always)]
    pub fn fill(self, text: &[u8], keys: &mut [u32; KeyBatch::SIZE]) {
        let letters: [u8; LETTERS + 3] =
            text.first_chunk().copied().unwrap_or_else(|| padded(text, 0));
        let code = |at: usize| letters[at] >> 1 & 3;
        let four = |at: usize, shifts: [u8; 4]| {
            (0..4).fold(0, |all, nth| all | code(at + nth) << shifts[nth])
        };
        let forward: [u8; LETTERS] = from_fn(|at| four(at, [0, 2, 4, 6]));
        let reverse: [u8; LETTERS] = from_fn(|at| four(at, [6, 4, 2, 0]) ^ PARTNERS as u8);
        let mut hashes = [0; KeyBatch::SIZE + LONGEST_SEED];
        for (at, hash) in hashes.iter_mut().enumerate() {
            let sixteen = |fours: &[u8; LETTERS], shifts: [u32; 4]| {
                (0..4).fold(0, |all, nth| all | u32::from(fours[at + 4 * nth]) << shifts[nth])
            };
            *hash = self.hash(sixteen(&forward, [0, 8, 16, 24]), sixteen(&reverse, [24, 16, 8, 0]));
        }
        let from = |nth: usize| &hashes[nth..][..KeyBatch::SIZE];
        keys.copy_from_slice(from(0));
        for nth in 1..self.grams {
            keys.iter_mut().zip(from(nth)).for_each(|(least, &hash)| *least = hash.min(*least));
        }
        for (key, (&first, &last)) in keys.iter_mut().zip(from(0).iter().zip(from(self.grams - 1)))
        {
            *key = self.key(*key, first, last);
        }
    }

    /// Asks for each line that `keys` name. With one request for a line, more are under way at once.
    pub fn prefetch_lines(self, keys: &[u32; KeyBatch::SIZE], set: &KeySet) {
        let (mut changes, mut count) = (*keys, 1);
        for &[last, key] in keys.array_windows() {
            changes[count % KeyBatch::SIZE] = key;
            count += usize::from(last ^ key > u32::MAX >> self.line_bits);
        }
        changes[..count].iter().for_each(|&key| set.prefetch_filter(key.into()));
    }
}

#[test]
fn both_strands_get_one_key_whichever_way_it_is_made_and_neighbours_share_lines() {
    use rand::{RngExt, SeedableRng, rngs::SmallRng};
    let rng = &mut SmallRng::seed_from_u64(1);
    let text = (0..KeyBatch::SIZE + LONGEST_SEED)
        .map(|_| b"ACGT"[rng.random_range(0..4)])
        .collect::<Vec<_>>();
    let other =
        text.iter().rev().map(|&base| super::alphabet::complement(base)).collect::<Vec<_>>();
    for (len, seed_len) in [(14, 19), (16, 24), (1, 24), (3, 3)] {
        let (minimizers, mut keys) = (Minimizers::new(len, seed_len, 1 << 24), [0; KeyBatch::SIZE]);
        minimizers.fill(&text, &mut keys);
        for (at, &key) in keys.iter().enumerate() {
            assert_eq!(key, minimizers.key_at(&text, at));
            assert_eq!(key, minimizers.key_at(&other, text.len() - seed_len - at));
        }
        let lines = keys.chunk_by(|a, b| a >> 12 == b >> 12).count();
        assert!(len == seed_len || lines < keys.len() / 3, "{lines}");
    }
}
