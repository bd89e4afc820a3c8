//! Where needles may stand within a few mismatches or edits. Text has one byte for each symbol.

mod bases;
mod sweep;

pub use bases::{LONGEST_KEY, NO_BASE, bases_as_bits, key_of_bases, list_keys, pack_in_fours};
pub use sweep::{Planes, Sweep};

use crate::arch::{Cpu, LANES, Simd, WORD_OF_ITEMS, dispatch, set_bits};

/// The most differences that the kernels have room for.
pub const MOST_DIFFERENCES: usize = 32;

/// What counts as near.
#[derive(Clone, Copy, Debug)]
pub struct Nearness {
    /// How many differences are allowed.
    pub most: usize,
    /// They may be insertions and deletions too.
    pub has_gaps: bool,
    /// A needle's symbol is the bits that a text's must lack. Otherwise the two must be equal.
    pub has_masks: bool,
}

impl Nearness {
    /// By how many places a symbol may have moved.
    pub fn slack(self) -> usize {
        if self.has_gaps { self.most } else { 0 }
    }

    /// By how many places the `nth` of a needle's K + 1 pieces need be thought to have moved, from the
    /// needle's start and from its end. Some unharmed piece keeps within both: the first one up to
    /// whose end the edits are fewer than the pieces.
    #[inline]
    pub fn slacks_around(self, nth: usize) -> [usize; 2] {
        if self.has_gaps { [nth, self.most - nth] } else { [0; 2] }
    }

    /// A needle's `symbols` as what a text's must equal, and the bits in which they must.
    #[inline(always)]
    fn demands<S: Simd>(self, simd: S, symbols: S::Vector) -> [S::Vector; 2] {
        let all_bits = simd.splat(if self.has_masks { 0 } else { 0xff });
        [simd.and(symbols, all_bits), simd.or(symbols, all_bits)]
    }

    /// Calls `near` with the candidates whose first 63 symbols are near. `place` gives a candidate's position in
    /// `text`, its needle's in `needles`, and the needle's length. Only those alignments count that
    /// leave some symbol of the needle at its own distance from that position.
    pub fn each_near<T>(
        self,
        cpu: Cpu,
        (text, needles): (&[u8], &[u8]),
        candidates: &[T],
        place: impl Fn(&T) -> (isize, usize, usize),
        mut near: impl FnMut(&T),
    ) {
        dispatch!(cpu, |simd| for batch in candidates.chunks(WORD_OF_ITEMS) {
            let bands = Bands { nearness: self, simd, text, needles };
            // The usual widths get loops of their own, which keep all in registers.
            let passed = match self.slack() {
                0 => bands.crossed::<1, T>(batch, &place, 0),
                1 => bands.crossed::<3, T>(batch, &place, 1),
                2 => bands.crossed::<5, T>(batch, &place, 2),
                3 => bands.crossed::<7, T>(batch, &place, 3),
                slack => bands.crossed::<{ 2 * MOST_DIFFERENCES + 1 }, T>(batch, &place, slack),
            };
            set_bits(passed).for_each(|index| near(&batch[index]));
        });
    }
}

/// One bit for each symbol of `text` that meets the demand in the same place.
#[inline(always)]
fn agreeing<S: Simd>(simd: S, text: S::Vector, [values, bits]: [S::Vector; 2]) -> u64 {
    simd.equal(simd.and(text, bits), values)
}

/// Tests the diagonals of the matrix of distances that lie around candidates.
struct Bands<'a, S> {
    nearness: Nearness,
    simd: S,
    text: &'a [u8],
    needles: &'a [u8],
}

impl<S: Simd> Bands<'_, S> {
    /// One bit for each candidate that is near, or too close to an end of the text to tell.
    #[inline(always)]
    fn crossed<const ROOM: usize, T>(
        &self,
        batch: &[T],
        place: &impl Fn(&T) -> (isize, usize, usize),
        slack: usize,
    ) -> u64 {
        let (simd, mut passed, mut diagonals) = (self.simd, 0, [0; ROOM]);
        for candidate in batch.iter().rev() {
            let (at, start, len) = place(candidate);
            let from_first = self.text.get((at as usize).wrapping_sub(slack)..);
            let Some(text) = from_first.and_then(|text| text.get(..LANES + 2 * slack)) else {
                passed = 2 * passed + 1;
                continue;
            };
            let demands = self.nearness.demands(simd, simd.load_at(self.needles, start));
            let (diagonals, past_end) = (&mut diagonals[..2 * slack + 1], u64::MAX << len.min(63));
            for (index, diagonal) in diagonals.iter_mut().enumerate() {
                *diagonal = agreeing(simd, simd.load_at(text, index), demands) | past_end;
            }
            let is_near = match slack {
                0 => diagonals[0].count_zeros() as usize <= self.nearness.most,
                _ => is_crossed::<ROOM>(diagonals, slack),
            };
            passed = 2 * passed + u64::from(is_near);
        }
        passed
    }
}

/// Whether `most` edits lead from the first row to the last, given the rows that agree on each
/// diagonal. This is Ukkonen's diagonal transition without a branch: the rows that are reached are
/// the low bits of a word, and a carry runs along those that agree.
#[inline(always)]
fn is_crossed<const ROOM: usize>(agreeing: &[u64], most: usize) -> bool {
    let (mut reached, width) = ([0; ROOM], agreeing.len());
    // The result has one row more than was reached, which the next edit pays for.
    let slide = |rows: u64| rows ^ rows.wrapping_add(1);
    for index in 0..width {
        reached[index] = slide(agreeing[index]);
    }
    for _ in 0..most {
        let mut inserted = 0;
        for index in 0..width {
            let deleted = if index + 1 < width { reached[index + 1] } else { 0 };
            let rows = reached[index] | deleted | inserted | agreeing[index];
            (inserted, reached[index]) = (reached[index] >> 1, slide(rows));
        }
    }
    reached[..width].iter().fold(0, |any, rows| any | rows) == u64::MAX
}
