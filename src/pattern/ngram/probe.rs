//! Finding the needles' n-grams in one block of folded text.

use super::crowded::Reader;
use super::index::{CROWD, Index};
use super::sampling::Sampling;
use crate::arch::{Cpu, KeyBatch, common_prefix, prefetch, word_at};
use std::ops::ControlFlow;

/// Seeds that pass the filter wait until they are this many, so that their loads overlap.
const CANDIDATES: usize = 32;

/// `len` n-grams in a row, from `start` in the text and from `place` in the needles.
#[derive(Clone, Copy)]
pub struct Run {
    pub start: usize,
    pub place: usize,
    pub len: usize,
    /// It stands for the n-gram's other crowded places too.
    pub is_crowded: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    OneInEachLine,
    /// Each n-gram with each of its places. Runs come in no order, and may overlap.
    All,
}

#[derive(Default)]
pub struct Prober {
    batch: KeyBatch,
    /// Multiples of the text's step.
    offsets: Vec<u32>,
    /// The position and the hash of each seed that has passed the filter.
    candidates: Vec<(usize, u64)>,
    /// Those that are in the table, less those in a line that has its run.
    kept: Vec<(usize, u64)>,
}

impl Prober {
    /// Replaces `runs` with those of `text`.
    pub fn find(
        &mut self,
        index: &Index,
        cpu: Cpu,
        text: &[u8],
        extent: Extent,
        runs: &mut Vec<Run>,
    ) {
        let Sampling { n, seed_len, text_step, .. } = index.sampling;
        runs.clear();
        self.kept.clear();
        let end = if text.len() < n { 0 } else { text.len() - seed_len + 1 };
        let needed = KeyBatch::SIZE.min(end.div_ceil(text_step));
        self.offsets.extend((self.offsets.len()..needed).map(|nth| (nth * text_step) as u32));
        let mut confirmer = Confirmer::new(index, text, extent, runs);
        let mut next = 0;
        while next < end {
            self.candidates.clear();
            while next < end && self.candidates.len() < CANDIDATES {
                let count = KeyBatch::SIZE.min((end - next).div_ceil(text_step));
                self.sift(index, cpu, text, next, count);
                next += count * text_step;
            }
            self.candidates.retain(|&(_, hash)| {
                let places = index.seeds.values(hash);
                places.inspect(|&place| prefetch_around(index, place)).count() > 0
            });
            for &(at, hash) in &self.candidates {
                confirmer.confirm(at, hash);
                self.kept.extend((at >= confirmer.wanted_from).then_some((at, hash)));
            }
            next = next.max(confirmer.wanted_from);
        }
    }

    pub fn has_kept_seeds(&self) -> bool {
        !self.kept.is_empty()
    }

    /// Adds the runs of `text`, the reverse complement of the last one: its seeds have the same hashes.
    pub fn find_reversed(&self, index: &Index, text: &[u8], extent: Extent, runs: &mut Vec<Run>) {
        let mut confirmer = Confirmer::new(index, text, extent, runs);
        for &(at, hash) in self.kept.iter().rev() {
            confirmer.confirm(text.len() - index.sampling.seed_len - at, hash);
        }
    }

    /// Takes `count` seeds from `first` on through the filter.
    fn sift(&mut self, index: &Index, cpu: Cpu, text: &[u8], first: usize, count: usize) {
        index.hash.keys(cpu, &text[first..], &self.offsets[..count], &mut self.batch.keys);
        index.seeds.sift(cpu, &mut self.batch, count, |nth, _| {
            let at = first + self.offsets[nth] as usize;
            let hash = index.hash.of(text, at);
            index.seeds.prefetch_values(hash);
            self.candidates.push((at, hash));
        });
    }
}

/// Turns seeds, from left to right, into the runs around them.
struct Confirmer<'a> {
    index: &'a Index,
    text: &'a [u8],
    extent: Extent,
    runs: &'a mut Vec<Run>,
    /// The lines before this have their run.
    wanted_from: usize,
    /// The n-grams before this have been looked for among the crowded ones.
    rolled_to: usize,
    reader: Option<Reader<'a>>,
}

