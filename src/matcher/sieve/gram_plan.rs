//! Choosing the width, stride and anchors of a gram sieve.
//!
//! Wide grams hit seldom and leave little room for a stride; a long stride saves probes and makes
//! the filter big. Each choice is priced by looking some needles' grams up in the sample.

use super::grams::{Grams, filter_bits};
use super::plan::{Facts, candidate_cost, miss_cost};
use crate::filter::Blocked;
use crate::kernel::GramHash;
use crate::matcher::Engine;
use crate::matcher::index::Band;
use crate::workers::pieces;
use std::ops::Range;

const WIDTHS: [usize; 11] = [1, 2, 3, 4, 5, 6, 7, 8, 12, 16, GramHash::WIDEST];
const LONGEST_STRIDE: usize = 256;

/// How far into a needle its rare grams are looked for.
const FARTHEST_ANCHOR: usize = 1024;

/// Bounds on the grams of one sieve, so that its filter, and its table of offsets, stay within 32 MiB.
const MOST_GRAMS: usize = 20 << 20;
const MOST_ANCHORED_GRAMS: usize = 1 << 20;

/// A choice is judged by this many bytes of needles, but by no less than one needle in so many.
const JUDGED_BYTES: usize = 16 << 10;
const LEAST_SHARE_JUDGED: usize = 256;

/// Cycles to try one width, to put one gram in a filter, to rank it, to note its offset, and to follow up a hit.
const TRIAL_COST: f64 = 1e6;
const INSERT_COST: f64 = 25.0;
const RANK_COST: f64 = 30.0;
const OFFSET_COST: f64 = 100.0;
const HIT_COST: f64 = 45.0;

#[derive(Clone, Copy)]
struct Choice {
    hash: GramHash,
    stride: usize,
    anchored: bool,
}

/// For each band, a gram sieve if one costs less than its entry in `costs`.
pub fn cheaper_than(costs: &[f64], bands: &[Band], facts: Facts) -> Vec<Option<Grams>> {
    let forced = facts.options.engine == Engine::Grams;
    let mut best: Vec<(f64, Option<Choice>)> = costs.iter().map(|&cost| (cost, None)).collect();
    let mut counts = GramCounts::default();
    for hash in
        WIDTHS.into_iter().rev().map(|width| GramHash::new(width, LONGEST_STRIDE, facts.seed))
    {
        for (band, best) in bands.iter().zip(&mut best) {
            for choice in choices(band, hash, facts) {
                let floor = fixed_cost(band, choice, facts);
                let worth_trying = (best.0 - floor) * facts.expected_bytes as f64 > TRIAL_COST;
                if !(worth_trying || forced && best.1.is_none()) {
                    continue;
                }
                counts.count(hash, facts.sample);
                let cost = floor + counts.hit_rate(band, choice, facts) * hit_cost(band, choice);
                if cost < best.0 {
                    *best = (cost, Some(choice));
                }
            }
        }
    }
    let build = |(band, (_, choice)): (&Band, (f64, Option<Choice>))| {
        let choice @ Choice { hash, stride, anchored } = choice?;
        let (keys, workers) = (facts.keys, &facts.options.workers);
        counts.count(hash, facts.sample);
        let rarest = |piece: Range<usize>| {
            let mut buffer = Vec::new();
            Vec::from_iter(piece.map(|index| {
                counts.rarest(keys.get(band.members.get(index)), choice, 0..2, &mut buffer) as u16
            }))
        };
        let anchors = match anchored {
            true => workers.map(pieces(0..band.members.len, 1 << 11), rarest).concat(),
            false => vec![counts.shared_anchor(band, choice, facts) as u16],
        };
        // Without the memory for this sieve, the other one does.
        Grams::build(
            keys,
            &band.members,
            GramHash::new(hash.width(), stride, facts.seed),
            &anchors,
            workers,
        )
        .ok()
    };
    bands.iter().zip(best).map(build).collect()
}

