//! Walking a band's tables with the candidates that passed its filter, and comparing what they lead to.
//!
//! A walk for each candidate would mispredict a branch and wait for a load at every step. Here each
//! step has a queue and a loop of its own, and all candidates go down one level of tables together. A
//! candidate is in at most one queue on its way down, so each of its needles is compared once. A saved
//! set may be damaged, so no id or offset from a table is trusted.

use super::counts::Counts;
use super::queue::Queue;
use crate::arch::{Cpu, WORD_OF_ITEMS, common_prefix, holds_at, passing, prefetch, set_bits};
use crate::engine::index::keys::{key, key_off_pivot, nonzero};
use crate::engine::index::slots::value_or;
use crate::engine::index::{Band, NODE, PIVOT, SHORT_LIST};
use crate::engine::needles::span_in;
use crate::engine::{Match, Needles};
use crate::hash::{RabinKarp, Roller};
use crate::table::Bucketed;
use std::collections::BTreeMap;
use std::ops::Range;

/// A smaller table stays in the cache, where asking for a bucket early only costs.
const CACHED_BUCKETS: usize = 4096;

/// No node lies this far out.
const ABSENT: u32 = u32::MAX;

/// One band, asked about one text.
#[derive(Clone, Copy)]
pub struct BandSearch<'a> {
    pub band: &'a Band,
    pub needles: &'a Needles,
    pub hash: &'a RabinKarp,
    pub cpu: Cpu,
    pub text: &'a [u8],
    /// The position that candidates count from.
    pub base: usize,
}

/// Where a needle may stand. Only a band that is hashed whole goes by the length.
#[derive(Clone, Copy, Default)]
pub struct Candidate {
    pub start: u32,
    pub len: u32,
}

/// The candidates at each stage, each with the number that its queue's comment names.
#[derive(Default)]
pub struct Lookup {
    /// A key for the next table.
    pub to_find: Queue<(Candidate, u32)>,
    /// The offset of a node.
    at_nodes: Queue<(Candidate, u32)>,
    /// The offset of a node that has a pivot, a long list or a long window.
    at_big_nodes: Queue<(Candidate, u32)>,
    /// The length of its next window.
    to_hash: Queue<(Candidate, u32)>,
    /// The id of a needle.
    to_compare: Queue<(Candidate, u32)>,
    hashes: Queue<u32>,
    /// One for each long window that the current text has called for.
    rollers: BTreeMap<usize, Roller>,
}

impl Lookup {
    pub fn forget_text(&mut self) {
        self.rollers.clear();
    }

    /// Empties `to_find`, and adds the matches that it leads to to `found`, in any order.
    pub fn run(&mut self, search: BandSearch, counts: &mut Counts, found: &mut Vec<Match>) {
        counts.filtered += self.to_find.len() as u64;
        for (depth, table) in search.band.tables.iter().enumerate() {
            if self.to_find.is_empty() {
                break;
            }
            counts.steps += self.to_find.len() as u64;
            search.cpu.boost(
                #[inline(always)]
                || self.find(table),
            );
            if depth == 0 {
                counts.in_table += (self.to_compare.len() + self.at_nodes.len()) as u64;
            }
            if !self.at_nodes.is_empty() {
                search.cpu.boost(
                    #[inline(always)]
                    || self.read_nodes(search),
                );
                self.hash_longer_windows(search);
                self.read_big_nodes(search, counts);
            }
        }
        self.to_find.clear();
        self.compare(search, counts, found);
    }

    #[inline(always)]
    fn find(&mut self, table: &Bucketed) {
        if table.buckets.len() > CACHED_BUCKETS {
            self.to_find.iter().for_each(|&(_, key)| table.prefetch(nonzero(key)));
        }
        for batch in self.to_find.chunks_mut(WORD_OF_ITEMS) {
            let (mut ids, mut present) = (0, 0);
            for (_, key_then_value) in batch.iter_mut().rev() {
                let value = value_or(table, nonzero(*key_then_value), ABSENT);
                *key_then_value = value;
                ids = 2 * ids + u64::from(value < NODE);
                present = 2 * present + u64::from(value != ABSENT);
            }
            self.to_compare.push_for(ids, |index| batch[index]);
            self.at_nodes.push_for(present & !ids, |index| (batch[index].0, batch[index].1 ^ NODE));
        }
        self.to_find.clear();
    }

    /// Queues the needles that each small node names, and its next window if the text has room.
    #[inline(always)]
    fn read_nodes(&mut self, BandSearch { band, text, base, .. }: BandSearch) {
        const BIG: [u32; 2 + SHORT_LIST] = [PIVOT; _];
        let (all_nodes, mut nodes) = (&*band.nodes, [&BIG; WORD_OF_ITEMS]);
        self.at_nodes.iter().for_each(|&(_, offset)| prefetch(all_nodes, offset as usize));
        for batch in self.at_nodes.chunks(WORD_OF_ITEMS) {
            let (mut small, mut fitting, mut listing) = (0, 0, [0; SHORT_LIST]);
            for (node, &(candidate, offset)) in nodes.iter_mut().zip(batch).rev() {
                let words = all_nodes.get(offset as usize..).and_then(<[u32]>::first_chunk);
                *node = words.unwrap_or(&BIG);
                let (next, len) = (node[0] as usize, node[1] as usize);
                let room = text.len() - base - candidate.start as usize;
                small = 2 * small + u64::from((next <= <RabinKarp>::SHORT) & (len <= SHORT_LIST));
                fitting = 2 * fitting + u64::from(next.wrapping_sub(1) < room);
                for (place, listing) in listing.iter_mut().enumerate() {
                    *listing = 2 * *listing + u64::from(place < len);
                }
            }
            for (place, listing) in listing.into_iter().enumerate() {
                self.to_compare
                    .push_for(small & listing, |index| (batch[index].0, nodes[index][2 + place]));
            }
            self.to_hash.push_for(small & fitting, |index| (batch[index].0, nodes[index][0]));
            self.at_big_nodes
                .push_for(!small & u64::MAX >> (WORD_OF_ITEMS - batch.len()), |index| batch[index]);
        }
        self.at_nodes.clear();
    }

