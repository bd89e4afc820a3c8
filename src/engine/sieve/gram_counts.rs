//! What the sample says about the needles' grams.

use super::gram_choice::{Anchors, Choice, FARTHEST_ANCHOR};
use super::workload::Workload;
use crate::arch::{GramHash, Spacing};
use crate::engine::index::Band;
use std::ops::Range;

/// A choice is judged by this many bytes of needles, but by no less than one needle in so many.
const JUDGED_BYTES: usize = 16 << 10;
const LEAST_SHARE_JUDGED: usize = 256;

/// How often each gram occurs in each half of the sample. Anchors are picked on one half and
/// judged on the other, or every pick would look perfect.
pub struct GramCounts {
    slots: Vec<(u32, [u16; 2])>,
    half: usize,
    hash: GramHash,
}

impl GramCounts {
    fn place(&self, hash: u64) -> (usize, u32) {
        let mixed = (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed >> 40) as usize & (self.slots.len() - 1), mixed as u32 | 1)
    }

    pub fn new(width: usize, Workload { sample, seed, .. }: Workload) -> Self {
        let (slots, hash) = (
            vec![(0, [0; 2]); sample.len().next_power_of_two()],
            GramHash::new(width, 1, Spacing::Apart, seed),
        );
        let mut counts = Self { slots, half: sample.len() / 2, hash };
        counts.count(sample);
        counts
    }

    fn count(&mut self, sample: &[u8]) {
        let hash = self.hash;
        for at in 0..sample.len().saturating_sub(hash.width()) {
            let (index, tag) = self.place(hash.at(sample, at));
            // Of two grams that want one slot the first keeps it, which tends to be the common one.
            let (holder, counts) = &mut self.slots[index];
            *holder = if *holder == 0 { tag } else { *holder };
            let count = &mut counts[usize::from(at >= self.half)];
            *count = count.saturating_add(u16::from(*holder == tag));
        }
    }

    fn get(&self, hash: u64, halves: Range<usize>) -> u32 {
        let (index, tag) = self.place(hash);
        let (holder, counts) = self.slots[index];
        u32::from(holder == tag) * counts[halves].iter().map(|&count| u32::from(count)).sum::<u32>()
    }

    /// The offset of the `stride` consecutive grams of `needle` that are rarest in sum. Of equals
    /// it takes the middle one, which is farthest from the common grams that were seen.
    pub fn rarest(
        &self,
        needle: &[u8],
        stride: usize,
        halves: Range<usize>,
        counts: &mut Vec<u32>,
    ) -> usize {
        let hash = self.hash;
        let grams = (needle.len() + 1).saturating_sub(hash.width()).min(FARTHEST_ANCHOR);
        if grams <= stride {
            return 0;
        }
        counts.clear();
        counts.extend((0..grams).map(|at| self.get(hash.at(needle, at), halves.clone())));
        let mut sum: u32 = counts[..stride].iter().sum();
        let (mut least, mut equals) = (sum, 0..1);
        for anchor in 1..=grams - stride {
            sum = sum - counts[anchor - 1] + counts[anchor + stride - 1];
            if sum < least {
                (least, equals) = (sum, anchor..anchor + 1);
            } else if sum == least && equals.end == anchor {
                equals.end += 1;
            }
        }
        equals.start.midpoint(equals.end)
    }

    /// One anchor for all of the band: the median of a few needles' rarest. It suits needles that
    /// follow a pattern, and costs nothing for each of them.
    pub fn shared_anchor(&self, band: &Band, stride: usize, workload: Workload) -> usize {
        let needles = (0..band.members.len)
            .step_by(band.members.len.div_ceil(15))
            .map(|index| workload.needles.get(band.members.get(index)));
        let prefixes = needles.map(|needle| &needle[..needle.len().min(band.shortest)]);
        let mut anchors: Vec<_> =
            prefixes.map(|prefix| self.rarest(prefix, stride, 0..1, &mut Vec::new())).collect();
        anchors.sort_unstable();
        anchors[anchors.len() / 2]
    }

    /// The share of probes that would meet one of the band's grams.
    pub fn hit_rate(&self, band: &Band, choice: Choice, workload: Workload) -> f64 {
        let (Choice { stride, anchors, .. }, hash) = (choice, self.hash);
        let step = (band.members.len * band.shortest.min(FARTHEST_ANCHOR))
            .div_ceil(JUDGED_BYTES)
            .min(LEAST_SHARE_JUDGED);
        let shared = (anchors != Anchors::Own).then(|| self.shared_anchor(band, stride, workload));
        let (mut seen, mut buffer) = (Vec::new(), Vec::new());
        for index in (0..band.members.len).step_by(step) {
            let needle = workload.needles.get(band.members.get(index));
            let anchor = shared.unwrap_or_else(|| self.rarest(needle, stride, 0..1, &mut buffer));
            seen.extend(
                (anchor..anchor + stride)
                    .map(|at| hash.at(needle, at))
                    .filter(|&gram| self.get(gram, 1..2) > 0),
            );
        }
        seen.sort_unstable();
        // A gram that one judged needle has stands for those of the needles passed over.
        let weight = |same: &[u64]| {
            self.get(same[0], 1..2) as usize * if same.len() == 1 { step } else { 1 }
        };
        let hits: usize = seen.chunk_by(|a, b| a == b).map(weight).sum();
        (hits as f64 / self.half.max(1) as f64).min(1.0)
    }
}
