//! The pigeonhole filter: of K + 1 pieces of a needle, K differences leave one unharmed.
//!
//! With one edit, `harbour` is cut into `har` and `bour`. The engine finds `har` in `harbor`, which
//! makes the place where the needle would start a candidate.

use super::alphabet::bases_of_mask;
use super::spellings::Spellings;
use super::{Alphabet, Candidate};
use crate::Error;
use crate::arch::set_bits;
use crate::engine::Needles;
use crate::pattern::literal::{Cursor, Literals};
use crate::pattern::twins::twins;
use crate::pattern::{Boundary, Options, Want};
use crate::text::LineEnds;
use std::ops::Range;

/// A piece with codes is spelt out in each of its variants, of which it has no more than this.
const MOST_VARIANTS: u32 = 16;

/// Words are far less random than their letters: one of five letters is met about every 2¹⁵ bytes.
const MOST_BITS: f32 = 3.0;

/// How much each symbol of a needle narrows the search, in bits.
pub struct Rarity {
    bits: [f32; 256],
    has_masks: bool,
}

impl Rarity {
    pub fn new(spellings: &Spellings, alphabet: Alphabet) -> Self {
        if let Alphabet::Bases(_) = alphabet {
            let bits = |mask| 2.0 - (bases_of_mask(mask as u8).count_ones().max(1) as f32).log2();
            return Self { bits: std::array::from_fn(bits), has_masks: true };
        }
        // The text is taken to have the alphabet of the list.
        let (mut counts, sample) = ([0u32; 256], spellings.symbols.iter().take(1 << 16));
        let total = sample.len() as f32;
        sample.for_each(|&symbol| counts[usize::from(symbol)] += 1);
        let shares = counts.iter().filter(|&&count| count > 0).map(|&count| count as f32 / total);
        let entropy: f32 = shares.map(|share| -share * share.log2()).sum();
        Self { bits: [entropy.clamp(1.0, MOST_BITS); 256], has_masks: false }
    }

    pub fn of(&self, symbols: &[u8]) -> f32 {
        symbols.iter().map(|&symbol| self.bits[usize::from(symbol)]).sum()
    }

    fn variants(&self, symbol: u8) -> u32 {
        if self.has_masks { bases_of_mask(symbol).count_ones() } else { 1 }
    }

    /// Cuts `needle` into `count` pieces that are about equally rare. It has that many symbols.
    pub fn cut(&self, needle: &[u8], count: usize, pieces: &mut Vec<Range<usize>>) {
        let (mut start, mut left) = (0, self.of(needle));
        pieces.clear();
        for others in (0..count).rev() {
            let (share, mut end) = (left / (others + 1) as f32, start + 1);
            let mut bits = self.of(&needle[start..end]);
            while end + others < needle.len() {
                let next = self.of(&needle[end..end + 1]);
                if others > 0 && bits + next / 2.0 > share {
                    break;
                }
                (bits, end) = (bits + next, end + 1);
            }
            pieces.push(self.rarest_part(needle, start..end));
            (start, left) = (end, left - bits);
        }
    }

    /// Of those parts of `piece` that have few enough variants.
    fn rarest_part(&self, needle: &[u8], piece: Range<usize>) -> Range<usize> {
        let (mut start, mut variants, mut bits) = (piece.start, 1, 0.0);
        let mut best = (-1.0, piece.clone());
        for last in piece.filter(|_| self.has_masks) {
            variants *= self.variants(needle[last]);
            bits += self.of(&needle[last..last + 1]);
            // An N at either end would add variants and nothing else.
            while variants > MOST_VARIANTS || start < last && self.variants(needle[start]) == 4 {
                variants /= self.variants(needle[start]);
                bits -= self.of(&needle[start..start + 1]);
                start += 1;
            }
            if bits > best.0 {
                best = (bits, start..last + 1);
            }
        }
        best.1
    }
}

/// Whose piece a literal is.
#[derive(Clone, Copy)]
struct Owner {
    spelling: u32,
    /// Where it starts in the spelling.
    offset: u32,
}

/// The pieces as they are gathered, some of them alike.
#[derive(Default)]
pub struct PieceList {
    literals: Needles,
    owners: Vec<Owner>,
    variant: Vec<u8>,
}

impl PieceList {
    pub fn add(
        &mut self,
        (spelling, symbols): (usize, &[u8]),
        piece: Range<usize>,
        rarity: &Rarity,
    ) -> Result<(), Error> {
        let owner = Owner { spelling: spelling as u32, offset: piece.start as u32 };
        let symbols = &symbols[piece];
        for mut number in 0..symbols.iter().map(|&symbol| rarity.variants(symbol)).product() {
            self.variant.clear();
            self.variant.extend(symbols);
            for symbol in self.variant.iter_mut().filter(|_| rarity.has_masks) {
                let mut bases = set_bits(bases_of_mask(*symbol).into());
                let (count, rest) = (bases.len() as u32, number);
                number /= count;
                *symbol = 1 << bases.nth((rest % count) as usize).unwrap_or(0);
            }
            self.literals.push(&self.variant)?;
            self.owners.push(owner);
        }
        Ok(())
    }

    /// `None` if there are none.
    pub fn build(self, options: &Options) -> Result<Option<Pieces>, Error> {
        if self.owners.is_empty() {
            return Ok(None);
        }
        let pairs = twins(&self.literals, options);
        let mut gone = Vec::from_iter(pairs.iter().map(|&(_, twin)| twin));
        gone.sort_unstable();
        let (mut owners, mut starts) = (Vec::with_capacity(self.owners.len()), vec![0]);
        let (mut pairs, mut skipped) = (pairs.iter().peekable(), gone.iter().peekable());
        for id in (0..self.owners.len() as u32).filter(|id| skipped.next_if_eq(&id).is_none()) {
            owners.push(self.owners[id as usize]);
            while let Some(&(_, twin)) = pairs.next_if(|pair| pair.0 == id) {
                owners.push(self.owners[twin as usize]);
            }
            starts.push(owners.len() as u32);
        }
        let as_bytes = Options {
            ignore_case: false,
            unicode: false,
            boundary: Boundary::None,
            line_ends: LineEnds::default(),
            ..options.clone()
        };
        let literals = Literals::build(self.literals.without(&gone)?, as_bytes)?;
        Ok(Some(Pieces { literals, owners, starts }))
    }
}

pub struct Pieces {
    pub literals: Literals,
    owners: Vec<Owner>,
    /// Where each literal's owners start, and then where the next one's would.
    starts: Vec<u32>,
}

impl Pieces {
    /// Tells `found` where a spelling would start in `symbols`, for each of its pieces there, until
    /// it answers false.
    #[inline]
    pub fn find(
        &self,
        symbols: &[u8],
        cursor: &mut Cursor,
        mut found: impl FnMut(Candidate) -> bool,
    ) {
        self.literals.observe(symbols);
        self.literals.scan(symbols, 0..symbols.len(), Want::Overlapping, cursor, |piece| {
            let own = self.starts[piece.needle] as usize..self.starts[piece.needle + 1] as usize;
            let goes_on = self.owners[own].iter().all(|&Owner { spelling, offset }| {
                found(Candidate { start: piece.start as i32 - offset as i32, spelling })
            });
            if goes_on { piece.start } else { usize::MAX }
        });
    }
}
