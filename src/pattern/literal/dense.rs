//! The leftmost-longest matches of texts in which most words are needles, by the Aho–Corasick
//! automaton of the `daachorse` crate. [`strategy`] says when, and what it gains.

use super::deferred::Deferred;
use super::strategy;
use super::{Cursor, Literals};
use crate::engine::sieve::sample_points;
use daachorse::{DoubleArrayAhoCorasick, DoubleArrayAhoCorasickBuilder, MatchKind};
use std::collections::HashSet;
use std::sync::Mutex;

/// Enough text to tell how dense the matches are, and which states are worth a place in the cache.
const SAMPLE_BYTES: usize = 64 << 10;

pub(super) type Automaton = DoubleArrayAhoCorasick<u32>;

/// An automaton that is built once, if a sample of the texts shows that it will pay.
#[derive(Default)]
pub struct Dense {
    sample: Mutex<Vec<u8>>,
    /// With the length of the longest text that it is for.
    automaton: Deferred<(Automaton, usize)>,
}

impl Dense {
    /// The automaton's size, if there is one.
    pub fn bytes(&self) -> Option<usize> {
        Some(self.automaton.get()?.0.heap_bytes())
    }
}

impl Literals {
    /// The automaton, if the leftmost-longest matches of `text` are best found with it.
    /// If case is ignored, it needs the text folded.
    #[inline]
    pub(crate) fn dense_automaton(&self, text: &[u8], patience: usize) -> Option<&Automaton> {
        let (automaton, longest) = self.dense.automaton.get_or(|| self.sample(text, patience))?;
        (text.len() <= *longest).then_some(automaton)
    }

    /// Adds `text` to the sample once enough has gone by, and decides when the sample is full.
    #[cold]
    fn sample(&self, text: &[u8], patience: usize) -> Option<&(Automaton, usize)> {
        let (Dense { sample, automaton }, needles) = (&self.dense, &self.needles);
        let suits = strategy::suits_automaton(needles, &self.index, self.options.engine);
        if !suits || !self.keeps_every_occurrence() {
            return automaton.build_once(|| None);
        }
        if !automaton.is_due(text.len() as u64, (patience * needles.bytes.len()) as u64) {
            return None;
        }
        let mut sample = sample.try_lock().ok()?;
        for piece in sample_points(text.len() as u64) {
            sample.extend(&text[piece.start as usize..piece.end as usize]);
        }
        if sample.len() < SAMPLE_BYTES {
            return None;
        }
        let full = std::mem::take(&mut *sample);
        automaton.build_once(|| self.build_dense(&full, text.len()))
    }

    fn build_dense(&self, sample: &[u8], last_len: usize) -> Option<(Automaton, usize)> {
        let (mut cursor, mut from) = (Cursor::default(), 0);
        cursor.start(0..sample.len());
        while let Some(found) = cursor.next(self, sample, from) {
            from = found.end;
        }
        let longest =
            strategy::longest_text_for_automaton(sample.len(), cursor.lookups(), last_len)?;
        let mut listed = HashSet::new();
        let firsts = self.searched().iter().zip(0..).filter(|&(needle, _)| listed.insert(needle));
        let builder = DoubleArrayAhoCorasickBuilder::new().corpus([sample]);
        Some((
            builder.match_kind(MatchKind::LeftmostLongest).build_with_values(firsts).ok()?,
            longest,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::literal::tests::build;
    use crate::pattern::{Options, Scan, Want};
    use crate::{Match, Matcher};
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    fn scans_agree(literals: &Literals, text: &[u8], resume: fn(Match) -> usize) {
        let [all, leftmost] = [Want::Overlapping, Want::Leftmost].map(|want| {
            let mut taken = Vec::new();
            literals.scan(
                Scan::of(text, want).within(7..text.len() - 9),
                &mut Cursor::default(),
                |found| {
                    taken.push(found);
                    resume(found)
                },
            );
            taken
        });
        assert_eq!(leftmost, all);
    }

    #[test]
    fn matches_in_folded_text_get_their_places_and_their_first_spellings() {
        let (rng, letters) =
            (&mut SmallRng::seed_from_u64(1), ['k', 'K', '\u{212a}', 'ⱥ', 'Ⱥ', ' ']);
        let mut string =
            |len| (0..len).map(|_| letters[rng.random_range(0..6)]).collect::<String>();
        let needles: Vec<_> = (0..60).map(|nth| string(2 + nth % 4)).collect();
        let literals = build(&needles, Options { ignore_case: true, ..Options::default() });
        let text = "1234567".to_owned() + &string(40_000);
        scans_agree(&literals, text.as_bytes(), |found| found.end + found.needle % 3);
        assert!(literals.dense.bytes().is_some());
    }

    #[test]
    fn only_dense_matches_get_the_automaton_and_its_answers_equal_the_engines() {
        for (seed, shortest) in [(0, 1), (1, 2), (2, 3), (3, 12)] {
            let rng = &mut SmallRng::seed_from_u64(seed);
            let mut string =
                |len| (0..len).map(|_| b"ab\r\xff"[rng.random_range(0..4)]).collect::<Vec<_>>();
            // The shorter ones repeat, and nest in the longer.
            let needles: Vec<_> = (0..200).map(|nth| string(shortest + nth % 7)).collect();
            let (literals, text) = (build(&needles, Options::default()), string(70_000));
            let matcher = Matcher::new(&needles).unwrap();
            for text in text.chunks(50).chain(text.chunks(999)).chain([&text[..], b""]) {
                let wanted: Vec<_> = literals.find_iter(text).collect();
                assert_eq!(matcher.find_iter(text).collect::<Vec<_>>(), wanted);
                assert_eq!(matcher.find_iter(text).last(), wanted.last().copied());
                assert_eq!(matcher.find(text), wanted.first().copied());
            }
            // A caller may stay or skip ahead, and a match may end past the range.
            scans_agree(&literals, &text, |found| {
                [found.start, found.end, found.end + 2][found.needle % 3]
            });
            assert_eq!(literals.dense.bytes().is_some(), shortest < 12);
        }
    }
}
