//! Finding the needles' n-grams in one block of symbols.

use super::crowded::Reader;
use super::index::Index;
use crate::arch::{Cpu, common_prefix};
use crate::pattern::ngram::alphabet::common_suffix;
use crate::pattern::ngram::keys::Keys;
use crate::pattern::ngram::seeds::{CROWD, Sifter};
use std::ops::ControlFlow;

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

/// What is looked for.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub index: &'a Index,
    pub keys: &'a Keys,
    pub extent: Extent,
}

#[derive(Default)]
pub struct Prober {
    sifter: Sifter,
    /// The seeds that were found, less those in a line that has its run.
    kept: Vec<(usize, u64)>,
    unpacked: Vec<u8>,
}

impl Prober {
    /// Replaces `runs` with those of `text`.
    pub fn find(&mut self, target: Target, cpu: Cpu, text: &[u8], runs: &mut Vec<Run>) {
        runs.clear();
        self.kept.clear();
        self.sifter.wants_one_place = target.extent == Extent::OneInEachLine;
        let (mut confirmer, mut next) = (Confirmer::new(target, text, runs, &mut self.unpacked), 0);
        while self.sifter.sift(&target.index.seeds, target.keys, cpu, text, &mut next) {
            for &(at, hash) in &self.sifter.candidates {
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
    pub fn find_reversed(&mut self, target: Target, text: &[u8], runs: &mut Vec<Run>) {
        let mut confirmer = Confirmer::new(target, text, runs, &mut self.unpacked);
        for &(at, hash) in self.kept.iter().rev() {
            confirmer.confirm(text.len() - target.index.seeds.sampling.seed_len - at, hash);
        }
    }
}

/// Turns seeds, from left to right, into the runs around them.
struct Confirmer<'a> {
    target: Target<'a>,
    text: &'a [u8],
    runs: &'a mut Vec<Run>,
    unpacked: &'a mut Vec<u8>,
    /// The lines before this have their run.
    wanted_from: usize,
    /// The n-grams before this have been looked for among the crowded ones.
    rolled_to: usize,
    reader: Option<Reader<'a>>,
}

impl<'a> Confirmer<'a> {
    fn new(
        target: Target<'a>,
        text: &'a [u8],
        runs: &'a mut Vec<Run>,
        unpacked: &'a mut Vec<u8>,
    ) -> Self {
        Self { target, text, runs, unpacked, wanted_from: 0, rolled_to: 0, reader: None }
    }

    fn confirm(&mut self, at: usize, hash: u64) {
        let (Target { index, keys, extent }, known) = (self.target, self.runs.len());
        if at < self.wanted_from {
            return;
        }
        let mut places = 0;
        for place in index.seeds.set.values(hash) {
            places += 1;
            let run = self.extend(at, place);
            self.runs.extend(run);
            if extent == Extent::OneInEachLine && run.is_some() {
                break;
            }
        }
        if places >= CROWD && (extent == Extent::All || self.runs.len() == known) {
            self.roll(at);
        }
        if let (Extent::OneInEachLine, Some(run)) = (extent, self.runs.get(known)) {
            self.wanted_from = keys.next_line(self.text, run.start);
        }
    }

    /// The n-grams that hold the seed at `at`, and are the same around `place`.
    #[inline(always)]
    fn extend(&mut self, at: usize, place: usize) -> Option<Run> {
        let (Target { index, keys, .. }, text) = (self.target, self.text);
        let (n, width) = (index.n(), keys.width);
        let reach = index.seeds.sampling.reach().min(at).min(place);
        // With eight more symbols to the left, all are compared a word at a time.
        let lead = place.min(reach + 8);
        let around = keys.get(place - lead..place + n + 1, self.unpacked);
        let (left, right) = around.split_at_checked(width.bytes(lead))?;
        let after = width.count(common_prefix(&text[width.bytes(at)..], right)).min(n);
        let before = width.count(common_suffix(&text[..width.bytes(at)], left, width.bytes(reach)));
        if before + after < n {
            return None;
        }
        let [before, after] = keys.in_needle(place, keys.in_line(text, at, [before, after]));
        let len = (before + after).checked_sub(n)? + 1;
        Some(Run { start: at - before, place: place - before, len, is_crowded: false })
    }

    /// Looks for the n-grams that hold the seed at `at` among the crowded ones.
    fn roll(&mut self, at: usize) {
        let (Target { index, keys, extent }, text) = (self.target, self.text);
        let first = at.saturating_sub(index.seeds.sampling.reach());
        let first = first.max(self.rolled_to).max(self.wanted_from);
        self.rolled_to = at.min(keys.width.count(text.len()) - index.n()) + 1;
        let reader = self.reader.get_or_insert_with(|| index.crowded.reader(keys, text));
        let _ = reader.find(first..self.rolled_to, |start, place| {
            self.runs.push(Run { start, place, len: 1, is_crowded: true });
            match extent {
                Extent::OneInEachLine => ControlFlow::Break(()),
                Extent::All => ControlFlow::Continue(()),
            }
        });
    }
}
