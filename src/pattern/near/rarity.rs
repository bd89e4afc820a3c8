//! How rare the parts of a needle are, and so where it is cut.
//!
//! Each place where a piece occurs costs a look at every needle that has it. Halving 10,000 ids such
//! as `customer-20481937` makes `customer` a piece of them all, and the search then takes the list
//! times the text. The text is likely to resemble the list, so a piece is taken to be as common as it
//! is in the list, and these ids are cut into `customer-2048` and `1937`.

use super::alphabet::{Alphabet, bases_of_mask};
use super::gram_counts::{GramCounts, LONGEST_GRAM};
use super::spellings::Spellings;
use std::ops::Range;

/// A piece with codes is spelt out in each of its variants, of which it has no more than this.
const MOST_VARIANTS: u32 = 16;

/// Words are far less random than their letters: one of five letters is met about every 2¹⁵ bytes.
const MOST_BITS: f32 = 3.0;

/// A gram's count holds its own needle, and may hold a gram that shares its counter.
const CHANCE_COUNT: f32 = 2.0;

/// A short list says little of the text, so it is taken to have so many other symbols too.
const UNSEEN_SYMBOLS: usize = 4096;

/// Pieces of one length suit the engine and packed keys best, so an even cut is kept unless another
/// is this many times as rare.
const LEAST_GAIN: f32 = 4.0;

/// A piece that is met once in 2⁴⁰ symbols costs nothing, so no rarer one is sought.
const ENOUGH_BITS: i32 = 40;

/// Cuts are compared in steps of this part of a bit. With whole bits, a piece of ids with two digits
/// could not be told from their prefix with one.
const STEPS_IN_A_BIT: i32 = 6;

/// No chance is less. Numbers near the end of their range are slow to multiply.
const RAREST: f32 = 1e-30;

/// The pieces of a needle, in order. They do not overlap, and need not cover it.
pub type Cut = Vec<Range<usize>>;

pub struct Rarity {
    /// How much each symbol of a needle narrows the search in random text, and the same as a chance.
    bits: [f32; 256],
    chances: [f32; 256],
    grams: GramCounts,
    pub has_masks: bool,
}

impl Rarity {
    pub fn new(spellings: &Spellings, alphabet: Alphabet) -> Self {
        let has_masks = alphabet.is_bases();
        let bits: [f32; 256] = if has_masks {
            let count = |mask: usize| bases_of_mask(mask as u8).count_ones().max(1);
            std::array::from_fn(|mask| 2.0 - (count(mask) as f32).log2())
        } else {
            [entropy(&spellings.symbols).clamp(1.0, MOST_BITS); 256]
        };
        let chances = bits.map(|bits| (-bits).exp2());
        Self { bits, chances, grams: GramCounts::of(&spellings.symbols), has_masks }
    }

    pub fn variants(&self, symbol: u8) -> u32 {
        if self.has_masks { bases_of_mask(symbol).count_ones() } else { 1 }
    }

    /// How likely `symbols` are to stand at a given place of the text.
    pub fn chance(&self, symbols: &[u8]) -> f32 {
        let mut least = 1.0;
        for chance in self.chances_of_prefixes(symbols) {
            least = chance;
            if least <= RAREST {
                break;
            }
        }
        least
    }

    /// The same for any of the `pieces` of `needle`.
    pub fn chance_of_any(&self, needle: &[u8], pieces: &[Range<usize>]) -> f32 {
        pieces.iter().map(|piece| self.chance(&needle[piece.clone()])).sum()
    }

    /// The chance of each in turn: that in random text or that in the list, whichever is greater.
    /// Beyond the longest gram, each symbol is as likely as it is behind the seven before it.
    fn chances_of_prefixes(&self, symbols: &[u8]) -> impl Iterator<Item = f32> {
        let share_of_a_count = 1.0 / (self.grams.total + UNSEEN_SYMBOLS) as f32;
        let (mut last, mut random, mut count) = (0, 1.0, f32::MAX);
        (1..).zip(symbols).map(move |(len, &symbol)| {
            let before = last;
            last = last << 8 | u64::from(symbol);
            random = RAREST.max(random * self.chances[usize::from(symbol)]);
            if count > CHANCE_COUNT {
                let own = self.grams.get(last, len.min(LONGEST_GRAM));
                if len > LONGEST_GRAM {
                    count *= own / self.grams.get(before, LONGEST_GRAM - 1).max(own).max(1.0);
                }
                count = count.min(own);
            }
            random.max((count - CHANCE_COUNT) * share_of_a_count)
        })
    }

