//! Where needles may stand within a few mismatches or edits. Text has one byte for each symbol.

use crate::arch::{Cpu, LANES, Simd, dispatch, keep_passing, set_bits};

/// The most differences that the kernels have room for.
pub const MOST_DIFFERENCES: usize = 32;

/// A text's symbol for all that is no base. A, C, G and T are 1, 2, 4 and 8.
pub const NO_BASE: u8 = 16;

/// The 64-bit words in a vector.
const WORDS: usize = LANES / 8;

/// So many vectors of bits are made for each symbol at a time: with 64 symbols, 32 KiB.
const TILE: usize = 8;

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

    /// One bit for each of `text`'s symbols that suits the `needle`'s in the same place.
    #[inline(always)]
    fn agreeing<S: Simd>(self, simd: S, text: S::Vector, needle: S::Vector) -> u64 {
        match self.has_masks {
            true => simd.equal(simd.and(text, needle), simd.splat(0)),
            false => simd.equal(text, needle),
        }
    }

    /// Keeps the candidates whose first 63 symbols are near. `place` gives a candidate's position in
    /// `text`, its needle's in `needles`, and the needle's length. Only those alignments count that
    /// leave some symbol of the needle at its own distance from that position.
    pub fn keep_near<T: Clone>(
        self,
        cpu: Cpu,
        (text, needles): (&[u8], &[u8]),
        candidates: &mut Vec<T>,
        place: impl Fn(&T) -> (isize, usize, usize),
    ) {
        let kept = dispatch!(cpu, |simd| keep_passing(
            candidates,
            #[inline(always)]
            |candidate| {
                let (at, start, len) = place(candidate);
                let Some(first) = at.checked_sub_unsigned(self.slack()).filter(|&at| at >= 0)
                else {
                    return true;
                };
                let (needle, past_end) = (simd.load_at(needles, start), u64::MAX << len.min(63));
                let band = Band { nearness: self, simd, text, first: first as usize, past_end };
                match self.slack() {
                    0 => band.diagonal(needle, 0).count_zeros() as usize <= self.most,
                    1 => band.is_crossed::<3>(needle, 1),
                    2 => band.is_crossed::<5>(needle, 2),
                    3 => band.is_crossed::<7>(needle, 3),
                    most => band.is_crossed::<{ 2 * MOST_DIFFERENCES + 1 }>(needle, most),
                }
            }
        ));
        candidates.truncate(kept);
    }
}

/// The diagonals of the matrix of distances that lie around one candidate.
struct Band<'a, S> {
    nearness: Nearness,
    simd: S,
    text: &'a [u8],
    /// Where the first diagonal starts in `text`.
    first: usize,
    /// The bits that stand for no symbol of the needle.
    past_end: u64,
}

