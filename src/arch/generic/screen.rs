//! A table that rules most of the text's grams out with one multiplication and one load each.
//!
//! It spends a byte on each slot, so that no bit has to be picked out of a word. Hashing and probing
//! are then one loop, which runs while the text is still on its way from memory.

use crate::arch::{AHEAD, Bitmap, LANES, prefetch, word_at};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use std::ops::Range;

/// Each verdict waits for the one before it, so a word is made of several rows that can overlap.
const PROBES_IN_A_ROW: usize = 16;

const CACHE_LINE: usize = 64;

/// Which slots the needles' grams hash to, by multiply-shift.
pub struct Screen {
    /// Its low bits are zero, so that the bytes past a gram do not reach the product.
    multiplier: u64,
    /// Each is 0 or 1.
    slots: Box<[u8; Self::SLOTS]>,
}

impl Screen {
    /// A gram must fit one load.
    pub const WIDEST: usize = 8;

    /// With a longer stride memory bounds the pass, and a screen saves nothing.
    pub const LONGEST_STRIDE: usize = 16;

    /// As many as the first cache holds.
    const SLOTS: usize = 1 << 15;

    /// Makes a screen that lets no gram of `width` bytes through.
    pub fn new(width: usize, seed: u64) -> Self {
        assert!((1..=Self::WIDEST).contains(&width));
        // Not the filter's own multiplier, or the two would err together.
        let odd = SmallRng::seed_from_u64(!seed).random::<u64>() | 1;
        Self { multiplier: odd << (8 * (Self::WIDEST - width)), slots: Box::new([0; _]) }
    }

    /// The share of other grams that is let through once this many `grams` are.
    pub fn share_passed(grams: f64) -> f64 {
        1.0 - (-grams / Self::SLOTS as f64).exp()
    }

    #[inline(always)]
    fn slot(&self, word: u64) -> usize {
        (word.wrapping_mul(self.multiplier) >> (u64::BITS - Self::SLOTS.ilog2())) as usize
    }

    #[inline(always)]
    fn verdict(&self, word: u64) -> u64 {
        self.slots[self.slot(word)].into()
    }

    /// Lets the gram that `text` has at `at` through.
    pub fn allow(&mut self, text: &[u8], at: usize) {
        self.slots[self.slot(word_at(text, at))] = 1;
    }

    /// Makes one bit for every `stride`-th position in `range`, and sets it if its gram is let through.
    #[inline(never)]
    pub fn mark(&self, text: &[u8], range: Range<usize>, stride: usize, bits: &mut Bitmap) {
        let (probes, step) = (range.len().div_ceil(stride), LANES * stride);
        bits.clear(probes);
        for (word, start) in bits.words_mut().iter_mut().zip((range.start..).step_by(step)) {
            *word = match text.get(start..start + step + Self::WIDEST) {
                Some(bytes) => self.word_inside(bytes, stride),
                None => (start..range.end.min(start + step))
                    .step_by(stride)
                    .rev()
                    .fold(0, |word, at| 2 * word + self.verdict(word_at(text, at))),
            };
        }
        bits.truncate(probes);
    }

    /// The verdicts on the first 64 grams of `bytes`.
    #[inline(always)]
    fn word_inside(&self, bytes: &[u8], stride: usize) -> u64 {
        assert!(bytes.len() >= LANES * stride + Self::WIDEST);
        let mut verdicts = 0;
        for first in (0..LANES).step_by(PROBES_IN_A_ROW) {
            let mut row = 0;
            for probe in (0..PROBES_IN_A_ROW).rev() {
                let at = (first + probe) * stride;
                if probe % (CACHE_LINE / Self::LONGEST_STRIDE) == 0 {
                    prefetch(bytes, at + AHEAD);
                }
                // SAFETY: by the assertion, eight bytes follow each of the 64 positions.
                let word = unsafe { bytes.as_ptr().add(at).cast::<u64>().read_unaligned() };
                row = 2 * row + self.verdict(u64::from_le(word));
            }
            verdicts |= row << first;
        }
        verdicts
    }
}
