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

use super::band::Band;
use super::trie::{Step, Trie};
use crate::arch::{STEP, common_prefix};
use crate::pattern::ngram::alphabet::common_suffix;
use crate::pattern::ngram::keys::Keys;
use crate::pattern::ngram::sampling::Sampling;
use std::ops::Range;

/// Some symbols of the text that are near the n-gram at `place`.
#[derive(Clone, Copy)]
pub struct Gram {
    pub start: usize,
    pub end: usize,
    pub place: usize,
    pub distance: usize,
    pub is_reverse: bool,
}

#[derive(Default)]
pub struct AlignScratch {
    /// How many symbols lie between the seed's start and each mismatch, to the left and to the right.
    offsets: [Vec<usize>; 2],
    steps: Vec<Step>,
}

/// Which of the needles that hold one n-gram a caller cannot do without.
#[derive(Clone)]
pub enum Naming {
    Each,
    /// The first whose place is not among these.
    FirstOutside(Range<usize>),
    /// The one that has these places.
    Only(Range<usize>),
}

impl Naming {
    /// `places` has one for each needle, in order.
    fn pick<'a>(&self, places: &'a [u32]) -> &'a [u32] {
        let first = match self {
            Self::Each => return places,
            Self::FirstOutside(own) => usize::from(own.contains(&(places[0] as usize))),
            Self::Only(own) => places.partition_point(|&place| (place as usize) < own.start),
        };
        &places[first..places.len().min(first + 1)]
    }
}

/// Goes through the seeds of one text, from left to right.
pub struct Aligner<'a> {
    band: &'a Band,
    keys: &'a Keys,
    symbols: &'a [u8],
    text: &'a [u8],
    naming: Naming,
    scratch: &'a mut AlignScratch,
    /// The lines before this are settled.
    pub wanted_from: usize,
    /// Up to here, a seed cannot rely on the one before it to have given all n-grams that hold it.
    unsure_to: usize,
}

impl<'a> Aligner<'a> {
    pub fn new(
        band: &'a Band,
        keys: &'a Keys,
        text: &'a [u8],
        naming: Naming,
        scratch: &'a mut AlignScratch,
    ) -> Self {
        Self {
            band,
            keys,
            symbols: keys.all(),
            text,
            naming,
            scratch,
            wanted_from: 0,
            unsure_to: 0,
        }
    }

    /// Gives `found` n-grams that hold the seed at `at`, until it says that their line is settled.
    /// All seeds together give every near n-gram, and some more than once.
    #[inline]
    pub fn confirm(&mut self, at: usize, hash: u64, found: &mut impl FnMut(Gram) -> bool) {
        let band = self.band;
        if at < self.wanted_from {
            return;
        }
        if band.tries(self.keys, hash).is_some() {
            self.confirm_common(at, found);
        } else if band.any_place(hash, |place| self.any_gram(at, place, &mut *found)) {
            self.wanted_from = self.keys.next_line(self.text, at);
        }
    }

    /// A trie knows an n-gram only by the first seed of each piece, which the text's sampling may
    /// have passed over. So the seeds since the last one that both sides sample are looked up too.
    #[inline(never)]
    fn confirm_common(&mut self, sampled: usize, found: &mut impl FnMut(Gram) -> bool) {
        let Self { band, keys, text, .. } = *self;
        let Sampling { needle_step, text_step, .. } = band.seeds.sampling;
        self.unsure_to = sampled + needle_step * text_step + 1;
        for at in (self.wanted_from..sampled + 1).rev().step_by(needle_step).take(text_step) {
            let hash = band.seeds.hash.of(text, keys.width.bytes(at));
            let is_settled = match band.tries(keys, hash) {
                Some(tries) => (band.leads().zip(tries).filter(|&(lead, _)| lead <= at))
                    .any(|(lead, trie)| self.any_in_trie(trie, at - lead, at, found)),
                None => band.any_place(hash, |place| self.any_gram(at, place, &mut *found)),
            };
            if is_settled {
                self.wanted_from = keys.next_line(text, at);
                return;
            }
        }
    }

