//! Filling a band's filter and its first table.
//!
//! Both are ordered by a key's top bits. Inserting a long list in its own order would miss every
//! cache twice for each needle. So the keys are first sorted into *partitions* by those bits, and
//! each partition then fills a stretch of the table that fits the second-level cache.

use super::band::Band;
use super::entry::Entry;
use super::keys::key;
use super::nodes::{LONGEST_UNHASHED, NodeMaker};
use super::settings::Settings;
use super::slots::{Inserted, Stretch};
use crate::Error;
use crate::arch::{AHEAD, ByteSet, KeyBatch, prefetch};
use crate::filter::BlockedPart;
use crate::memory::Store;
use crate::table::Bucketed;
use crate::workers::{Workers, pieces};
use std::ops::Range;

/// The needles that one thread hashes at a time, and about the most in a partition. Their entries
/// take 256 KiB, and their part of a table twice that.
const PIECE: usize = 1 << 15;

/// With more, a piece would give each partition less than a few cache lines.
const MOST_PARTITIONS: usize = 1 << 9;

/// So many entries, and an eighth of all, wait at once: 32 MiB and one byte a needle. A longer list
/// goes in waves, each of which passes over the table again.
const WAITING: usize = 4 << 20;

/// Puts every member in the filter, and in the table if its key is free there. Returns the sorted
/// entries of those that need a node.
pub fn fill(
    band: &mut Band,
    table: &mut Bucketed,
    maker: &NodeMaker,
    settings: Settings,
) -> Result<Store<u64>, Error> {
    let (count, workers) = (band.members.len, settings.workers);
    let partitions =
        count.div_ceil(PIECE).next_power_of_two().min(MOST_PARTITIONS).min(band.filter.words.len());
    let has_long = !band.whole && band.longest > LONGEST_UNHASHED;
    let is_long =
        |entry: Entry| has_long && maker.needles.span(entry.id()).len() > LONGEST_UNHASHED;
    let mut waiting = Store::<u64>::zeroed(count.div_ceil(count.div_ceil(WAITING + count / 8)))?;
    let mut filled = vec![Filled::default(); partitions];
    for wave in pieces(0..count, waiting.len()) {
        let slots = waiting.chunks_mut(PIECE);
        let sorted = map_neighbours(workers, pieces(wave, PIECE).zip(slots), |(piece, slots)| {
            let (entries, alphabet) = hash_piece(band, piece, maker, settings);
            (partition(&entries, partitions, slots), alphabet)
        });
        band.alphabet = sorted.iter().fold(band.alphabet, |all, piece| all.union(piece.1));
        let targets = band.filter.parts(partitions).zip(Stretch::split(table, partitions));
        map_neighbours(
            workers,
            targets.zip(&mut filled).enumerate(),
            |(number, ((filter, stretch), filled))| {
                let parts: Vec<_> = sorted.iter().map(|piece| piece.0[number]).collect();
                settings.cpu.boost(
                    #[inline(always)]
                    || filled.insert(&parts, filter, stretch, is_long),
                );
            },
        );
        for filled in &mut filled {
            for entry in std::mem::take(&mut filled.elsewhere) {
                if table.insert(entry.key(), entry.id() as u32) {
                    filled.note_root(entry, is_long);
                } else {
                    filled.need_nodes.push(entry.0);
                }
            }
        }
    }
    drop(waiting);
    band.roots = filled.iter().map(|filled| filled.roots).sum();
    workers.map(&mut filled, |filled| workers.sort(&mut filled.need_nodes));
    let mut entries = Store::default();
    filled.into_iter().try_for_each(|filled| entries.extend(&filled.need_nodes))?;
    Ok(entries)
}

/// As [`Workers::map`], but a thread takes up to eight neighbours at a time, whose memory makes about
/// one huge page. Threads that first touch a page together each clear a copy of it.
fn map_neighbours<I: Send, T: Send>(
    workers: &Workers,
    items: impl Iterator<Item = I>,
    work: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let mut items = items.collect::<Vec<_>>().into_iter();
    let size = (items.len() / 16).clamp(1, 8);
    let groups =
        (0..items.len().div_ceil(size)).map(|_| items.by_ref().take(size).collect::<Vec<_>>());
    workers
        .map(groups, |group| group.into_iter().map(&work).collect::<Vec<_>>())
        .into_iter()
        .flatten()
        .collect()
}