impl<S: Simd> Band<'_, S> {
    /// One bit for each row that costs nothing on diagonal `index`.
    #[inline(always)]
    fn diagonal(&self, needle: S::Vector, index: usize) -> u64 {
        let text = self.simd.load_at(self.text, self.first + index);
        self.nearness.agreeing(self.simd, text, needle) | self.past_end
    }

    /// Whether `most` edits lead from the first row to the last. This is Ukkonen's diagonal
    /// transition without a branch: the rows that are reached on a diagonal are low bits of a word,
    /// and a carry runs along those that agree.
    #[inline(always)]
    fn is_crossed<const ROOM: usize>(&self, needle: S::Vector, most: usize) -> bool {
        let (mut agreeing, mut reached, width) = ([0; ROOM], [0; ROOM], 2 * most + 1);
        // The result has one row more than was reached, which the next edit pays for.
        let slide = |rows: u64| rows ^ rows.wrapping_add(1);
        for index in 0..width {
            agreeing[index] = self.diagonal(needle, index);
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
}

/// Wu and Manber's Shift-And with errors, transposed: a bit is a place in the text, and each step
/// takes one symbol of a needle, from its last to its first.
///
/// For `cat` in `a cot`, with a mismatch, the places where the rest of the needle starts are:
///
/// ```text
///          exactly   within one
/// t        ....1     11111
/// at       .....     ...1.
/// cat      .....     ..1..
/// ```
///
/// Each word of a vector holds 64 places. Words overlap by a needle's length, so that no bit has to
/// move from one to the next.
pub struct Sweep {
    nearness: Nearness,
    /// The different symbols that the needles have.
    symbols: Vec<u8>,
    /// For each needle, the places of its symbols in that list, last first.
    needles: Vec<Vec<u8>>,
    /// How far apart the words start.
    stride: usize,
}

/// For each symbol, where it suits a part of the text.
#[derive(Default)]
pub struct Planes(Vec<Plane>);

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Plane([[u64; WORDS]; TILE]);

impl Sweep {
    pub fn new(nearness: Nearness) -> Self {
        Self { nearness, symbols: Vec::new(), needles: Vec::new(), stride: LANES }
    }

    /// How many of a needle's first symbols are looked at. More would leave a word few starts.
    pub fn depth(nearness: Nearness) -> usize {
        32.min(56 - nearness.slack())
    }

    pub fn add(&mut self, needle: &[u8]) {
        let start = &needle[..needle.len().min(Self::depth(self.nearness))];
        let index_of = |symbol: &u8| {
            let index = self.symbols.iter().position(|known| known == symbol);
            index.unwrap_or_else(|| {
                self.symbols.push(*symbol);
                self.symbols.len() - 1
            }) as u8
        };
        self.needles.push(start.iter().rev().map(index_of).collect());
        self.stride = self.stride.min(LANES - start.len() - self.nearness.slack());
    }

    /// Tells `found` each needle's number and the positions below `len` where its first symbols
    /// start a near stretch, in no order. Near the end of `text` it may name more.
    pub fn find(
        &self,
        cpu: Cpu,
        (text, len): (&[u8], usize),
        Planes(planes): &mut Planes,
        found: &mut dyn FnMut(usize, usize),
    ) {
        planes.resize(self.symbols.len(), Plane([[0; WORDS]; TILE]));
        let (span, first_bits) = (WORDS * self.stride, (1 << self.stride) - 1);
        dispatch!(cpu, |simd| for base in (0..len).step_by(TILE * span) {
            let count = TILE.min((len - base).div_ceil(span));
            self.fill(simd, &text[base..], count, planes);
            for (number, needle) in self.needles.iter().enumerate() {
                for index in 0..count {
                    let starts = self.starts(simd, needle, planes, index);
                    let starts = simd.and(starts, simd.splat_u64(first_bits));
                    if simd.nonzero(starts) != 0 {
                        let mut words = [0u64; WORDS];
                        simd.store(starts, bytemuck::cast_mut(&mut words));
                        self.report(words, base + index * span..len, number, found);
                    }
                }
            }
        });
    }

    #[inline(never)]
    fn report(
        &self,
        words: [u64; WORDS],
        places: std::ops::Range<usize>,
        number: usize,
        found: &mut dyn FnMut(usize, usize),
    ) {
        for (index, word) in words.into_iter().enumerate() {
            let first = places.start + index * self.stride;
            let starts = set_bits(u64::from_le(word)).map(|bit| first + bit);
            starts.filter(|&at| at < places.end).for_each(|at| found(number, at));
        }
    }

    /// Makes the first `count` vectors of each plane.
    #[inline(always)]
    fn fill<S: Simd>(&self, simd: S, text: &[u8], count: usize, planes: &mut [Plane]) {
        for index in 0..count {
            let mut windows = [simd.splat(0); WORDS];
            for (word, window) in windows.iter_mut().enumerate() {
                *window = simd.load_at(text, (index * WORDS + word) * self.stride);
            }
            for (plane, &symbol) in planes.iter_mut().zip(&self.symbols) {
                let symbol = simd.splat(symbol);
                for (word, window) in plane.0[index].iter_mut().zip(windows) {
                    *word = self.nearness.agreeing(simd, window, symbol).to_le();
                }
            }
        }
    }

    /// The usual numbers of differences get loops of their own, which keep all in registers.
    #[inline(always)]
    fn starts<S: Simd>(&self, simd: S, needle: &[u8], planes: &[Plane], index: usize) -> S::Vector {
        const ROOM: usize = MOST_DIFFERENCES + 1;
        let rows = (needle, planes, index);
        match (self.nearness.most, self.nearness.has_gaps) {
            (1, false) => shift_and::<S, 2, false>(simd, rows, 1),
            (2, false) => shift_and::<S, 3, false>(simd, rows, 2),
            (3, false) => shift_and::<S, 4, false>(simd, rows, 3),
            (most, false) => shift_and::<S, ROOM, false>(simd, rows, most),
            (1, true) => shift_and::<S, 2, true>(simd, rows, 1),
            (2, true) => shift_and::<S, 3, true>(simd, rows, 2),
            (3, true) => shift_and::<S, 4, true>(simd, rows, 3),
            (most, true) => shift_and::<S, ROOM, true>(simd, rows, most),
        }
    }
}

/// Where `needle` starts with at most `most` differences, in vector `index` of the planes.
#[inline(always)]
fn shift_and<S: Simd, const ROOM: usize, const HAS_GAPS: bool>(
    simd: S,
    (needle, planes, index): (&[u8], &[Plane], usize),
    most: usize,
) -> S::Vector {
    // For each number of differences: where the symbols so far start, and the places before those.
    let (mut starts, mut before) = ([simd.splat(0xff); ROOM], [simd.splat(0xff); ROOM]);
    for &symbol in needle {
        let suits = simd.load(bytemuck::cast_ref(&planes[usize::from(symbol)].0[index]));
        let mut with_one_more = simd.splat(0);
        for differences in 0..most + 1 {
            let (substituted, deleted) = (before[differences], starts[differences]);
            starts[differences] = simd.or(simd.and(suits, substituted), with_one_more);
            before[differences] = simd.shift_u64_right(starts[differences], 1);
            with_one_more = match HAS_GAPS {
                true => simd.or(simd.or(substituted, deleted), before[differences]),
                false => substituted,
            };
        }
    }
    starts[most]
}

/// Fills `out`, which is `text` rounded up to whole vectors, with a bit for each base, in any case
/// and with U for T, and with [`NO_BASE`] for the rest.
pub fn bases_as_bits(cpu: Cpu, text: &[u8], out: &mut [[u8; LANES]]) {
    /// The bases that a letter's low and its high nibble allow.
    const LOW: [u8; 16] = [0, 1, 0, 2, 8, 8, 0, 4, 0, 0, 0, 0, 0, 0, 0, 0];
    const HIGH: [u8; 16] = [0, 0, 0, 0, 7, 8, 7, 8, 0, 0, 0, 0, 0, 0, 0, 0];
    const SYMBOLS: [u8; 16] = [NO_BASE, 1, 2, 0, 4, 0, 0, 0, 8, 0, 0, 0, 0, 0, 0, 0];
    dispatch!(cpu, |simd| {
        let (low, high, symbols) = (simd.table(&LOW), simd.table(&HIGH), simd.table(&SYMBOLS));
        for (index, out) in out.iter_mut().enumerate() {
            let letters = simd.load_at(text, index * LANES);
            let by_high = simd.look_up(high, simd.high_nibbles(letters));
            simd.store(simd.look_up(symbols, simd.and(simd.look_up(low, letters), by_high)), out);
        }
    });
}
