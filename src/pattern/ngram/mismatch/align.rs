//! From a seed that text and needle share to the near n-grams around it.
//!
//! With n = 8, one mismatch and the seed `TTAC`:
//!
//! ```text
//! text     C A G A T T A C A G T T
//! needle   G A C A T T A C A G C A
//!          x   x   ^ seed      x x
//! ```
//!
//! The second mismatch to each side bounds the stretch. Of the n-grams within it that hold the seed,
//! `AGATTACA`, `GATTACAG` and `ATTACAGT` each have one mismatch.

use super::Mismatches;
use super::band::Band;
use crate::arch::{STEP, common_prefix};
use crate::pattern::ngram::alphabet::common_suffix;
use crate::pattern::ngram::keys::Keys;

/// Some symbols of the text that are near the n-gram at `place`.
#[derive(Clone, Copy)]
pub struct Gram {
    pub start: usize,
    pub end: usize,
    pub place: usize,
    pub distance: usize,
    pub is_reverse: bool,
}

/// How many symbols lie between the seed's start and each mismatch, to the left and to the right.
#[derive(Default)]
pub struct Offsets([Vec<usize>; 2]);

pub struct Aligner<'a> {
    pub method: &'a Mismatches,
    pub band: &'a Band,
    pub keys: &'a Keys,
    pub symbols: &'a [u8],
    pub text: &'a [u8],
    pub offsets: &'a mut Offsets,
}

impl Aligner<'_> {
    /// Gives `found` the n-grams that hold the seed at `at` and at `place`, until it says to stop.
    #[inline(always)]
    pub fn any_gram(
        &mut self,
        at: usize,
        place: usize,
        mut found: impl FnMut(Gram) -> bool,
    ) -> bool {
        let (keys, band) = (self.keys, self.band);
        let Some(after) = self.extend_right(at, place) else { return false };
        let before = self.extend_left(at, place);
        if before + after < band.shortest {
            return false;
        }
        let in_lines =
            keys.in_line(self.symbols, place, keys.in_line(self.text, at, [before, after]));
        let [before, after] = keys.in_needle(place, in_lines);
        let [left, right] = &self.offsets.0;
        (0..=self.farthest_new_start(before)).rev().any(|back| {
            let ahead = band.lengths.at(keys, place - back).saturating_sub(back);
            let within = |offsets: &[usize], len| offsets.iter().filter(|&&at| at < len).count();
            let distance = within(left, back) + within(right, ahead);
            (1..=after).contains(&ahead) && distance <= self.method.most && {
                let (start, end) = (at - back, at + ahead);
                found(Gram { start, end, place: place - back, distance, is_reverse: false })
            }
        })
    }

    /// If the last seed that both sides sample matched too, it has given the n-grams that hold it.
    #[inline(always)]
    fn farthest_new_start(&self, before: usize) -> usize {
        let sampling = self.band.seeds.sampling;
        let stride = sampling.needle_step * sampling.text_step;
        let last_seed = stride.saturating_sub(sampling.seed_len)..stride;
        let is_harmed = self.offsets.0[0].iter().any(|offset| last_seed.contains(offset));
        if stride <= before && !is_harmed { stride - 1 } else { before }
    }

    /// How many symbols from the seed's start on are few enough mismatches. `None` if the seed has one.
    #[inline(always)]
    fn extend_right(&mut self, at: usize, place: usize) -> Option<usize> {
        let (width, offsets) = (self.keys.width, &mut self.offsets.0[1]);
        let (text, symbols) = (&self.text[width.bytes(at)..], &self.symbols[width.bytes(place)..]);
        let most = self.method.n.min(width.count(text.len().min(symbols.len())));
        // With a step to spare, all are compared a vector at a time.
        let text = &text[..text.len().min(width.bytes(most) + STEP)];
        let agreeing = |from| width.count(common_prefix(&text[from..], &symbols[from..]));
        let mut len = agreeing(0);
        if len < self.band.seeds.sampling.seed_len {
            return None;
        }
        offsets.clear();
        while len < most && offsets.len() < self.method.most {
            offsets.push(len);
            len += 1 + agreeing(width.bytes(len + 1));
        }
        Some(len.min(most))
    }

    #[inline(always)]
    fn extend_left(&mut self, at: usize, place: usize) -> usize {
        let (width, offsets) = (self.keys.width, &mut self.offsets.0[0]);
        let most = (self.method.n - self.band.seeds.sampling.seed_len).min(at).min(place);
        let agreeing = |known: usize| {
            let [text, symbols] = [(self.text, at), (self.symbols, place)]
                .map(|(all, end)| &all[..width.bytes(end - known)]);
            width.count(common_suffix(text, symbols, width.bytes(most - known)))
        };
        let mut len = agreeing(0);
        offsets.clear();
        while len < most && offsets.len() < self.method.most {
            offsets.push(len);
            len += 1 + agreeing(len + 1);
        }
        len
    }
}