    /// For the n-grams from `start` on, which hold the seed at `at`.
    fn any_in_trie(
        &mut self,
        trie: &Trie,
        start: usize,
        at: usize,
        found: &mut impl FnMut(Gram) -> bool,
    ) -> bool {
        let Self { band, keys, text, .. } = *self;
        let near = (&text[keys.width.bytes(start)..], band.most);
        trie.any_near(keys, near, &mut self.scratch.steps, |places, len, distance| {
            debug_assert!(at < start + len);
            let gram = Gram { start, end: start + len, place: 0, distance, is_reverse: false };
            keys.in_line(text, start, [0, len]) == [0, len]
                && self
                    .naming
                    .pick(places)
                    .iter()
                    .any(|&place| found(Gram { place: place as usize, ..gram }))
        })
    }

    /// Gives `found` the n-grams that hold the seed at `at` and at `place`, until it says to stop.
    #[inline]
    fn any_gram(&mut self, at: usize, place: usize, mut found: impl FnMut(Gram) -> bool) -> bool {
        let (keys, band) = (self.keys, self.band);
        let Some(after) = self.extend_right(at, place) else { return false };
        let before = self.extend_left(at, place);
        if before + after < band.shortest {
            return false;
        }
        let in_lines =
            keys.in_line(self.symbols, place, keys.in_line(self.text, at, [before, after]));
        let [before, after] = keys.in_needle(place, in_lines);
        let [left, right] = &self.scratch.offsets;
        (0..=self.farthest_new_start(at, before)).rev().any(|back| {
            let ahead = band.lengths.at(keys, place - back).saturating_sub(back);
            let within = |offsets: &[usize], len| offsets.iter().filter(|&&at| at < len).count();
            let distance = within(left, back) + within(right, ahead);
            (1..=after).contains(&ahead) && distance <= self.band.most && {
                let (start, end) = (at - back, at + ahead);
                found(Gram { start, end, place: place - back, distance, is_reverse: false })
            }
        })
    }

    /// If the last seed that both sides sample matched too, it has given the n-grams that hold it.
    #[inline]
    fn farthest_new_start(&self, at: usize, before: usize) -> usize {
        let sampling = self.band.seeds.sampling;
        let stride = sampling.needle_step * sampling.text_step;
        let last_seed = stride.saturating_sub(sampling.seed_len)..stride;
        let is_harmed = self.scratch.offsets[0].iter().any(|offset| last_seed.contains(offset));
        if stride <= before && !is_harmed && at >= self.unsure_to { stride - 1 } else { before }
    }

    /// How many symbols from the seed's start on are few enough mismatches. `None` if the seed has one.
    #[inline]
    fn extend_right(&mut self, at: usize, place: usize) -> Option<usize> {
        let (width, offsets) = (self.keys.width, &mut self.scratch.offsets[1]);
        let (text, symbols) = (&self.text[width.bytes(at)..], &self.symbols[width.bytes(place)..]);
        let most = self.band.longest.min(width.count(text.len().min(symbols.len())));
        // With a step to spare, all are compared a vector at a time.
        let text = &text[..text.len().min(width.bytes(most) + STEP)];
        let agreeing = |from| width.count(common_prefix(&text[from..], &symbols[from..]));
        let mut len = agreeing(0);
        if len < self.band.seeds.sampling.seed_len {
            return None;
        }
        offsets.clear();
        while len < most && offsets.len() < self.band.most {
            offsets.push(len);
            len += 1 + agreeing(width.bytes(len + 1));
        }
        Some(len.min(most))
    }

    #[inline]
    fn extend_left(&mut self, at: usize, place: usize) -> usize {
        let (width, offsets) = (self.keys.width, &mut self.scratch.offsets[0]);
        let most = (self.band.longest - self.band.seeds.sampling.seed_len).min(at).min(place);
        let agreeing = |known: usize| {
            let [text, symbols] = [(self.text, at), (self.symbols, place)]
                .map(|(all, end)| &all[..width.bytes(end - known)]);
            width.count(common_suffix(text, symbols, width.bytes(most - known)))
        };
        let mut len = agreeing(0);
        offsets.clear();
        while len < most && offsets.len() < self.band.most {
            offsets.push(len);
            len += 1 + agreeing(len + 1);
        }
        len
    }
}