    /// Cuts `needle` into `count` pieces that are as rare as can be. It has that many symbols.
    pub fn cut(&self, needle: &[u8], count: usize) -> Cut {
        let spelt_out = |cut: Cut| -> Cut {
            cut.into_iter().map(|piece| self.rarest_part(needle, piece)).collect()
        };
        let even = spelt_out(self.cut_evenly(needle, count));
        let chance = self.chance_of_any(needle, &even);
        // No cut is rarer than an even one would be in random text.
        let bits = even.iter().map(|piece| self.bits_of(&needle[piece.clone()]));
        let at_best: f32 = bits.map(|bits| (-bits.min(ENOUGH_BITS as f32)).exp2()).sum();
        if chance <= LEAST_GAIN * at_best {
            return even;
        }
        let uneven = spelt_out(self.cut_by_list(needle, count));
        if LEAST_GAIN * self.chance_of_any(needle, &uneven) < chance { uneven } else { even }
    }

    /// Into pieces that would be about equally rare in random text.
    pub fn cut_evenly(&self, needle: &[u8], count: usize) -> Cut {
        let (mut start, mut left) = (0, self.bits_of(needle));
        let piece = |others: usize| {
            let (share, mut end) = (left / (others + 1) as f32, start + 1);
            let mut bits = self.bits_of(&needle[start..end]);
            while end + others < needle.len() {
                let next = self.bits_of(&needle[end..end + 1]);
                if others > 0 && bits + next / 2.0 > share {
                    break;
                }
                (bits, end) = (bits + next, end + 1);
            }
            left -= bits;
            std::mem::replace(&mut start, end)..end
        };
        (0..count).rev().map(piece).collect()
    }

    fn bits_of(&self, symbols: &[u8]) -> f32 {
        symbols.iter().map(|&symbol| self.bits[usize::from(symbol)]).sum()
    }

    /// Finds the cut whose commonest piece is rarest, and then shares out what its last piece can spare.
    fn cut_by_list(&self, needle: &[u8], count: usize) -> Cut {
        let mut best: Cut = (0..count).map(|start| start..start + 1).collect();
        let (mut reached, mut missed, mut tried) =
            (0, ENOUGH_BITS * STEPS_IN_A_BIT + 1, Cut::new());
        while reached + 1 < missed {
            let steps = (reached + missed) / 2;
            let chance = (-steps as f32 / STEPS_IN_A_BIT as f32).exp2();
            if self.take_pieces(needle, count, chance, &mut tried) {
                reached = steps;
                std::mem::swap(&mut best, &mut tried);
            } else {
                missed = steps;
            }
        }
        best[count - 1].end = needle.len();
        for right in (1..count).rev() {
            let (start, mut middle, end) =
                (best[right - 1].start, best[right].start, best[right].end);
            let cost = |middle| self.chance_of_any(needle, &[start..middle, middle..end]);
            let mut least = cost(middle);
            while let Some(less) =
                (middle + 1 < end).then(|| cost(middle + 1)).filter(|&it| it < least)
            {
                (least, middle) = (less, middle + 1);
            }
            (best[right - 1].end, best[right].start) = (middle, middle);
        }
        best
    }

    /// Takes the shortest pieces that have no more than that `chance`, and says whether there are `count`.
    fn take_pieces(&self, needle: &[u8], count: usize, chance: f32, pieces: &mut Cut) -> bool {
        let mut start = 0;
        pieces.clear();
        while pieces.len() < count
            && let Some(last) =
                self.chances_of_prefixes(&needle[start..]).position(|it| it <= chance)
        {
            pieces.push(start..start + last + 1);
            start += last + 1;
        }
        pieces.len() == count
    }

    /// Of those parts of `piece` that have few enough variants.
    fn rarest_part(&self, needle: &[u8], piece: Range<usize>) -> Range<usize> {
        let (mut start, mut variants, mut bits) = (piece.start, 1, 0.0);
        let mut best = (-1.0, piece.clone());
        for last in piece.filter(|_| self.has_masks) {
            variants *= self.variants(needle[last]);
            bits += self.bits_of(&needle[last..last + 1]);
            // An N at either end would add variants and nothing else.
            while variants > MOST_VARIANTS || start < last && self.variants(needle[start]) == 4 {
                variants /= self.variants(needle[start]);
                bits -= self.bits_of(&needle[start..start + 1]);
                start += 1;
            }
            if bits > best.0 {
                best = (bits, start..last + 1);
            }
        }
        best.1
    }
}

/// In bits for each of `symbols`. The text is taken to have the alphabet of the list.
fn entropy(symbols: &[u8]) -> f32 {
    let (mut counts, sample) = ([0u32; 256], symbols.iter().take(1 << 16));
    let total = sample.len() as f32;
    sample.for_each(|&symbol| counts[usize::from(symbol)] += 1);
    let shares = counts.iter().filter(|&&count| count > 0).map(|&count| count as f32 / total);
    shares.map(|share| -share * share.log2()).sum()
}
