//! What a seed is known by: a key for the filter, which is cheap, and a hash for the table.

use super::alphabet::Alphabet;
use super::minimizer::Minimizers;
use super::sampling::{LONGEST_SEED_OF_BASES, Sampling};
use crate::arch::{Cpu, KeyBatch, padded, word_at};
use crate::engine::KeySet;
use crate::hash::RabinKarp;

pub struct SeedHash {
    pub rabin_karp: RabinKarp,
    /// In bytes.
    len: usize,
    packer: Option<Packer>,
    pub minimizers: Option<Minimizers>,
}

impl SeedHash {
    pub fn new(
        rabin_karp: RabinKarp,
        sampling: Sampling,
        alphabet: Alphabet,
        set: &KeySet,
    ) -> Self {
        let (len, filter_words) = (sampling.seed_len, set.arrays().0.len());
        let packer = alphabet.is_bases().then(|| Packer::new(len));
        let minimizers = sampling.minimizer_len.map(|own| Minimizers::new(own, len, filter_words));
        Self { rabin_karp, len: alphabet.width().bytes(len), packer, minimizers }
    }

    /// The hash of the seed at byte `at`. Its low half is the key.
    #[inline(always)]
    pub fn of(&self, text: &[u8], at: usize) -> u64 {
        self.with_key(text, at, |packed| {
            self.minimizers.map_or(key_of(packed), |it| it.key_at(text, at))
        })
    }

    /// The same, with `key` to give the key of packed bases.
    #[inline(always)]
    pub fn with_key(&self, text: &[u8], at: usize, key: impl FnOnce(u64) -> u32) -> u64 {
        match self.packer {
            Some(packer) => {
                let packed = packer.pack(text, at);
                self.hash_of(packed) << 32 | u64::from(key(packed))
            }
            None => self.rabin_karp.hash_at(text, at, self.len, self.len as u64),
        }
    }

    #[inline(always)]
    fn hash_of(&self, packed: u64) -> u64 {
        // Given room behind the word, the hash loads it where it lies.
        let mut bytes = [0; 128];
        bytes[..8].copy_from_slice(&packed.to_le_bytes());
        self.rabin_karp.hash_at(&bytes, 0, 8, 8)
    }

    /// The keys of the seeds at `offsets`.
    pub fn keys(&self, cpu: Cpu, text: &[u8], offsets: &[u32], keys: &mut [u32; KeyBatch::SIZE]) {
        cpu.boost(
            #[inline(always)]
            || match (self.minimizers, self.packer) {
                (Some(minimizers), _) => minimizers.fill(text, keys),
                (_, Some(packer)) => {
                    for (key, &at) in keys.iter_mut().zip(offsets) {
                        *key = key_of(packer.pack(text, at as usize));
                    }
                }
                _ => self.rabin_karp.hash_each(text, offsets, self.len, keys),
            },
        );
    }
}

#[inline(always)]
fn key_of(packed: u64) -> u32 {
    // 2⁶⁴ over the golden ratio. Keys that collide cost a look in the table, and no more.
    ((packed ^ packed >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

/// Packs a seed of bases into a word that is the same for its reverse complement, so that one probe
/// serves both strands. Bits 1 and 2 of its letter tell a base, and bit 2 tells it from its partner.
#[derive(Clone, Copy)]
struct Packer {
    /// Four words that cover the seed, and mirror each other: the first starts with it.
    inner: usize,
    last: usize,
    /// The low two bits of each byte of a word that lies within the seed.
    mask: u64,
    unused_bits: u32,
}

impl Packer {
    fn new(len: usize) -> Self {
        assert!((1..=LONGEST_SEED_OF_BASES).contains(&len));
        let (last, unused_bits) = (len.saturating_sub(8), 64 - 8 * len.min(8) as u32);
        let mask = 0x0303_0303_0303_0303 >> unused_bits;
        Self { inner: last.min(8), last, mask, unused_bits }
    }

    #[inline(always)]
    fn pack(self, text: &[u8], at: usize) -> u64 {
        let near_end: [u8; 40];
        let bytes = match text.get(at..at + 40).and_then(<[u8]>::first_chunk) {
            Some(bytes) => bytes,
            None => {
                near_end = padded(text, at);
                &near_end
            }
        };
        let codes = |offset: usize| word_at(bytes, offset % 32) >> 1 & self.mask;
        let (a, b) = (codes(0), codes(self.inner));
        let (c, d) = (codes(self.last - self.inner), codes(self.last));
        let forward = a | b << 2 | c << 4 | d << 6;
        let reverse = (d | c << 2 | b << 4 | a << 6) ^ 0xaaaa_aaaa_aaaa_aaaa;
        forward.min(reverse.swap_bytes() >> self.unused_bits)
    }
}
