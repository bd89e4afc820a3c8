//! Hashing the text's grams, and probing a filter with them.

use super::bloom::WORDS;
use crate::arch::{
    AHEAD, Cpu, KeyBatch, LANES, NEXT_BLOCK, Positions, Simd, dispatch, prefetch, word_at,
};
use bytemuck::cast_mut;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use std::ops::Range;

/// How the probed grams lie in the text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spacing {
    /// At every `stride`-th position, close enough to be hashed sixteen at a time in 32-bit parts.
    Close,
    /// Anyhow. They are hashed one by one, in 64-bit parts.
    Apart,
}

impl Spacing {
    /// The longest stride that vectors serve.
    pub const CLOSE_STRIDE: usize = 4;

    /// That of grams at every `stride`-th position.
    pub fn of(stride: usize) -> Self {
        if stride <= Self::CLOSE_STRIDE { Self::Close } else { Self::Apart }
    }
}

/// Vector multiply-shift over the first `width` bytes at every `stride`-th position.
#[derive(Clone, Copy, Debug)]
pub struct GramHash {
    width: usize,
    stride: usize,
    spacing: Spacing,
    multipliers: [u64; Self::WIDEST / 4],
}

impl GramHash {
    pub const WIDEST: usize = 24;

    pub fn new(width: usize, stride: usize, spacing: Spacing, seed: u64) -> Self {
        assert!((1..=Self::WIDEST).contains(&width) && stride > 0);
        assert!(spacing == Spacing::Apart || stride <= Spacing::CLOSE_STRIDE);
        let multipliers = SmallRng::seed_from_u64(seed).random::<[u64; _]>().map(|odd| odd | 1);
        Self { width, stride, spacing, multipliers }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    /// The bytes of the last part that belong to the gram, where a part has `size` bytes.
    #[inline(always)]
    fn last_mask(&self, size: usize) -> u64 {
        u64::MAX >> (56 - 8 * ((self.width - 1) % size))
    }

    #[inline(always)]
    fn sum<const PARTS: usize>(&self, size: usize, part: impl Fn(usize) -> u64) -> u64 {
        let mut sum =
            (part(PARTS - 1) & self.last_mask(size)).wrapping_mul(self.multipliers[PARTS - 1]);
        for index in 0..PARTS - 1 {
            sum = sum.wrapping_add(part(index).wrapping_mul(self.multipliers[index]));
        }
        sum
    }

    /// A 64-bit hash of the gram at `at`, whatever the stride. Its top bits count.
    #[inline(always)]
    pub fn at(&self, text: &[u8], at: usize) -> u64 {
        let part = |index| word_at(text, at + 8 * index);
        match self.width {
            ..=8 => self.sum::<1>(8, part),
            9..=16 => self.sum::<2>(8, part),
            _ => self.sum::<3>(8, part),
        }
    }

    /// The filter's key for the gram at `at`.
    #[inline(always)]
    pub fn key(&self, text: &[u8], at: usize) -> u32 {
        let part = |index| word_at(text, at + 4 * index);
        (match self.width.div_ceil(4) {
            _ if self.spacing == Spacing::Apart => self.at(text, at) >> 32,
            1 => self.sum::<1>(4, part),
            2 => self.sum::<2>(4, part),
            3 => self.sum::<3>(4, part),
            4 => self.sum::<4>(4, part),
            5 => self.sum::<5>(4, part),
            _ => self.sum::<6>(4, part),
        }) as u32
    }

    /// Lists those of every `stride`-th position in `range` whose gram is in `filter`, each followed
    /// by its key.
    pub fn probe_range(
        &self,
        cpu: Cpu,
        filter: &[u32],
        text: &[u8],
        range: Range<usize>,
        batch: &mut KeyBatch,
        hits: &mut Positions,
    ) {
        let (stride, probes) = (self.stride, range.len().div_ceil(self.stride));
        let (slots, mut count) = (hits.room_for(2 * probes).as_chunks_mut().0, 0);
        for first in (0..probes).step_by(KeyBatch::SIZE) {
            let (start, len) = (range.start + first * stride, KeyBatch::SIZE.min(probes - first));
            let vectors = &mut batch.keys.as_chunks_mut().0[..len.div_ceil(WORDS)];
            self.hash_many(cpu, text.get(start..).unwrap_or_default(), vectors);
            count += batch.collect(cpu, filter, len, &mut slots[count..], |index| {
                (start + index * stride) as u32
            });
        }
        hits.truncate(2 * count);
    }

    /// The same for the grams at `places`, which are in order and [`Spacing::Apart`].
    pub fn probe_places(
        &self,
        cpu: Cpu,
        filter: &[u32],
        text: &[u8],
        places: &[u32],
        batch: &mut KeyBatch,
        hits: &mut Positions,
    ) {
        let (slots, mut count) = (hits.room_for(2 * places.len()).as_chunks_mut().0, 0);
        for places in places.chunks(KeyBatch::SIZE) {
            match self.width.div_ceil(8) {
                1 => self.hash_places::<1>(text, places, &mut batch.keys),
                2 => self.hash_places::<2>(text, places, &mut batch.keys),
                _ => self.hash_places::<3>(text, places, &mut batch.keys),
            }
            count += batch
                .collect(cpu, filter, places.len(), &mut slots[count..], |index| places[index]);
        }
        hits.truncate(2 * count);
    }

    #[inline(never)]
    fn hash_places<const PARTS: usize>(self, text: &[u8], places: &[u32], keys: &mut [u32]) {
        let (fours, keys_by_four) = (places.as_chunks::<4>().0, keys.as_chunks_mut::<4>().0);
        let mut done = 0;
        for (keys, four) in keys_by_four.iter_mut().zip(fours) {
            // Places are in order, so the last is the farthest. The minimum makes sure of that.
            let Some(bytes) = text.get(..four[3] as usize + 8 * PARTS) else { break };
            // The next block is fetched while this one is worked on.
            prefetch(text, four[0] as usize + NEXT_BLOCK);
            for (key, &at) in keys.iter_mut().zip(four) {
                let at = at.min(four[3]) as usize;
                // SAFETY: `bytes` has room for a gram at `four[3]`, and so for one at `at`.
                let part = |part: usize| unsafe {
                    bytes.as_ptr().add(at + 8 * part).cast::<u64>().read_unaligned()
                };
                *key = (self.sum::<PARTS>(8, |index| u64::from_le(part(index))) >> 32) as u32;
            }
            done += 4;
        }
        for (key, &at) in keys[done..].iter_mut().zip(&places[done..]) {
            *key = (self.at(text, at as usize) >> 32) as u32;
        }
    }

    /// Fills `vectors` with the keys from the start of `text` on.
    fn hash_many(&self, cpu: Cpu, text: &[u8], vectors: &mut [[u32; WORDS]]) {
        let step = WORDS * self.stride;
        let inside = (text.len().saturating_sub(LANES + Self::WIDEST) / step).min(vectors.len());
        let (vectors, near_end) = vectors.split_at_mut(inside);
        match (self.spacing, self.width.div_ceil(4)) {
            (Spacing::Close, 1) => self.hash_close::<1>(cpu, text, vectors),
            (Spacing::Close, 2) => self.hash_close::<2>(cpu, text, vectors),
            (Spacing::Close, 3) => self.hash_close::<3>(cpu, text, vectors),
            (Spacing::Close, 4) => self.hash_close::<4>(cpu, text, vectors),
            (Spacing::Close, 5) => self.hash_close::<5>(cpu, text, vectors),
            (Spacing::Close, _) => self.hash_close::<6>(cpu, text, vectors),
            (Spacing::Apart, 1 | 2) => self.hash_apart::<1>(text, vectors),
            (Spacing::Apart, 3 | 4) => self.hash_apart::<2>(text, vectors),
            (Spacing::Apart, _) => self.hash_apart::<3>(text, vectors),
        }
        for (index, key) in near_end.as_flattened_mut().iter_mut().enumerate() {
            *key = self.key(text, inside * step + index * self.stride);
        }
    }

    #[inline(never)]
    fn hash_close<const PARTS: usize>(&self, cpu: Cpu, text: &[u8], vectors: &mut [[u32; WORDS]]) {
        dispatch!(cpu, |simd| {
            let (stride, mask) = (
                self.stride.clamp(1, Spacing::CLOSE_STRIDE),
                simd.splat_word(self.last_mask(4) as u32),
            );
            let (multipliers, text) = (self.multipliers, text);
            for (index, keys) in vectors.iter_mut().enumerate() {
                let bytes = &text[index * WORDS * stride..][..LANES + Self::WIDEST];
                prefetch(bytes, AHEAD);
                let mut sum = simd.splat(0);
                for (part, &multiplier) in multipliers[..PARTS].iter().enumerate() {
                    let words = simd.spaced_words(&bytes[4 * part..].as_chunks().0[0], stride);
                    let words = if part == PARTS - 1 { simd.and(words, mask) } else { words };
                    sum = simd.add_words(
                        sum,
                        simd.multiply_words(words, simd.splat_word(multiplier as u32)),
                    );
                }
                simd.store(sum, cast_mut(keys));
            }
        });
    }

    #[inline(never)]
    fn hash_apart<const PARTS: usize>(self, text: &[u8], vectors: &mut [[u32; WORDS]]) {
        assert!(
            vectors.is_empty() || vectors.len() * WORDS * self.stride + Self::WIDEST <= text.len()
        );
        let (mut at, ahead) = (0, AHEAD.next_multiple_of(self.stride));
        for keys in vectors.as_flattened_mut().as_chunks_mut::<4>().0 {
            for key in keys {
                // SAFETY: by the assertion, every gram lies within `text`. The read is volatile so
                // that the loop is not turned into a gather.
                let part = |part: usize| unsafe {
                    text.as_ptr().add(at + 8 * part).cast::<Unaligned>().read_volatile()
                };
                *key = (self.sum::<PARTS>(8, |index| u64::from_le(part(index).0)) >> 32) as u32;
                prefetch(text, at + ahead);
                at += self.stride;
            }
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Unaligned(u64);
