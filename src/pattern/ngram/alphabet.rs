//! What needles and text are made of.

use crate::arch::{Cpu, word_at};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strands {
    Both,
    Forward,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    Bytes,
    /// What bytes become where mismatches count characters. N still counts bytes.
    Characters,
    Words,
    Bases(Strands),
}

impl Alphabet {
    pub fn is_bases(self) -> bool {
        matches!(self, Self::Bases(_))
    }

    pub(super) fn width(self) -> Width {
        match self {
            Self::Bytes | Self::Bases(_) => Width(0),
            Self::Characters => Width(2),
            Self::Words => Width(3),
        }
    }

    pub(super) fn plural(self) -> &'static str {
        match self {
            Self::Bytes => "bytes",
            Self::Characters => "characters",
            Self::Words => "words",
            Self::Bases(_) => "bases",
        }
    }
}

/// A symbol has two to the power of this many bytes.
#[derive(Clone, Copy)]
pub struct Width(u32);

impl Width {
    #[inline(always)]
    pub fn bytes(self, symbols: usize) -> usize {
        symbols << self.0
    }

    /// The whole symbols in so many `bytes`.
    #[inline(always)]
    pub fn count(self, bytes: usize) -> usize {
        bytes >> self.0
    }

    #[inline(always)]
    pub fn count_up(self, bytes: usize) -> usize {
        self.count(bytes + self.bytes(1) - 1)
    }

    /// Those of the symbols in `range` that `all` has.
    #[inline(always)]
    pub fn clip(self, all: &[u8], range: Range<usize>) -> &[u8] {
        let end = all.len().min(self.bytes(range.end));
        &all[end.min(self.bytes(range.start))..end]
    }
}

/// A, C, G or T. Any other letter becomes a line end, so that no match holds it.
#[inline(always)]
pub fn fold_base(letter: u8) -> u8 {
    let capital = letter & !0x20;
    let base = capital - u8::from(capital == b'U');
    // With no branch, loops over this become vector code.
    let is_base = (base == b'A') | (base == b'C') | (base == b'G') | (base == b'T');
    if is_base { base } else { b'\n' }
}

/// The partner of what [`fold_base`] gave.
#[inline(always)]
pub fn complement(base: u8) -> u8 {
    let difference = if base & 2 == 0 { b'A' ^ b'T' } else { b'C' ^ b'G' };
    if base == b'\n' { base } else { base ^ difference }
}

/// Fills `out`, which is as long as `text`.
pub fn fold_bases(cpu: Cpu, text: &[u8], out: &mut [u8]) {
    cpu.boost(
        #[inline(always)]
        || out.iter_mut().zip(text).for_each(|(out, &letter)| *out = fold_base(letter)),
    );
}

/// The same for text, where any other letter is a mismatch and does not end its line.
pub fn fold_reads(cpu: Cpu, text: &[u8], out: &mut Vec<u8>) {
    out.resize(text.len(), 0);
    cpu.boost(
        #[inline(always)]
        || {
            for (out, &letter) in out.iter_mut().zip(text) {
                let base = fold_base(letter);
                *out = if (base == b'\n') & (letter != b'\n') { b'N' } else { base };
            }
        },
    );
}

/// Makes `out` the other strand of the folded `bases`. What is no base stays none.
pub fn reverse_complement(cpu: Cpu, bases: &[u8], out: &mut Vec<u8>) {
    out.resize(bases.len(), 0);
    cpu.boost(
        #[inline(always)]
        || out.iter_mut().zip(bases.iter().rev()).for_each(|(out, &base)| *out = complement(base)),
    );
}

/// How many bytes `a` and `b` end with alike, up to `most`, which neither is shorter than.
#[inline(always)]
pub fn common_suffix(a: &[u8], b: &[u8], most: usize) -> usize {
    let mut len = 0;
    while len < most && len + 8 <= a.len().min(b.len()) {
        match word_at(a, a.len() - len - 8) ^ word_at(b, b.len() - len - 8) {
            0 => len += 8,
            bits => return most.min(len + bits.leading_zeros() as usize / 8),
        }
    }
    while len < most && a[a.len() - len - 1] == b[b.len() - len - 1] {
        len += 1;
    }
    len.min(most)
}
