//! IUPAC codes, and the sequences of plain bases that they stand for.

pub use crate::pattern::near::NeedleError as BasesError;

use crate::engine::Needles;
use crate::pattern::near::alphabet::{BASES, bases_of_code};
use crate::pattern::ngram::alphabet::{Strands, complement, fold_base};
use crate::pattern::spelled::Spellings;

/// Beyond six N, a needle is sooner searched for with its codes as masks than spelt out.
const MOST_VARIANTS: usize = 1 << 12;

/// For one strand of all needles together, beyond their own size. They are all kept in memory.
const MOST_VARIANT_BYTES: usize = 16 << 20;

/// The bases that `code` stands for. None if it is no code.
fn bases_of(code: u8) -> impl ExactSizeIterator<Item = u8> {
    crate::arch::set_bits(bases_of_code(code).into()).map(|bit| BASES[bit])
}

/// Whether `needle` has only A, C, G, T and U.
#[inline]
pub fn is_plain(needle: &[u8]) -> bool {
    needle.iter().fold(true, |all, &letter| all & (fold_base(letter) != b'\n'))
}

/// Whether `matched` is one of the variants of `needle`, on its own strand.
pub fn is_variant(needle: &[u8], matched: &[u8]) -> bool {
    needle
        .iter()
        .zip(matched)
        .all(|(&code, &base)| bases_of(code).any(|own| own == fold_base(base)))
}

/// Whether `needles` have few enough variants to be spelt out.
pub fn can_be_spelt(needles: &Needles) -> bool {
    let mut bytes = 0;
    needles.iter().filter(|needle| !is_plain(needle)).all(|needle| {
        let variants =
            needle.iter().map(|&code| bases_of(code).len()).fold(1, usize::saturating_mul);
        bytes += variants.min(MOST_VARIANTS).saturating_sub(1) * needle.len();
        variants <= MOST_VARIANTS && bytes <= MOST_VARIANT_BYTES
    })
}

/// Every variant, in capitals, of `needles` that [`can_be_spelt`].
pub fn spell(needles: &Needles, strands: Strands) -> Result<Spellings, BasesError> {
    let (mut spellings, mut variant, mut spelling) = (Spellings::default(), Vec::new(), Vec::new());
    for (id, needle) in needles.iter().enumerate() {
        if !is_plain(needle) {
            BasesError::check_codes(id, needle)?;
        }
        variant.clear();
        variant.extend(needle.iter().map(|&code| fold_base(code)));
        let open: Vec<usize> = (0..needle.len()).filter(|&at| variant[at] == b'\n').collect();
        for mut number in 0..open.iter().map(|&at| bases_of(needle[at]).len()).product() {
            for &at in &open {
                let mut bases = bases_of(needle[at]);
                let count = bases.len();
                variant[at] = bases.nth(number % count).expect("the codes were checked");
                number /= count;
            }
            spellings.add(id, &variant)?;
            if strands == Strands::Both {
                spelling.clear();
                spelling.extend(variant.iter().rev().map(|&base| complement(base)));
                spellings.add(id, &spelling)?;
            }
        }
    }
    Ok(spellings)
}
