//! Finding the runs of characters that indicators are made of.

use crate::arch::{AHEAD, Cpu, LANES, Simd, dispatch, prefetch};
use std::ops::Range;

/// A kind of run. Only runs with the sign of an indicator are listed.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// Numbers joined by single dots: four or more.
    Dotted,
    /// Hexadecimal digits and colons: two colons in a row, or four in all.
    Colons,
    /// Labels joined by single dots, with a letter after one of those.
    Name,
    /// Hexadecimal digits: 31 or more, and at times fewer.
    Hex,
}

const SHAPES: usize = 4;

/// For 64 bytes and each shape: which belong to a run, and which of those are a sign.
#[derive(Clone, Copy, Default)]
struct Word {
    runs: [u64; SHAPES],
    signs: [u64; SHAPES],
}

/// The runs of one text.
#[derive(Default)]
pub struct Tokens {
    /// The last one ends in a clear bit, so every run ends.
    words: Vec<Word>,
}

// Each class is a rectangle in the table of bytes, so two nibbles settle it.
const DIGIT: u8 = 1;
const A_TO_F: u8 = 2;
const A_TO_O: u8 = 4;
const P_TO_Z: u8 = 8;
const DOT: u8 = 16;
const HYPHEN: u8 = 32;
const UNDERSCORE: u8 = 64;
const COLON: u8 = 128;

/// The classes that each low nibble allows, and each high one.
const NIBBLES: [[u8; 16]; 2] = {
    let members: [(u8, &[u8]); 8] = [
        (DIGIT, b"0123456789"),
        (A_TO_F, b"abcdefA"),
        (A_TO_O, b"abcdefghijklmnoA"),
        (P_TO_Z, b"pqrstuvwxyzP"),
        (DOT, b"."),
        (HYPHEN, b"-"),
        (UNDERSCORE, b"_"),
        (COLON, b":"),
    ];
    let (mut tables, mut row) = ([[0; 16]; 2], 0);
    while row < members.len() {
        let (class, mut bytes) = members[row];
        while let [byte, rest @ ..] = bytes {
            tables[0][*byte as usize & 15] |= class;
            tables[1][*byte as usize >> 4] |= class;
            bytes = rest;
        }
        row += 1;
    }
    tables
};

#[derive(Clone, Copy, Default)]
struct Classes {
    digit: u64,
    hex: u64,
    label: u64,
    letter: u64,
    dot: u64,
    colon: u64,
}

impl Classes {
    #[inline(always)]
    fn at<S: Simd>(simd: S, [low, high]: [S::Vector; 2], text: &[u8], at: usize) -> Self {
        let bytes = simd.load_at(text, at);
        let classes =
            simd.and(simd.look_up(low, bytes), simd.look_up(high, simd.high_nibbles(bytes)));
        Self {
            digit: any_of(simd, classes, DIGIT),
            hex: any_of(simd, classes, DIGIT | A_TO_F),
            label: any_of(simd, classes, !(DOT | COLON)),
            letter: any_of(simd, classes, A_TO_O | P_TO_Z),
            dot: any_of(simd, classes, DOT),
            colon: simd.top_bits(classes),
        }
    }
}

#[inline(always)]
fn any_of<S: Simd>(simd: S, classes: S::Vector, wanted: u8) -> u64 {
    simd.nonzero(simd.and(classes, simd.splat(wanted)))
}

/// The positions that come right after one of `bits`.
#[inline(always)]
fn after(bits: u64, previous_word: u64) -> u64 {
    bits << 1 | previous_word >> (LANES - 1)
}

/// The positions that come right before one of `bits`.
#[inline(always)]
fn before(bits: u64, next_word: u64) -> u64 {
    bits >> 1 | next_word << (LANES - 1)
}

/// The next of the `separators` behind each of `from`, with only `filling` between them.
#[inline(always)]
fn hop(from: u64, filling: u64, separators: u64, carry: &mut bool) -> u64 {
    let sum;
    (sum, *carry) = (from | filling).carrying_add(from, *carry);
    // A carry that lands on one of `from` sets it again; one that starts there clears it.
    sum & separators
}

impl Tokens {
    pub fn find(&mut self, cpu: Cpu, text: &[u8]) {
        self.words.resize(text.len() / LANES + 1, Word::default());
        dispatch!(cpu, |simd| {
            let tables = [simd.table(&NIBBLES[0]), simd.table(&NIBBLES[1])];
            let (mut last, mut this) = (Classes::default(), Classes::at(simd, tables, text, 0));
            let mut carries = [false; 5];
            for (index, word) in self.words.iter_mut().enumerate() {
                prefetch(text, index * LANES + AHEAD);
                let next = Classes::at(simd, tables, text, (index + 1) * LANES);
                *word = Word::of([last, this, next], &mut carries);
                (last, this) = (this, next);
            }
        });
    }

