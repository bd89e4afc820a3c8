//! How rare the parts of a needle are, and so where it is cut.

use super::Alphabet;
use super::alphabet::bases_of_mask;
use super::spellings::Spellings;
use std::ops::Range;

/// A piece with codes is spelt out in each of its variants, of which it has no more than this.
const MOST_VARIANTS: u32 = 16;

/// Words are far less random than their letters: one of five letters is met about every 2¹⁵ bytes.
const MOST_BITS: f32 = 3.0;

/// How much each symbol of a needle narrows the search, in bits.
pub struct Rarity {
    bits: [f32; 256],
    pub has_masks: bool,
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

    pub fn variants(&self, symbol: u8) -> u32 {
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
