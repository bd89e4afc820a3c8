//! From candidates to matches. Each stage runs over a batch and asks for the next stage's memory,
//! so that cache misses overlap.

use super::{Band, NODE, SPINE, key, key_off_spine, nonzero};
use crate::arch::{Cpu, KeyBatch, common_prefix, prefetch};
use crate::engine::Match;
use crate::engine::Needles;
use crate::hash::{RabinKarp, Roller};
use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::ops::{AddAssign, Range};

/// How many candidates passed each stage.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub positions: u64,
    pub hashed: u64,
    pub filtered: u64,
    pub in_table: u64,
    pub compared: u64,
    pub equal: u64,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.positions += other.positions;
        self.hashed += other.hashed;
        self.filtered += other.filtered;
        self.in_table += other.in_table;
        self.compared += other.compared;
        self.equal += other.equal;
    }
}

/// One band, asked about one text.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub band: &'a Band,
    pub keys: &'a Needles,
    pub hash: &'a RabinKarp,
    pub cpu: Cpu,
    pub text: &'a [u8],
}

/// A candidate. Its tag is in turn a key, a table value and a needle's id.
#[derive(Clone, Copy, Default)]
struct Candidate {
    start: usize,
    len: u32,
    tag: u32,
}

impl Candidate {
    #[inline(always)]
    fn key(self) -> NonZeroU32 {
        nonzero(self.tag)
    }
}

/// A thread's working memory for confirming, and the matches so far.
#[derive(Default)]
pub struct Confirmer {
    pub found: Vec<Match>,
    /// What the matches have cost in time and memory, in bytes compared. It never goes down.
    work: usize,
    pub counts: Counts,
    batch: KeyBatch,
    walking: Vec<Candidate>,
    arrived: Vec<Candidate>,
    to_compare: Vec<Candidate>,
    /// One for each long window that the current text has called for.
    rollers: BTreeMap<usize, Roller>,
}

impl Confirmer {
    /// Forgets the matches and the text.
    pub fn clear(&mut self) {
        self.found.clear();
        self.work = 0;
        self.rollers.clear();
    }

    /// Whether so much has matched that the block is better done again in smaller parts.
    pub fn is_flooded(&self) -> bool {
        self.work > 1 << 26
    }

    /// Finds the needles at `starts`, which count from `base`. With `may_stop`, a flood ends it.
    pub fn at_starts(
        &mut self,
        probe: Probe,
        base: usize,
        starts: &[u32],
        roll: bool,
        may_stop: bool,
    ) {
        let (Probe { band, hash, cpu, .. }, text) = (probe, &probe.text[base..]);
        let window = band.window();
        let mut roller = roll.then(|| Roller::new(hash, window));
        for batch in starts.chunks(KeyBatch::SIZE) {
            let keys = &mut self.batch.keys;
            match &mut roller {
                Some(roller) => cpu.boost(
                    #[inline(always)]
                    || {
                        for (key, &start) in keys.iter_mut().zip(batch) {
                            *key = roller.hash_at(hash, text, start as usize, window as u64) as u32;
                        }
                    },
                ),
                None => cpu.boost(
                    #[inline(always)]
                    || hash.hash_each(text, batch, window, keys),
                ),
            }
            self.filter(probe, batch.len(), |index| {
                base + batch[index] as usize..base + batch[index] as usize + window
            });
            if may_stop && self.is_flooded() {
                return;
            }
        }
    }

    /// Finds the needles that equal any of `spans`.
    pub fn in_spans(&mut self, probe: Probe, spans: &[Range<usize>]) {
        for batch in spans.chunks(KeyBatch::SIZE) {
            let (keys, hash) = (&mut self.batch.keys, probe.hash.clone());
            probe.cpu.boost(
                #[inline(always)]
                || {
                    for (key, span) in keys.iter_mut().zip(batch) {
                        let len = span.end - span.start;
                        *key = hash.hash_at(probe.text, span.start, len, len as u64) as u32;
                    }
                },
            );
            self.filter(probe, batch.len(), |index| batch[index].clone());
        }
    }

    /// Compares the band's one needle at `starts` straight away.
    pub fn compare_only_needle(&mut self, probe: Probe, base: usize, starts: &[u32]) {
        let id = probe.band.members.get(0);
        let needle = probe.keys.get(id);
        self.counts.compared += starts.len() as u64;
        for &start in starts {
            self.compare(probe, base + start as usize, id, needle);
        }
    }

