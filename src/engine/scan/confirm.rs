//! Hashing a band's candidates and asking its filter.

use super::counts::Counts;
use super::lookup::{BandSearch, Candidate, Lookup};
use crate::arch::{InstructionSet, KeyBatch, NEXT_BLOCK, Positions, STEP, holds_at, padded};
use crate::engine::Match;
use crate::engine::index::keys::key;
use crate::hash::{Roller, VectorRoller};
use std::ops::Range;

/// The tables are asked once this many candidates wait, so that their loops are long.
const WORTH_A_LOOKUP: usize = 128;

/// What holding a match costs, in bytes compared.
const WORK_OF_A_MATCH: usize = 512;

/// A thread's working memory for confirming, and the matches so far.
#[derive(Default)]
pub struct Confirmer {
    /// In any order.
    pub found: Vec<Match>,
    pub counts: Counts,
    /// What the matches have cost in time and memory, in bytes compared. It never goes down.
    work: usize,
    most_work: usize,
    batch: KeyBatch,
    lookup: Lookup,
}

impl Confirmer {
    /// Forgets the matches and the text. Once new matches have cost more than `most_work` bytes
    /// compared, the rest may be left out.
    pub fn reset(&mut self, most_work: usize) {
        self.found.clear();
        (self.work, self.most_work) = (0, most_work);
        self.lookup.forget_text();
    }

    /// Whether matches may have been left out.
    pub fn gave_up(&self) -> bool {
        self.work > self.most_work
    }

    /// Finds the needles at `starts`. Each window is hashed afresh.
    pub fn at_starts(&mut self, search: BandSearch, starts: &[u32]) {
        let BandSearch { band, hash, cpu, text, base, .. } = search;
        for batch in starts.chunks(KeyBatch::SIZE) {
            let places = batch.iter().map(|&at| at as usize);
            cpu.boost(
                #[inline(always)]
                || {
                    hash.hash_windows(
                        &text[base..],
                        places,
                        band.window(),
                        NEXT_BLOCK,
                        &mut self.batch.keys,
                    )
                },
            );
            self.filter(search, batch.len(), |index| Candidate { start: batch[index], len: 0 });
            if self.gave_up() {
                break;
            }
        }
        self.look_up(search);
    }

    /// Finds the needles at the first `len` positions. The hash is rolled.
    pub fn everywhere(&mut self, search: BandSearch, len: usize) {
        let BandSearch { band, hash, cpu, text, base, .. } = search;
        let (text, window) = (&text[base..], band.window());
        // A step takes sixteen products in place of two, which only wide vectors repay.
        if cpu.instruction_set() >= InstructionSet::Avx2 {
            let mut roller = VectorRoller::new(hash, text, window);
            self.in_batches(search, len, |_, hashes| roller.fill(cpu, hashes));
        } else {
            let mut roller = Roller::new(hash, window);
            self.in_batches(search, len, |first, hashes| {
                for (at, slot) in (first..).zip(hashes) {
                    *slot = roller.hash_at(hash, text, at, window as u64) as u32;
                }
            });
        }
    }

    /// `fill` writes the hashes of the windows from a position on.
    fn in_batches(
        &mut self,
        search: BandSearch,
        len: usize,
        mut fill: impl FnMut(usize, &mut [u32]),
    ) {
        for first in (0..len).step_by(VectorRoller::BATCH) {
            let count = VectorRoller::BATCH.min(len - first);
            fill(first, &mut self.batch.keys[..count]);
            self.filter(search, count, |index| Candidate { start: (first + index) as u32, len: 0 });
            if self.gave_up() {
                break;
            }
        }
        self.look_up(search);
    }

    /// Finds the needles that equal any of `spans` of the text, none of which starts before the base.
    pub fn in_spans(&mut self, search: BandSearch, spans: &[Range<usize>]) {
        let BandSearch { hash, cpu, text, base, .. } = search;
        for batch in spans.chunks(KeyBatch::SIZE) {
            cpu.boost(
                #[inline(always)]
                || hash.hash_spans(text, batch.iter().cloned(), &mut self.batch.keys),
            );
            self.filter(search, batch.len(), |index| {
                let Range { start, end } = batch[index];
                Candidate { start: (start - base) as u32, len: (end - start) as u32 }
            });
        }
        self.look_up(search);
    }

    /// Compares the band's one needle at `starts`, with no hash, filter or table.
    pub fn compare_only_needle(&mut self, search: BandSearch, starts: &mut Positions) {
        let BandSearch { band, needles, cpu, text, base, .. } = search;
        let needle = band.members.get(0);
        let (arena, span) = (&*needles.bytes, needles.span(needle));
        self.counts.compared += starts.len() as u64;
        self.counts.bytes_compared += (starts.len() * span.len()) as u64;
        // Only a damaged saved set names a needle that does not exist, or is too short.
        if needle >= needles.len() || span.len() < band.shortest {
            return;
        }
        // A short arena has no room for the loads that go past the needle's end.
        let roomy: [u8; STEP] = padded(arena, span.start);
        let len = span.len();
        let (arena, span) = if len <= STEP { (&roomy[..], 0..len) } else { (arena, span) };
        cpu.boost(
            #[inline(always)]
            || starts.retain(|start| holds_at(text, base + start as usize, arena, span.clone())),
        );
        self.counts.equal += starts.len() as u64;
        let starts = starts.iter().map(|&start| base + start as usize);
        self.found.extend(starts.map(|start| Match { start, end: start + len, needle }));
    }

    /// Makes keys of the batch's first `count` hashes, and queues those that pass the filter.
    #[inline(always)]
    fn filter(&mut self, search: BandSearch, count: usize, candidate: impl Fn(usize) -> Candidate) {
        search.cpu.boost(
            #[inline(always)]
            || self.batch.keys[..count].iter_mut().for_each(|hash| *hash = key(*hash).get()),
        );
        let (slots, mut passed) = (self.lookup.to_find.spare(count), 0);
        self.batch.probe(search.cpu, &search.band.filter.words, count, |index, key| {
            slots[passed] = (candidate(index), key);
            passed += 1;
        });
        self.lookup.to_find.keep(passed);
        self.counts.hashed += count as u64;
        if self.lookup.to_find.len() >= WORTH_A_LOOKUP {
            self.look_up(search);
        }
    }

    fn look_up(&mut self, search: BandSearch) {
        if !self.lookup.to_find.is_empty() {
            let known = self.found.len();
            self.lookup.run(search, &mut self.counts, &mut self.found);
            let work =
                self.found[known..].iter().map(|found| found.end - found.start + WORK_OF_A_MATCH);
            self.work += work.sum::<usize>();
        }
    }
}
