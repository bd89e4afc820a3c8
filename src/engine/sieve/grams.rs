//! The sampling sieve: q-gram filtering with a stride.
//!
//! A filter holds `stride` consecutive grams of each needle. Wherever a needle stands in the text,
//! one of those grams falls on a position that is a multiple of `stride`, so only those are probed.
//!
//! With 4-grams and a stride of 3, `needle` puts `need`, `eedl` and `edle` in the filter. The text
//! `my a needle` is probed at 0, 3 and 6. There it has `eedl`, so a needle may start at 4, 5 or 6.

use super::gram_choice::{Anchors, Choice, Probes};
use super::marks::Marks;
use super::runs::Runs;
use super::workload::Workload;
use crate::Error;
use crate::arch::{Bitmap, Cpu, GramHash};
use crate::engine::index::Band;
use crate::filter::Blocked;
use crate::memory::Store;
use crate::workers::pieces;
use std::fmt;
use std::ops::Range;

/// The grams that one thread takes at a time, and those whose cache misses are started together.
const PIECE: usize = 1 << 16;
const BATCH: usize = 128;

pub struct Grams {
    choice: Choice,
    hash: GramHash,
    filter: Blocked,
    /// `None` if grams are probed everywhere.
    runs: Option<Runs>,
    /// How far into its needle any gram may stand.
    offsets: Range<usize>,
    /// The same for the grams that share each hash slot; empty if all needles have one anchor.
    offsets_by_slot: Store<[u16; 2]>,
}

impl Grams {
    /// Takes each member's grams from its entry in `anchors` on. One entry alone serves them all.
    pub fn build(
        band: &Band,
        choice: Choice,
        anchors: &[u16],
        workload: Workload,
    ) -> Result<Self, Error> {
        let Workload { needles, workers, cpu, seed, .. } = workload;
        let (hash, stride, count) = (choice.hash(seed), choice.stride, band.members.len);
        let anchor = |index: usize| usize::from(anchors[index.min(anchors.len() - 1)]);
        let grams_of = |index: usize| {
            let start = needles.span(band.members.get(index)).start;
            (anchor(index)..anchor(index) + stride)
                .map(move |offset| (offset, hash.key(&needles.bytes, start + offset)))
        };
        let mut filter = Blocked::new(choice.filter_bits(count))?;
        let writer = filter.writer();
        workers.map(pieces(0..count, PIECE / stride), |piece| {
            let mut waiting = Vec::new();
            for batch in pieces(piece, BATCH.div_ceil(stride)) {
                for index in batch {
                    waiting.extend(
                        grams_of(index).map(|(_, key)| key).inspect(|&key| writer.prefetch(key)),
                    );
                }
                waiting.drain(..).for_each(|key| writer.insert(key));
            }
        });

        let runs = (choice.probes == Probes::InRuns).then(|| match choice.anchors {
            Anchors::Shared => Runs::from_firsts(band, needles),
            Anchors::Own => {
                let up_to_last_gram = (0..count).map(|index| {
                    let Range { start, end } = needles.span(band.members.get(index));
                    start..end.min(start + anchor(index) + stride - 1 + choice.width)
                });
                let mut runs = Runs::of(band);
                runs.alphabet.add_spans(cpu, &needles.bytes, up_to_last_gram);
                runs
            }
        });
        let mut offsets_by_slot = Store::<[u16; 2]>::default();
        if choice.anchors == Anchors::Own {
            offsets_by_slot.set_len((count * stride * 3).max(1 << 12))?;
            for (offset, key) in (0..count).flat_map(grams_of) {
                let (offset, slot) = (offset as u16, slot(key, offsets_by_slot.len()));
                let [start, end] = &mut offsets_by_slot[slot];
                *start = if *end == 0 { offset } else { offset.min(*start) };
                *end = (offset + 1).max(*end);
            }
        }
        let [first, last] =
            [anchors.iter().min(), anchors.iter().max()].map(|a| a.map_or(0, |&a| usize::from(a)));
        Ok(Self { choice, hash, filter, runs, offsets: first..last + stride, offsets_by_slot })
    }

    /// Marks those of the first `len` positions of `text` that a gram in the filter points back to.
    pub fn mark(&self, cpu: Cpu, text: &[u8], len: usize, marks: &mut Marks) {
        if let Some(runs) = &self.runs {
            return self.mark_in_runs(runs, cpu, text, len, marks);
        }
        let Marks { bits, hits, keys, .. } = marks;
        let probed = self.offsets.start + self.choice.stride - 1..len + self.offsets.end - 1;
        self.hash.probe_range(cpu, &self.filter.words, text, probed, keys, hits);
        self.point_back(hits.as_chunks_mut().0, 0, len, bits);
    }

    fn mark_in_runs(&self, runs: &Runs, cpu: Cpu, text: &[u8], len: usize, marks: &mut Marks) {
        let Marks { bits, other_bits: run_starts, starts: places, hits, keys } = marks;
        let (filter, stride) = (&self.filter.words, self.choice.stride);
        let (skipped, reach) = match self.choice.anchors {
            Anchors::Shared => (self.offsets.start, len),
            Anchors::Own => (0, len + self.offsets.end),
        };
        runs.mark(cpu, text, reach, run_starts);
        bits.spread(cpu, run_starts, self.choice.grams_in_a_run(runs.window));
        bits.keep_every(stride);
        bits.list(cpu, places);
        self.hash.probe_places(
            cpu,
            filter,
            text.get(skipped..).unwrap_or_default(),
            places,
            keys,
            hits,
        );
        self.point_back(hits.as_chunks_mut().0, skipped, len, bits);
        bits.intersect(run_starts);
    }

    /// Marks where the needles of `hits` may start. Their positions count from `base`. Each hit
    /// becomes that range first, in a loop whose cache misses can overlap.
    #[inline(never)]
    fn point_back(&self, hits: &mut [[u32; 2]], base: usize, len: usize, bits: &mut Bitmap) {
        bits.clear(if hits.is_empty() { 0 } else { len });
        let by_slot = &*self.offsets_by_slot;
        for hit in &mut *hits {
            let [at, key] = *hit;
            let Range { start, end } = match by_slot.get(slot(key, by_slot.len())) {
                Some(&[start, end]) => start.into()..end.into(),
                None => self.offsets.clone(),
            };
            let after = base + at as usize + 1;
            *hit = [after.saturating_sub(end) as u32, after.saturating_sub(start).min(len) as u32];
        }
        hits.iter().for_each(|&[start, end]| bits.set(start as usize..end as usize));
    }
}

/// A slot that has little to do with the gram's place in the filter.
#[inline]
fn slot(key: u32, slots: usize) -> usize {
    ((u64::from((key ^ key >> 16).wrapping_mul(0x85eb_ca6b)) * slots as u64) >> 32) as usize
}

impl fmt::Display for Grams {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(runs) = &self.runs {
            write!(f, "in {runs}, ")?;
        }
        let which = if self.choice.anchors == Anchors::Shared { "aligned" } else { "rarest" };
        let (width, stride, bytes) =
            (self.hash.width(), self.hash.stride(), size_of_val(&*self.filter.words));
        write!(f, "{which} {width}-grams probed every {stride} bytes in a filter of {bytes} bytes")
    }
}