/// What became of one partition's entries.
#[derive(Clone, Default)]
struct Filled {
    roots: usize,
    need_nodes: Vec<u64>,
    /// Those that found no place in the partition's own stretch of the table.
    elsewhere: Vec<Entry>,
}

impl Filled {
    #[inline(always)]
    fn insert(
        &mut self,
        parts: &[&[u64]],
        mut filter: BlockedPart,
        mut stretch: Stretch,
        is_long: impl Fn(Entry) -> bool + Copy,
    ) {
        for (index, part) in parts.iter().enumerate() {
            // The entries after next, and the buckets of the next, are fetched meanwhile.
            let [next, later] =
                [1, 2].map(|ahead| parts.get(index + ahead).copied().unwrap_or(part));
            for (place, entry) in part.iter().copied().map(Entry).enumerate() {
                prefetch(later, place);
                next.get(place).inspect(|&&coming| stretch.prefetch(Entry(coming).key()));
                filter.insert(entry.key().get());
                match stretch.insert(entry.key(), entry.id() as u32) {
                    Inserted::New => self.note_root(entry, is_long),
                    Inserted::Present => self.need_nodes.push(entry.0),
                    Inserted::Elsewhere => self.elsewhere.push(entry),
                }
            }
        }
    }

    /// A needle that is too long to compare at once needs a node even if it is alone.
    #[inline]
    fn note_root(&mut self, entry: Entry, is_long: impl Fn(Entry) -> bool) {
        self.roots += 1;
        if is_long(entry) {
            self.need_nodes.push(entry.0);
        }
    }
}

/// The entries of some members, and the bytes in their windows.
fn hash_piece(
    band: &Band,
    piece: Range<usize>,
    maker: &NodeMaker,
    Settings { cpu, .. }: Settings,
) -> (Vec<u64>, ByteSet) {
    let (needles, window) = (maker.needles, if band.whole { usize::MAX } else { band.window() });
    let (mut entries, mut alphabet) = (Vec::with_capacity(piece.len()), ByteSet::default());
    let (mut spans, mut hashes) = (Vec::new(), [0; KeyBatch::SIZE]);
    for batch in pieces(piece, KeyBatch::SIZE) {
        let ids = batch.map(|index| band.members.get(index));
        spans.clear();
        spans.extend(ids.clone().map(|id| needles.span(id)));
        let (arena, hash) = (&*needles.bytes, maker.hash);
        if band.whole {
            cpu.boost(
                #[inline(always)]
                || hash.hash_spans(arena, spans.iter().cloned(), &mut hashes),
            );
        } else {
            let starts = spans.iter().map(|span| span.start);
            cpu.boost(
                #[inline(always)]
                || hash.hash_windows(arena, starts.clone(), window, AHEAD, &mut hashes),
            );
            alphabet.add_spans(cpu, arena, starts.map(|start| start..start + window));
        }
        entries.extend(ids.zip(&spans).zip(&hashes).map(|((id, span), &hash)| {
            Entry::new(key(hash), id, span.len().saturating_sub(window)).0
        }));
    }
    (entries, alphabet)
}

/// Copies `entries` to `slots` in the order of their `partitions`, and returns the part of each.
fn partition<'a>(entries: &[u64], partitions: usize, slots: &'a mut [u64]) -> Vec<&'a [u64]> {
    debug_assert!(partitions.is_power_of_two() && entries.len() <= slots.len());
    let number = |entry: u64| (((entry >> 32) * partitions as u64) >> 32) as usize;
    let mut next = vec![0; partitions];
    entries.iter().for_each(|&entry| next[number(entry)] += 1);
    next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    for &entry in entries {
        let slot = &mut next[number(entry)];
        slots[*slot] = entry;
        *slot += 1;
    }
    let (slots, mut start) = (&*slots, 0);
    next.into_iter().map(|end| &slots[std::mem::replace(&mut start, end)..end]).collect()
}
