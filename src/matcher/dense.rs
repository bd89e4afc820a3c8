//! Texts in which most words are needles.
//!
//! There the filters reject little, and most of the occurrences that they lead to are passed over.
//! So the leftmost-longest matches are left to the `daachorse` crate's Aho–Corasick automaton.

use super::snippet::LONGEST_TEXT;
use crate::engine::sieve::sample_points;
use crate::pattern::Boundary;
use crate::pattern::literal::Literals;
use daachorse::{DoubleArrayAhoCorasick, DoubleArrayAhoCorasickBuilder, MatchKind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

/// The automaton wins from one match in this many bytes on, as `benches/library.rs` shows.
const APART_IN_SNIPPETS: usize = 40;
const APART_IN_LONG_TEXTS: usize = 16;

/// Until there has been this much text for each byte of the needles, building would take far longer
/// than all searches so far.
const TEXT_FOR_A_NEEDLE_BYTE: usize = 4;

/// Enough text to tell how dense the matches are, and which states are worth a place in the cache.
const SAMPLE_BYTES: usize = 64 << 10;

/// Building holds up one call, for about a second with this many bytes of needles.
const MOST_NEEDLE_BYTES: usize = 4 << 20;

/// After a match, the automaton reads again what it had read in hope of a longer one.
const LONGEST_NEEDLE: usize = 256;

pub type Automaton = DoubleArrayAhoCorasick<u32>;

/// An automaton that is built once, if a sample of the texts shows that it will pay.
#[derive(Default)]
pub struct LazyAutomaton {
    seen: AtomicUsize,
    sample: Mutex<Vec<u8>>,
    /// With the length of the longest text that it is for.
    built: OnceLock<Option<(Automaton, usize)>>,
}

impl LazyAutomaton {
    /// The automaton, if `text` is best searched with it.
    #[inline]
    pub fn get(&self, literals: &Literals, text: &[u8]) -> Option<&Automaton> {
        let (automaton, longest) =
            self.built.get().or_else(|| self.learn(literals, text))?.as_ref()?;
        (text.len() <= *longest).then_some(automaton)
    }

    pub fn memory_usage(&self) -> usize {
        self.built.get().and_then(Option::as_ref).map_or(0, |built| built.0.heap_bytes())
    }

    /// No caller waits for the one that builds: after a fork it might be gone.
    #[cold]
    fn learn(&self, literals: &Literals, text: &[u8]) -> Option<&Option<(Automaton, usize)>> {
        let seen = self.seen.fetch_add(text.len(), Relaxed) + text.len();
        let suits = suits(literals);
        if suits && seen < TEXT_FOR_A_NEEDLE_BYTE * literals.needles.bytes.len() {
            return None;
        }
        let mut sample = self.sample.try_lock().ok()?;
        for piece in sample_points(text.len() as u64) {
            sample.extend(&text[piece.start as usize..piece.end as usize]);
        }
        if !suits || sample.len() >= SAMPLE_BYTES {
            let sample = std::mem::take(&mut *sample);
            self.built.get_or_init(|| {
                suits.then(|| build(literals, &sample, text.len() <= LONGEST_TEXT)).flatten()
            });
        }
        self.built.get()
    }
}

fn suits(Literals { needles, index, options, .. }: &Literals) -> bool {
    !options.ignore_case
        && options.boundary == Boundary::None
        && needles.bytes.len() <= MOST_NEEDLE_BYTES
        && index.longest() <= LONGEST_NEEDLE
}

fn build(literals: &Literals, sample: &[u8], is_snippet: bool) -> Option<(Automaton, usize)> {
    let longest = match sample.len().checked_div(literals.find_iter(sample).count())? {
        apart if apart < APART_IN_LONG_TEXTS => usize::MAX,
        apart if apart < APART_IN_SNIPPETS && is_snippet => LONGEST_TEXT,
        _ => return None,
    };
    let repeats = literals.repeats();
    let firsts =
        literals.needles.iter().zip(0..).filter(|(_, id)| repeats.binary_search(id).is_err());
    // Its own prefilter would find a candidate at nearly every byte.
    let builder = DoubleArrayAhoCorasickBuilder::new().use_prefilter(false).corpus([sample]);
    Some((builder.match_kind(MatchKind::LeftmostLongest).build_with_values(firsts).ok()?, longest))
}

#[cfg(test)]
mod tests {
    use crate::Matcher;
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn only_dense_matches_get_the_automaton_and_its_answers_equal_the_engines() {
        for (seed, shortest) in [(0, 1), (1, 2), (2, 3), (3, 12)] {
            let rng = &mut SmallRng::seed_from_u64(seed);
            let mut string =
                |len| Vec::from_iter((0..len).map(|_| b"ab\0\xff"[rng.random_range(0..4)]));
            // The shorter ones repeat, and nest in the longer.
            let needles = Vec::from_iter((0..200).map(|nth| string(shortest + nth % 7)));
            let (matcher, text) = (Matcher::new(needles).unwrap(), string(70_000));
            for text in text.chunks(50).chain(text.chunks(999)).chain([&text[..], b""]) {
                let wanted = Vec::from_iter(matcher.literals().find_iter(text));
                assert_eq!(Vec::from_iter(matcher.find_iter(text)), wanted);
                assert_eq!(matcher.find_iter(text).last(), wanted.last().copied());
                assert_eq!(matcher.find(text), wanted.first().copied());
            }
            assert_eq!(matcher.0.dense.memory_usage() > 0, shortest < 12);
        }
    }
}
