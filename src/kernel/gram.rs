//! Probing a bit filter with the text's grams.
//!
//! This kernel is scalar: a gather loads no faster than a loop does.

use super::{Cpu, Positions, word_at};
use std::ops::Range;

const MOST_WORDS: usize = 3;

/// Vector multiply-shift over the first `width` bytes at a position. The top bits count.
#[derive(Clone, Copy, Debug)]
pub struct GramHash {
    width: usize,
    multipliers: [u64; MOST_WORDS],
    last_mask: u64,
}

/// The word and the two bits of a gram, in a filter of `2^scale` words.
#[inline(always)]
pub fn gram_place(hash: u64, scale: u32) -> (usize, u64) {
    ((hash >> (64 - scale)) as usize, 1 << (hash >> 34 & 63) | 1 << (hash >> 28 & 63))
}

impl GramHash {
    /// The longest gram.
    pub const WIDEST: usize = 8 * MOST_WORDS;

    /// The function for grams of `width` bytes with these random `multipliers`.
    pub fn new(width: usize, multipliers: [u64; MOST_WORDS]) -> Self {
        assert!((1..=Self::WIDEST).contains(&width));
        let last_mask = u64::MAX >> (8 * (width.next_multiple_of(8) - width));
        Self { width, multipliers: multipliers.map(|odd| odd | 1), last_mask }
    }

    /// The length of a gram.
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    fn of_words<const WORDS: usize>(&self, word: impl Fn(usize) -> u64) -> u64 {
        let last = (word(WORDS - 1) & self.last_mask).wrapping_mul(self.multipliers[WORDS - 1]);
        (0..WORDS - 1).fold(last, |sum, index| {
            sum.wrapping_add(word(index).wrapping_mul(self.multipliers[index]))
        })
    }

    /// The hash of the gram at `at`.
    #[inline(always)]
    pub fn at(&self, text: &[u8], at: usize) -> u64 {
        let word = |index| word_at(text, at + 8 * index);
        match self.width {
            ..=8 => self.of_words::<1>(word),
            9..=16 => self.of_words::<2>(word),
            _ => self.of_words::<3>(word),
        }
    }

    /// Lists those of every `stride`-th position in `range` whose gram is in `filter`.
    pub fn probe(
        &self,
        cpu: Cpu,
        filter: &[u64],
        text: &[u8],
        range: Range<usize>,
        stride: usize,
        hits: &mut Positions,
    ) {
        assert!(filter.len() > 1 && filter.len().is_power_of_two() && stride > 0);
        let slots = hits.room_for(range.len().div_ceil(stride));
        let count = cpu.boost(
            #[inline(always)]
            || match self.width {
                ..=8 => self.probe_words::<1>(filter, text, range.start, stride, slots),
                9..=16 => self.probe_words::<2>(filter, text, range.start, stride, slots),
                _ => self.probe_words::<3>(filter, text, range.start, stride, slots),
            },
        );
        hits.truncate(count);
    }

    /// Makes one probe for each of `slots`, and returns how many of those now hold a hit.
    #[inline(always)]
    fn probe_words<const WORDS: usize>(
        self,
        filter: &[u64],
        text: &[u8],
        first: usize,
        stride: usize,
        slots: &mut [u32],
    ) -> usize {
        let (scale, probes) = (filter.len().ilog2(), slots.len());
        let inside =
            (text.len() + 1).saturating_sub(first + 8 * WORDS).div_ceil(stride).min(probes);
        let (mut at, mut count) = (first, 0);
        let mut record = |at: usize, hash: u64| {
            // SAFETY: the index has `scale` bits, and the filter has `2^scale` words.
            let word = unsafe { *filter.get_unchecked((hash >> (64 - scale)) as usize) };
            // SAFETY: `count` is at most the number of earlier probes, and each probe has a slot.
            unsafe { *slots.get_unchecked_mut(count) = at as u32 };
            count += (word >> (hash >> 34 & 63) & word >> (hash >> 28 & 63) & 1) as usize;
        };
        for _ in 0..inside {
            // SAFETY: for the first `inside` probes, `at + 8 * WORDS` is within the text.
            let word = |index| {
                u64::from_le(unsafe {
                    text.as_ptr().add(at + 8 * index).cast::<u64>().read_unaligned()
                })
            };
            record(at, self.of_words::<WORDS>(word));
            at += stride;
        }
        for _ in inside..probes {
            record(at, self.at(text, at));
            at += stride;
        }
        count
    }
}
