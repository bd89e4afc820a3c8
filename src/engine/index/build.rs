//! Building the filters and tables, on all threads.
//!
//! Tables are built a level at a time. The needles that share a key at one level get a node there,
//! and go down with longer keys. Sorting by key brings such a group together, and the pieces that
//! threads take never part a group, so each slot's value has one writer.

use super::band::{Band, Index, NODE};
use super::cuts::{self, Cut};
use super::entry::Entry;
use super::nodes::{NodeMaker, Settled};
use super::root;
use super::settings::Settings;
use crate::Error;
use crate::engine::Needles;
use crate::filter::{Blocked, Filter};
use crate::hash::RabinKarp;
use crate::memory::Store;
use crate::table::Bucketed;
use crate::workers::pieces;
use std::sync::atomic::Ordering::Relaxed;

/// The needles that one thread takes at a time.
const PIECE: usize = 1 << 14;

/// The needles whose cache misses are started together.
const BATCH: usize = 64;

fn groups(entries: &[u64]) -> impl Iterator<Item = &[u64]> {
    entries.chunk_by(|a, b| a >> 32 == b >> 32)
}

struct Builder<'a> {
    needles: &'a Needles,
    maker: NodeMaker<'a>,
    settings: Settings<'a>,
}

impl Index {
    /// Indexes `needles`, which are the `spellings` as they are to be found, after any folding.
    pub fn build(
        spellings: &Needles,
        needles: &Needles,
        settings: Settings,
    ) -> Result<Self, Error> {
        let (hash, layout) =
            (RabinKarp::draw(settings.seed, settings.sizes.hash_values), settings.layout);
        let maker = NodeMaker { spellings, needles, hash: &hash };
        let builder = Builder { needles, maker, settings };
        let mut dropped = Store::default();
        let cuts = cuts::cut(needles, settings)?;
        let bands = cuts
            .into_iter()
            .map(|cut| builder.band(cut, &mut dropped))
            .collect::<Result<_, _>>()?;
        Ok(Self { hash, layout, bands, dropped })
    }
}

impl Builder<'_> {
    fn band(&self, cut: Cut, dropped: &mut Store<u32>) -> Result<Band, Error> {
        let Cut { whole, shortest, longest, members } = cut;
        let (filter, mut table) = self.empty_root(members.len)?;
        let mut band = Band {
            whole,
            shortest,
            longest,
            members,
            alphabet: Default::default(),
            filter,
            roots: 0,
            tables: Vec::new(),
            nodes: Store::default(),
        };
        let mut entries = root::fill(&mut band, &mut table, &self.maker, self.settings)?;
        if band.roots < band.members.len / 4 {
            let (mut filter, mut smaller) = self.empty_root(band.roots)?;
            for (key, id) in table.entries() {
                filter.insert(key.get());
                smaller.insert(key, id);
            }
            (band.filter, table) = (filter, smaller);
        }
        loop {
            entries = self.settle_level(&mut band, &mut table, entries, dropped)?;
            band.tables.push(table);
            if entries.is_empty() {
                return Ok(band);
            }
            self.settings.workers.sort(&mut entries);
            table = Bucketed::new(groups(&entries).count())?;
        }
    }

    fn empty_root(&self, count: usize) -> Result<(Blocked, Bucketed), Error> {
        // A small filter can be roomier for nothing: it stays in the cache.
        let bits = count * self.settings.sizes.filter_bits_for_a_needle;
        Ok((Blocked::new(bits.max((bits * 4).min(1 << 18)))?, Bucketed::new(count)?))
    }

    /// Gives each key among the sorted `entries` its value in `table`. Returns the next level's entries.
    fn settle_level(
        &self,
        band: &mut Band,
        table: &mut Bucketed,
        entries: Store<u64>,
        dropped: &mut Store<u32>,
    ) -> Result<Store<u64>, Error> {
        debug_assert!(entries.is_sorted_by_key(|entry| entry >> 32));
        let (table, workers) = (table.writer(), self.settings.workers);
        let group_start = |at: usize| {
            entries.get(at).map_or(at, |here| entries.partition_point(|e| e >> 32 < here >> 32))
        };
        let settled = workers.map(pieces(0..entries.len(), PIECE), |piece| {
            let piece = &entries[group_start(piece.start)..group_start(piece.end)];
            let (mut settled, mut members, mut ahead) = (Settled::default(), Vec::new(), BATCH / 4);
            for group in groups(piece) {
                ahead += group.len();
                if let Some(coming) = piece.get(ahead).copied().map(Entry) {
                    table.prefetch(coming.key());
                    self.needles.prefetch_span(coming.id());
                }
                members.clear();
                members.extend(group.iter().copied().map(Entry));
                let key = members[0].key();
                let (value, is_new) = table.entry(key);
                // At the root, one needle of the group got the slot.
                let holder = value.load(Relaxed) as usize;
                if !is_new && members.iter().all(|member| member.id() != holder) {
                    let unhashed = if band.whole {
                        0
                    } else {
                        self.needles.span(holder).len() - band.window()
                    };
                    members.push(Entry::new(key, holder, unhashed));
                }
                match members[..] {
                    [only] if self.maker.is_cheap_to_compare(only) => {
                        value.store(only.id() as u32, Relaxed)
                    }
                    _ => self.maker.add_node(&mut members, &mut settled),
                }
            }
            settled
        });
        drop(entries);
        let (mut deeper, mut placed) = (Store::default(), Vec::new());
        for piece in settled {
            placed.push((band.nodes.len() as u32, piece.node_keys));
            band.nodes.extend(&piece.nodes)?;
            deeper.extend(&piece.deeper)?;
            dropped.extend(&piece.dropped)?;
        }
        if band.nodes.len() >= NODE as usize {
            return Err(Error::TooManyNeedles);
        }
        workers.map(placed, |(base, node_keys)| {
            for batch in node_keys.chunks(BATCH) {
                batch.iter().for_each(|&(key, _)| table.prefetch(key));
                batch.iter().for_each(|&(key, offset)| {
                    table.entry(key).0.store(NODE | (base + offset), Relaxed)
                });
            }
        });
        Ok(deeper)
    }
}