fn choices(band: &Band, hash: GramHash, facts: Facts) -> Vec<Choice> {
    let (width, count) = (hash.width(), band.members.len);
    // Under four bytes a gram is common, so those widths are for needles that have no more.
    if band.whole || width > band.shortest || width < band.shortest.min(4) {
        return Vec::new();
    }
    let balanced = (0.25 * facts.expected_bytes as f64 / count as f64).sqrt() as usize;
    let longest = (band.shortest - width + 1).min(LONGEST_STRIDE).min(MOST_GRAMS / count);
    let longest =
        longest.min(if facts.options.engine == Engine::Grams { width } else { balanced.max(1) });
    let mut strides =
        vec![longest, longest / 2, width.min(longest / 2), longest.min(GramHash::VECTOR_STRIDE)];
    strides.sort_unstable_by(|a, b| b.cmp(a));
    strides.dedup();
    let can_anchor = |stride| count * stride <= MOST_ANCHORED_GRAMS;
    let all = strides
        .into_iter()
        .flat_map(|stride| [false, true].map(|anchored| Choice { hash, stride, anchored }));
    all.filter(|choice| choice.stride > 0 && (!choice.anchored || can_anchor(choice.stride)))
        .collect()
}

/// Building, probing, and the filter's own false hits.
fn fixed_cost(band: &Band, choice: Choice, facts: Facts) -> f64 {
    let grams = band.members.len * choice.stride;
    let words = Blocked::words_for(filter_bits(grams));
    let cache_miss = miss_cost(4 * words);
    let hashing = match choice.stride {
        ..=GramHash::VECTOR_STRIDE => 0.35 * choice.hash.width().div_ceil(4) as f64,
        _ => 1.0 + 1.2 * choice.hash.width().div_ceil(8) as f64,
    };
    let probe = 2.4 + hashing + cache_miss;
    let mut build = grams as f64 * (INSERT_COST + 2.0 * cache_miss);
    if choice.anchored {
        let mean_len =
            band.shortest.midpoint(band.longest.min(2 * band.shortest)).min(FARTHEST_ANCHOR);
        build += grams as f64 * OFFSET_COST + (band.members.len * mean_len) as f64 * RANK_COST;
    }
    let false_hits = Blocked::error_at(grams as f64 / words as f64) * hit_cost(band, choice);
    probe / choice.stride as f64 + build / facts.expected_bytes.max(1) as f64 + false_hits
}

/// What it would cost if every probe hit.
fn hit_cost(band: &Band, choice: Choice) -> f64 {
    let starts = if choice.anchored { 1 + choice.stride / 4 } else { choice.stride };
    (HIT_COST + starts as f64 * candidate_cost(band)) / choice.stride as f64
}

/// How often each gram occurs in each half of the sample. Anchors are picked on one half and
/// judged on the other, or every pick would look perfect.
#[derive(Default)]
struct GramCounts {
    slots: Vec<(u32, [u16; 2])>,
    half: usize,
    width: usize,
}

impl GramCounts {
    fn place(&self, hash: u64) -> (usize, u32) {
        let mixed = (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed >> 40) as usize & (self.slots.len() - 1), mixed as u32 | 1)
    }

    fn count(&mut self, hash: GramHash, sample: &[u8]) {
        if std::mem::replace(&mut self.width, hash.width()) == hash.width() {
            return;
        }
        self.slots.clear();
        self.slots.resize(sample.len().next_power_of_two(), (0, [0; 2]));
        self.half = sample.len() / 2;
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
    fn rarest(
        &self,
        needle: &[u8],
        Choice { hash, stride, .. }: Choice,
        halves: Range<usize>,
        counts: &mut Vec<u32>,
    ) -> usize {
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
    fn shared_anchor(&self, band: &Band, choice: Choice, facts: Facts) -> usize {
        let needles = (0..band.members.len)
            .step_by(band.members.len.div_ceil(15))
            .map(|index| facts.keys.get(band.members.get(index)));
        let prefixes = needles.map(|needle| &needle[..needle.len().min(band.shortest)]);
        let mut anchors = Vec::from_iter(
            prefixes.map(|prefix| self.rarest(prefix, choice, 0..1, &mut Vec::new())),
        );
        anchors.sort_unstable();
        anchors[anchors.len() / 2]
    }

    /// The share of probes that would meet one of the band's grams.
    fn hit_rate(&self, band: &Band, choice: Choice, facts: Facts) -> f64 {
        let Choice { hash, stride, anchored } = choice;
        let step = (band.members.len * band.shortest.min(FARTHEST_ANCHOR))
            .div_ceil(JUDGED_BYTES)
            .min(LEAST_SHARE_JUDGED);
        let shared = (!anchored).then(|| self.shared_anchor(band, choice, facts));
        let (mut seen, mut buffer) = (Vec::new(), Vec::new());
        for index in (0..band.members.len).step_by(step) {
            let needle = facts.keys.get(band.members.get(index));
            let anchor = shared.unwrap_or_else(|| self.rarest(needle, choice, 0..1, &mut buffer));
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
