//! What the symbols are that differences are counted in.

use crate::arch::near::NO_BASE;
use crate::pattern::ngram::alphabet::Strands;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    Bytes,
    /// Of UTF-8. A byte that is part of none counts as one.
    Characters,
    Bases(Strands),
}

impl Alphabet {
    pub fn is_bases(self) -> bool {
        matches!(self, Self::Bases(_))
    }
}

/// In the order of their bits.
pub const BASES: [u8; 4] = *b"ACGT";

/// A bit for each base that an IUPAC code stands for, and none for any other byte. Inosine pairs
/// with all.
pub fn bases_of_code(code: u8) -> u8 {
    let [a, c, g, t] = [1, 2, 4, 8];
    match code.to_ascii_uppercase() {
        b'A' => a,
        b'C' => c,
        b'G' => g,
        b'T' | b'U' => t,
        b'R' => a | g,
        b'Y' => c | t,
        b'S' => c | g,
        b'W' => a | t,
        b'K' => g | t,
        b'M' => a | c,
        b'B' => c | g | t,
        b'D' => a | g | t,
        b'H' => a | c | t,
        b'V' => a | c | g,
        b'N' | b'I' => a | c | g | t,
        _ => 0,
    }
}

/// The partners of `bases`.
pub fn complement(bases: u8) -> u8 {
    bases.reverse_bits() >> 4
}

/// A needle's symbol for `bases`: the bits that a symbol of the text must lack. So what is no base
/// in a read suits no code.
pub fn mask_of(bases: u8) -> u8 {
    !bases & 0xf | NO_BASE
}

/// The inverse of [`mask_of`].
pub fn bases_of_mask(mask: u8) -> u8 {
    !mask & 0xf
}
