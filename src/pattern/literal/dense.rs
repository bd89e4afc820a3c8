//! Texts in which most words are needles.
//!
//! There the filters reject little, and most of the occurrences that they lead to are passed over.
//! So the leftmost-longest matches are left to the `daachorse` crate's Aho–Corasick automaton. With
//! a text's 30,000 commonest words, that is nine times as fast.

use super::{Cursor, Literals};
use crate::engine::Match;
use crate::engine::sieve::sample_points;
use crate::pattern::Engine;
use crate::text::Offsets;
use crate::text::case::folded;
use daachorse::{DoubleArrayAhoCorasick, DoubleArrayAhoCorasickBuilder, MatchKind};
use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock};

/// Setting the engine up takes about as long as the library's own search of a few texts this long.
pub const LONGEST_SNIPPET: usize = 1024;

/// The automaton wins from one lookup in a table for this many bytes on: in a snippet, and in a
/// longer text. Measured with English words.
const BYTES_FOR_A_LOOKUP_IN_SNIPPETS: usize = 22;
const BYTES_FOR_A_LOOKUP: usize = 9;

/// The text that must be seen first, for each byte of the needles. A program's search then has
/// taken about as long as building will. A library's matcher is likelier to be used again.
const PATIENCE: usize = 16;
pub const PATIENCE_OF_A_LIBRARY: usize = 4;

/// Enough text to tell how dense the matches are, and which states are worth a place in the cache.
const SAMPLE_BYTES: usize = 64 << 10;

/// Building holds up one thread, for about a second with this many bytes of needles.
const MOST_NEEDLE_BYTES: usize = 4 << 20;

/// After a match, the automaton reads again what it had read in hope of a longer one.
const LONGEST_NEEDLE: usize = 256;

type Automaton = DoubleArrayAhoCorasick<u32>;

/// An automaton that is built once, if a sample of the texts shows that it will pay.
#[derive(Default)]
pub struct Dense {
    seen: AtomicUsize,
    sample: Mutex<Vec<u8>>,
    /// With the length of the longest text that it is for.
    built: OnceLock<Option<(Automaton, usize)>>,
}

impl Dense {
    /// The automaton's size, if there is one.
    pub fn bytes(&self) -> Option<usize> {
        Some(self.built.get()?.as_ref()?.0.heap_bytes())
    }
}

/// Stands in for a [`Cursor`]. Of needles that differ only in case, it gives the first.
pub struct DenseCursor<'a> {
    automaton: &'a Automaton,
    /// The range and what a match may reach after it, folded if case is ignored.
    text: Cow<'a, [u8]>,
    offsets: Offsets,
    /// Where matches may start in the caller's text.
    range: Range<usize>,
    /// The last match, in `text`.
    last: Option<Range<usize>>,
}

impl<'a> DenseCursor<'a> {
    /// `None` unless the leftmost-longest matches in `range` are best found this way.
    pub fn new(literals: &'a Literals, text: &'a [u8], range: Range<usize>) -> Option<Self> {
        let automaton = literals.dense_automaton(&text[range.clone()], PATIENCE)?;
        let text = &text[range.start..text.len().min(range.end + literals.lookahead())];
        let (text, offsets) = folded(literals.options.folding(), literals.options.cpu, text);
        Some(Self { automaton, text, offsets, range, last: None })
    }

    /// As [`Cursor::next`].
    pub fn next(&mut self, from: usize) -> Option<Match> {
        let first_in = |from: usize, to: usize| {
            let found = self.automaton.leftmost_find_iter(self.text.get(from..to)?).next()?;
            Some((from + found.start()..from + found.end(), found.value() as usize))
        };
        let base = self.range.start;
        let (mut from, mut shorter) = (self.offsets.position(from.saturating_sub(base)), None);
        if let Some(last) = self.last.as_ref().filter(|last| from <= last.start) {
            shorter = first_in(last.start, last.end - 1).filter(|next| next.0.start == last.start);
            from = last.start + 1;
        }
        let (found, needle) = shorter.or_else(|| first_in(from, self.text.len()))?;
        self.last = Some(found.clone());
        let Range { start, end } = self.offsets.origins().of(found);
        let found = Match { start: base + start, end: base + end, needle };
        (found.start < self.range.end).then_some(found)
    }
}

impl Literals {
    /// The automaton, if the leftmost-longest matches of `text` are best found with it.
    /// If case is ignored, it needs the text folded.
    #[inline]
    pub(crate) fn dense_automaton(&self, text: &[u8], patience: usize) -> Option<&Automaton> {
        let built = self.dense.built.get().or_else(|| self.learn_density(text, patience))?;
        built.as_ref().filter(|built| text.len() <= built.1).map(|built| &built.0)
    }

    /// No caller waits for the one that builds: after a fork it might be gone.
    #[cold]
    fn learn_density(&self, text: &[u8], patience: usize) -> Option<&Option<(Automaton, usize)>> {
        let Dense { seen, sample, built } = &self.dense;
        let suits = self.options.engine == Engine::Auto
            && self.keeps_every_occurrence()
            && self.needles.bytes.len() <= MOST_NEEDLE_BYTES;
        let seen = seen.fetch_add(text.len(), Relaxed) + text.len();
        if suits && seen < patience * self.needles.bytes.len() {
            return None;
        }
        let mut sample = sample.try_lock().ok()?;
        for piece in sample_points(text.len() as u64).filter(|_| suits) {
            sample.extend(&text[piece.start as usize..piece.end as usize]);
        }
        if !suits || sample.len() >= SAMPLE_BYTES {
            let (sample, is_snippet) =
                (std::mem::take(&mut *sample), text.len() <= LONGEST_SNIPPET);
            built.get_or_init(|| suits.then(|| self.build_dense(&sample, is_snippet)).flatten());
        }
        built.get()
    }

    fn build_dense(&self, sample: &[u8], is_snippet: bool) -> Option<(Automaton, usize)> {
        if !self.searched().iter().all(|needle| (1..=LONGEST_NEEDLE).contains(&needle.len())) {
            return None;
        }
        let (mut cursor, mut from) = (Cursor::default(), 0);
        cursor.start(0..sample.len());
        while let Some(found) = cursor.next(self, sample, from) {
            from = found.end;
        }
        let longest = match sample.len().checked_div(cursor.lookups())? {
            ..BYTES_FOR_A_LOOKUP => usize::MAX,
            BYTES_FOR_A_LOOKUP..BYTES_FOR_A_LOOKUP_IN_SNIPPETS if is_snippet => LONGEST_SNIPPET,
            _ => return None,
        };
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
    use crate::Matcher;
    use crate::pattern::literal::tests::build;
    use crate::pattern::{Options, Scan, Want};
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
        let mut string = |len| String::from_iter((0..len).map(|_| letters[rng.random_range(0..6)]));
        let needles = Vec::from_iter((0..60).map(|nth| string(2 + nth % 4)));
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
                |len| Vec::from_iter((0..len).map(|_| b"ab\r\xff"[rng.random_range(0..4)]));
            // The shorter ones repeat, and nest in the longer.
            let needles = Vec::from_iter((0..200).map(|nth| string(shortest + nth % 7)));
            let (literals, text) = (build(&needles, Options::default()), string(70_000));
            let matcher = Matcher::new(&needles).unwrap();
            for text in text.chunks(50).chain(text.chunks(999)).chain([&text[..], b""]) {
                let wanted = Vec::from_iter(literals.find_iter(text));
                assert_eq!(Vec::from_iter(matcher.find_iter(text)), wanted);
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
