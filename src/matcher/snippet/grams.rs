//! Where in a short text any of many needles may start.
//!
//! A gram at every `stride`-th position is looked up in a table of the grams at the needles' first
//! `stride` offsets. The starts that it suggests are then tested by the needles' whole windows.

use super::word::{WORD, word_from};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

/// The positions that one call marks.
pub const BLOCK: usize = u64::BITS as usize;

/// Grams that share one check of bounds and one branch.
const GROUP: usize = 4;

/// A table entry has a bit for each offset, so eight is the most.
const STRIDES: [usize; 5] = [8, 4, 3, 2, 1];

/// Entries for each needle in either table, while it is small. Chance alone then lets through less
/// than one position in two blocks.
const ENTRIES_FOR_A_NEEDLE: usize = 128;

/// A page is cheap to clear, and a quarter of a second-level cache is quick to read.
const FEWEST_BYTES: usize = 4 << 10;
const MOST_CACHED_BYTES: usize = 256 << 10;

/// Beyond the cache, a table grows only to stop most positions.
const FEWEST_ENTRIES_FOR_A_NEEDLE: usize = 8;

/// Up to this many grams of `width` bytes, their false starts in prose cost less than reading more
/// grams would. Of the factors 4, 5 and 7 for each byte, 7 did best in `benches/library.rs`.
pub fn rare_grams(width: usize) -> usize {
    2 * 7usize.pow(width as u32 - 1)
}

/// Bytes that are indexed by multiply-shift over a word's first few bytes.
struct Table {
    /// A power of two of them.
    bytes: Box<[u8]>,
    /// It is shifted up so far that the word's other bytes fall off the product.
    multiplier: u64,
    shift: u32,
}

impl Table {
    fn new(needles: usize, entries_in_a_byte: usize, width: usize, random: u64) -> Self {
        let len = (ENTRIES_FOR_A_NEEDLE * needles / entries_in_a_byte)
            .clamp(FEWEST_BYTES, MOST_CACHED_BYTES)
            .max(FEWEST_ENTRIES_FOR_A_NEEDLE * needles / entries_in_a_byte)
            .next_power_of_two();
        Self {
            bytes: vec![0; len].into(),
            multiplier: (random | 1) << (8 * (WORD - width)),
            shift: u64::BITS - (len * entries_in_a_byte).ilog2(),
        }
    }

    #[inline]
    fn entry(&self, word: u64) -> usize {
        (word.wrapping_mul(self.multiplier) >> self.shift) as usize
    }
}

pub struct GramFilter {
    shortest: usize,
    stride: usize,
    /// A byte for each entry. Bit `i` says that a needle may start `stride - 1 - i` bytes earlier.
    grams: Table,
    /// A bit for each entry.
    windows: Table,
}

impl GramFilter {
    /// A filter for `keys`, of which there is at least one.
    pub fn new<'a>(keys: impl ExactSizeIterator<Item = &'a [u8]> + Clone, seed: u64) -> Self {
        let (count, shortest) = (keys.len(), keys.clone().map(<[u8]>::len).min().unwrap_or(1));
        let width = |stride: usize| (shortest + 1 - stride).min(WORD);
        let suits = |&stride: &usize| {
            stride <= shortest
                && (width(stride) == WORD || count * stride <= rare_grams(width(stride)))
        };
        let stride = STRIDES.into_iter().find(suits).unwrap_or(1);
        let mut rng = SmallRng::seed_from_u64(seed);
        let mut grams = Table::new(count, 1, width(stride), rng.random());
        let mut windows = Table::new(count, 8, width(1), rng.random());
        for key in keys {
            for offset in 0..stride {
                grams.bytes[grams.entry(word_from(key, offset))] |= 1 << (stride - 1 - offset);
            }
            let bit = windows.entry(word_from(key, 0));
            windows.bytes[bit / 8] |= 1 << (bit % 8);
        }
        Self { shortest, stride, grams, windows }
    }

    pub fn memory_usage(&self) -> usize {
        self.grams.bytes.len() + self.windows.bytes.len()
    }

    /// One bit for each of the first [`BLOCK`] positions of `text`, set where a needle may start.
    #[inline(always)]
    pub fn mark(&self, text: &[u8]) -> u64 {
        let count = (text.len() + 1).saturating_sub(self.shortest).min(BLOCK);
        let mut unchecked = match self.stride {
            _ if count == 0 => return 0,
            1 => self.mark_by_grams::<1>(text, count),
            2 => self.mark_by_grams::<2>(text, count),
            3 => self.mark_by_grams::<3>(text, count),
            4 => self.mark_by_grams::<4>(text, count),
            _ => self.mark_by_grams::<8>(text, count),
        } & u64::MAX >> (BLOCK - count);
        let mut marks = 0;
        while unchecked != 0 {
            let at = unchecked.trailing_zeros() as usize;
            let bit = self.windows.entry(word_from(text, at));
            marks |= u64::from(self.windows.bytes[bit / 8] >> (bit % 8) & 1) << at;
            unchecked &= unchecked - 1;
        }
        marks
    }

    /// Marks at least the first `count` positions.
    #[inline(always)]
    fn mark_by_grams<const STRIDE: usize>(&self, text: &[u8], count: usize) -> u64 {
        let table = &*self.grams.bytes;
        assert!(!table.is_empty());
        // The mask changes nothing, and saves a check of bounds.
        let starts = |word| u64::from(table[self.grams.entry(word) & (table.len() - 1)]);
        let (mut marks, mut done, span) = (0, 0, GROUP * STRIDE);
        if let Some(last_that_fits) = text.len().checked_sub(span + WORD - 1) {
            // The last group overlaps the one before it, so that no odd grams are left over.
            let last = last_that_fits.min(count.saturating_sub(span));
            while done < last + span {
                let at = done.min(last);
                let (bytes, mut group) = (&text[at..at + span + WORD - 1], 0);
                for gram in (0..GROUP).rev() {
                    group = (group << STRIDE) + starts(word_from(bytes, (gram + 1) * STRIDE - 1));
                }
                (marks, done) = (marks | group << at, at + span);
            }
        }
        while done < count {
            marks |= starts(word_from(text, done + STRIDE - 1)) << done;
            done += STRIDE;
        }
        marks
    }
}