    /// Goes on with those of the batch's first `count` keys that pass the filter.
    #[inline(always)]
    fn filter(&mut self, probe: Probe, count: usize, span: impl Fn(usize) -> Range<usize>) {
        let Some(root) = probe.band.tables.first() else { return };
        probe.cpu.boost(
            #[inline(always)]
            || {
                for hash in &mut self.batch.keys[..count] {
                    *hash = key(*hash).get();
                }
            },
        );
        self.walking.clear();
        self.batch.probe(
            probe.cpu,
            &probe.band.filter.words,
            count,
            #[inline(always)]
            |index, tag| {
                let Range { start, end } = span(index);
                let candidate = Candidate { start, len: (end - start) as u32, tag };
                root.prefetch(candidate.key());
                self.walking.push(candidate);
            },
        );
        self.counts.hashed += count as u64;
        self.counts.filtered += self.walking.len() as u64;
        if !self.walking.is_empty() {
            self.look_up(probe);
        }
    }

    /// Walks the tables with the candidates that passed the filter, and compares what they lead to.
    #[inline(never)]
    fn look_up(&mut self, probe: Probe) {
        let Probe { band, keys, .. } = probe;
        self.to_compare.clear();
        for (depth, table) in band.tables.iter().enumerate() {
            self.arrived.clear();
            for candidate in self.walking.drain(..) {
                let Some(value) = table.get(candidate.key()) else { continue };
                keys.prefetch_span(value as usize);
                prefetch(&band.nodes, (value ^ NODE) as usize * usize::from(value >= NODE));
                self.arrived.push(Candidate { tag: value, ..candidate });
            }
            self.counts.in_table += if depth == 0 { self.arrived.len() as u64 } else { 0 };
            for index in 0..self.arrived.len() {
                self.follow(probe, self.arrived[index]);
            }
            let Some(next) = band.tables.get(depth + 1).filter(|_| !self.walking.is_empty()) else {
                break;
            };
            self.walking.iter().for_each(|candidate| next.prefetch(candidate.key()));
        }
        self.to_compare.iter().for_each(|candidate| keys.prefetch_bytes(candidate.tag as usize));
        self.counts.compared += self.to_compare.len() as u64;
        for index in 0..self.to_compare.len() {
            let Candidate { start, len, tag } = self.to_compare[index];
            let needle = keys.get(tag as usize);
            if !band.whole || needle.len() == len as usize {
                self.compare(probe, start, tag as usize, needle);
            }
        }
    }

    /// Queues the needles that a table value names, and the next step if there is one.
    #[inline(always)]
    fn follow(&mut self, probe: Probe, candidate: Candidate) {
        if candidate.tag < NODE {
            return self.to_compare.push(candidate);
        }
        let Some((next, ids)) = probe.band.node((candidate.tag ^ NODE) as usize) else { return };
        if next == SPINE {
            return self.follow_spine(probe, candidate, ids);
        }
        for &id in ids {
            probe.keys.prefetch_span(id as usize);
            self.to_compare.push(Candidate { tag: id, ..candidate });
        }
        let (Probe { hash, text, .. }, start, next) = (probe, candidate.start, next as usize);
        if next > 0 && next <= text.len() - start {
            let hashed = if next <= <RabinKarp>::SHORT {
                hash.hash_at(text, start, next, next as u64)
            } else {
                let roller = self.rollers.entry(next).or_insert_with(|| Roller::new(hash, next));
                roller.hash_at(hash, text, start, next as u64)
            };
            self.walking.push(Candidate { tag: key(hashed as u32).get(), ..candidate });
        }
    }

    /// Queues the needles that end before the text leaves the spine, and the step that it leaves by.
    #[inline(never)]
    fn follow_spine(&mut self, probe: Probe, candidate: Candidate, ids: &[u32]) {
        let Some(&spine) = ids.last() else { return };
        let (Probe { keys, hash, .. }, text) = (probe, &probe.text[candidate.start..]);
        let shared = common_prefix(text, keys.get(spine as usize));
        let ended = ids.iter().take_while(|&&id| keys.span(id as usize).len() <= shared);
        self.to_compare.extend(ended.map(|&id| Candidate { tag: id, ..candidate }));
        if let Some(&byte) = text.get(shared) {
            let tag = key_off_spine(hash, spine as usize, shared, byte).get();
            self.walking.push(Candidate { tag, ..candidate });
        }
    }

    #[inline(always)]
    fn compare(&mut self, probe: Probe, start: usize, id: usize, needle: &[u8]) {
        // Only a damaged saved set names a needle that is too short, or does not exist.
        let is_sound = || id < probe.keys.len() && needle.len() >= probe.band.shortest;
        if probe.text[start..].starts_with(needle) && is_sound() {
            self.counts.equal += 1;
            self.work += needle.len() + 512;
            self.found.push(Match { start, end: start + needle.len(), needle: id });
        }
    }
}
