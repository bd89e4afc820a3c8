//! Where in a short text a band's needles may start: one bit for each hash of their first bytes.

use super::word::{WORD, word_from};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

/// The positions that one call marks.
pub const BLOCK: usize = u64::BITS as usize;

/// A false start costs as much as thirty positions, so this keeps them to a quarter of the time.
const BITS_FOR_A_NEEDLE: usize = 128;

/// Half of a second-level cache. Beyond it a filter grows only to keep [`FEWEST_BITS_FOR_A_NEEDLE`].
const MOST_CACHED_BITS: usize = 1 << 22;
const FEWEST_BITS_FOR_A_NEEDLE: usize = 16;

/// A page: cheap to clear, and nearly empty with a few needles.
const FEWEST_BITS: usize = 1 << 15;

pub struct Prefilter {
    /// A power of two of them.
    words: Box<[u64]>,
    window: usize,
    /// Multiply-shift. It is shifted up so far that bytes past the window fall off the product.
    multiplier: u64,
    shift: u32,
}

impl Prefilter {
    /// A filter for the first `window` bytes of `keys`.
    pub fn new<'a>(
        keys: impl ExactSizeIterator<Item = &'a [u8]>,
        window: usize,
        seed: u64,
    ) -> Self {
        let bits = (BITS_FOR_A_NEEDLE * keys.len())
            .clamp(FEWEST_BITS, MOST_CACHED_BITS)
            .max(FEWEST_BITS_FOR_A_NEEDLE * keys.len())
            .next_power_of_two();
        let odd = SmallRng::seed_from_u64(seed).random::<u64>() | 1;
        let mut filter = Self {
            words: vec![0; bits / BLOCK].into(),
            window,
            multiplier: odd << (8 * (WORD - window)),
            shift: u64::BITS - bits.ilog2(),
        };
        for key in keys {
            let bit = filter.bit_of(word_from(key, 0));
            filter.words[bit / BLOCK] |= 1 << (bit % BLOCK);
        }
        filter
    }

    pub fn memory_usage(&self) -> usize {
        size_of_val(&*self.words)
    }

    #[inline(always)]
    fn bit_of(&self, word: u64) -> usize {
        (word.wrapping_mul(self.multiplier) >> self.shift) as usize
    }

    /// One bit for each of the [`BLOCK`] positions from `start`, set where a needle may start.
    #[inline(always)]
    pub fn mark(&self, text: &[u8], start: usize) -> u64 {
        let count = (text.len() + 1).saturating_sub(start + self.window).min(BLOCK);
        let Some(last_word) = self.words.len().checked_sub(1).filter(|_| count > 0) else {
            return 0;
        };
        let test = |word: u64| {
            let bit = self.bit_of(word);
            self.words[(bit / BLOCK) & last_word] >> (bit % BLOCK) & 1
        };
        let (mut marks, mut done) = (0, 0);
        while done < count {
            let group = match text[start + done..].first_chunk::<{ 2 * WORD - 1 }>() {
                Some(bytes) => {
                    (0..WORD).rev().fold(0, |bits, at| 2 * bits + test(word_from(bytes, at)))
                }
                None => {
                    let word = |at: usize| word_from(text, (start + done + at).min(text.len() - 1));
                    (0..WORD).rev().fold(0, |bits, at| 2 * bits + test(word(at)))
                }
            };
            marks |= group << done;
            done += WORD;
        }
        marks & u64::MAX >> (BLOCK - count)
    }
}
