//! IUPAC codes, and the sequences of plain bases that they stand for.

use crate::Error;
use crate::engine::Needles;
use crate::pattern::ngram::alphabet::{Strands, complement, fold_base};
use crate::pattern::ngram::whole::Spellings;

/// Eight N, or sixteen codes for two bases. Degenerate primers have a few thousand at most.
const MOST_VARIANTS: usize = 1 << 16;

/// For one strand of all needles together, beyond their own size. They are all kept in memory.
const MOST_VARIANT_BYTES: usize = 256 << 20;

/// A message shows this much of a needle.
const SHOWN: usize = 60;

#[derive(Debug, thiserror::Error)]
pub enum BasesError {
    /// The message is shown behind the needle's place.
    #[error("{cause}")]
    Needle { needle: usize, cause: String },
    #[error(transparent)]
    Other(#[from] Error),
}

/// The bases that `code` stands for. None if it is no code.
fn bases_of(code: u8) -> &'static [u8] {
    match code.to_ascii_uppercase() {
        b'A' => b"A",
        b'C' => b"C",
        b'G' => b"G",
        b'T' | b'U' => b"T",
        b'R' => b"AG",
        b'Y' => b"CT",
        b'S' => b"CG",
        b'W' => b"AT",
        b'K' => b"GT",
        b'M' => b"AC",
        b'B' => b"CGT",
        b'D' => b"AGT",
        b'H' => b"ACT",
        b'V' => b"ACG",
        b'N' => b"ACGT",
        _ => b"",
    }
}

/// Whether `needle` has only A, C, G, T and U.
#[inline]
pub fn is_plain(needle: &[u8]) -> bool {
    needle.iter().fold(true, |all, &letter| all & (fold_base(letter) != b'\n'))
}

/// Whether `matched` is one of the variants of `needle`, on its own strand.
pub fn is_variant(needle: &[u8], matched: &[u8]) -> bool {
    needle.iter().zip(matched).all(|(&code, &base)| bases_of(code).contains(&fold_base(base)))
}

/// Every variant, in capitals, of the needles that are shorter than `limit`.
pub fn spell(needles: &Needles, limit: usize, strands: Strands) -> Result<Spellings, BasesError> {
    let chosen = || needles.iter().enumerate().filter(|(_, needle)| needle.len() < limit);
    check(chosen())?;
    // A list of names or of proteins would otherwise match nothing, and say nothing.
    if !needles.iter().any(|needle| needle.len() < limit || has_kmer(needle, limit)) {
        let is_foreign = |needle: &[u8]| needle.iter().any(|&code| bases_of(code).is_empty());
        check(needles.iter().enumerate().filter(|(_, needle)| is_foreign(needle)))?;
    }
    let (mut spellings, mut variant, mut spelling) = (Spellings::default(), Vec::new(), Vec::new());
    for (id, needle) in chosen() {
        variant.clear();
        variant.extend(needle.iter().map(|&code| fold_base(code)));
        let open = Vec::from_iter((0..needle.len()).filter(|&at| variant[at] == b'\n'));
        for mut number in 0..open.iter().map(|&at| bases_of(needle[at]).len()).product() {
            for &at in &open {
                let bases = bases_of(needle[at]);
                (variant[at], number) = (bases[number % bases.len()], number / bases.len());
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

fn has_kmer(needle: &[u8], k: usize) -> bool {
    let mut run = 0;
    needle.iter().any(|&letter| {
        run = if fold_base(letter) == b'\n' { 0 } else { run + 1 };
        run == k
    })
}

fn check<'a>(needles: impl Iterator<Item = (usize, &'a [u8])>) -> Result<(), BasesError> {
    let mut bytes = 0;
    for (id, needle) in needles.filter(|(_, needle)| !is_plain(needle)) {
        let counts = needle.iter().map(|&code| bases_of(code).len());
        let variants = counts.fold(1, usize::saturating_mul);
        bytes += variants.min(MOST_VARIANTS).saturating_sub(1) * needle.len();
        let fault = match needle.iter().find(|&&code| bases_of(code).is_empty()) {
            Some(letter) => format!(
                "has '{}', which is neither a base nor an IUPAC code; --field id selects by name",
                letter.escape_ascii()
            ),
            None if variants > MOST_VARIANTS => format!(
                "has more than {MOST_VARIANTS} variants; with --kmer, pieces with codes are left out"
            ),
            None if bytes > MOST_VARIANT_BYTES => format!(
                "takes the variants of the list beyond their limit of {} MiB",
                MOST_VARIANT_BYTES >> 20
            ),
            None => continue,
        };
        let shown = needle[..needle.len().min(SHOWN)].escape_ascii();
        let more = if needle.len() > SHOWN { "..." } else { "" };
        return Err(BasesError::Needle { needle: id, cause: format!("{shown}{more} {fault}") });
    }
    Ok(())
}