    #[inline(never)]
    fn hash_longer_windows(&mut self, BandSearch { hash, cpu, text, base, .. }: BandSearch) {
        let count = self.to_hash.len();
        let windows = self
            .to_hash
            .iter()
            .map(|&(Candidate { start, .. }, len)| start as usize..start as usize + len as usize);
        let hashes = self.hashes.spare(count);
        cpu.boost(
            #[inline(always)]
            || hash.hash_spans(&text[base..], windows, hashes),
        );
        for ((slot, &(candidate, _)), &hash) in
            self.to_find.spare(count).iter_mut().zip(&*self.to_hash).zip(&*hashes)
        {
            *slot = (candidate, key(hash).get());
        }
        self.to_find.keep(count);
        self.to_hash.clear();
    }

    #[inline(never)]
    fn read_big_nodes(&mut self, search: BandSearch, counts: &mut Counts) {
        let BandSearch { band, needles, hash, text, base, .. } = search;
        for &(candidate, offset) in self.at_big_nodes.iter() {
            let Some((next, mut ids)) = band.node(offset as usize) else { continue };
            let (start, window) = (base + candidate.start as usize, next as usize);
            if let (PIVOT, Some(&pivot)) = (next, ids.last()) {
                // The needles that end before the text leaves the pivot match, and no others here.
                let shared = common_prefix(&text[start..], needles.get(pivot as usize));
                counts.bytes_compared += shared as u64;
                ids = &ids[..ids
                    .iter()
                    .take_while(|&&id| needles.span(id as usize).len() <= shared)
                    .count()];
                if let Some(&byte) = text.get(start + shared) {
                    self.to_find
                        .push((candidate, key_off_pivot(hash, pivot as usize, shared, byte).get()));
                }
            } else if next != PIVOT && (1..=text.len() - start).contains(&window) {
                let hashed = if window <= <RabinKarp>::SHORT {
                    hash.hash_at(text, start, window, next.into())
                } else {
                    let roller =
                        self.rollers.entry(window).or_insert_with(|| Roller::new(hash, window));
                    roller.hash_at(hash, text, start, next.into())
                };
                self.to_find.push((candidate, key(hashed as u32).get()));
            }
            ids.iter().for_each(|&id| self.to_compare.push((candidate, id)));
        }
        self.at_big_nodes.clear();
    }

    /// Empties `to_compare`, and adds those that match to `found`.
    fn compare(&mut self, search: BandSearch, counts: &mut Counts, found: &mut Vec<Match>) {
        let needles = search.needles;
        if needles.outgrow_the_cache() {
            self.to_compare.iter().for_each(|&(_, id)| needles.prefetch_span(id as usize));
            self.to_compare.iter().for_each(|&(_, id)| needles.prefetch_bytes(id as usize));
        }
        let known = found.len();
        for batch in self.to_compare.chunks(WORD_OF_ITEMS) {
            counts.bytes_compared += search.cpu.boost(
                #[inline(always)]
                || compare_batch(search, batch, found),
            );
        }
        counts.compared += self.to_compare.len() as u64;
        counts.equal += (found.len() - known) as u64;
        self.to_compare.clear();
    }
}

/// Adds the matches among up to 64 candidates to `found`, and returns the length of all their needles.
#[inline(always)]
fn compare_batch(search: BandSearch, batch: &[(Candidate, u32)], found: &mut Vec<Match>) -> u64 {
    let BandSearch { band: &Band { shortest, whole, .. }, needles, text, base, .. } = search;
    let (arena, starts, mut bytes) = (&*needles.bytes, &*needles.starts, 0);
    // A loop of its own asks for the bytes on both sides, so that no comparison waits for them.
    let mut pairs = [Pair::default(); WORD_OF_ITEMS];
    for (pair, &(candidate, id)) in pairs.iter_mut().zip(batch) {
        // Only a damaged saved set names a needle that does not exist, or is too short.
        let span =
            span_in(arena, starts, id as usize).filter(|span| span.end - span.start >= shortest);
        let Range { start: needle, end } = span.unwrap_or(usize::MAX..usize::MAX);
        *pair = Pair { needle, len: (end - needle) as u32, candidate };
        bytes += u64::from(pair.len);
        prefetch(arena, needle);
        prefetch(text, base + candidate.start as usize);
    }
    let equal = passing(
        &pairs[..batch.len()],
        #[inline(always)]
        |&Pair { needle, len, candidate }| {
            holds_at(text, base + candidate.start as usize, arena, needle..needle + len as usize)
                & (!whole | (len == candidate.len))
        },
    );
    found.extend(set_bits(equal).map(|index| {
        let Pair { len, candidate, .. } = pairs[index % WORD_OF_ITEMS];
        let start = base + candidate.start as usize;
        Match { start, end: start + len as usize, needle: batch[index].1 as usize }
    }));
    bytes
}

/// A candidate, and the place and length of the needle that it is to be compared with.
#[derive(Clone, Copy, Default)]
struct Pair {
    needle: usize,
    len: u32,
    candidate: Candidate,
}
