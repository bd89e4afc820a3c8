//! What needles and text are made of.

use crate::arch::Cpu;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strands {
    Both,
    Forward,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    Bytes,
    Bases(Strands),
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

/// Fills `out` with the other strand of the folded `bases`.
pub fn reverse_complement(cpu: Cpu, bases: &[u8], out: &mut [u8]) {
    cpu.boost(
        #[inline(always)]
        || out.iter_mut().zip(bases.iter().rev()).for_each(|(out, &base)| *out = complement(base)),
    );
}
