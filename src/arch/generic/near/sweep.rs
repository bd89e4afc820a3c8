//! Finding a few needles with no index.

use super::{MOST_DIFFERENCES, Nearness, agreeing};
use crate::arch::{Cpu, LANES, Simd, dispatch, set_bits};

/// The 64-bit words in a vector.
const WORDS: usize = LANES / 8;

/// So many vectors of bits are made for each symbol at a time: with 64 symbols, 32 KiB.
const TILE: usize = 8;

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
                let demands = self.nearness.demands(simd, simd.splat(symbol));
                for (word, window) in plane.0[index].iter_mut().zip(windows) {
                    *word = agreeing(simd, window, demands).to_le();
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
            (4, false) => shift_and::<S, 5, false>(simd, rows, 4),
            (most, false) => shift_and::<S, ROOM, false>(simd, rows, most),
            (1, true) => shift_and::<S, 2, true>(simd, rows, 1),
            (2, true) => shift_and::<S, 3, true>(simd, rows, 2),
            (3, true) => shift_and::<S, 4, true>(simd, rows, 3),
            (4, true) => shift_and::<S, 5, true>(simd, rows, 4),
            (5, true) => shift_and::<S, 6, true>(simd, rows, 5),
            (6, true) => shift_and::<S, 7, true>(simd, rows, 6),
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
            with_one_more = if HAS_GAPS {
                simd.or(simd.or(substituted, deleted), before[differences])
            } else {
                substituted
            };
        }
    }
    starts[most]
}
