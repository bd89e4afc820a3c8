//! The sampling sieve.
//!
//! A filter holds `stride` consecutive grams of each needle. Wherever a needle stands in the text,
//! one of those grams falls on a position that is a multiple of `stride`, so only those are probed.

use crate::Error;
use crate::kernel::{Bitmap, Cpu, GramHash, Positions, gram_place, prefetch};
use crate::matcher::index::Members;
use crate::memory::Store;
use crate::needles::Needles;
use crate::workers::{Workers, pieces};
use std::fmt;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

/// The size of a filter for `grams` grams, as a power of two of words. Small filters are sparser,
/// for as long as that keeps them in the same level of cache.
pub fn filter_scale(grams: usize) -> u32 {
    let bits = (grams * 12).max((grams * 32).min(1 << 21)).max((grams * 256).min(1 << 17));
    (bits / 64).max(2).next_power_of_two().ilog2()
}

pub struct Grams {
    hash: GramHash,
    stride: usize,
    filter: Store<u64>,
    /// How far into its needle any gram may stand.
    offsets: Range<usize>,
    /// The same for the grams that share each hash slot; empty if all needles give their first grams.
    offsets_by_slot: Store<[u16; 2]>,
}

impl Grams {
    /// Takes each member's grams from its entry in `anchors` on, or from its start if there are none.
    pub fn build(
        keys: &Needles,
        members: &Members,
        hash: GramHash,
        stride: usize,
        anchors: &[u16],
        workers: &Workers,
    ) -> Result<Self, Error> {
        let grams_of = |index: usize| {
            let start = keys.span(members.get(index)).start;
            let anchor = anchors.get(index).map_or(0, |&anchor| usize::from(anchor));
            (anchor..anchor + stride)
                .map(move |offset| (offset, hash.at(&keys.bytes, start + offset)))
        };
        let scale = filter_scale(members.len * stride);
        let mut filter = Store::<u64>::zeroed(1 << scale)?;
        let words = filter.atomic_u64s();
        workers.map(pieces(0..members.len, (1 << 16) / stride), |piece| {
            let mut places = Vec::new();
            for batch in pieces(piece, 128usize.div_ceil(stride)) {
                for (_, hash) in batch.flat_map(grams_of) {
                    let place = gram_place(hash, scale);
                    prefetch(words, place.0);
                    places.push(place);
                }
                for (index, bits) in places.drain(..) {
                    words[index].fetch_or(bits, Relaxed);
                }
            }
        });

        let mut offsets_by_slot = Store::<[u16; 2]>::default();
        if !anchors.is_empty() {
            offsets_by_slot.set_len((members.len * stride * 4).next_power_of_two())?;
            for (offset, hash) in (0..members.len).flat_map(grams_of) {
                let (offset, slot) = (offset as u16, slot(hash, offsets_by_slot.len()));
                let [start, end] = &mut offsets_by_slot[slot];
                *start = if *end == 0 { offset } else { offset.min(*start) };
                *end = (offset + 1).max(*end);
            }
        }
        let [first, last] =
            [anchors.iter().min(), anchors.iter().max()].map(|a| a.map_or(0, |&a| usize::from(a)));
        Ok(Self { hash, stride, filter, offsets: first..last + stride, offsets_by_slot })
    }

    /// Marks those of the first `len` positions of `text` that a gram in the filter points back to.
    pub fn mark(&self, cpu: Cpu, text: &[u8], len: usize, bits: &mut Bitmap, hits: &mut Positions) {
        let probed = self.offsets.start + self.stride - 1..len + self.offsets.end - 1;
        self.hash.probe(cpu, &self.filter, text, probed, self.stride, hits);
        bits.clear(len);
        for at in hits.iter().map(|&at| at as usize) {
            let offsets = if self.offsets_by_slot.is_empty() {
                self.offsets.clone()
            } else {
                let [start, end] =
                    self.offsets_by_slot[slot(self.hash.at(text, at), self.offsets_by_slot.len())];
                start.into()..end.into()
            };
            bits.set(
                (at + 1).saturating_sub(offsets.end)
                    ..(at + 1).saturating_sub(offsets.start).min(len),
            );
        }
    }
}

/// A slot, of a power of two, that has little to do with the gram's place in the filter.
#[inline(always)]
fn slot(hash: u64, slots: usize) -> usize {
    ((hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize & (slots - 1)
}

impl fmt::Display for Grams {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let which = if self.offsets_by_slot.is_empty() { "first" } else { "rarest" };
        let (width, stride, bytes) = (self.hash.width(), self.stride, size_of_val(&*self.filter));
        write!(f, "{which} {width}-grams probed every {stride} bytes in a filter of {bytes} bytes")
    }
}