impl<'a> Confirmer<'a> {
    fn new(index: &'a Index, text: &'a [u8], extent: Extent, runs: &'a mut Vec<Run>) -> Self {
        Self { index, text, extent, runs, wanted_from: 0, rolled_to: 0, reader: None }
    }

    fn confirm(&mut self, at: usize, hash: u64) {
        let (index, known) = (self.index, self.runs.len());
        if at < self.wanted_from {
            return;
        }
        let mut places = 0;
        for place in index.seeds.values(hash) {
            places += 1;
            self.runs.extend(self.extend(at, place));
            if self.extent == Extent::OneInEachLine && self.runs.len() > known {
                break;
            }
        }
        if places >= CROWD && (self.extent == Extent::All || self.runs.len() == known) {
            self.roll(at);
        }
        if let (Extent::OneInEachLine, Some(run)) = (self.extent, self.runs.get(known)) {
            self.wanted_from = index.keys.line_ends.next_start(self.text, run.start);
        }
    }

    /// The n-grams that hold the seed at `at`, and are the same around `place`.
    fn extend(&self, at: usize, place: usize) -> Option<Run> {
        let (Index { keys, sampling, .. }, text) = (self.index, self.text);
        let (n, bytes, line_ends) = (sampling.n, keys.bytes(), keys.line_ends);
        let mut after = common_prefix(&text[at..text.len().min(at + n)], &bytes[place..]);
        let mut before =
            common_suffix(&text[..at], &bytes[..place], sampling.reach().min(at).min(place));
        if before + after < n {
            return None;
        }
        after = line_ends.first_in(&text[at..at + after]).unwrap_or(after);
        before -= line_ends.last_in(&text[at - before..at]).map_or(0, |end| end + 1);
        // A newline parts the needles, so where it ends no line, it does not stop the comparison.
        if !line_ends.is_end(b'\n') {
            let span = keys.folded().span(keys.needle_at(place));
            (before, after) = (before.min(place - span.start), after.min(span.end - place));
        }
        let len = (before + after).checked_sub(n)? + 1;
        Some(Run { start: at - before, place: place - before, len, is_crowded: false })
    }

    /// Looks for the n-grams that hold the seed at `at` among the crowded ones.
    fn roll(&mut self, at: usize) {
        let (Index { keys, sampling, crowded, .. }, text) = (self.index, self.text);
        let first = at.saturating_sub(sampling.reach()).max(self.rolled_to).max(self.wanted_from);
        self.rolled_to = at.min(text.len() - sampling.n) + 1;
        let reader = self.reader.get_or_insert_with(|| crowded.reader(text));
        let _ = reader.find(keys, first..self.rolled_to, |start, place| {
            self.runs.push(Run { start, place, len: 1, is_crowded: true });
            match self.extent {
                Extent::OneInEachLine => ControlFlow::Break(()),
                Extent::All => ControlFlow::Continue(()),
            }
        });
    }
}

/// The start of a comparison to either side of `place`, which may reach into two cache lines.
#[inline(always)]
fn prefetch_around(index: &Index, place: usize) {
    prefetch(index.keys.bytes(), place.wrapping_sub(16));
    prefetch(index.keys.bytes(), place + 32);
}

/// How many bytes `a` and `b` end with alike, up to `most`, which neither is shorter than.
#[inline]
fn common_suffix(a: &[u8], b: &[u8], most: usize) -> usize {
    let mut len = 0;
    while len < most && len + 8 <= a.len().min(b.len()) {
        match word_at(a, a.len() - len - 8) ^ word_at(b, b.len() - len - 8) {
            0 => len += 8,
            bits => return most.min(len + bits.leading_zeros() as usize / 8),
        }
    }
    while len < most && a[a.len() - len - 1] == b[b.len() - len - 1] {
        len += 1;
    }
    len.min(most)
}