    /// The runs of `shape`, in order.
    #[inline(always)]
    pub fn runs(&self, shape: Shape) -> impl Iterator<Item = Range<usize>> {
        let (shape, mut end) = (shape as usize, 0);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let sign = self.first_from(end, |word| word.signs[shape])?;
                end = self.first_from(sign, |word| !word.runs[shape])?;
                Some(self.start_of_run(sign, shape)..end)
            },
        )
    }

    #[inline(always)]
    fn first_from(&self, at: usize, bits_of: impl Fn(&Word) -> u64) -> Option<usize> {
        let mut index = at / LANES;
        let mut bits = bits_of(&self.words[index]) & u64::MAX << (at % LANES);
        while bits == 0 {
            index += 1;
            bits = bits_of(self.words.get(index)?);
        }
        Some(index * LANES + bits.trailing_zeros() as usize)
    }

    #[inline(always)]
    fn start_of_run(&self, at: usize, shape: usize) -> usize {
        let mut index = at / LANES;
        let mut gaps = !self.words[index].runs[shape] & !(u64::MAX << (at % LANES));
        while gaps == 0 && index > 0 {
            index -= 1;
            gaps = !self.words[index].runs[shape];
        }
        (index + 1) * LANES - gaps.leading_zeros() as usize
    }
}

impl Word {
    #[inline(always)]
    fn of([last, this, next]: [Classes; 3], carries: &mut [bool; 5]) -> Self {
        let Classes { digit, hex, label, letter, dot, colon } = this;
        let number_dots = dot & after(digit, last.digit) & before(digit, next.digit);
        let second_dots = hop(number_dots, digit, number_dots, &mut carries[0]);
        let third_dots = hop(second_dots, digit, number_dots, &mut carries[1]);

        let second_colons = hop(colon, hex, colon, &mut carries[2]);
        let third_colons = hop(second_colons, hex, colon, &mut carries[3]);
        let fourth_colons = hop(third_colons, hex, colon, &mut carries[4]);

        let name_dots = dot & after(label, last.label) & before(label, next.label);

        // A run of 31 fills a quarter of some word, and only then does a one carry through that.
        const TOPS: u64 = 0x8000_8000_8000_8000;
        let full_quarters = ((hex & !TOPS) + (TOPS >> 15)) & hex & TOPS;
        Self {
            runs: [digit | number_dots, hex | colon, label | name_dots, hex],
            signs: [
                third_dots,
                fourth_colons | colon & after(colon, last.colon),
                name_dots & before(letter, next.letter),
                full_quarters,
            ],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng, rngs::SmallRng, seq::IndexedRandom};

    fn plain_runs(text: &[u8], shape: Shape) -> Vec<Range<usize>> {
        let is_member = |byte: &u8| match shape {
            Shape::Dotted => byte.is_ascii_digit(),
            Shape::Colons => byte.is_ascii_hexdigit() || *byte == b':',
            Shape::Name => byte.is_ascii_alphanumeric() || b"-_".contains(byte),
            Shape::Hex => byte.is_ascii_hexdigit(),
        };
        let is = |at: usize| text.get(at).is_some_and(is_member);
        let has_dots = matches!(shape, Shape::Dotted | Shape::Name);
        let joins =
            |at: usize| has_dots && text[at] == b'.' && is(at.wrapping_sub(1)) && is(at + 1);
        let places: Vec<_> = (0..text.len()).filter(|&at| is(at) || joins(at)).collect();
        let has_sign = |run: &[u8]| match shape {
            Shape::Dotted => run.split(|&byte| byte == b'.').count() > 3,
            Shape::Colons => {
                run.split(|&byte| byte == b':').count() > 4
                    || run.windows(2).any(|two| two == b"::")
            }
            Shape::Name => run.windows(2).any(|two| two[0] == b'.' && two[1].is_ascii_alphabetic()),
            Shape::Hex => run.len() >= 31,
        };
        let runs = places.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..run[0] + run.len());
        runs.filter(|run| has_sign(&text[run.clone()])).collect()
    }

    #[test]
    fn every_instruction_set_finds_the_plain_runs() {
        let rng = &mut SmallRng::seed_from_u64(1);
        let mut tokens = Tokens::default();
        for _ in 0..600 {
            let alphabets: [&[u8]; 4] = [b"0189..", b"09afAF::", b"azGP0-_..", b"0123456789abcDEF"];
            let alphabet = alphabets.choose(rng).unwrap();
            let text: Vec<_> = (0..rng.random_range(0..300))
                .map(|_| {
                    if rng.random_ratio(1, 25) {
                        rng.random()
                    } else {
                        *alphabet.choose(rng).unwrap()
                    }
                })
                .collect();
            for cpu in Cpu::all() {
                tokens.find(cpu, &text);
                for shape in [Shape::Dotted, Shape::Colons, Shape::Name, Shape::Hex] {
                    let is_due =
                        |run: &Range<usize>| !matches!(shape, Shape::Hex) || run.len() > 30;
                    let found: Vec<_> = tokens.runs(shape).filter(is_due).collect();
                    assert_eq!(found, plain_runs(&text, shape), "{}", text.escape_ascii());
                }
            }
        }
    }
}
