//! Choosing the width, stride and anchors of a gram sieve.
//!
//! Wide grams hit seldom and leave little room for a stride; a long stride saves probes and makes
//! the filter big. Each choice is priced by looking some needles' grams up in the sample.

use super::grams::{Grams, filter_scale};
use super::plan::{Facts, candidate_cost};
use crate::kernel::GramHash;
use crate::matcher::Engine;
use crate::matcher::index::Band;
use crate::workers::pieces;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use std::ops::Range;

const WIDTHS: [usize; 10] = [1, 2, 3, 4, 5, 6, 8, 12, 16, GramHash::WIDEST];
const LONGEST_STRIDE: usize = 256;

/// How far into a needle its rare grams are looked for.
const FARTHEST_ANCHOR: usize = 1024;

/// Bounds on the grams of one sieve, so that its filter, and its table of offsets, stay within 32 MiB.
const MOST_GRAMS: usize = 20 << 20;
const MOST_ANCHORED_GRAMS: usize = 1 << 20;

/// The needle bytes that one choice is judged by.
const JUDGED_BYTES: usize = 16 << 10;

/// Cycles to try one width, and to put one gram in a filter, to rank it, and to follow up a hit.
const TRIAL_COST: f64 = 1e6;
const INSERT_COST: f64 = 14.0;
const RANK_COST: f64 = 10.0;
const HIT_COST: f64 = 20.0;

#[derive(Clone, Copy)]
struct Choice {
    hash: GramHash,
    stride: usize,
    anchored: bool,
}

/// For each band, a gram sieve if one costs less than its entry in `costs`.
pub fn cheaper_than(costs: &[f64], bands: &[Band], facts: Facts) -> Vec<Option<Grams>> {
    let forced = facts.options.engine == Engine::Grams;
    let multipliers = SmallRng::seed_from_u64(!facts.seed).random();
    let mut best: Vec<(f64, Option<Choice>)> = costs.iter().map(|&cost| (cost, None)).collect();
    let mut counts = GramCounts::default();
    for hash in WIDTHS.into_iter().rev().map(|width| GramHash::new(width, multipliers)) {
        let mut counted = false;
        for (band, best) in bands.iter().zip(&mut best) {
            for choice in choices(band, hash, facts) {
                let floor = fixed_cost(band, choice, facts);
                let worth_trying = (best.0 - floor) * facts.expected_bytes as f64 > TRIAL_COST;
                if !(worth_trying || forced && best.1.is_none()) {
                    continue;
                }
                if !std::mem::replace(&mut counted, true) {
                    counts.count(hash, facts.sample);
                }
                let cost = floor + counts.hit_rate(band, choice, facts) * hit_cost(band, choice);
                if cost < best.0 {
                    *best = (cost, Some(choice));
                }
            }
        }
    }
    let build = |(band, (_, choice)): (&Band, (f64, Option<Choice>))| {
        let Choice { hash, stride, anchored } = choice?;
        let (keys, workers) = (facts.keys, &facts.options.workers);
        let mut anchors = Vec::new();
        if anchored {
            counts.count(hash, facts.sample);
            let anchor =
                |index| counts.rarest(keys.get(band.members.get(index)), hash, stride, 0..2) as u16;
            anchors = workers
                .map(pieces(0..band.members.len, 1 << 12), |piece| {
                    Vec::from_iter(piece.map(anchor))
                })
                .concat();
        }
        // Without the memory for this sieve, the other one does.
        Grams::build(keys, &band.members, hash, stride, &anchors, workers).ok()
    };
    bands.iter().zip(best).map(build).collect()
}

fn choices(band: &Band, hash: GramHash, facts: Facts) -> Vec<Choice> {
    let (width, count) = (hash.width(), band.members.len);
    // Under four bytes a gram is common, so those widths are for needles that have no more.
    if band.whole || width > band.shortest || width < band.shortest.min(4) {
        return Vec::new();
    }
    let balanced = (0.4 * facts.expected_bytes as f64 / count as f64).sqrt() as usize;
    let longest = (band.shortest - width + 1).min(LONGEST_STRIDE).min(MOST_GRAMS / count);
    let longest =
        longest.min(if facts.options.engine == Engine::Grams { width } else { balanced.max(1) });
    let mut strides = vec![longest, longest / 2, width.min(longest / 2)];
    strides.dedup();
    let can_anchor = |stride| count * stride <= MOST_ANCHORED_GRAMS;
    let all = strides
        .into_iter()
        .flat_map(|stride| [true, false].map(|anchored| Choice { hash, stride, anchored }));
    all.filter(|choice| choice.stride > 0 && (!choice.anchored || can_anchor(choice.stride)))
        .collect()
}

/// Building, probing, and the filter's own false hits.
fn fixed_cost(band: &Band, choice: Choice, facts: Facts) -> f64 {
    let grams = band.members.len * choice.stride;
    let filter_bytes = 8usize << filter_scale(grams);
    let cache_miss = match filter_bytes >> 10 {
        ..=32 => 0.0,
        33..=512 => 0.7,
        513..=8192 => 4.0,
        _ => 9.0,
    };
    let probe = 2.0 + 0.6 * choice.hash.width().div_ceil(8) as f64 + cache_miss;
    let mut build = grams as f64 * (INSERT_COST + cache_miss);
    if choice.anchored {
        let mean_len =
            band.shortest.midpoint(band.longest.min(2 * band.shortest)).min(FARTHEST_ANCHOR);
        build = 3.0 * build + (band.members.len * mean_len) as f64 * RANK_COST;
    }
    let set_bits = 2.0 * grams as f64 / (8 * filter_bytes) as f64;
    let false_hits = set_bits * (set_bits + 1.0 / 32.0) * hit_cost(band, choice);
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
}

impl GramCounts {
    fn place(&self, hash: u64) -> (usize, u32) {
        let mixed = (hash ^ hash >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed >> 40) as usize & (self.slots.len() - 1), mixed as u32 | 1)
    }

    fn count(&mut self, hash: GramHash, sample: &[u8]) {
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
    fn rarest(&self, needle: &[u8], hash: GramHash, stride: usize, halves: Range<usize>) -> usize {
        let grams = (needle.len() + 1).saturating_sub(hash.width()).min(FARTHEST_ANCHOR);
        let count = |at| self.get(hash.at(needle, at), halves.clone());
        if grams <= stride {
            return 0;
        }
        let mut sum: u32 = (0..stride).map(count).sum();
        let (mut least, mut equals) = (sum, 0..1);
        for anchor in 1..=grams - stride {
            sum = sum - count(anchor - 1) + count(anchor + stride - 1);
            if sum < least {
                (least, equals) = (sum, anchor..anchor + 1);
            } else if sum == least && equals.end == anchor {
                equals.end += 1;
            }
        }
        equals.start.midpoint(equals.end)
    }

    /// The share of probes that would meet one of the band's grams.
    fn hit_rate(
        &self,
        band: &Band,
        Choice { hash, stride, anchored }: Choice,
        facts: Facts,
    ) -> f64 {
        let step = (band.members.len * band.shortest.min(FARTHEST_ANCHOR)).div_ceil(JUDGED_BYTES);
        let mut seen = Vec::new();
        for index in (0..band.members.len).step_by(step) {
            let needle = facts.keys.get(band.members.get(index));
            let anchor = if anchored { self.rarest(needle, hash, stride, 0..1) } else { 0 };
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
