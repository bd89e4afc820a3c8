//! The sampling sieve.
//!
//! A filter holds `stride` consecutive grams of each needle. Wherever a needle stands in the text,
//! one of those grams falls on a position that is a multiple of `stride`, so only those are probed.

use super::Sifted;
use crate::Error;
use crate::arch::{Cpu, GramHash, KeyBatch, Screen, prefetch};
use crate::engine::Needles;
use crate::engine::index::Members;
use crate::filter::Blocked;
use crate::memory::Store;
use crate::workers::{Workers, pieces};
use std::fmt;
use std::ops::Range;

/// The size of a filter for `grams` grams. Small filters are sparser, for as long as that keeps
/// them in the same level of cache.
pub fn filter_bits(grams: usize) -> usize {
    (grams * 10).max((grams * 32).min(1 << 21)).max((grams * 128).min(1 << 17))
}

pub struct Grams {
    hash: GramHash,
    screen: Option<Screen>,
    filter: Blocked,
    /// How far into its needle any gram may stand.
    offsets: Range<usize>,
    /// The same for the grams that share each hash slot; empty if all needles have one anchor.
    offsets_by_slot: Store<[u16; 2]>,
}

impl Grams {
    pub fn is_screened(needles: usize, stride: usize) -> bool {
        needles * stride <= Screen::MOST_KEYS
    }

    /// Takes each member's grams from its entry in `anchors` on. One entry alone serves them all.
    pub fn build(
        keys: &Needles,
        members: &Members,
        hash: GramHash,
        anchors: &[u16],
        workers: &Workers,
    ) -> Result<Self, Error> {
        let stride = hash.stride();
        let grams_of = |index: usize| {
            let start = keys.span(members.get(index)).start;
            let anchor = usize::from(anchors[index.min(anchors.len() - 1)]);
            (anchor..anchor + stride)
                .map(move |offset| (offset, hash.key(&keys.bytes, start + offset)))
        };
        let mut filter = Blocked::new(filter_bits(members.len * stride))?;
        let writer = filter.writer();
        workers.map(pieces(0..members.len, (1 << 16) / stride), |piece| {
            let mut waiting = Vec::new();
            for batch in pieces(piece, 128usize.div_ceil(stride)) {
                for index in batch {
                    waiting.extend(
                        grams_of(index).map(|(_, key)| key).inspect(|&key| writer.prefetch(key)),
                    );
                }
                waiting.drain(..).for_each(|key| writer.insert(key));
            }
        });

        let mut offsets_by_slot = Store::<[u16; 2]>::default();
        if anchors.len() > 1 {
            offsets_by_slot.set_len((members.len * stride * 3).max(1 << 12))?;
            for (offset, hash) in (0..members.len).flat_map(grams_of) {
                let (offset, slot) = (offset as u16, slot(hash, offsets_by_slot.len()));
                let [start, end] = &mut offsets_by_slot[slot];
                *start = if *end == 0 { offset } else { offset.min(*start) };
                *end = (offset + 1).max(*end);
            }
        }
        let [first, last] =
            [anchors.iter().min(), anchors.iter().max()].map(|a| a.map_or(0, |&a| usize::from(a)));
        let screen = Self::is_screened(members.len, stride)
            .then(|| Screen::new((0..members.len).flat_map(grams_of).map(|(_, key)| key)));
        Ok(Self { hash, screen, filter, offsets: first..last + stride, offsets_by_slot })
    }

    /// Marks those of the first `len` positions of `text` that a gram in the filter points back to.
    pub fn mark(
        &self,
        cpu: Cpu,
        text: &[u8],
        len: usize,
        Sifted { bits, starts: hits, keys, .. }: &mut Sifted,
    ) {
        let probed = self.offsets.start + self.hash.stride() - 1..len + self.offsets.end - 1;
        self.hash.probe(cpu, (self.screen.as_ref(), &self.filter.words), text, probed, keys, hits);
        bits.clear(if hits.is_empty() { 0 } else { len });
        let hits = hits.as_chunks().0;
        hits.iter().for_each(|&[_, key]| {
            prefetch(&self.offsets_by_slot, slot(key, self.offsets_by_slot.len()))
        });
        for (at, key) in hits.iter().map(|&[at, key]| (at as usize, key)) {
            let offsets = if self.offsets_by_slot.is_empty() {
                self.offsets.clone()
            } else {
                let [start, end] = self.offsets_by_slot[slot(key, self.offsets_by_slot.len())];
                start.into()..end.into()
            };
            bits.set(
                (at + 1).saturating_sub(offsets.end)
                    ..(at + 1).saturating_sub(offsets.start).min(len),
            );
        }
    }

    /// Keeps those of the `len` positions marked in `sifted` that a gram in the filter points back to.
    pub fn narrow(
        &self,
        cpu: Cpu,
        text: &[u8],
        len: usize,
        Sifted { bits, starts: groups, keys, other_bits }: &mut Sifted,
    ) {
        // One probe speaks for each `stride` starts in a row.
        let (stride, probed) =
            (self.hash.stride(), text.get(self.offsets.end - 1..).unwrap_or_default());
        other_bits.mark_groups(bits, stride);
        other_bits.list(cpu, groups);
        other_bits.clear(len.next_multiple_of(stride));
        for batch in groups.chunks(KeyBatch::SIZE) {
            self.hash.hash_each(cpu, probed, batch, &mut keys.keys);
            keys.probe(
                cpu,
                &self.filter.words,
                batch.len(),
                #[inline(always)]
                |index, _| {
                    other_bits.set(batch[index] as usize..batch[index] as usize + stride);
                },
            );
        }
        bits.intersect(other_bits);
    }
}

/// A slot that has little to do with the gram's place in the filter.
#[inline(always)]
fn slot(key: u32, slots: usize) -> usize {
    ((u64::from((key ^ key >> 16).wrapping_mul(0x85eb_ca6b)) * slots as u64) >> 32) as usize
}

impl fmt::Display for Grams {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let which = if self.offsets_by_slot.is_empty() { "aligned" } else { "rarest" };
        let (width, stride, bytes) =
            (self.hash.width(), self.hash.stride(), size_of_val(&*self.filter.words));
        write!(f, "{which} {width}-grams probed every {stride} bytes in a filter of {bytes} bytes")
    }
}
